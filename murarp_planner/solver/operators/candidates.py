"""The targets and UAVs that one rebuild works with, and a lower bound on what each visit would cost."""

import math
from typing import Any

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, load, minimum, sqrt, store, where
from murarp_planner.jit.struct import Flags, Float32s, Float32s2, Ints, Struct
from murarp_planner.solver.state.instance import PACE_XX, PACE_XY, PACE_YY, Instance
from murarp_planner.solver.state.objective import unseen_value
from murarp_planner.solver.state.routes import ALLOWANCE, Routes, X, Y, node_at


class Shortlist(Struct):
    routes: Routes
    round: int
    listed: Ints  # per target, the last round in which it was listed
    trifle: float  # points; a revisit that is worth no more is not listed
    count: int
    target: Float32s  # as floats, to be compared beside the rest
    x: Float32s
    y: Float32s
    value: Float32s  # points still unseen
    burden: Float32s  # multiplies a target's cost when the next one is chosen; low goes first
    postponed: Ints
    movable: Flags  # per UAV, whether its route may change
    uav_count: int
    uavs: Ints
    cheapest: Float32s2  # per listed UAV and target, ticks


def make_shortlist(routes: Routes) -> Shortlist:
    targets = len(routes.instance.weight)
    fleet = len(routes.instance.budget)
    padded = targets + FLOAT_LANES
    return Shortlist(
        routes=routes,
        round=0,
        listed=np.zeros(targets, np.int64),
        trifle=0.0,
        count=0,
        target=np.zeros(padded, np.float32),
        x=np.zeros(padded, np.float32),
        y=np.zeros(padded, np.float32),
        value=np.zeros(padded, np.float32),
        burden=np.zeros(padded, np.float32),
        postponed=np.zeros(padded, np.int64),
        movable=routes.instance.budget >= 0,
        uav_count=0,
        uavs=np.zeros(fleet, np.int64),
        cheapest=np.zeros((fleet, padded), np.float32),
    )


@inline_kernel
def start_list(shortlist: Shortlist) -> None:
    shortlist.round += 1
    shortlist.count = shortlist.uav_count = 0


@inline_kernel
def list_target(shortlist: Shortlist, target: int) -> None:
    """List a target, unless it is listed or may not be visited again."""
    value = unseen_value(shortlist.routes.ledger, target)
    entry = shortlist.count
    shortlist.target[entry] = target
    shortlist.value[entry] = value
    worthy = value > shortlist.trifle * (shortlist.routes.ledger.count[target] > 0)
    shortlist.count = entry + (worthy & (shortlist.listed[target] != shortlist.round))  # a branch would mispredict
    shortlist.listed[target] = shortlist.round


@kernel
def list_uav(shortlist: Shortlist, uav: int) -> None:
    for slot in range(shortlist.uav_count):
        if shortlist.uavs[slot] == uav:
            return
    if shortlist.movable[uav]:
        shortlist.uavs[shortlist.uav_count] = uav
        shortlist.uav_count += 1


@inline_kernel
def straight_ticks(instance: Instance, uav: int, dx: Any, dy: Any) -> Any:
    """The straight-line bound over lanes of offsets, without the drift, which a detour does not change."""
    along = dx * instance.metric[uav, PACE_XX] + dy * instance.metric[uav, PACE_XY]
    across = dy * instance.metric[uav, PACE_YY]
    return sqrt(along * along + across * across)


@kernel
def bound_legs(shortlist: Shortlist, slot: int, first: int, last: int) -> None:
    """Lower each target's bound in a route to what the legs from stop `first` to stop `last` allow."""
    routes = shortlist.routes
    uav = shortlist.uavs[slot]
    instance = routes.instance
    track = routes.track[uav]
    for entry in range(0, shortlist.count, FLOAT_LANES):
        x = load(shortlist.x, entry)
        y = load(shortlist.y, entry)
        target = load(shortlist.target, entry)
        cheapest = load(shortlist.cheapest, (slot, entry))
        before = broadcast(math.inf)
        for stop in range(first, last + 1):
            distance = straight_ticks(instance, uav, x - track[X, stop], y - track[Y, stop])
            distance = where(target == node_at(routes, uav, stop), math.inf, distance)  # never twice in a row
            if stop > first:
                cheapest = minimum(cheapest, before + distance - track[ALLOWANCE, stop - 1])
            before = distance
        store(shortlist.cheapest, (slot, entry), cheapest)


@kernel
def close_list(shortlist: Shortlist) -> None:
    """Bound every listed target in every listed route."""
    routes = shortlist.routes
    for entry in range(shortlist.count):
        target = int(shortlist.target[entry])
        shortlist.x[entry], shortlist.y[entry] = routes.instance.x[target], routes.instance.y[target]
        shortlist.postponed[entry] = -1
    for slot in range(shortlist.uav_count):
        for entry in range(0, shortlist.count, FLOAT_LANES):
            store(shortlist.cheapest, (slot, entry), broadcast(math.inf))
        bound_legs(shortlist, slot, 0, routes.size[shortlist.uavs[slot]] - 1)
