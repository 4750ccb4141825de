"""The route that a mission flies: the plan's, or one rebuilt from it, which must then pass the validator itself.

A route is rebuilt if its UAV was planned without a take-off or a landing, or is in the air and must cut it short.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from murarp_planner.autopilot.building.time_allowance import flyable, mission_duration, uncharged_time
from murarp_planner.autopilot.mission.items import MissionError
from murarp_planner.autopilot.vehicle.endurance import outlasts
from murarp_planner.model.errors import InputError, InvalidPlanError
from murarp_planner.model.flight_model import GLIDE_SLOPE, is_plane
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import MAX_ENDURANCE, Uav
from murarp_planner.validation.validate import validate_route

_SLOWEST_DESCENT = 0.1  # m/s
_EXTRA_CLEARANCE = 1.0  # m beyond a zone's clearance, more than a polyline needs


@dataclass(frozen=True)
class FlownRoute:
    uav: Uav  # with the settings that `route` was built for
    route: Route
    rebuilt: bool = False


def as_flown(scenario: Scenario, uav: Uav, planned: Route) -> FlownRoute:
    """The route from the ground, or the air, to the ground. Raise MissionError if there is none.

    A UAV in the air cannot be held back, so it gives up its last visits if they would outlast its battery.
    """
    settings = flyable(uav)
    flown = FlownRoute(uav, planned) if settings == uav else _rebuilt(scenario, settings, planned)
    while uav.airborne and flown.route.visits and outlasts(mission_duration(flown.route, uav), uav.battery_left):
        flown = _rebuilt(scenario, settings, planned, _visits_that_fit(uav, flown.route))
    return flown


def ways_home(scenario: Scenario, uav: Uav, planned: Route, tried: Route) -> Iterator[Callable[[], FlownRoute]]:
    """What to try next for a UAV in the air, when the route `tried` makes no mission. Each may raise MissionError."""
    if _is_landing(uav, tried):
        return  # the mission on board ends in this landing, and going round would take more than the battery has
    settings = flyable(uav)
    if planned.visits:
        yield partial(_rebuilt, scenario, settings, planned, 0)
    yield partial(_rebuilt, scenario, _gliding_gently(scenario, settings), planned, 0, extra_clearance=_EXTRA_CLEARANCE)
    # A proper landing that the battery may not last for is still nearer to home than the rest of the old mission.
    yield partial(_rebuilt, scenario, replace(settings, endurance=MAX_ENDURANCE, endurance_left=None), planned, 0)


def deviation_warnings(scenario: Scenario, planned: Route, flown: Route) -> Iterator[str]:
    """Warnings of where the flown route departs from the plan's."""
    dropped = len(planned.visits) - len(flown.visits)
    if dropped:
        yield (
            f"{flown.uav}: to get home, its mission leaves out the last {dropped} of its {len(planned.visits)} visits, "
            f"from {planned.visits[-dropped]} on"
        )
    if flown.launch_delay != planned.launch_delay:
        yield (
            f"{flown.uav}: to keep its separation as flown, its mission launches after {flown.launch_delay:.0f} s, "
            f"not the plan's {planned.launch_delay:.0f} s"
        )
    known = {(relaxation.kind, relaxation.zone) for relaxation in planned.relaxations}
    if any((relaxation.kind, relaxation.zone) not in known for relaxation in flown.relaxations):
        yield f"{flown.uav}: as its mission is flown, {flown.reason}"
    if flown is not planned and scenario.terrain:
        from murarp_planner.airspace import ceiling_warnings

        too_high = ceiling_warnings(scenario, [flown])
        if too_high and not ceiling_warnings(scenario, [planned]):
            yield f"{too_high[0]} (as flown)"


def _rebuilt(
    scenario: Scenario, uav: Uav, planned: Route, visits: int | None = None, extra_clearance: float = 0.0
) -> FlownRoute:
    """The route again for `uav`, with only its first `visits` if given."""
    from murarp_planner.deconfliction.rebuild import rebuild_route  # late: a bridge needs no compiled code

    if planned.home_elevation is not None and scenario.terrain is None:
        raise MissionError("its route cannot be laid out again without the terrain that it was planned over")
    widened = scenario
    if extra_clearance:
        wider = tuple(replace(zone, clearance=zone.clearance + extra_clearance) for zone in scenario.no_fly_zones)
        widened = replace(scenario, no_fly_zones=wider)
    try:
        route = rebuild_route(widened, planned, uav, visits)
        validate_route(scenario, _with_battery_for(route, uav), route)
    except InvalidPlanError as fault:
        raise MissionError(f"its route is not valid as flown: {fault}") from fault
    except InputError as error:
        raise MissionError(f"no take-off and landing fit its route: {error}") from error
    return FlownRoute(uav, route, rebuilt=True)


def _with_battery_for(route: Route, uav: Uav) -> Uav:
    """The endurance of a tour is judged by `mission_duration`, which also counts what no route shows."""
    needed = route.duration + route.margin_time
    if needed <= uav.budget or not route.visits:
        return uav
    return replace(uav, endurance=max(uav.endurance, needed), endurance_left=None, reserve=0.0)


def _visits_that_fit(uav: Uav, route: Route) -> int:
    """Estimate after how many of its visits, fewer than all, the UAV must turn for home."""

    def home_after(count: int) -> float:
        """The time of landing, if it flies straight home after so many visits."""
        last = route.waypoints[count]
        return last.eta + math.hypot(uav.end.x - last.x, uav.end.y - last.y) / uav.speed + uncharged_time(uav, count)

    visits = len(route.visits)
    overrun = mission_duration(route, uav) - uav.battery_left
    latest = home_after(visits) - overrun
    return next((count for count in range(visits - 1, 0, -1) if home_after(count) <= latest), 0)


def _is_landing(uav: Uav, route: Route) -> bool:
    """Whether the route is only the rest of a final approach that the UAV is on already."""
    drop = route.heights[0].z - route.heights[-1].z
    if drop <= 0 and route.length > uav.turn_height / GLIDE_SLOPE:
        return False  # it is in a valley below the landing point, further away than a final approach is long
    low = drop <= 2 * uav.turn_height
    return low and len(route.segments) == 1 and route.relaxation(RelaxationKind.FINAL_APPROACH) is not None


def _gliding_gently(scenario: Scenario, uav: Uav) -> Uav:
    """A plane with no time for a straight final comes down at its `sink_rate`, which may be too steep a landing."""
    if not is_plane(uav):
        return uav
    wind = scenario.wind.speed if scenario.wind and scenario.wind.speed < uav.speed else 0.0
    gentle = max(GLIDE_SLOPE * (uav.speed - wind), _SLOWEST_DESCENT)
    _, sink_rate = uav.rates
    return replace(uav, sink_rate=min(sink_rate, gentle))
