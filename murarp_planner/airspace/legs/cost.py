"""The compiled function through which the solver asks what a leg costs, and the layout asks where it runs."""

import ctypes
import functools
import math
from typing import Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.legs.curves import CURVES, append_word, price_curves, quickest_word, word_blocked
from murarp_planner.airspace.legs.detours import (
    ENTRY,
    EXIT,
    MAX_CHOSEN,
    choose_gates,
    lay_detour,
    price_entries,
    price_exits,
)
from murarp_planner.airspace.legs.ends import END, START, complete_poses, fill_poses, place
from murarp_planner.airspace.legs.vehicle_data import DELAY, LEVEL, MARGIN, PIECE, POSE, RUNWAY, Fleet, Flyer, flyer_at
from murarp_planner.airspace.legs.vertical import corridor_waits, settle_waits, trace
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.geometry.dubins import length_table
from murarp_planner.jit.kernels import c_function, inline_kernel, kernel
from murarp_planner.jit.memory import array_at, stack_table
from murarp_planner.model.legs import MAX_HEADINGS

Array = NDArray[np.float64]

_MAX_TRACED_PIECES = 512
_GATES_AT_TARGET, _GATES_AT_DEPOT = 3, 10  # a depot's heading may be fixed, so it needs more ways out
_CHOSEN_ROW = MAX_CHOSEN + 1
_GATE_PAIRS = MAX_CHOSEN * MAX_CHOSEN + 1
_DETOUR = -1  # in place of a word


@inline_kernel
def _quickest_detour(chosen: Array, reach: Array, exits: Array) -> tuple[float, int, int]:
    """Return its time, and its slots among the chosen entries and exits."""
    least = math.inf
    entry = 0
    exit_ = 0
    for slot in range(int(chosen[EXIT, MAX_CHOSEN])):
        if reach[slot, 0] + exits[slot] < least:
            least = reach[slot, 0] + exits[slot]
            entry = int(reach[slot, 1])
            exit_ = slot
    return least, entry, exit_


@kernel
def _lay(flyer: Flyer, pose: Array, goals: Array, curve: Array, way: tuple[int, int, int], track: Array) -> int:
    """Write the track of a word, or of a detour between two gates, and return its number of pieces."""
    word, first, last = way
    if word == _DETOUR:
        return lay_detour(flyer, pose, goals, first, last, track)
    return append_word(flyer, pose, goals[0], curve, word, track, int(0.0))


@kernel
def _height_charge(
    flyer: Flyer,
    nodes: tuple[int, int],
    pose: Array,
    goals: Array,
    curve: Array,
    way: tuple[int, int, int],
    time: float,
    bound: Array,
) -> float:
    """The time spent gaining or losing height on one way. `bound` remembers its corridor's waits, or is NaN."""
    goal = goals[0]
    targets = len(flyer.positions)
    waits = (0.0, 0.0)
    bounded = False
    if len(flyer.relief.grids):
        if max(nodes) < targets and flyer.radius:
            if math.isnan(bound[0]):
                bound[0], bound[1] = corridor_waits(flyer, pose, goal, way[1], way[2])
            waits = (bound[0], bound[1])
            bounded = bound[0] + bound[1] < math.inf
        if not bounded:
            track = stack_table(_MAX_TRACED_PIECES, PIECE)
            count = _lay(flyer, pose, goals, curve, way, track)
            if count == 0:
                return math.inf
            start = (pose[LEVEL], pose[MARGIN])
            end = (goal[LEVEL], goal[MARGIN])
            waits = trace(flyer, track[:count], start, end, (math.inf, math.inf))
    must_rise = goal[RUNWAY] > 0 or (nodes[1] < targets and not (nodes[0] >= targets and flyer.free_climb))
    return settle_waits(flyer, pose, goal, time * flyer.clock_share, waits, must_rise, bounded)


@kernel
def _price_table(flyer: Flyer, origin: int, goal: int, starts: Array, ends: Array, out: Array) -> None:
    """Each cell takes the quickest of the six words and the detour that is clear of zones and has flyable heights."""
    poses = stack_table(MAX_HEADINGS, POSE)
    goals = stack_table(MAX_HEADINGS, POSE)[: len(ends)]
    curves = stack_table(MAX_HEADINGS, CURVES)
    exit_curves = stack_table(MAX_HEADINGS, CURVES)
    chosen = stack_table(2, _CHOSEN_ROW)
    reach = stack_table(MAX_CHOSEN, 2)
    exits = stack_table(MAX_HEADINGS, MAX_CHOSEN)
    bounds = stack_table(_GATE_PAIRS, 2)
    fill_poses(flyer, origin, START, starts, poses)
    fill_poses(flyer, goal, END, ends, goals)
    targets = len(flyer.positions)
    here = place(flyer, origin, START)
    there = place(flyer, goal, END)
    dx = there[0] - here[0]
    dy = there[1] - here[1]
    width = flyer.radius * (2 if dx * dx + dy * dy > 16 * flyer.radius**2 or flyer.words == 4 else 4)
    crowded = len(flyer.obstacles.edges) > 0 and (
        max(poses[0, RUNWAY], goals[0, RUNWAY]) > 0
        or straight_blocked(flyer.obstacles, here[0], here[1], dx, dy, width)
    )
    complete_poses(flyer, poses[: len(starts)], crowded)
    complete_poses(flyer, goals, crowded)
    heights = flyer.prices_heights and (len(flyer.relief.grids) > 0 or max(origin, goal) >= targets)
    bounds[_GATE_PAIRS - 1, 0] = math.nan
    has_gates = False
    for row in range(len(starts)):
        pose = poses[row]
        has_entries = False
        price_curves(flyer, pose, goals, curves)
        for column in range(len(ends)):
            curve = curves[column]
            delay = pose[DELAY] + goals[column, DELAY]
            total = detour = math.inf
            entry = exit_ = -1
            while total == math.inf and delay < math.inf:
                word = quickest_word(curve)
                time = curve[word]
                way = (word, -1, -1)
                pair = _GATE_PAIRS - 1
                if detour < time:
                    way = (_DETOUR, int(chosen[ENTRY, entry]), int(chosen[EXIT, exit_]))
                    pair = entry * MAX_CHOSEN + exit_
                    time = detour
                    detour = math.inf
                elif time == math.inf:
                    break
                elif crowded and word_blocked(flyer, pose, goals[column], curve, word):
                    if not has_gates:
                        wanted = (
                            _GATES_AT_TARGET if origin < targets else _GATES_AT_DEPOT,
                            _GATES_AT_TARGET if goal < targets else _GATES_AT_DEPOT,
                        )
                        choose_gates(flyer, here, there, wanted, chosen)
                        price_exits(flyer, chosen, goals, exit_curves, exits)
                        for index in range(_GATE_PAIRS - 1):
                            bounds[index, 0] = math.nan
                    if not has_entries:
                        price_entries(flyer, chosen, pose, reach)
                    if entry < 0:
                        detour, entry, exit_ = _quickest_detour(chosen, reach, exits[column])
                    has_gates = has_entries = True
                    curve[word] = math.inf
                    continue
                else:
                    curve[word] = math.inf
                total = time + delay
                one_goal = goals[column : column + 1]
                if heights:
                    total += _height_charge(flyer, (origin, goal), pose, one_goal, curve, way, time, bounds[pair])
                if len(flyer.record):
                    flyer.outcome[0] = _lay(flyer, pose, one_goal, curve, way, flyer.record)
                    flyer.outcome[1], flyer.outcome[4] = pose[RUNWAY], goals[column, RUNWAY]
            out[row * len(ends) + column] = total


def _leg_times(
    fleet: Fleet, uav: int, origin: int, goal: int, starts: Any, n: int, ends: Any, m: int, out: Any
) -> None:
    flyer = flyer_at(fleet.flyers[uav])
    times = array_at(out, n * m)
    if flyer.plain and not len(flyer.record):
        here = place(flyer, origin, START)
        there = place(flyer, goal, END)
        targets = len(flyer.positions)
        length_table(
            there[0] - here[0], there[1] - here[1], array_at(starts, n), array_at(ends, m), flyer.radius, times
        )
        delay = flyer.depots[START, DELAY] if origin >= targets else 0.0
        delay += flyer.depots[END, DELAY] if goal >= targets else flyer.corner_time
        speed = flyer.airspeed
        for cell in range(n * m):
            times[cell] = times[cell] / speed + delay
    elif n * m:
        alike = flyer.radius == 0
        _price_table(flyer, origin, goal, array_at(starts, 1 if alike else n), array_at(ends, 1 if alike else m), times)
        for cell in range(1, n * m if alike else 0):
            times[cell] = times[0]


@functools.cache
def leg_times_function() -> Any:
    whole = types.int64
    floats = types.CPointer(types.float64)
    return c_function(
        _leg_times, types.void(Fleet._numba_type_, whole, whole, whole, floats, whole, floats, whole, floats)
    )


@functools.cache
def _callable() -> Any:
    pointer = ctypes.c_void_p
    whole = ctypes.c_int64
    signature = ctypes.CFUNCTYPE(None, pointer, whole, whole, whole, pointer, whole, pointer, whole, pointer)
    return signature(leg_times_function().address)


def leg_table(flyer: Flyer, origin: int, goal: int, starts: ArrayLike, ends: ArrayLike) -> Array:
    """Call the function from Python. Any node past the targets is the flyer's own start or end."""
    first = np.array(starts, float, ndmin=1)
    last = np.array(ends, float, ndmin=1)
    if max(len(first), len(last)) > MAX_HEADINGS:
        raise ValueError(f"a table has at most {MAX_HEADINGS} headings a side")
    fleet = Fleet(flyers=np.array([flyer.address]))
    out = np.empty((len(first), len(last)))
    _callable()(
        fleet.address, 0, origin, goal, first.ctypes.data, len(first), last.ctypes.data, len(last), out.ctypes.data
    )
    return out


class LegTimer:
    """Prices one leg after another at single headings, without the set-up that `leg_table` repeats."""

    def __init__(self, flyer: Flyer) -> None:
        self._flyer = flyer
        self._fleet = Fleet(flyers=np.array([flyer.address]))

    def __call__(self, origin: int, goal: int, start: float, end: float) -> float:
        first = ctypes.c_double(start)
        last = ctypes.c_double(end)
        out = ctypes.c_double()
        _callable()(
            self._fleet.address, 0, origin, goal, ctypes.byref(first), 1, ctypes.byref(last), 1, ctypes.byref(out)
        )
        return out.value
