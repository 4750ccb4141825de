"""Measures every answer again, from its visits and headings alone."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from murarp_planner import InvalidPlanError, Plan, Scenario
from murarp_planner.geometry.dubins import length_table
from murarp_planner.validation.validate import validate

_FINE_GRID = np.arange(120) * math.tau / 120  # headings, 3 degrees apart
_OFF_GRID = 1e-6  # of a grid step; more is not rounding error


def top_profit(scenario: Scenario, routes: Sequence[Sequence[int]]) -> float:
    """Score routes of target indices by the rules of the TOP, the same for every solver."""
    visits = [index for route in routes for index in route]
    if len(routes) > len(scenario.fleet):
        raise InvalidPlanError(f"{len(routes)} routes for {len(scenario.fleet)} vehicles")
    visited_targets = set(visits) & set(range(len(scenario.targets)))
    if len(visited_targets) < len(visits):
        raise InvalidPlanError("a visit is repeated, or is not to a target")
    for uav, route in zip(scenario.fleet, routes, strict=False):
        places = [uav.start, *(scenario.targets[index].position for index in route), uav.end]
        length = sum(math.hypot(b.x - a.x, b.y - a.y) for a, b in pairwise(places))
        if route and length > uav.budget * (1 + 1e-9):
            raise InvalidPlanError(f"a route of {length!r} exceeds {uav.budget!r}")
    return sum(scenario.targets[index].weight for index in visits)


def plan_profit(scenario: Scenario, plan: Plan, headings: int | None, *, top: bool) -> float:
    """Validate a plan and return its profit. With `headings` it must keep to that grid; with `top`, to TOP rules."""
    validate(scenario, plan)
    for uav, route in zip(scenario.fleet, plan.routes, strict=True):
        steps = [waypoint.heading * headings / math.tau for waypoint in route.waypoints] if headings else []
        if uav.turn_radius and any(abs(step - round(step)) > _OFF_GRID for step in steps):
            raise InvalidPlanError(f"{uav.id} leaves the grid of {headings} headings")
    if not top:
        return plan.expected_profit
    indices = {target.id: index for index, target in enumerate(scenario.targets)}
    return top_profit(scenario, [[indices[name] for name in route.visits] for route in plan.routes])


def overruns(scenario: Scenario, plan: Plan) -> tuple[float, ...]:
    """For each route with a visit, the share by which it exceeds the endurance once it must turn on Dubins curves.

    The share is negative if the route fits. Its headings are the best on a fine grid, found as a shortest path.
    """
    shares = []
    table = np.empty((len(_FINE_GRID), len(_FINE_GRID)))
    for uav, route in zip(scenario.fleet, plan.routes, strict=True):
        if route.visits:
            shortest = np.zeros(len(_FINE_GRID))  # m to the latest waypoint, per heading there
            for a, b in pairwise(route.waypoints):
                length_table(b.x - a.x, b.y - a.y, _FINE_GRID, _FINE_GRID, uav.turn_radius, table.ravel())
                shortest = (shortest[:, None] + table).min(axis=0)
            shares.append(float(shortest.min()) / uav.speed / uav.budget - 1)
    return tuple(shares)
