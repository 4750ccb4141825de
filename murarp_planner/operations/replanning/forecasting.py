"""The fleet and the targets as they will be when a new plan takes effect.

The seconds until then are the lead. What a UAV flies in that time is its lead-in.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from murarp_planner.geometry.trajectory import slowdowns
from murarp_planner.geometry.wind import ground_speed
from murarp_planner.model.environment import Wind
from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.plan import Route, Waypoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.operations.tracking import route_parts
from murarp_planner.operations.tracking.profit import missed_after
from murarp_planner.operations.tracking.uav_tracker import UavTracker

_LONGEST_WAIT = 60.0  # s that a plan is put off for, so that a UAV can finish its take-off
_SAME_TIME = 1e-6  # s
_LEAVING = 20.0  # m from a target, after which coming back is a new pass


@dataclass(frozen=True, slots=True)
class Forecast:
    """A UAV at the moment when a new plan takes effect."""

    uav: Uav
    lead_in: Route | None = None  # what it flies until then; None on the ground
    rest: Route | None = None  # what is then left of its route; None if it has none, or is not flying it
    landing: bool = False  # too far into its landing to be given another route


def forecasts_of(
    trackers: Mapping[str, UavTracker], now: float, lead: float, wind: Wind | None, *, urgent: bool
) -> tuple[dict[str, Forecast], float]:
    """Predict the UAVs for the first moment, `lead` or more seconds ahead, at which all can be turned.

    Return the forecasts and how far ahead they are.
    """
    for tracker in trackers.values():
        lead = max(lead, min(_LONGEST_WAIT, _time_to_finish_takeoff(tracker, now, urgent=urgent)))
    for _ in trackers:  # waiting for one may bring the next over a target
        wait = max(_time_to_leave_target(tracker, tracker.age(now) + lead) for tracker in trackers.values())
        if not wait:
            break
        lead += wait
    return {name: _forecast(tracker, now, lead, wind) for name, tracker in trackers.items()}, lead


def landing_traffic(forecasts: Iterable[Forecast]) -> Traffic:
    return [(each.uav, each.rest) for each in forecasts if each.landing and each.rest and each.rest.duration]


def after_lead_ins(scenario: Scenario, forecasts: Iterable[Forecast]) -> tuple[Target, ...]:
    """The targets, with the passes counted that are flown until the plan takes effect."""
    missed = missed_after(scenario, [forecast.lead_in for forecast in forecasts if forecast.lead_in])
    return tuple(
        target if target.missed == missed[target.id] else replace(target, missed=missed[target.id])
        for target in scenario.targets
    )


def _time_to_finish_takeoff(tracker: UavTracker, now: float, *, urgent: bool) -> float:
    """Seconds until the UAV has finished its take-off, before which it cannot be turned.

    An `urgent` plan waits for a multirotor's vertical climb only up to its `turn_height`.
    """
    route = tracker.route
    if not (route and tracker.flies_route and route.waypoints[0].eta >= 0):
        return 0.0
    times = [height.time for height in route.heights]
    heights = [height.z for height in route.heights]
    safe = min(tracker.uav.turn_height, max(heights))
    above = next(index for index, z in enumerate(heights) if z >= safe)
    pair = slice(max(above - 1, 0), above + 1)
    clear = float(np.interp(safe, heights[pair], times[pair]))
    if not (urgent and tracker.uav.climb_rate):
        clear = max(clear, route.segments[0].time)
    return max(0.0, clear - tracker.progress - tracker.age(now))


def _time_to_leave_target(tracker: UavTracker, ahead: float) -> float:
    """Seconds more than `ahead` until it has left the target that it is over, where a new pass would be free."""
    if not (tracker.route and tracker.flies_route):
        return 0.0
    time = tracker.progress + ahead
    visits = route_parts.visits_between(tracker.route, -math.inf, time)
    if not visits:
        return 0.0
    stay = tracker.uav.corner_time + _LEAVING / tracker.uav.speed * _slowdown_after(tracker.route, visits[-1])
    return max(0.0, visits[-1].eta + stay - time)


def _slowdown_after(route: Route, visit: Waypoint) -> float:
    """How many times longer than at full speed the UAV takes to leave the target, as on a slope."""
    lengths = np.array(
        [segment.length if segment.time >= visit.eta - _SAME_TIME else 0.0 for segment in route.segments]
    )
    leaving = np.diff(np.minimum(np.cumsum(lengths), _LEAVING), prepend=0.0)  # m of each segment
    return 1 + float(leaving @ (slowdowns(route) - 1)) / _LEAVING


def _forecast(tracker: UavTracker, now: float, lead: float, wind: Wind | None) -> Forecast:
    """Predict the UAV `lead` seconds from now."""
    uav = replace(tracker.uav, endurance=tracker.battery.full)
    state = uav.airborne
    route = tracker.route
    if state is None:
        left = 0.0 if tracker.stranded else tracker.battery_left
        untouched = left == uav.endurance and uav.endurance_left is None
        return Forecast(uav if untouched else replace(uav, endurance_left=left), rest=route)
    ahead = tracker.age(now) + lead
    uav = replace(uav, endurance_left=max(0.0, tracker.battery_left - (max(0.0, now - tracker.heard) + lead)))
    if not (route and tracker.on_route):
        z = uav.altitude if state.height is None else state.height
        lead_in = route_parts.straight_on(uav.id, state, _speed_along(tracker, state.heading, wind), ahead, z)
        then = replace(route_parts.state_at(lead_in, ahead), height=state.height)
        return Forecast(replace(uav, airborne=then), lead_in, landing=tracker.landing())
    time = tracker.progress + ahead
    then = route_parts.state_at(route, time)
    planned = route_parts.state_at(route, tracker.progress)
    if state.height is not None and then.height is not None and planned.height is not None:
        then = replace(then, height=then.height + state.height - planned.height)  # its height error stays
    lead_in = route_parts.portion(route, tracker.progress, time)
    rest = route_parts.portion(route, time)
    return Forecast(replace(uav, airborne=then), lead_in, rest, tracker.landing(ahead))


def _speed_along(tracker: UavTracker, heading: float, wind: Wind | None) -> float:
    """Its ground speed on a heading. A multirotor that was seen to be slower may be hovering, and stays so."""
    cruise = max(0.0, float(ground_speed(heading, tracker.uav.speed, wind.velocity if wind else (0.0, 0.0))))
    if is_plane(tracker.uav) or tracker.ground_speed is None:
        return cruise
    return min(cruise, tracker.ground_speed)
