"""The routes that a worker is changing. Every change can be taken back until it is committed."""

import math

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import copy_within
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, store
from murarp_planner.jit.struct import Flags, Float32s3, Int32s, Int32s2, Int32s3, Ints, Struct
from murarp_planner.solver.state.instance import DRIFT_X, DRIFT_Y, ROUNDING, Instance
from murarp_planner.solver.state.labels import CREDIT, LABELS, NODE, STEP, relabel, stop_width
from murarp_planner.solver.state.objective import Ledger, make_ledger, tally, unseen_value
from murarp_planner.solver.state.travel_times import Blocks, make_blocks

# Rows of Routes.track. A visit within a leg adds at least its distances from both ends, less the leg's allowance.
X, Y, ALLOWANCE = range(3)
_MAX_VISITS = 25_000
_MAX_FLEET_VISITS = 200_000


class Routes(Struct):
    """Of the first four, row k is UAV k's route, from its start to its end, and row K + k that route as committed."""

    stops: Int32s3
    track: Float32s3
    size: Ints
    time: Ints  # ticks, also of a route with no visit
    instance: Instance
    blocks: Blocks
    ledger: Ledger
    changed: Flags  # since the last commit
    journal: Int32s2  # target, UAV and change of each tally since then
    entries: int
    scratch: Int32s


def make_routes(instance: Instance, cache_bytes: int) -> Routes:
    fleet = len(instance.budget)
    worst = instance.sensor_error.max()
    passes = 2 + (int(math.log(instance.revisit_floor, worst)) if worst else 0)
    capacity = min(len(instance.wanted) * passes, _MAX_VISITS, _MAX_FLEET_VISITS // fleet) + 2
    routes = Routes(
        stops=np.zeros((2 * fleet, capacity, stop_width(instance.lanes)), np.int32),
        track=np.zeros((2 * fleet, 3, capacity + FLOAT_LANES + 1), np.float32),
        size=np.full(2 * fleet, 2),
        time=np.zeros(2 * fleet, np.int64),
        instance=instance,
        blocks=make_blocks(instance, cache_bytes),
        ledger=make_ledger(instance),
        changed=np.zeros(fleet, bool),
        journal=np.empty((6 * fleet * capacity, 3), np.int32),
        entries=0,
        scratch=np.zeros(2 * instance.lanes + LABELS, np.int32),
    )
    routes.stops[:fleet, :2, NODE] = len(instance.weight) + np.arange(2 * fleet).reshape(fleet, 2)
    routes.track[:fleet, X, :2] = instance.x[routes.stops[:fleet, :2, NODE]]
    routes.track[:fleet, Y, :2] = instance.y[routes.stops[:fleet, :2, NODE]]
    return routes


@inline_kernel
def node_at(routes: Routes, uav: int, position: int) -> int:
    return int(routes.stops[uav, position, NODE])


@inline_kernel
def overrun(routes: Routes, uav: int) -> int:
    return max(0, routes.time[uav] - routes.instance.budget[uav]) if routes.size[uav] > 2 else 0


@inline_kernel
def flown(routes: Routes, uav: int) -> int:
    return routes.time[uav] if routes.size[uav] > 2 or routes.instance.airborne[uav] else 0


@kernel
def _copy(routes: Routes, source: int, destination: int) -> None:
    size = routes.size[destination] = routes.size[source]
    routes.time[destination] = routes.time[source]
    copy_within(routes.stops, (source, 0, 0), (destination, 0, 0), size * routes.stops.shape[2])
    for row in range(3):
        copy_within(routes.track, (source, row, 0), (destination, row, 0), size + FLOAT_LANES)


@inline_kernel
def _prepare(routes: Routes, uav: int) -> None:
    if not routes.changed[uav]:
        routes.changed[uav] = True
        _copy(routes, uav, len(routes.changed) + uav)


@inline_kernel
def _record(routes: Routes, target: int, uav: int, change: int) -> None:
    tally(routes.ledger, target, uav, change)
    entry = routes.entries
    routes.journal[entry, 0] = target
    routes.journal[entry, 1] = uav
    routes.journal[entry, 2] = change
    routes.entries = entry + 1


@kernel
def commit(routes: Routes) -> None:
    routes.entries = 0
    for uav in range(len(routes.changed)):
        routes.changed[uav] = False


@kernel
def take_back(routes: Routes) -> None:
    for entry in range(routes.entries - 1, -1, -1):
        tally(routes.ledger, int(routes.journal[entry, 0]), int(routes.journal[entry, 1]), -routes.journal[entry, 2])
    for uav in range(len(routes.changed)):
        if routes.changed[uav]:
            _copy(routes, len(routes.changed) + uav, uav)
    commit(routes)


@kernel
def _shift(routes: Routes, uav: int, source: int, destination: int) -> None:
    """Move the route's tail, which starts at `source`."""
    count = routes.size[uav] - source
    copy_within(routes.stops, (uav, source, 0), (uav, destination, 0), count * routes.stops.shape[2])
    for row in range(3):
        copy_within(routes.track, (uav, row, source), (uav, row, destination), count)
    routes.size[uav] = destination + count


@kernel
def _refresh(routes: Routes, uav: int, first: int, last: int) -> None:
    stops = routes.stops[uav]
    track = routes.track[uav]
    metric = routes.instance.metric[uav]
    size = routes.size[uav]
    gained, low, high = relabel(routes.blocks, uav, stops, size, first, last, routes.scratch)
    routes.time[uav] += gained
    for leg in range(low, high):
        drift = metric[DRIFT_X] * (track[X, leg + 1] - track[X, leg])
        drift += metric[DRIFT_Y] * (track[Y, leg + 1] - track[Y, leg])
        track[ALLOWANCE, leg] = stops[leg, CREDIT] - drift + metric[ROUNDING]
    store(track, (ALLOWANCE, size - 1), broadcast(-math.inf))  # so a scan needs no test for the route's end


@inline_kernel
def _place(routes: Routes, uav: int, position: int, target: int) -> None:
    routes.stops[uav, position, NODE] = target
    routes.stops[uav, position, STEP] = 0
    routes.track[uav, X, position] = routes.instance.x[target]
    routes.track[uav, Y, position] = routes.instance.y[target]
    _record(routes, target, uav, 1)


@kernel
def _cut(routes: Routes, uav: int, position: int, count: int) -> None:
    _prepare(routes, uav)
    for gone in range(position, position + count):
        routes.time[uav] -= routes.stops[uav, gone, STEP]
        _record(routes, node_at(routes, uav, gone), uav, -1)
    _shift(routes, uav, position + count, position)


@inline_kernel
def _within(routes: Routes, first: int, second: int, distance: float) -> bool:
    at = routes.instance.positions
    return (at[first, 0] - at[second, 0]) ** 2 + (at[first, 1] - at[second, 1]) ** 2 <= distance**2


@kernel
def repeats(routes: Routes, uav: int, target: int, position: int, direction: int) -> bool:
    """Whether the route, followed from `position` on or back, meets the target before it has been anywhere else."""
    while 0 < position < routes.size[uav] - 1:
        node = node_at(routes, uav, position)
        if node == target or not _within(routes, node, target, routes.instance.same_place[uav]):
            return node == target
        position += direction
    return False


@kernel
def insert(routes: Routes, uav: int, position: int, target: int) -> None:
    _prepare(routes, uav)
    _shift(routes, uav, position, position + 1)
    _place(routes, uav, position, target)
    _refresh(routes, uav, position - 1, position + 1)


@kernel
def remove(routes: Routes, uav: int, position: int, count: int) -> None:
    """Remove `count` visits, and any revisit that is no new pass without them."""
    while count:
        _cut(routes, uav, position, count)
        _refresh(routes, uav, position - 1, position)
        count = 0
        after = node_at(routes, uav, position)
        reach = 2 * routes.instance.same_place[uav]
        while not count and position > 1 and _within(routes, node_at(routes, uav, position - 1), after, reach):
            position -= 1
            count = int(repeats(routes, uav, node_at(routes, uav, position), position + 1, 1))


@kernel
def clear(routes: Routes, uav: int) -> None:
    """Empty a route, which `rewrite` must then complete."""
    _cut(routes, uav, 1, routes.size[uav] - 2)


@kernel
def rewrite(routes: Routes, uav: int, visits: Int32s) -> None:
    """Give a cleared route those of the visits that the revisit rules allow."""
    for visit in visits:
        target = int(visit)
        end = routes.size[uav] - 1
        allowed = routes.instance.budget[uav] >= 0 and end + 1 < routes.stops.shape[1]
        if allowed and unseen_value(routes.ledger, target) > 0 and not repeats(routes, uav, target, end - 1, -1):
            _shift(routes, uav, end, end + 1)
            _place(routes, uav, end, target)
    _refresh(routes, uav, 0, routes.size[uav] - 1)
