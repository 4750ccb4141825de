"""The baseline: plan blind to wind and zones, then cut each route until it can be flown."""

import ctypes
import math
from functools import cache
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from murarp_planner import Plan, Scenario, SkipReason, TargetOutcome, validate
from murarp_planner.airspace import Airspace
from murarp_planner.model.legs import LegCosts
from murarp_planner.model.objective import expected_profit, missed_after_routes, target_profit

_GRID = np.arange(72) * math.tau / 72
_INT = ctypes.c_int64
_ADDRESS = ctypes.c_void_p
_LEG_TIMES = ctypes.CFUNCTYPE(None, _ADDRESS, _INT, _INT, _INT, _ADDRESS, _INT, _ADDRESS, _INT, _ADDRESS)


def trim(scenario: Scenario, blind: Plan) -> Plan:
    """Keep each route's order, choose its headings anew, and drop the visits that earn least for their time."""
    airspace = Airspace(scenario)
    legs = airspace.leg_costs()
    indices = {target.id: index for index, target in enumerate(scenario.targets)}
    weight = np.array([target.weight for target in scenario.targets])
    never_seen = np.ones(len(weight))
    sensor_errors = [uav.sensor_error for uav in scenario.fleet]
    tours = [[indices[name] for name in route.visits if not legs.closed[indices[name]]] for route in blind.routes]

    routes = []
    for index, uav in enumerate(scenario.fleet):
        tables = _LegTables(legs, index)
        while True:
            visits = [target for target, _ in groupby(tours[index])]  # a drop may leave a target twice in a row
            tours[index] = visits
            if not visits or tables.least_time(visits) <= legs.budget[index]:
                break
            missed = missed_after_routes(never_seen, tours, sensor_errors)[visits]
            losses = target_profit(weight[visits], missed / uav.sensor_error, missed)
            del visits[_visit_to_drop(tables, visits, losses, legs.budget[index])]
        routes.append(airspace.route(index, visits, tables.quickest_headings(visits)))

    missed = missed_after_routes(never_seen, tours, sensor_errors)
    counts = [sum(tour.count(index) for tour in tours) for index in indices.values()]
    outcomes = tuple(
        TargetOutcome(name, count, 1 - chance, None if count else SkipReason.NOT_WORTH_IT)
        for name, count, chance in zip(indices, counts, missed, strict=True)
    )
    trimmed = Plan(expected_profit=expected_profit(weight, never_seen, missed), routes=tuple(routes), targets=outcomes)
    validate(scenario, trimmed)
    return trimmed


class _LegTables:
    """One UAV's leg times, on a grid of headings."""

    def __init__(self, legs: LegCosts, uav: int) -> None:
        self._legs = legs
        self._uav = uav
        self._start = len(legs.closed) + 2 * uav
        self._fixed_headings = dict(enumerate(legs.end_headings[uav], self._start))
        self.table = cache(self._table)

    def nodes(self, visits: list[int]) -> list[int]:
        return [self._start, *visits, self._start + 1]

    def times_from_start(self, visits: list[int]) -> list[NDArray]:
        """The least time to each node, for each of its headings."""
        return _least_times([self.table(origin, goal) for origin, goal in pairwise(self.nodes(visits))])

    def times_to_end(self, visits: list[int]) -> list[NDArray]:
        backwards = [self.table(origin, goal).T for origin, goal in pairwise(self.nodes(visits))][::-1]
        return _least_times(backwards)[::-1]

    def least_time(self, visits: list[int]) -> float:
        return self.times_from_start(visits)[-1].min()

    def quickest_headings(self, visits: list[int]) -> list[float]:
        nodes = self.nodes(visits)
        from_start = self.times_from_start(visits)
        chosen = [int(from_start[-1].argmin())]
        for i in reversed(range(len(nodes) - 1)):
            to_chosen = from_start[i] + self.table(nodes[i], nodes[i + 1])[:, chosen[0]]
            chosen.insert(0, int(to_chosen.argmin()))
        return [self._headings(node)[choice] for node, choice in zip(nodes, chosen, strict=True)]

    def _headings(self, node: int) -> NDArray:
        fixed = self._fixed_headings.get(node, math.nan)
        return _GRID if math.isnan(fixed) else np.array([fixed])

    def _table(self, origin: int, goal: int) -> NDArray:
        starts = self._headings(origin)
        ends = self._headings(goal)
        out = np.empty((len(starts), len(ends)))
        arrays = starts.ctypes.data, len(starts), ends.ctypes.data, len(ends), out.ctypes.data
        _LEG_TIMES(self._legs.function)(self._legs.data, self._uav, origin, goal, *arrays)
        return out


def _visit_to_drop(tables: _LegTables, visits: list[int], losses: NDArray, budget: float) -> int:
    """The first visit that cannot be flown to, or else the one that saves most time for the profit that it loses."""
    nodes = tables.nodes(visits)
    from_start = tables.times_from_start(visits)
    total = from_start[-1].min()
    if math.isinf(total):
        nodes_reached = len([times for times in from_start if np.isfinite(times).any()])
        return min(nodes_reached, len(visits)) - 1
    to_end = tables.times_to_end(visits)
    without = [
        (from_start[i][:, None] + tables.table(nodes[i], nodes[i + 2]) + to_end[i + 2]).min()
        for i in range(len(visits))
    ]
    saved = total - np.maximum(without, budget)  # time saved beyond what is needed earns nothing
    return int(np.argmax(saved / losses))


def _least_times(tables: list[NDArray]) -> list[NDArray]:
    times = [np.zeros(len(tables[0]))]
    for table in tables:
        times.append((times[-1][:, None] + table).min(axis=0))
    return times
