"""One thread's search, seen from Python."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.rng import seeded_rng
from murarp_planner.solver.operators.anneal import AnnealingSchedule, anneal, load_routes
from murarp_planner.solver.operators.neighbours import mark_neighbours
from murarp_planner.solver.operators.search_state import make_search_state
from murarp_planner.solver.parameters import Cooling, SolverParameters
from murarp_planner.solver.stages.solution import NO_VISITS, Scale, Solution, Visits
from murarp_planner.solver.state.instance import Instance
from murarp_planner.solver.state.labels import NODE


@dataclass(frozen=True)
class Effort:
    """How long to anneal: until the iterations or the seconds run out."""

    iterations: int = 2**62
    seconds: float = math.inf
    grace: float = 0.0  # s that pass before `seconds` begin to count


class Worker:
    def __init__(
        self, instance: Instance, parameters: SolverParameters, seed: int, index: int, cache_bytes: int
    ) -> None:
        self.index = index
        self.random = np.random.default_rng([seed, index])
        self.search = make_search_state(instance, parameters, seeded_rng(seed, index), cache_bytes)

    def best(self) -> Solution:
        """The best feasible routes since the last `load`."""
        search = self.search
        visits = [row[:count].copy() for row, count in zip(search.best_visits, search.best_visit_count, strict=True)]
        return Solution(visits, search.best_profit, search.best_time)

    def current(self) -> Visits:
        """The routes in hand, which may overrun."""
        routes = self.search.routes
        return [routes.stops[uav, 1 : routes.size[uav] - 1, NODE].copy() for uav in range(len(routes.changed))]

    def load(self, visits: Visits, noise: float = 0.0) -> Solution:
        """Trim these routes until they fit, fill them greedily, and make them the current ones."""
        search = self.search
        search.candidates.may_change[:] = search.instance.budget >= 0
        ends = np.cumsum([len(route) for route in visits])
        load_routes(search, np.concatenate(visits), ends, noise)
        self._set_focus(search.instance.wanted, np.arange(len(visits)))
        return self.best()

    def focus(self, uavs: NDArray[np.int64], routes: Visits, neighbours: int) -> None:
        """Until the next load, start moves only with these UAVs, and at targets near the visits of `routes`."""
        instance = self.search.instance
        is_near = np.zeros(len(instance.weight), bool)
        mark_neighbours(self.search.neighbours, np.concatenate([NO_VISITS, *routes]), neighbours, is_near)
        if is_near.any() and len(uavs) < len(instance.budget):
            self._set_focus(np.flatnonzero(is_near).astype(np.int32), uavs)

    def freeze(self, uavs: NDArray[np.int64]) -> None:
        """Until the next load, leave these UAVs' routes as they are."""
        self.search.candidates.may_change[uavs] = False

    def _set_focus(self, targets: NDArray[np.int32], uavs: NDArray[np.int64]) -> None:
        search = self.search
        search.focus_targets[: len(targets)] = targets
        search.focus_target_count = len(targets)
        search.focus_uavs[: len(uavs)] = uavs
        search.focus_uav_count = len(uavs)

    def anneal(self, effort: Effort, scale: Scale, cooling: Cooling) -> Solution:
        """Go on from the current routes, and return the best since they were loaded."""
        search = self.search
        profit_per_tick = scale.profit / scale.time
        if not search.overrun_penalty:  # later annealings go on from the penalty that the last one settled on
            search.overrun_penalty = search.parameters.first_penalty * profit_per_tick
        schedule = AnnealingSchedule(
            iterations=effort.iterations,
            seconds=max(effort.seconds, 1e-9),
            grace=effort.grace,
            first_temperature=cooling.first_temperature * scale.profit,
            last_temperature=cooling.last_temperature * scale.profit,
            first_time_price=cooling.first_time_price * profit_per_tick,
            last_time_price=cooling.last_time_price * profit_per_tick,
        )
        anneal(search, schedule)
        return self.best()
