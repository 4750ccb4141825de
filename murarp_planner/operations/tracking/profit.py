"""What routes earn when the targets may have changed since they were planned."""

import math
from collections.abc import Iterable

from murarp_planner.model.plan import Route, Waypoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav

SAME_PLACE = 10.0  # m; a target that has moved farther is not seen from where it was


def is_over(waypoint: Waypoint, target: Target | None) -> bool:
    if target is None:
        return False
    return math.hypot(waypoint.x - target.position.x, waypoint.y - target.position.y) <= SAME_PLACE


def missed_after(scenario: Scenario, routes: Iterable[Route], fleet: Iterable[Uav] | None = None) -> dict[str, float]:
    """Each target's chance of being unseen once the routes are flown."""
    targets = {target.id: target for target in scenario.targets}
    errors = {uav.id: uav.sensor_error for uav in fleet or scenario.fleet}
    missed = {target.id: target.missed for target in scenario.targets}
    for route in routes:
        for waypoint in route.waypoints:
            if waypoint.target is not None and is_over(waypoint, targets.get(waypoint.target)):
                missed[waypoint.target] *= errors[route.uav]
    return missed


def profit_of_routes(scenario: Scenario, routes: Iterable[Route]) -> float:
    """The expected profit that the routes add."""
    missed = missed_after(scenario, routes)
    return sum((target.weight * (target.missed - missed[target.id]) for target in scenario.targets), start=0.0)
