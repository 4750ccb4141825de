"""The targets and UAVs that one recreate step works with, and a lower bound on what each visit would cost.

A target's index among the candidates is its *entry*, and a UAV's is its *slot*. The bound takes legs as straight lines,
so SIMD code works it out for 16 targets at once, with no look at a leg table.
"""

import math
from typing import Any

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, load, minimum, sqrt, store, where
from murarp_planner.jit.struct import Flags, Float32s, Float32s2, Ints, Struct
from murarp_planner.solver.state.instance import PACE_XX, PACE_XY, PACE_YY, Instance
from murarp_planner.solver.state.objective import value_left
from murarp_planner.solver.state.routes import BOUND_SAVING, Routes, X, Y, node_at


class Candidates(Struct):
    routes: Routes
    least_revisit_value: float  # units; a target that has a visit, and no more than this left, is no candidate
    may_change: Flags  # per UAV, whether its route may
    list_number: int  # counts the lists, so that starting one need not clear `last_listed`
    last_listed: Ints  # per target, the number of the last list that it was offered to
    # Per entry.
    count: int
    target: Float32s  # as floats, so that SIMD code can compare them beside the rest
    x: Float32s
    y: Float32s
    value: Float32s  # units still unseen
    cost_factor: Float32s  # sets the order of insertion: the least factor * (cost + offset) goes first
    # Per slot.
    uav_count: int
    uavs: Ints
    cost_bound: Float32s2  # per slot and entry, ticks


def make_candidates(routes: Routes) -> Candidates:
    target_count = len(routes.instance.weight)
    fleet_size = len(routes.instance.budget)
    padded = target_count + FLOAT_LANES
    return Candidates(
        routes=routes,
        least_revisit_value=0.0,
        may_change=routes.instance.budget >= 0,
        list_number=0,
        last_listed=np.zeros(target_count, np.int64),
        count=0,
        target=np.zeros(padded, np.float32),
        x=np.zeros(padded, np.float32),
        y=np.zeros(padded, np.float32),
        value=np.zeros(padded, np.float32),
        cost_factor=np.zeros(padded, np.float32),
        uav_count=0,
        uavs=np.zeros(fleet_size, np.int64),
        cost_bound=np.zeros((fleet_size, padded), np.float32),
    )


@inline_kernel
def clear_candidates(candidates: Candidates) -> None:
    candidates.list_number += 1
    candidates.count = 0
    candidates.uav_count = 0


@inline_kernel
def add_target(candidates: Candidates, target: int) -> None:
    """Make a target a candidate, unless it is one, or has too little left to earn."""
    objective = candidates.routes.objective
    value = value_left(objective, target)
    entry = candidates.count
    candidates.target[entry] = target
    candidates.value[entry] = value
    # The entry is always written, and counted or not by arithmetic: a branch here would often be mispredicted.
    is_worthwhile = value > candidates.least_revisit_value * (objective.visits[target] > 0)
    is_new = candidates.last_listed[target] != candidates.list_number
    candidates.count = entry + (is_worthwhile & is_new)
    candidates.last_listed[target] = candidates.list_number


@kernel
def add_uav(candidates: Candidates, uav: int) -> None:
    """Make a UAV a candidate, unless it is one, or its route may not change."""
    for slot in range(candidates.uav_count):
        if candidates.uavs[slot] == uav:
            return
    if candidates.may_change[uav]:
        candidates.uavs[candidates.uav_count] = uav
        candidates.uav_count += 1


@inline_kernel
def straight_ticks(instance: Instance, uav: int, dx: Any, dy: Any) -> Any:
    """The straight-line bound for a vector of offsets. The wind's drift is left out: it is in BOUND_SAVING."""
    along = dx * instance.line_bound[uav, PACE_XX] + dy * instance.line_bound[uav, PACE_XY]
    across = dy * instance.line_bound[uav, PACE_YY]
    return sqrt(along * along + across * across)


@kernel
def bound_costs(candidates: Candidates, slot: int, first: int, last: int) -> None:
    """Lower each entry's bound in one route to what the legs from stop `first` to stop `last` allow."""
    routes = candidates.routes
    uav = candidates.uavs[slot]
    instance = routes.instance
    outline = routes.outline[uav]
    for entry in range(0, candidates.count, FLOAT_LANES):
        x = load(candidates.x, entry)
        y = load(candidates.y, entry)
        target = load(candidates.target, entry)
        bound = load(candidates.cost_bound, (slot, entry))
        from_previous = broadcast(math.inf)
        for stop in range(first, last + 1):
            to_stop = straight_ticks(instance, uav, x - outline[X, stop], y - outline[Y, stop])
            to_stop = where(target == node_at(routes, uav, stop), math.inf, to_stop)  # never twice in a row
            if stop > first:
                bound = minimum(bound, from_previous + to_stop - outline[BOUND_SAVING, stop - 1])
            from_previous = to_stop
        store(candidates.cost_bound, (slot, entry), bound)


@kernel
def bound_all_costs(candidates: Candidates) -> None:
    """Once all candidates are added, bound the cost of every target in every route."""
    routes = candidates.routes
    for entry in range(candidates.count):
        target = int(candidates.target[entry])
        candidates.x[entry] = routes.instance.x[target]
        candidates.y[entry] = routes.instance.y[target]
    for slot in range(candidates.uav_count):
        for entry in range(0, candidates.count, FLOAT_LANES):
            store(candidates.cost_bound, (slot, entry), broadcast(math.inf))
        bound_costs(candidates, slot, 0, routes.size[candidates.uavs[slot]] - 1)
