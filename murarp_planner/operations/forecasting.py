"""The fleet and the targets as they will be when a new plan takes effect."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav, UavType
from murarp_planner.operations import course
from murarp_planner.operations.flight import Flight
from murarp_planner.operations.profit import missed_after

_LONGEST_WAIT = 60.0  # s that a plan is put off for, so that a UAV can finish its take-off
_LEAVING = 20.0  # m from a target, after which coming back is a new pass


@dataclass(frozen=True, slots=True)
class Forecast:
    """A UAV at the moment when a new plan takes effect."""

    uav: Uav
    lead_in: Route | None = None  # what it flies until then; None on the ground
    rest: Route | None = None  # what is then left of its route; None if it has none, or is not flying it
    landing: bool = False  # too far into its landing to be given another route


def forecasts_of(
    flights: Mapping[str, Flight], now: float, lead: float, wind: Wind | None, *, urgent: bool
) -> tuple[dict[str, Forecast], float]:
    """Predict the UAVs for the first moment, `lead` or more seconds ahead, at which all can be turned.

    Return the forecasts and how far ahead they are.
    """
    lead = max(lead, *(min(_LONGEST_WAIT, _climbing_out(flight, now, urgent=urgent)) for flight in flights.values()))
    for _ in flights:  # waiting for one may bring the next over a target
        if not (wait := max(_lingering(flight, flight.age(now) + lead) for flight in flights.values())):
            break
        lead += wait
    return {name: _forecast(flight, now, lead, wind) for name, flight in flights.items()}, lead


def possible_routes(flight: Flight, now: float, gap: float, lead: float = 0.0, seconds: float = math.inf) -> Traffic:
    """The UAV on each route that it may be flying, for `seconds` from `lead` seconds ahead.

    One that cannot be heard is taken to fly on, or to launch when it is due. If its link went down before a plan took
    effect, it may be on that plan's route or on an earlier one.
    """
    down_since = flight.heard if flight.link_down(now, gap) else math.inf
    earlier = (each for each in flight.earlier if each.suspected or down_since < each.replaced_at)
    flights = [flight, *map(flight.on_route_of, earlier)]
    traffic = []
    for each in flights:
        if not (each.route and each.on_route):
            continue
        until_launch = 0.0 if each.airborne else max(0.0, each.launch_at - each.heard)
        rest = course.rest_from(each.route, each.progress + each.age(now) + lead - until_launch, seconds)
        if rest.duration:
            traffic.append((each.uav, rest))
    return traffic


def landing_traffic(forecasts: Iterable[Forecast]) -> Traffic:
    return [(each.uav, each.rest) for each in forecasts if each.landing and each.rest and each.rest.duration]


def after_lead_ins(scenario: Scenario, forecasts: Iterable[Forecast]) -> tuple[Target, ...]:
    """The targets, with the passes counted that are flown until the plan takes effect."""
    missed = missed_after(scenario, [forecast.lead_in for forecast in forecasts if forecast.lead_in])
    return tuple(
        target if target.missed == missed[target.id] else replace(target, missed=missed[target.id])
        for target in scenario.targets
    )


def _climbing_out(flight: Flight, now: float, *, urgent: bool) -> float:
    """Seconds until the UAV has finished its take-off, before which it cannot be turned.

    An `urgent` plan waits for a multirotor's vertical climb only up to its `turn_height`.
    """
    route = flight.route
    if not (route and flight.flies_route and route.waypoints[0].eta >= 0):
        return 0.0
    times, heights = zip(*((height.time, height.z) for height in route.heights), strict=True)
    safe = min(flight.uav.turn_height, max(heights))
    above = next(index for index, z in enumerate(heights) if z >= safe)
    pair = slice(max(above - 1, 0), above + 1)
    clear = float(np.interp(safe, heights[pair], times[pair]))
    if not (urgent and flight.uav.climb_rate):
        clear = max(clear, route.segments[0].time)
    return max(0.0, clear - flight.progress - flight.age(now))


def _lingering(flight: Flight, ahead: float) -> float:
    """Seconds more than `ahead` until it has left the target that it is over, where a new pass would be free."""
    if not (flight.route and flight.flies_route):
        return 0.0
    time = flight.progress + ahead
    stay = flight.uav.corner_time + _LEAVING / flight.uav.speed
    return max((w.eta + stay - time for w in course.visits_between(flight.route, time - stay, time)), default=0.0)


def _forecast(flight: Flight, now: float, lead: float, wind: Wind | None) -> Forecast:
    """Predict the UAV `lead` seconds from now."""
    uav = replace(flight.uav, endurance=flight.battery.full)
    state = uav.airborne
    route = flight.route
    if state is None:
        left = 0.0 if flight.stranded else flight.battery.left
        untouched = left == uav.endurance and uav.endurance_left is None
        return Forecast(uav if untouched else replace(uav, endurance_left=left), rest=route)
    ahead = flight.age(now) + lead
    uav = replace(uav, endurance_left=max(0.0, flight.battery.left - (max(0.0, now - flight.heard) + lead)))
    if not (route and flight.on_route):
        z = uav.altitude if state.height is None else state.height
        lead_in = course.straight_on(uav.id, state, _speed_along(flight, state.heading, wind), ahead, z)
        then = replace(course.state_at(lead_in, ahead), height=state.height)
        return Forecast(replace(uav, airborne=then), lead_in, landing=flight.landing())
    time = flight.progress + ahead
    then = course.state_at(route, time)
    planned = course.state_at(route, flight.progress)
    if state.height is not None and then.height is not None and planned.height is not None:
        then = replace(then, height=then.height + state.height - planned.height)
    lead_in = course.portion(route, flight.progress, time)
    rest = course.portion(route, time)
    return Forecast(replace(uav, airborne=then), lead_in, rest, flight.landing(ahead))


def _speed_along(flight: Flight, heading: float, wind: Wind | None) -> float:
    east, north = wind.velocity if wind else (0.0, 0.0)
    behind = east * math.cos(heading) + north * math.sin(heading)
    across = north * math.cos(heading) - east * math.sin(heading)
    cruise = max(0.0, behind + math.sqrt(max(0.0, flight.uav.speed**2 - across**2)))
    may_hover = flight.uav.type == UavType.MULTIROTOR and flight.ground_speed is not None
    return min(cruise, flight.ground_speed or 0.0) if may_hover else cruise
