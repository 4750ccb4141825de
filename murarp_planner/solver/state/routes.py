"""The routes that a worker is changing. Every change can be rolled back until it is committed.

A route's stops are its start, its visits and its end, so visits have the positions 1 to size - 2. Every function here
leaves the labels, the route's time and the objective up to date, and keeps the rule on revisits.
"""

import math

import numpy as np

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import copy_within
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, store
from murarp_planner.jit.struct import Flags, Float32s3, Int32s, Int32s2, Int32s3, Ints, Struct
from murarp_planner.solver.state.instance import DRIFT_X, DRIFT_Y, ROUNDING, Instance
from murarp_planner.solver.state.labels import FORWARD, LEG_SAVING, LEG_TIME, NODE, stop_width, update_labels
from murarp_planner.solver.state.objective import Objective, count_visit, make_objective, value_left
from murarp_planner.solver.state.travel_times import TravelTimes, make_travel_times

DEPOTS = 2  # the stops of a route that are no visits
# Directions along a route, as steps of the position.
FORWARDS = 1
BACKWARDS = -1

# Rows of Routes.outline, which has a column per stop. They let SIMD code bound the cost of a visit in many legs at
# once: it is at least the straight-line ticks from both ends of the leg, less BOUND_SAVING.
X = 0
Y = 1
BOUND_SAVING = 2  # LEG_SAVING less the wind's drift along the leg, which is the same by any detour
_OUTLINE_ROWS = 3

# Columns of Routes.journal.
JOURNAL_TARGET = 0
_JOURNAL_UAV = 1
_JOURNAL_CHANGE = 2
_JOURNAL_ENTRIES_PER_STOP = 6  # the most that one move can write

_MAX_VISITS = 25_000
_MAX_FLEET_VISITS = 200_000


class Routes(Struct):
    instance: Instance
    travel_times: TravelTimes
    objective: Objective
    # With K UAVs, row k of these four is UAV k's route, and row K + k its copy from the last commit.
    stops: Int32s3  # see labels.py
    outline: Float32s3
    size: Ints  # stops
    time: Ints  # ticks, also of a route with no visit
    # Since the last commit.
    changed: Flags  # per UAV
    journal: Int32s2  # each visit that was added or removed
    journal_size: int
    scratch: Int32s  # for two labels


def make_routes(instance: Instance, cache_bytes: int) -> Routes:
    fleet_size = len(instance.budget)
    worst_error = instance.sensor_error.max()
    revisits = int(math.log(instance.revisit_floor, worst_error)) if worst_error else 0
    most_visits = len(instance.wanted) * (revisits + 2)  # the first visit, and one for rounding
    capacity = min(most_visits, _MAX_VISITS, _MAX_FLEET_VISITS // fleet_size) + DEPOTS
    padded = capacity + FLOAT_LANES + 1  # a vector may be loaded from any stop, and from the one after it
    routes = Routes(
        instance=instance,
        travel_times=make_travel_times(instance, cache_bytes),
        objective=make_objective(instance),
        stops=np.zeros((2 * fleet_size, capacity, stop_width(instance.padded_headings)), np.int32),
        outline=np.zeros((2 * fleet_size, _OUTLINE_ROWS, padded), np.float32),
        size=np.full(2 * fleet_size, DEPOTS),
        time=np.zeros(2 * fleet_size, np.int64),
        changed=np.zeros(fleet_size, bool),
        journal=np.empty((_JOURNAL_ENTRIES_PER_STOP * fleet_size * capacity, 3), np.int32),
        journal_size=0,
        scratch=np.zeros(2 * instance.padded_headings + FORWARD, np.int32),
    )
    depot_nodes = len(instance.weight) + np.arange(DEPOTS * fleet_size).reshape(fleet_size, DEPOTS)
    routes.stops[:fleet_size, :DEPOTS, NODE] = depot_nodes
    routes.outline[:fleet_size, X, :DEPOTS] = instance.x[depot_nodes]
    routes.outline[:fleet_size, Y, :DEPOTS] = instance.y[depot_nodes]
    return routes


@inline_kernel
def node_at(routes: Routes, uav: int, position: int) -> int:
    return int(routes.stops[uav, position, NODE])


@inline_kernel
def visit_count(routes: Routes, uav: int) -> int:
    return routes.size[uav] - DEPOTS


@inline_kernel
def is_full(routes: Routes, uav: int) -> bool:
    """Whether the route's arrays hold no further stop."""
    return routes.size[uav] >= routes.stops.shape[1]


@inline_kernel
def overrun(routes: Routes, uav: int) -> int:
    """The ticks beyond the budget. The search cannot shorten a route with no visit, so that never overruns."""
    return max(0, routes.time[uav] - routes.instance.budget[uav]) if visit_count(routes, uav) > 0 else 0


@inline_kernel
def flight_time(routes: Routes, uav: int) -> int:
    """The ticks that the UAV really flies: with no visit, one on the ground stays there."""
    return routes.time[uav] if visit_count(routes, uav) > 0 or routes.instance.airborne[uav] else 0


@kernel
def _copy_route(routes: Routes, source: int, destination: int) -> None:
    size = routes.size[source]
    routes.size[destination] = size
    routes.time[destination] = routes.time[source]
    copy_within(routes.stops, (source, 0, 0), (destination, 0, 0), size * routes.stops.shape[2])
    for row in range(_OUTLINE_ROWS):
        copy_within(routes.outline, (source, row, 0), (destination, row, 0), size + FLOAT_LANES)


@inline_kernel
def _back_up(routes: Routes, uav: int) -> None:
    """Call before any change to a route."""
    if not routes.changed[uav]:
        routes.changed[uav] = True
        _copy_route(routes, uav, len(routes.changed) + uav)


@inline_kernel
def _record_visit(routes: Routes, target: int, uav: int, change: int) -> None:
    count_visit(routes.objective, target, uav, change)
    entry = routes.journal_size
    routes.journal[entry, JOURNAL_TARGET] = target
    routes.journal[entry, _JOURNAL_UAV] = uav
    routes.journal[entry, _JOURNAL_CHANGE] = change
    routes.journal_size = entry + 1


@kernel
def commit(routes: Routes) -> None:
    routes.journal_size = 0
    for uav in range(len(routes.changed)):
        routes.changed[uav] = False


@kernel
def roll_back(routes: Routes) -> None:
    for entry in range(routes.journal_size - 1, -1, -1):
        target = int(routes.journal[entry, JOURNAL_TARGET])
        uav = int(routes.journal[entry, _JOURNAL_UAV])
        count_visit(routes.objective, target, uav, -routes.journal[entry, _JOURNAL_CHANGE])
    for uav in range(len(routes.changed)):
        if routes.changed[uav]:
            _copy_route(routes, len(routes.changed) + uav, uav)
    commit(routes)


@kernel
def _shift_tail(routes: Routes, uav: int, source: int, destination: int) -> None:
    """Move the stops from `source` to the end, so that they start at `destination`."""
    count = routes.size[uav] - source
    copy_within(routes.stops, (uav, source, 0), (uav, destination, 0), count * routes.stops.shape[2])
    for row in range(_OUTLINE_ROWS):
        copy_within(routes.outline, (uav, row, source), (uav, row, destination), count)
    routes.size[uav] = destination + count


@kernel
def _update_legs(routes: Routes, uav: int, first: int, last: int) -> None:
    """Bring the labels, the time and the outline up to date, after the legs from stop `first` to `last` changed."""
    stops = routes.stops[uav]
    outline = routes.outline[uav]
    line_bound = routes.instance.line_bound[uav]
    size = routes.size[uav]
    added_time, low, high = update_labels(routes.travel_times, uav, stops, size, first, last, routes.scratch)
    routes.time[uav] += added_time
    for leg in range(low, high):
        drift = line_bound[DRIFT_X] * (outline[X, leg + 1] - outline[X, leg])
        drift += line_bound[DRIFT_Y] * (outline[Y, leg + 1] - outline[Y, leg])
        outline[BOUND_SAVING, leg] = stops[leg, LEG_SAVING] - drift + line_bound[ROUNDING]
    store(outline, (BOUND_SAVING, size - 1), broadcast(-math.inf))  # so a scan needs no test for the route's end


@inline_kernel
def _write_visit(routes: Routes, uav: int, position: int, target: int) -> None:
    routes.stops[uav, position, NODE] = target
    routes.stops[uav, position, LEG_TIME] = 0
    routes.outline[uav, X, position] = routes.instance.x[target]
    routes.outline[uav, Y, position] = routes.instance.y[target]
    _record_visit(routes, target, uav, 1)


@kernel
def _erase_visits(routes: Routes, uav: int, position: int, count: int) -> None:
    _back_up(routes, uav)
    for erased in range(position, position + count):
        routes.time[uav] -= routes.stops[uav, erased, LEG_TIME]
        _record_visit(routes, node_at(routes, uav, erased), uav, -1)
    _shift_tail(routes, uav, position + count, position)


@inline_kernel
def _are_within(routes: Routes, first: int, second: int, distance: float) -> bool:
    positions = routes.instance.positions
    dx = positions[first, X] - positions[second, X]
    dy = positions[first, Y] - positions[second, Y]
    return dx**2 + dy**2 <= distance**2


@kernel
def _repeats_visit(routes: Routes, uav: int, target: int, position: int, direction: int) -> bool:
    """Whether the route, followed from `position` in a direction, meets the target before it has been elsewhere.

    A visit there would be no new pass: see model.objective.same_place_radius.
    """
    while 0 < position < routes.size[uav] - 1:
        node = node_at(routes, uav, position)
        if node == target:
            return True
        if not _are_within(routes, node, target, routes.instance.same_place[uav]):
            return False
        position += direction
    return False


@inline_kernel
def would_repeat(routes: Routes, uav: int, target: int, leg: int) -> bool:
    """Whether a visit within `leg` would only repeat one just before it, or just after it."""
    return _repeats_visit(routes, uav, target, leg, BACKWARDS) or _repeats_visit(routes, uav, target, leg + 1, FORWARDS)


@kernel
def insert_visit(routes: Routes, uav: int, position: int, target: int) -> None:
    _back_up(routes, uav)
    _shift_tail(routes, uav, position, position + 1)
    _write_visit(routes, uav, position, target)
    _update_legs(routes, uav, position - 1, position + 1)


@kernel
def remove_visits(routes: Routes, uav: int, position: int, count: int) -> None:
    """Remove `count` visits, and then any visit before the gap that the route now repeats right after it."""
    near = 2 * routes.instance.same_place[uav]
    while count:
        _erase_visits(routes, uav, position, count)
        _update_legs(routes, uav, position - 1, position)
        count = 0
        after_gap = node_at(routes, uav, position)
        while not count and position > 1 and _are_within(routes, node_at(routes, uav, position - 1), after_gap, near):
            position -= 1
            if _repeats_visit(routes, uav, node_at(routes, uav, position), position + 1, FORWARDS):
                count = 1


@kernel
def clear_route(routes: Routes, uav: int) -> None:
    """Empty a route. `write_route` must follow; clear all routes first where visits move between them."""
    _erase_visits(routes, uav, 1, visit_count(routes, uav))


@kernel
def write_route(routes: Routes, uav: int, visits: Int32s) -> None:
    """Give a cleared route those of the visits that the rules on revisits allow."""
    for visit in visits:
        target = int(visit)
        end = routes.size[uav] - 1
        may_grow = routes.instance.budget[uav] >= 0 and not is_full(routes, uav)
        if (
            may_grow
            and value_left(routes.objective, target) > 0
            and not _repeats_visit(routes, uav, target, end - 1, BACKWARDS)
        ):
            _shift_tail(routes, uav, end, end + 1)
            _write_visit(routes, uav, end, target)
    _update_legs(routes, uav, 0, routes.size[uav] - 1)
