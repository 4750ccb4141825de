"""The route of a UAV in the air that visits nothing more."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.contingency.approach import finish_landing
from murarp_planner.airspace.contingency.assessment import find_way_home
from murarp_planner.airspace.contingency.relaxations import with_relaxations
from murarp_planner.airspace.legs.columns import END
from murarp_planner.airspace.legs.vehicle import EVERY_5_DEGREES, VehicleModel
from murarp_planner.airspace.trajectory.build import build_route
from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.uav import Uav

_MIN_SAVING = 1e-3  # s that a shortcut must save


class _WayHome(NamedTuple):
    route: Route
    concession: str = ""  # what it gives up of a proper landing, in words for the route's reason


def route_home(vehicle: VehicleModel, landing_heading: float, no_visit_reason: str) -> Route:
    """The direct way to the landing on the search's heading; if that does not fit the budget, the quickest way.

    The route has an alarm if there is a `no_visit_reason`, if it overruns the budget, or if its landing is cut short.
    """
    uav = vehicle.uav
    fixed = vehicle.landing_heading
    route = None
    if not (no_visit_reason or math.isnan(landing_heading)):
        route = _direct_route(vehicle, landing_heading if fixed is None else fixed)
    if route is None or _overrun(uav, route) > 0:
        route = _quickest_route(vehicle, EVERY_5_DEGREES if fixed is None else np.array([fixed]))
    route, concession = _cut_short_if_needed(vehicle, route)
    reasons = [no_visit_reason, concession]
    overrun = _overrun(uav, route)
    if overrun > 0:
        reasons.append(f"the shortest way back takes {overrun:.0f} s more than it may use")
        route = with_relaxations(route, Relaxation(RelaxationKind.ENDURANCE_OVERRUN, limit=overrun))
    if not any(reasons):
        return route
    return replace(route, status=RouteStatus.ALARM, reason="; ".join(filter(None, [*reasons, route.reason])))


def _overrun(uav: Uav, route: Route) -> float:
    """The seconds by which a route passes the budget, in the worst wind within the margin."""
    return route.duration + route.margin_time - uav.budget * (1 + 1e-9)


def _cut_short_if_needed(vehicle: VehicleModel, route: Route) -> _WayHome:
    """A landing that has begun is finished to save the reserve. Otherwise a proper landing may use the reserve up."""
    uav = vehicle.uav
    best = _WayHome(route)
    if _overrun(uav, route) > 0:
        landing = finish_landing(vehicle)
        if landing and landing.duration < route.duration - _MIN_SAVING:
            best = _WayHome(landing, "it is on its final approach, and has not the endurance to go round")
    shortcuts = _shortcuts(vehicle)
    while _overrun(uav, best.route) > uav.reserve * uav.endurance:
        shortcut = next(shortcuts, None)
        if shortcut is None:
            break
        if shortcut.route.duration < best.route.duration - _MIN_SAVING:
            best = shortcut
    return best


def _shortcuts(vehicle: VehicleModel) -> Iterator[_WayHome]:
    """Yield ways home that give up the landing into the wind, and then the straight final too. A runway is kept."""
    fixed = vehicle.landing_heading
    on_runway = fixed is not None and vehicle.rules.keeps_landing_heading and vehicle.uav.landing_heading is not None
    headings = np.array([fixed]) if on_runway else EVERY_5_DEGREES
    off_wind = []
    if fixed is not None and not on_runway:
        off_wind.append(Relaxation(RelaxationKind.OFF_WIND_LANDING))
        yield _WayHome(_shortcut_route(vehicle, headings, off_wind), "it has not the endurance to land into the wind")
    if vehicle.data.turn_heights[END]:
        without_final = VehicleModel(vehicle.map, vehicle.uav, replace(vehicle.rules, straight_final=False))
        if find_way_home(without_final):
            route = _shortcut_route(without_final, headings, off_wind)
            yield _WayHome(route, "it has not the endurance for a straight final approach")


def _shortcut_route(vehicle: VehicleModel, headings: NDArray[np.float64], relaxations: list[Relaxation]) -> Route:
    if vehicle.landing_heading is not None:  # it is known to be flyable
        headings = np.append(headings, vehicle.landing_heading)
    route = with_relaxations(_quickest_route(vehicle, headings), *relaxations)
    return replace(route, reason=vehicle.escape_note)  # the landing note is about a heading that it may not use


def _quickest_route(vehicle: VehicleModel, landing_headings: NDArray[np.float64]) -> Route:
    route = _direct_route(vehicle, landing_headings[vehicle.direct_return_times(landing_headings).argmin()])
    assert route, "`find_way_home` found a finite way on one of these headings"
    return route


def _direct_route(vehicle: VehicleModel, landing_heading: float) -> Route | None:
    return build_route(vehicle, visits=(), headings=(vehicle.start_heading or 0.0, landing_heading))
