"""Separation as flown. A rebuilt route climbs through other layers and lands at another time than the plan's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from murarp_planner.autopilot.building.flown_route import FlownRoute
from murarp_planner.autopilot.building.polyline import Tolerance
from murarp_planner.autopilot.building.time_allowance import flyable
from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.deconfliction.rebuild import rebuild_route
from murarp_planner.deconfliction.schedule import schedule_launches, with_conflicts
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Conflict, Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Airborne, Uav
from murarp_planner.validation.separation import check_reports, check_separation, traffic_routes


def delay_launches(
    scenario: Scenario, flights: Sequence[FlownRoute], traffic: Traffic, tolerance: Tolerance
) -> list[Route]:
    """Return the routes with launch delays that keep them clear, however two polylines stray within `tolerance`."""
    assert scenario.separation
    routes = [flight.route for flight in flights]
    waiting = {flight.uav.id for flight in flights if not flight.uav.airborne}
    if not waiting:
        return routes
    as_flown = _fleet_as_flown(scenario, flights)
    if not any(flight.rebuilt for flight in flights):
        found = conflicts(as_flown, routes, traffic)
        if not any(conflict.uav in waiting or conflict.other in waiting for conflict in found):
            return routes
    widened = replace(
        scenario.separation,
        horizontal=scenario.separation.horizontal + 2 * tolerance.sideways,
        vertical=scenario.separation.vertical + tolerance.above,
    )
    return list(schedule_launches(replace(as_flown, separation=widened), routes, traffic))


def conflicts_in_the_air(scenario: Scenario, flights: Sequence[FlownRoute], traffic: Traffic) -> tuple[Conflict, ...]:
    """The conflicts that no launch delay resolves."""
    return conflicts(
        _fleet_as_flown(scenario, flights), [flight.route for flight in flights if flight.uav.airborne], traffic
    )


def validate_separation(
    scenario: Scenario, routes: Sequence[Route], reported: tuple[Conflict, ...], traffic: Traffic
) -> None:
    """The validator's checks between routes. Raise InvalidPlanError for a conflict that is not `reported`."""
    assert scenario.separation
    plan = Plan(expected_profit=0.0, routes=tuple(routes), targets=(), conflicts=reported)
    terrain_known = scenario.terrain is not None or all(route.home_elevation is None for route in routes)
    others = traffic_routes(scenario, traffic, terrain_known=terrain_known)
    check_reports(scenario, plan, others)
    check_separation(scenario.separation, plan, others)


def conflict_warning(scenario: Scenario, conflict: Conflict) -> str:
    [warning] = with_conflicts(scenario, Plan(expected_profit=0.0, routes=(), targets=()), (conflict,)).warnings
    return f"{warning} (as flown)"


def _fleet_as_flown(scenario: Scenario, flights: Sequence[FlownRoute]) -> Scenario:
    return replace(scenario, fleet=tuple(flight.uav for flight in flights), targets=())


def traffic_landings(scenario: Scenario, traffic: Traffic) -> Iterator[tuple[Uav, Route]]:
    """The descents that the routes of `traffic` leave out.

    The route of a UAV without a `sink_rate` ends at cruise height, but the mission that it flies goes on down.
    """
    for uav, route in traffic:
        if route.waypoints and uav.sink_rate is None and (scenario.terrain or route.home_elevation is None):
            with suppress(InputError):  # its route still takes all the air below its end
                yield _last_leg(scenario, uav, route)


def _last_leg(scenario: Scenario, uav: Uav, route: Route) -> tuple[Uav, Route]:
    """The route's last leg, built again with a landing, and the UAV as it begins that leg."""
    begins = max(0.0, route.waypoints[-2].eta)
    at = route_at(route, begins)
    state = Airborne(Point(float(at.x[0]), float(at.y[0])), float(at.heading[0]), float(at.z[0]))
    homing = flyable(replace(uav, airborne=state, endurance_left=None))
    leg = rebuild_route(scenario, replace(route, launch_delay=begins), homing, visits=0)
    return homing, leg
