"""The route of a UAV in the air that visits nothing more."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.contingency.approach import finish_landing
from murarp_planner.airspace.contingency.readiness import without_final
from murarp_planner.airspace.contingency.relaxations import relaxed
from murarp_planner.airspace.legs.vehicle import ANY_HEADING, Flight
from murarp_planner.airspace.trajectory.build import fly
from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.relaxations import Relaxation, RelaxationKind

_WORTH_IT = 1e-3  # s that a shortcut must save


def way_home(flight: Flight, landing_heading: float, trouble: str) -> Route:
    """The direct way to the landing on the search's heading; if that does not fit, the quickest way.

    A proper landing may use up the reserve. Only where the battery would not last is it cut short.
    """
    uav = flight.uav
    fixed = flight.landing_heading

    def overrun(route: Route) -> float:
        return route.duration + route.margin_time - uav.budget * (1 + 1e-9)

    route = None
    if not (trouble or math.isnan(landing_heading)):
        route = fly(flight, (), (0.0, landing_heading if fixed is None else fixed))
    if route is None or overrun(route) > 0:
        route = _quickest(flight, ANY_HEADING if fixed is None else np.array([fixed]))
    shortcuts = _shortcuts(flight)
    given_up = ""
    if overrun(route) > 0 and (landing := finish_landing(flight)) and landing.duration < route.duration - _WORTH_IT:
        route = landing
        given_up = "it is on its final approach, and has not the endurance to go round"
    while overrun(route) > uav.reserve * uav.endurance and (shortcut := next(shortcuts, None)):
        if shortcut[0].duration < route.duration - _WORTH_IT:
            route, given_up = shortcut
    late = ""
    if overrun(route) > 0:
        late = f"the shortest way back takes {overrun(route):.0f} s more than it may use"
        route = relaxed(route, Relaxation(RelaxationKind.ENDURANCE_OVERRUN, limit=overrun(route)))
    if not (trouble or given_up or late):
        return route
    reason = "; ".join(filter(None, [trouble, given_up, late, route.reason]))
    return replace(route, status=RouteStatus.ALARM, reason=reason)


def _shortcuts(flight: Flight) -> Iterator[tuple[Route, str]]:
    """Yield ways home that give up ever more of a proper landing, with what each gives up. A runway is kept."""
    fixed = flight.landing_heading
    on_runway = fixed is not None and flight.rules.keeps_runway and flight.uav.landing_heading is not None
    headings = np.array([fixed]) if on_runway else ANY_HEADING
    off_wind = []
    if fixed is not None and not on_runway:
        off_wind.append(Relaxation(RelaxationKind.OFF_WIND_LANDING))
        route = relaxed(_quickest(flight, np.append(headings, fixed)), *off_wind)
        yield replace(route, reason=flight.escape_note), "it has not the endurance to land into the wind"
    if eased := without_final(flight):
        route = _quickest(
            eased, headings if eased.landing_heading is None else np.append(headings, eased.landing_heading)
        )
        route = relaxed(route, *off_wind)
        yield replace(route, reason=eased.escape_note), "it has not the endurance for a straight final approach"


def _quickest(flight: Flight, headings: NDArray[np.float64]) -> Route:
    route = fly(flight, (), (0.0, headings[flight.home_times(headings).argmin()]))
    assert route, "`prepare` found a finite way on one of these headings"
    return route
