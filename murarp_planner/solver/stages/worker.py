"""One thread's search, seen from Python."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.rng import seeded_rng
from murarp_planner.solver.operators.anneal import Schedule, anneal, load_routes
from murarp_planner.solver.operators.neighbours import mark_neighbours
from murarp_planner.solver.state.instance import EQUAL_POINTS, Instance
from murarp_planner.solver.state.labels import NODE
from murarp_planner.solver.state.search import make_search

Visits = Sequence[NDArray[np.int32]]  # per UAV
NO_VISITS = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Solution:
    visits: Visits
    profit: int  # points
    time: float  # ticks

    def beats(self, other: "Solution") -> bool:
        gain = self.profit - other.profit
        return gain > EQUAL_POINTS or (gain >= -EQUAL_POINTS and self.time < other.time)


@dataclass(frozen=True)
class Effort:
    """How long to anneal: until the iterations or the seconds run out."""

    iterations: int = 2**62
    seconds: float = math.inf
    grace: float = 0.0  # s that pass before `seconds` begin to count


@dataclass(frozen=True)
class Scale:
    """The size of the trades that are left to make, from which temperatures and prices derive."""

    points: float
    ticks: float


@dataclass(frozen=True)
class Cooling:
    """First and last temperatures, and prices of flight time, as shares of the scale."""

    hot: float
    cold: float = 0.15
    first_price: float = 0.15
    last_price: float = 0.2

    def part(self, number: int, count: int) -> "Cooling":
        """One of `count` equal parts."""
        temperatures = np.geomspace(self.hot, self.cold, count + 1)[number : number + 2]
        prices = np.geomspace(self.first_price, self.last_price, count + 1)[number : number + 2]
        return Cooling(*temperatures, *prices)


FROM_SCRATCH = Cooling(3.0)
EDUCATING = Cooling(1.3)
SETTLING = Cooling(0.7)
NUDGING = Cooling(0.1, 0.1)
POLISHING = Cooling(0.15, 1e-4, last_price=1e-3)


class Worker:
    def __init__(self, instance: Instance, seed: int, index: int, cache_bytes: int) -> None:
        self.index = index
        self.random = np.random.default_rng([seed, index])
        self.search = make_search(instance, seeded_rng(seed, index), cache_bytes)

    def best(self) -> Solution:
        search = self.search
        visits = [row[:size].copy() for row, size in zip(search.best_visits, search.best_size, strict=True)]
        return Solution(visits, search.best_profit, search.best_time)

    def current(self) -> Visits:
        """The routes in hand, which may overrun."""
        routes = self.search.routes
        return [routes.stops[uav, 1 : routes.size[uav] - 1, NODE].copy() for uav in range(len(routes.changed))]

    def load(self, visits: Visits, noise: float = 0.0) -> Solution:
        """Repair these routes, fill them greedily, and make them the current ones."""
        self.search.shortlist.movable[:] = self.search.instance.budget >= 0
        load_routes(self.search, np.concatenate(visits), np.cumsum([len(route) for route in visits]), noise)
        self._aim(self.search.instance.wanted, np.arange(len(visits)))
        return self.best()

    def focus(self, uavs: NDArray[np.int64], routes: Visits, reach: int) -> None:
        """Until the next load, start moves only with these UAVs, and at the `reach` targets nearest to each visit."""
        marks = np.zeros(len(self.search.instance.weight), bool)
        mark_neighbours(self.search.neighbours, np.concatenate([NO_VISITS, *routes]), reach, marks)
        if marks.any() and len(uavs) < len(self.search.focus):
            self._aim(np.flatnonzero(marks).astype(np.int32), uavs)

    def freeze(self, uavs: NDArray[np.int64]) -> None:
        """Until the next load, leave these UAVs' routes as they are."""
        self.search.shortlist.movable[uavs] = False

    def _aim(self, centres: NDArray[np.int32], uavs: NDArray[np.int64]) -> None:
        search = self.search
        search.centres[: len(centres)], search.centre_count = centres, len(centres)
        search.focus[: len(uavs)], search.focus_count = uavs, len(uavs)

    def anneal(self, effort: Effort, scale: Scale, cooling: Cooling) -> Solution:
        """Go on from the current routes, and return the best since they were loaded."""
        rate = scale.points / scale.ticks
        self.search.overrun_price = self.search.overrun_price or 3 * rate
        schedule = Schedule(
            iterations=effort.iterations,
            seconds=max(effort.seconds, 1e-9),
            grace=effort.grace,
            hot=cooling.hot * scale.points,
            cold=cooling.cold * scale.points,
            first_time_price=cooling.first_price * rate,
            last_time_price=cooling.last_price * rate,
        )
        anneal(self.search, schedule)
        return self.best()

    def scale(self, solution: Solution) -> Scale:
        instance = self.search.instance
        missed = instance.missed.copy()
        for route, error in zip(solution.visits, instance.sensor_error, strict=True):
            np.multiply.at(missed, route, error)
        earned = (instance.weight * (instance.missed - missed))[missed < instance.missed]
        unseen = (instance.weight * missed)[instance.is_wanted & (missed >= instance.revisit_floor)]
        if len(unseen):
            points = min(np.median(earned), unseen.max()) if len(earned) else unseen.max()
        else:  # all that is left to win is time, and no visit may be traded for it
            points = 0.1 * earned.min() * (instance.revisit_floor if instance.sensor_error.any() else 1.0)
        legs = sum(len(route) + 1 for route in solution.visits if len(route))
        return Scale(max(float(points), 1.0), max(solution.time / legs if legs else instance.budget.max(), 1.0))
