"""Who visits each target how often, and what that earns."""

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Floats, Int32s, Int32s2, Struct
from murarp_planner.solver.state.instance import Instance


class Ledger(Struct):
    instance: Instance
    visits: Int32s2  # per target and UAV
    count: Int32s  # per target
    missed: Floats
    profit: int  # points


def make_ledger(instance: Instance) -> Ledger:
    targets = len(instance.weight)
    return Ledger(
        instance=instance,
        visits=np.zeros((targets, len(instance.budget)), np.int32),
        count=np.zeros(targets, np.int32),
        missed=instance.missed.copy(),
        profit=0,
    )


@inline_kernel
def _missed_without(ledger: Ledger, target: int, skipped_uav: int) -> float:
    """The chance of having missed the target, leaving out one visit by `skipped_uav`."""
    missed = ledger.instance.missed[target]
    if ledger.count[target] > (skipped_uav >= 0):
        for uav in range(ledger.visits.shape[1]):
            for _ in range(ledger.visits[target, uav] - (uav == skipped_uav)):
                missed *= ledger.instance.sensor_error[uav]
    return missed


@kernel
def tally(ledger: Ledger, target: int, uav: int, change: int) -> None:
    """Record one visit more (1) or less (-1)."""
    ledger.visits[target, uav] += change
    ledger.count[target] += change
    before = ledger.missed[target]
    weight = ledger.instance.weight[target]
    if change == 1 and ledger.count[target] == 1:
        after = before * ledger.instance.sensor_error[uav]
    else:
        after = _missed_without(ledger, target, -1)
    ledger.missed[target] = after
    ledger.profit += int(weight * before) - int(weight * after)


@inline_kernel
def unseen_value(ledger: Ledger, target: int) -> float:
    """What a faultless look would earn now; 0 where no more visits are allowed."""
    missed = ledger.missed[target]
    return ledger.instance.weight[target] * missed if missed >= ledger.instance.revisit_floor else 0.0


@kernel
def visit_value(ledger: Ledger, target: int, uav: int) -> float:
    """What dropping one of the UAV's visits would lose."""
    return ledger.instance.weight[target] * (_missed_without(ledger, target, uav) - ledger.missed[target])


@kernel
def visitor(ledger: Ledger, target: int, rank: int) -> int:
    """The UAV that makes the target's visit number `rank`, counted through the fleet."""
    uav = 0
    while rank >= ledger.visits[target, uav]:
        rank -= ledger.visits[target, uav]
        uav += 1
    return uav
