"""Clears a conflict of a UAV in the air, which cannot wait, by dropping one of its visits."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from murarp_planner.airspace import Airspace
from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.model.errors import InputError
from murarp_planner.model.objective import pass_profit, same_place_radius, unseen_value
from murarp_planner.model.plan import Conflict, Route, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic

# Takes a UAV's index, its route and a waypoint's index, and does as `without_visit`.
Shorten = Callable[[int, Route, int], Route | None]

_MAX_TRIES_PER_CONFLICT = 8
_MAX_TRIES = 24  # in all; each builds a route again, after the search has used its time


class _Visit(NamedTuple):
    """These sort by how readily they are dropped."""

    profit: float  # that dropping it loses
    minus_departure: float  # of two that earn the same, the one nearer to the conflict goes first
    uav: int
    waypoint: int


def give_way(scenario: Scenario, routes: list[Route], shorten: Shorten, traffic: Traffic = ()) -> tuple[Conflict, ...]:
    """Change `routes` so that the UAVs in the air have fewer conflicts, and return those that are left.

    With `traffic`, only the conflicts with it are worked on: the others were when the plan was made.
    """
    airborne = {uav.id: index for index, uav in enumerate(scenario.fleet) if uav.airborne}
    if len(airborne) + len(traffic) < 2:
        return ()
    remaining = conflicts(scenario, [routes[index] for index in airborne.values()], traffic)
    tried = {conflict for conflict in remaining if traffic and conflict.other in airborne}
    tries_left = _MAX_TRIES
    while tries_left:
        untried = [conflict for conflict in remaining if conflict.time > 0 and conflict not in tried]
        if not untried:
            break
        conflict = untried[0]
        tried.add(conflict)
        involved = [airborne[name] for name in (conflict.uav, conflict.other) if name in airborne]
        visits = sorted(_droppable_visits(scenario, routes, involved, conflict.time))
        for visit in visits[: min(_MAX_TRIES_PER_CONFLICT, tries_left)]:
            tries_left -= 1
            shorter = shorten(visit.uav, routes[visit.uav], visit.waypoint)
            if shorter is None:
                continue
            changed = [shorter if index == visit.uav else routes[index] for index in airborne.values()]
            left = conflicts(scenario, changed, traffic)
            if len(left) < len(remaining):
                routes[visit.uav] = shorter
                remaining = left
                break
    return remaining


def _droppable_visits(scenario: Scenario, routes: Sequence[Route], uavs: Sequence[int], time: float) -> list[_Visit]:
    """The visits of these UAVs without which they would be elsewhere at `time`."""
    values = {target.id: unseen_value(target.weight, target.missed) for target in scenario.targets}
    passes = Counter(visit for route in routes for visit in route.visits)
    visits = []
    for index in uavs:
        uav = scenario.fleet[index]
        waypoints = routes[index].waypoints
        for waypoint, target in enumerate(routes[index].visits, 1):
            before = waypoints[waypoint - 1]
            after = waypoints[waypoint + 1]
            beside_depot = before.target is None or after.target is None
            keeps_revisits_apart = math.hypot(after.x - before.x, after.y - before.y) > 2 * same_place_radius(uav)
            if before.eta < time and (beside_depot or keeps_revisits_apart):
                # This takes the other passes to be with the same sensor, which is near enough for an order.
                unseen = unseen_value(values[target], uav.sensor_error ** (passes[target] - 1))
                visits.append(_Visit(pass_profit(unseen, uav.sensor_error), -before.eta, index, waypoint))
    return visits


def without_visit(scenario: Scenario, airspace: Airspace, index: int, route: Route, waypoint: int) -> Route | None:
    """Return the route of UAV `index` without one of its waypoints, if the UAV can fly that."""
    target_index = {target.id: number for number, target in enumerate(scenario.targets)}
    kept = route.waypoints[:waypoint] + route.waypoints[waypoint + 1 :]
    visits = [target_index[point.target] for point in kept if point.target is not None]
    try:
        shorter = airspace.route(index, visits, [point.heading for point in kept])
    except InputError:
        return None
    fits = shorter.duration + shorter.margin_time <= scenario.fleet[index].budget
    return replace(shorter, lift=route.lift) if fits and shorter.status == RouteStatus.FLYING else None
