"""The baseline: plan as if the sky were empty, then cut each route until it can be flown."""

import ctypes
import math
from collections.abc import Callable
from functools import cache
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from murarp_planner import Plan, Scenario, SkipReason, TargetOutcome, validate
from murarp_planner.airspace import Airspace
from murarp_planner.model.legs import LegCosts

_GRID = np.arange(72) * math.tau / 72
_WHOLE = ctypes.c_int64
_ADDRESS = ctypes.c_void_p
_LEG_TIMES = ctypes.CFUNCTYPE(None, _ADDRESS, _WHOLE, _WHOLE, _WHOLE, _ADDRESS, _WHOLE, _ADDRESS, _WHOLE, _ADDRESS)


def trim(scenario: Scenario, blind: Plan) -> Plan:
    """Keep each route's order, choose its headings anew, and drop the visits that earn least for their time."""
    airspace = Airspace(scenario)
    legs = airspace.leg_costs()
    indices = {target.id: index for index, target in enumerate(scenario.targets)}
    weight = np.array([target.weight for target in scenario.targets])
    tours = [[indices[name] for name in route.visits if not legs.closed[indices[name]]] for route in blind.routes]

    def missed() -> NDArray:
        passes = [np.bincount(np.array(tour, int), minlength=len(weight)) for tour in tours]
        return np.prod([uav.sensor_error**count for uav, count in zip(scenario.fleet, passes, strict=True)], axis=0)

    routes = []
    for index, uav in enumerate(scenario.fleet):
        table, headings = _tables(legs, index)
        start = len(weight) + 2 * index
        while True:
            tours[index] = visits = [target for target, _ in groupby(tours[index])]
            nodes = [start, *visits, start + 1]
            ahead = _labels([table(a, b) for a, b in pairwise(nodes)])
            if not visits or ahead[-1].min() <= legs.budget[index]:
                break
            behind = _labels([table(a, b).T for a, b in pairwise(nodes)][::-1])[::-1]
            if math.isinf(ahead[-1].min()):
                del visits[min(sum(np.isfinite(times).any() for times in ahead), len(visits)) - 1]
                continue
            without = [
                (ahead[i][:, None] + table(nodes[i], nodes[i + 2]) + behind[i + 2]).min() for i in range(len(visits))
            ]
            loss = (weight * missed())[visits] * (1 / uav.sensor_error - 1)
            # Time saved beyond what is needed earns nothing.
            saved = ahead[-1].min() - np.maximum(without, legs.budget[index])
            del visits[int(np.argmax(saved / loss))]
        chosen = [int(ahead[-1].argmin())]
        for i in reversed(range(len(nodes) - 1)):
            chosen.insert(0, int((ahead[i] + table(nodes[i], nodes[i + 1])[:, chosen[0]]).argmin()))
        routes.append(airspace.route(index, visits, [headings(n)[k] for n, k in zip(nodes, chosen, strict=True)]))

    counts = [sum(tour.count(index) for tour in tours) for index in indices.values()]
    outcomes = (
        TargetOutcome(name, count, 1 - chance, None if count else SkipReason.NOT_WORTH_IT)
        for name, count, chance in zip(indices, counts, missed(), strict=True)
    )
    trimmed = Plan(expected_profit=weight @ (1 - missed()), routes=tuple(routes), targets=tuple(outcomes))
    validate(scenario, trimmed)
    return trimmed


def _tables(legs: LegCosts, uav: int) -> tuple[Callable[[int, int], NDArray], Callable[[int], NDArray]]:
    """Return functions for the times of a leg between all headings, and for the headings that a node allows."""
    fixed = dict(enumerate(legs.end_headings[uav], len(legs.closed) + 2 * uav))

    def headings(node: int) -> NDArray:
        return _GRID if math.isnan(fixed.get(node, math.nan)) else np.array([fixed[node]])

    @cache
    def table(origin: int, goal: int) -> NDArray:
        starts = headings(origin)
        ends = headings(goal)
        out = np.empty((len(starts), len(ends)))
        arrays = starts.ctypes.data, len(starts), ends.ctypes.data, len(ends), out.ctypes.data
        _LEG_TIMES(legs.function)(legs.data, uav, origin, goal, *arrays)
        return out

    return table, headings


def _labels(tables: list[NDArray]) -> list[NDArray]:
    """Return the least time to each node, for each of its headings."""
    labels = [np.zeros(len(tables[0]))]
    for table in tables:
        labels.append((labels[-1][:, None] + table).min(axis=0))
    return labels
