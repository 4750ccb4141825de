"""A plan as the stages pass it around: each UAV's visits, without headings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.objective import missed_after_routes, target_profit, unseen_value
from murarp_planner.solver.parameters import SolverParameters
from murarp_planner.solver.state.instance import PROFIT_TOLERANCE, Instance

Visits = Sequence[NDArray[np.int32]]  # per UAV, the indices of its targets in order
NO_VISITS = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Solution:
    visits: Visits
    profit: int  # units
    time: float  # ticks flown by the whole fleet

    @property
    def flying_count(self) -> int:
        """The number of routes that have a visit."""
        return sum(1 for route in self.visits if len(route))

    def beats(self, other: "Solution") -> bool:
        """More profit wins, and between equal profits less flight time."""
        gain = self.profit - other.profit
        return gain > PROFIT_TOLERANCE or (gain >= -PROFIT_TOLERANCE and self.time < other.time)


def best_of(solutions: Sequence[Solution]) -> Solution:
    """The first of those that no other beats."""
    best = solutions[0]
    for solution in solutions[1:]:
        if solution.beats(best):
            best = solution
    return best


@dataclass(frozen=True)
class Scale:
    """The profit and time of a typical visit. Temperatures and prices are multiples of these, so units never matter."""

    profit: float  # units
    time: float  # ticks


def scale_of(solution: Solution, instance: Instance, parameters: SolverParameters) -> Scale:
    """The profit is the median of the visited targets', but no more than the richest visit that is left to make."""
    missed = missed_after_routes(instance.missed, solution.visits, instance.sensor_error)
    earned = target_profit(instance.weight, instance.missed, missed)[missed < instance.missed]
    is_open = instance.is_wanted & (missed >= instance.revisit_floor)
    unseen = unseen_value(instance.weight, missed)[is_open]
    if len(unseen) and len(earned):
        profit = min(np.median(earned), unseen.max())
    elif len(unseen):
        profit = unseen.max()
    else:  # all that is left to win is time, and no visit may be traded for it, not even a last revisit
        last_pass_share = instance.revisit_floor if instance.sensor_error.any() else 1.0
        profit = parameters.least_profit_scale * earned.min() * last_pass_share

    legs = sum(len(route) + 1 for route in solution.visits if len(route))
    time = solution.time / legs if legs else instance.budget.max()
    return Scale(profit=max(float(profit), 1.0), time=max(time, 1.0))
