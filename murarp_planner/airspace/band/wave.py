"""A wave: a breadth-first search over the lattice, from many sources at once.

A *label* is a pose that has been reached, with the interval of heights that can be had there. A label is kept only if
it brings a part of the band that no earlier one in its cell and heading had. So a later label may be kept because it
has climbed more, and that is how switchbacks arise. Each source comes to own the ground that it reaches first.

A wave that runs backwards finds where its sources can be reached from. It flies the other way, with climb and sink
swapped.
"""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import Easing, HeightBand, Interval, is_empty, limits_at, overlap
from murarp_planner.airspace.band.lattice import HEADING_STEP, HEADINGS, NO_STATE, Lattice, state_of
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Float32s2, Floats2, Int32s, Int32s2, Struct

Array = NDArray[np.float64]

# A source is a pose in the direction of flight, its height, and its Easing at that end of a route.
SOURCE_COLUMNS = 6
SOURCE_X, SOURCE_Y, SOURCE_HEADING, SOURCE_HEIGHT, SOURCE_CLEARANCE, SOURCE_EXCESS = range(SOURCE_COLUMNS)

# A label has a row in each of two tables. Its place is measured from the DEM's corner.
_NUMBER_COLUMNS = 4
LABEL_EAST, LABEL_NORTH, LABEL_LOW, LABEL_HIGH = range(_NUMBER_COLUMNS)
_INDEX_COLUMNS = 4
PARENT, NEXT_IN_STATE, SOURCE, _PACKED = range(_INDEX_COLUMNS)
NO_LABEL = 0
_HEADING_BITS = 4
_MOVE_BITS = 4

_LEVELS = 5  # into which the band is cut, to tell whether a label brings new heights
_ALL_LEVELS = (1 << _LEVELS) - 1
_SPARE = 0.05  # m inside the band, so that a track stays flyable when it is worked out again in full precision
_LABELS_PER_CALL = 20_000  # between two looks at whether to stop

_Bytes = Annotated[NDArray[np.uint8], types.uint8[::1]]


class Wave(Struct):
    band: HeightBand
    lattice: Lattice
    backwards: int
    sources: Floats2
    rotations: Floats2  # per source, the unit vector of what its heading is off the lattice's
    numbers: Float32s2
    indices: Int32s2
    count: int  # of labels, with the unused first
    expanded: int  # the labels before this one have been spread from
    first_in_state: Int32s
    levels_seen: _Bytes  # per state, a bit for each level


def start_wave(band: HeightBand, lattice: Lattice, sources: Array, max_labels: int, *, backwards: bool) -> Wave:
    """Memory is taken only as the wave spreads."""
    travel = sources[:, SOURCE_HEADING] + math.pi * backwards
    headings = np.round(travel / HEADING_STEP).astype(int)
    remainders = travel - headings * HEADING_STEP
    capacity = max_labels + len(sources) + 1
    states = lattice.rows * lattice.columns * HEADINGS
    wave = Wave(
        band=band,
        lattice=lattice,
        backwards=backwards,
        sources=sources,
        rotations=np.column_stack([np.cos(remainders), np.sin(remainders)]),
        numbers=np.empty((capacity, _NUMBER_COLUMNS), np.float32),
        indices=np.empty((capacity, _INDEX_COLUMNS), np.int32),
        count=NO_LABEL + 1,
        expanded=NO_LABEL + 1,
        first_in_state=np.zeros(states, np.int32),
        levels_seen=np.zeros(states, np.uint8),
    )
    _add_sources(wave, headings)
    return wave


def spread(wave: Wave, should_stop: Callable[[], bool] = lambda: False) -> bool:
    """Return whether the wave has gone as far as it can. One that was stopped goes on at the next call."""
    while not _expand(wave, _LABELS_PER_CALL):
        if should_stop():
            return False
    return True


def is_full(wave: Wave) -> bool:
    """Whether it ended for want of room, rather than of ground."""
    return wave.expanded < wave.count


@inline_kernel
def heading_of(wave: Wave, label: int) -> int:
    """On the lattice, and in the direction in which the wave travels."""
    return wave.indices[label, _PACKED] & (HEADINGS - 1)


@inline_kernel
def move_of(wave: Wave, label: int) -> int:
    """By which it was reached from its parent."""
    return (wave.indices[label, _PACKED] >> _HEADING_BITS) & ((1 << _MOVE_BITS) - 1)


@inline_kernel
def depth_of(wave: Wave, label: int) -> int:
    """The number of moves from its source."""
    return wave.indices[label, _PACKED] >> (_HEADING_BITS + _MOVE_BITS)


@inline_kernel
def source_easing(source: Array, backwards: int) -> Easing:
    """Going backwards, the distance flown counts down from 0."""
    if backwards:
        return Easing(math.inf, -math.inf, source[SOURCE_CLEARANCE], 0.0)
    return Easing(source[SOURCE_CLEARANCE], source[SOURCE_EXCESS], math.inf, 1e9)


@inline_kernel
def _add_label(wave: Wave, state: int, east: float, north: float, heights: Interval, parent: int, source: int) -> int:
    label = wave.count
    wave.count += 1
    wave.numbers[label, LABEL_EAST] = east
    wave.numbers[label, LABEL_NORTH] = north
    wave.numbers[label, LABEL_LOW] = heights.low
    wave.numbers[label, LABEL_HIGH] = heights.high
    wave.indices[label, PARENT] = parent
    wave.indices[label, SOURCE] = source
    wave.indices[label, NEXT_IN_STATE] = wave.first_in_state[state]
    wave.first_in_state[state] = label
    return label


@kernel
def _add_sources(wave: Wave, headings: NDArray[np.int64]) -> None:
    for index in range(len(headings)):
        source = wave.sources[index]
        east = source[SOURCE_X] - wave.band.west
        north = source[SOURCE_Y] - wave.band.south
        state = state_of(wave.lattice, east, north, headings[index])
        if state != NO_STATE:
            height = Interval(source[SOURCE_HEIGHT], source[SOURCE_HEIGHT])
            label = _add_label(wave, state, east, north, height, NO_LABEL, index)
            wave.indices[label, _PACKED] = headings[index] & (HEADINGS - 1)


@inline_kernel
def _levels(heights: Interval, limits: Interval) -> int:
    """A bit for each level of the band that the heights touch."""
    scale = _LEVELS / (limits.high - limits.low + _SPARE)
    lowest = int((heights.low - limits.low) * scale)
    highest = int((heights.high - limits.low) * scale)
    return (2 << highest) - (1 << lowest)


@kernel
def _expand(wave: Wave, most: int) -> bool:
    """Spread from up to `most` labels, and return whether the wave has ended."""
    for _ in range(most):
        if wave.expanded == wave.count or wave.count + len(wave.lattice.turns) > len(wave.numbers):
            return True
        _expand_label(wave, wave.expanded)
        wave.expanded += 1
    return False


@inline_kernel
def _expand_label(wave: Wave, label: int) -> None:
    band = wave.band
    lattice = wave.lattice
    length = lattice.move_length
    source = wave.indices[label, SOURCE]
    easing = source_easing(wave.sources[source], wave.backwards)
    heading = heading_of(wave, label)
    depth = depth_of(wave, label)
    stride = -length if wave.backwards else length
    rise = length * (band.sink_slope if wave.backwards else band.climb_slope)
    drop = length * (band.climb_slope if wave.backwards else band.sink_slope)
    start = Interval(np.float64(wave.numbers[label, LABEL_LOW]), np.float64(wave.numbers[label, LABEL_HIGH]))
    x = band.west + wave.numbers[label, LABEL_EAST]
    y = band.south + wave.numbers[label, LABEL_NORTH]
    unit = lattice.directions[heading]
    rotation = wave.rotations[source]
    cosine = unit[0] * rotation[0] - unit[1] * rotation[1]
    sine = unit[0] * rotation[1] + unit[1] * rotation[0]
    near_zone = len(band.zone_edges.edges) > 0 and straight_blocked(band.zone_edges, x, y, 0.0, 0.0, 1.2 * length)

    for move in range(len(lattice.turns)):
        count = lattice.sample_counts[move]
        offsets = lattice.offsets[move]
        end_x = x + offsets[count - 1, 0] * cosine - offsets[count - 1, 1] * sine
        end_y = y + offsets[count - 1, 0] * sine + offsets[count - 1, 1] * cosine
        end_heading = (heading + lattice.turns[move]) & (HEADINGS - 1)
        state = state_of(lattice, end_x - band.west, end_y - band.south, end_heading)
        if state == NO_STATE or wave.levels_seen[state] == _ALL_LEVELS:
            continue
        # Most moves bring nothing new even if the ground on the way is no hindrance, so their end is tested first.
        limits = limits_at(band, end_x, end_y, easing, (depth + 1) * stride)
        limits = Interval(limits.low + _SPARE, limits.high - _SPARE)
        at_best = overlap(Interval(start.low - drop, start.high + rise), limits)
        if is_empty(at_best) or not _levels(at_best, limits) & ~wave.levels_seen[state]:
            continue
        heights = start
        share = 1 / count
        for sample in range(count - 1):
            sample_x = x + offsets[sample, 0] * cosine - offsets[sample, 1] * sine
            sample_y = y + offsets[sample, 0] * sine + offsets[sample, 1] * cosine
            there = limits_at(band, sample_x, sample_y, easing, (depth + (sample + 1) * share) * stride)
            reached = Interval(heights.low - drop * share, heights.high + rise * share)
            heights = overlap(reached, Interval(there.low + _SPARE, there.high - _SPARE))
            if is_empty(heights):
                break
        if is_empty(heights):
            continue
        heights = overlap(Interval(heights.low - drop * share, heights.high + rise * share), limits)
        if is_empty(heights) or not _levels(heights, limits) & ~wave.levels_seen[state]:
            continue
        sagitta = abs(lattice.curvatures[move]) * length * length / 8
        if near_zone and straight_blocked(band.zone_edges, x, y, end_x - x, end_y - y, sagitta + _SPARE):
            continue
        wave.levels_seen[state] |= _levels(heights, limits)
        child = _add_label(wave, state, end_x - band.west, end_y - band.south, heights, label, source)
        wave.indices[child, _PACKED] = end_heading + ((move + ((depth + 1) << _MOVE_BITS)) << _HEADING_BITS)
