"""What routes earn when the targets may have changed since they were planned."""

import math
from collections.abc import Iterable

from murarp_planner.model.objective import PASS_ACCURACY, missed_after_pass, target_profit
from murarp_planner.model.plan import Route, Waypoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target


def is_over(waypoint: Waypoint, target: Target | None) -> bool:
    """Whether a visit can see the target. One that is gone, or has moved, is not seen from where it was."""
    if target is None:
        return False
    return math.hypot(waypoint.x - target.position.x, waypoint.y - target.position.y) <= PASS_ACCURACY


def missed_after(scenario: Scenario, routes: Iterable[Route]) -> dict[str, float]:
    """Each target's chance of being unseen once the routes are flown."""
    targets = {target.id: target for target in scenario.targets}
    errors = {uav.id: uav.sensor_error for uav in scenario.fleet}
    missed = {target.id: target.missed for target in scenario.targets}
    for route in routes:
        for waypoint in route.waypoints:
            if waypoint.target is not None and is_over(waypoint, targets.get(waypoint.target)):
                missed[waypoint.target] = missed_after_pass(missed[waypoint.target], errors[route.uav])
    return missed


def profit_of_routes(scenario: Scenario, routes: Iterable[Route]) -> float:
    """The expected profit that the routes add."""
    missed = missed_after(scenario, routes)
    profits = (target_profit(target.weight, target.missed, missed[target.id]) for target in scenario.targets)
    return sum(profits, start=0.0)
