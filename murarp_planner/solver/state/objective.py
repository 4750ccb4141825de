"""Who visits each target how often, and the expected profit of that, kept up to date visit by visit."""

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Floats, Int32s, Int32s2, Struct
from murarp_planner.solver.formulas import missed_after_pass, target_profit, unseen_value
from murarp_planner.solver.state.instance import Instance

_NO_UAV = -1


class Objective(Struct):
    instance: Instance
    visits_by_uav: Int32s2  # per target and UAV
    visits: Int32s  # per target
    missed: Floats  # per target, the chance that it is unseen after those visits
    profit: int  # units


def make_objective(instance: Instance) -> Objective:
    target_count = len(instance.weight)
    return Objective(
        instance=instance,
        visits_by_uav=np.zeros((target_count, len(instance.budget)), np.int32),
        visits=np.zeros(target_count, np.int32),
        missed=instance.missed.copy(),
        profit=0,
    )


@inline_kernel
def _missed_without(objective: Objective, target: int, skipped_uav: int) -> float:
    """The chance of having missed the target, leaving out one visit by `skipped_uav`, which may be _NO_UAV.

    It is multiplied out anew, since a sensor error of 0 cannot be divided out.
    """
    missed = objective.instance.missed[target]
    if objective.visits[target] > (skipped_uav != _NO_UAV):
        for uav in range(objective.visits_by_uav.shape[1]):
            for _ in range(objective.visits_by_uav[target, uav] - (uav == skipped_uav)):
                missed = missed_after_pass(missed, objective.instance.sensor_error[uav])
    return missed


@kernel
def count_visit(objective: Objective, target: int, uav: int, change: int) -> None:
    """Record one visit more (`change` is 1) or less (-1)."""
    objective.visits_by_uav[target, uav] += change
    objective.visits[target] += change
    before = objective.missed[target]
    if change == 1 and objective.visits[target] == 1:
        after = missed_after_pass(before, objective.instance.sensor_error[uav])
    else:
        after = _missed_without(objective, target, _NO_UAV)
    objective.missed[target] = after
    # Each term is rounded by itself, so that taking a visit back restores the profit exactly.
    weight = objective.instance.weight[target]
    objective.profit += int(unseen_value(weight, before)) - int(unseen_value(weight, after))


@inline_kernel
def value_left(objective: Objective, target: int) -> float:
    """What a pass that cannot fail would earn now; 0 where no more visits are allowed."""
    missed = objective.missed[target]
    if missed < objective.instance.revisit_floor:
        return 0.0
    return unseen_value(objective.instance.weight[target], missed)


@kernel
def removal_loss(objective: Objective, target: int, uav: int) -> float:
    """What dropping one of the UAV's visits to the target would lose."""
    without = _missed_without(objective, target, uav)
    return target_profit(objective.instance.weight[target], without, objective.missed[target])


@kernel
def visiting_uav(objective: Objective, target: int, rank: int) -> int:
    """The UAV that makes the target's visit number `rank`, counted through the fleet from 0."""
    uav = 0
    while rank >= objective.visits_by_uav[target, uav]:
        rank -= objective.visits_by_uav[target, uav]
        uav += 1
    return uav
