"""Clears a conflict of a UAV in the air, which cannot wait, by giving up one of its visits."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from murarp_planner.airspace import Airspace
from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.model.errors import InputError
from murarp_planner.model.objective import same_place_radius
from murarp_planner.model.plan import Conflict, Route, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic

Shorten = Callable[[int, Route, int], Route | None]  # `without_visit`, from its `index` on

_TRIES_PER_CONFLICT = 8
_TRIES = 24  # in all; each lays a route out again, after the search has used its time


def give_way(scenario: Scenario, routes: list[Route], shorten: Shorten, traffic: Traffic = ()) -> tuple[Conflict, ...]:
    """Change `routes` so that the UAVs in the air have fewer conflicts, and return those that are left.

    With `traffic`, only the conflicts with it are worked on: the others were when the plan was made.
    """
    aloft = {uav.id: index for index, uav in enumerate(scenario.fleet) if uav.airborne}
    if len(aloft) + len(traffic) < 2:
        return ()
    remaining = conflicts(scenario, [routes[index] for index in aloft.values()], traffic)
    tries = _TRIES
    hopeless = {conflict for conflict in remaining if traffic and conflict.other in aloft}
    while tries and (conflict := next((c for c in remaining if c.time > 0 and c not in hopeless), None)):
        steerable = [aloft[name] for name in (conflict.uav, conflict.other) if name in aloft]
        hopeless.add(conflict)
        for index, visit in islice(_visits_to_give_up(scenario, routes, steerable, conflict.time), _TRIES_PER_CONFLICT):
            if not tries:
                break
            tries -= 1
            shorter = shorten(index, routes[index], visit)
            if shorter is None:
                continue
            left = conflicts(scenario, [shorter if k == index else routes[k] for k in aloft.values()], traffic)
            if len(left) < len(remaining):
                routes[index] = shorter
                remaining = left
                break
    return remaining


def _visits_to_give_up(
    scenario: Scenario, routes: Sequence[Route], steerable: Sequence[int], time: float
) -> Iterator[tuple[int, int]]:
    """Yield a UAV and one of its waypoints without which it would be elsewhere at `time`, cheapest first."""
    worth = {target.id: target.weight * target.missed for target in scenario.targets}
    passes = Counter(visit for route in routes for visit in route.visits)
    options = []
    for index in steerable:
        uav = scenario.fleet[index]
        waypoints = routes[index].waypoints
        for at, target in enumerate(routes[index].visits, 1):
            before = waypoints[at - 1]
            after = waypoints[at + 1]
            at_an_end = before.target is None or after.target is None
            keeps_revisits_apart = math.hypot(after.x - before.x, after.y - before.y) > 2 * same_place_radius(uav)
            if before.eta < time and (at_an_end or keeps_revisits_apart):
                loss = worth[target] * uav.sensor_error ** (passes[target] - 1) * (1 - uav.sensor_error)
                options.append((loss, -before.eta, index, at))
    return ((index, at) for *_, index, at in sorted(options))


def without_visit(scenario: Scenario, airspace: Airspace, index: int, route: Route, waypoint: int) -> Route | None:
    """Return the route without one of its waypoints, if the UAV can fly that."""
    indices = {target.id: number for number, target in enumerate(scenario.targets)}
    kept = route.waypoints[:waypoint] + route.waypoints[waypoint + 1 :]
    visits = [indices[point.target] for point in kept if point.target is not None]
    try:
        shorter = airspace.route(index, visits, [point.heading for point in kept])
    except InputError:
        return None
    fits = shorter.duration + shorter.margin_time <= scenario.fleet[index].budget
    return replace(shorter, lift=route.lift) if fits and shorter.status == RouteStatus.FLYING else None
