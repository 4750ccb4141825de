"""Keeps finished routes apart where their layers do not: in climbs and descents, over depots, and in shared layers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from murarp_planner.airspace import Airspace
from murarp_planner.deconfliction.conflicts import Encounters, encounters_among
from murarp_planner.deconfliction.give_way import give_way, without_visit
from murarp_planner.geometry.frame import describe_place
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Conflict, Height, Plan, Route, RouteStatus, Segment, Waypoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic

_LAUNCH_SLACK = 2.0  # s by which a launch may be early or late, and still be clear


def separate(
    scenario: Scenario, airspace: Airspace, routes: Sequence[Route], lifts: Sequence[float]
) -> tuple[tuple[Route, ...], tuple[Conflict, ...]]:
    """Return the routes, kept apart, and the conflicts that remain. `airspace` is that of the scenario in its layers.

    UAVs in the air come first, and give up a visit if that clears a conflict between them. The rest wait on the ground
    until their whole flight is clear, which is always possible and costs no endurance.
    """
    if scenario.separation is None:
        return tuple(routes), ()
    routes = [_in_layer(scenario, index, route, lifts[index]) for index, route in enumerate(routes)]
    remaining = give_way(scenario, routes, partial(without_visit, scenario, airspace))
    return schedule_launches(scenario, routes), remaining


def schedule_launches(scenario: Scenario, routes: Sequence[Route], traffic: Traffic = ()) -> tuple[Route, ...]:
    """Give each UAV on the ground, longest flight first, the least delay that keeps it clear, whatever it had before.

    `routes` has one for each UAV of the fleet.
    """
    waiting = [index for index, uav in enumerate(scenario.fleet) if not uav.airborne and routes[index].waypoints]
    if scenario.separation is None or not waiting:
        return tuple(routes)
    undelayed = [delayed(route, -route.launch_delay) for route in routes]
    encounters = encounters_among(scenario, undelayed, traffic)
    delays = np.zeros(len(routes) + len(traffic))
    delays[waiting] = math.nan
    for index in sorted(waiting, key=lambda index: -routes[index].duration):
        delays[index] = _earliest_launch(encounters, index, delays)
    return tuple(delayed(route, float(delays[index]) - route.launch_delay) for index, route in enumerate(routes))


def delayed(route: Route, seconds: float) -> Route:
    """Return the same route, launched `seconds` later."""
    if not seconds or not route.waypoints:
        return route
    return replace(
        route,
        launch_delay=route.launch_delay + seconds,
        waypoints=tuple(Waypoint(w.target, w.x, w.y, w.heading, w.eta + seconds, w.distance) for w in route.waypoints),
        segments=tuple(
            Segment(s.x, s.y, s.heading, s.length, s.curvature, s.time + seconds, s.duration) for s in route.segments
        ),
        heights=tuple(Height(h.time + seconds, h.distance, h.z) for h in route.heights),
    )


def with_conflicts(scenario: Scenario, plan: Plan, remaining: tuple[Conflict, ...]) -> Plan:
    """Return the plan with the conflicts listed, and a warning for each."""
    warnings = tuple(_describe(scenario, conflict) for conflict in remaining)
    return replace(plan, conflicts=remaining, warnings=warnings + plan.warnings)


def without_conflicts(scenario: Scenario, plan: Plan) -> Plan:
    """Undo `with_conflicts`."""
    outdated = {_describe(scenario, conflict) for conflict in plan.conflicts}
    return replace(plan, conflicts=(), warnings=tuple(text for text in plan.warnings if text not in outdated))


def _describe(scenario: Scenario, conflict: Conflict) -> str:
    place = describe_place(Point(conflict.x, conflict.y), scenario.origin)
    return (
        f"{conflict.uav} and {conflict.other} lose separation from {conflict.time:.0f} s to {conflict.until:.0f} s, "
        f"at {place}, {conflict.z:.0f} m above the home of {conflict.uav}; both are in the air and cannot be delayed"
    )


def _in_layer(scenario: Scenario, index: int, route: Route, lift: float) -> Route:
    """Record the route's layer, unless the climb to it is what keeps the UAV from getting home."""
    if lift and route.status == RouteStatus.ALARM:
        alone = Airspace(replace(scenario, fleet=(scenario.fleet[index],), targets=()), [route])
        low = alone.route(0, (), [waypoint.heading for waypoint in route.waypoints])
        if low.duration < route.duration:
            return low
    return replace(route, lift=lift) if route.waypoints else route


def _earliest_launch(encounters: Encounters, index: int, delays: np.ndarray) -> float:
    """Return the first whole second that is clear of every route whose delay is settled, and so is not NaN."""
    # The encounters with each such route forbid intervals of delay. An unsettled route's are NaN, and sort last.
    as_second = encounters.second_route == index
    as_first = encounters.first_route == index
    first_delays = delays[encounters.first_route[as_second]]
    second_delays = delays[encounters.second_route[as_first]]
    begins = np.append(first_delays + encounters.min_shift[as_second], second_delays - encounters.max_shift[as_first])
    ends = np.append(first_delays + encounters.max_shift[as_second], second_delays - encounters.min_shift[as_first])
    begins -= _LAUNCH_SLACK
    ends += _LAUNCH_SLACK
    order = np.argsort(begins)[: np.count_nonzero(~np.isnan(begins))]
    clear_from = np.maximum.accumulate(np.append(0.0, np.ceil(ends[order])))
    clear_until = np.append(begins[order], math.inf)
    first_gap = np.argmax(clear_from <= clear_until)
    return float(clear_from[first_gap]) + 0.0  # adding zero turns -0.0 into 0.0
