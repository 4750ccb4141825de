"""Straightens a flyable track, by putting Dubins curves in place of its moves wherever they are no longer and fit."""

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.curves import (
    CURVE_COLUMNS,
    CURVE_LENGTH,
    CURVE_TYPES,
    pieces_blocked,
    pose_of,
    shortest_curve,
    solve_curves,
    write_curve,
)
from murarp_planner.airspace.band.heights import (
    EMPTY,
    ROUNDING,
    Easing,
    HeightBand,
    Interval,
    carry,
    carry_along,
    is_empty,
    may_reach,
    overlap,
)
from murarp_planner.airspace.band.network import HIGH, LOW, ROW_COLUMNS
from murarp_planner.airspace.legs.columns import LENGTH
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]

PIECE_RADII = 2.0  # the longest piece of a link, so that a leg can join it at many places

_LONGEST_SPAN = 96  # rows that one curve replaces
_SPAN_SHRINK = 0.62


@inline_kernel
def heights_at(row: Array) -> Interval:
    return Interval(row[LOW], row[HIGH])


@inline_kernel
def set_heights(row: Array, heights: Interval) -> None:
    row[LOW] = heights.low
    row[HIGH] = heights.high


@inline_kernel
def track_length(rows: Array) -> float:
    length = 0.0
    for row in range(len(rows)):
        length += rows[row, LENGTH]
    return length


@inline_kernel
def with_length(easing: Easing, length: float) -> Easing:
    return Easing(easing.start_clearance, easing.start_excess, easing.end_clearance, length)


@kernel
def carry_back(band: HeightBand, rows: Array, easing: Easing, end: Interval) -> Interval:
    """Give each row the heights from which `end` can be reached at the last one's start, and return the first's."""
    set_heights(rows[len(rows) - 1], end)
    flown = track_length(rows[: len(rows) - 1])
    for row in range(len(rows) - 2, -1, -1):
        flown -= rows[row, LENGTH]
        end = carry(band, rows[row], easing, flown, end, True)
        set_heights(rows[row], end)
    return end


@kernel
def smooth(band: HeightBand, rows: Array, easing: Easing, start: Interval, out: Array) -> int:
    """Write the smooth track, and return its number of rows, or 0 if `out` is too short.

    `carry_back` must have filled `rows`. A shorter track only widens the eased band, so those heights stay good.
    """
    last = len(rows) - 1
    count = 0
    done = 0
    flown = 0.0
    heights = start
    while done < last:
        if count + 2 > len(out):
            return 0
        span = min(last - done, _LONGEST_SPAN)
        added = 0
        arrival = EMPTY
        while span > 1:
            added, arrival = _cut_across(band, rows[done : done + span + 1], easing, flown, heights, out[count:-1])
            if not is_empty(arrival):
                break
            span = min(span - 1, int(span * _SPAN_SHRINK + 0.5))
        if is_empty(arrival):
            span = 1
            added = 1
            for column in range(ROW_COLUMNS):
                out[count, column] = rows[done, column]
            arrival = carry(band, rows[done], easing, flown, heights, False)
        length = track_length(out[count : count + added])
        easing = with_length(easing, easing.length + length - track_length(rows[done : done + span]))
        flown += length
        count += added
        done += span
        heights = overlap(arrival, heights_at(rows[done]))
    for column in range(ROW_COLUMNS):
        out[count, column] = rows[last, column]
    return count + 1


@kernel
def _cut_across(
    band: HeightBand, rows: Array, easing: Easing, flown: float, heights: Interval, out: Array
) -> tuple[int, Interval]:
    """Write a curve from the first row's start to the last one's. Return its pieces and the heights that it ends at."""
    goal = rows[len(rows) - 1]
    replaced = track_length(rows[: len(rows) - 1])
    curves = stack_table(CURVE_TYPES, CURVE_COLUMNS)
    solve_curves(band.radius, pose_of(rows[0]), pose_of(goal), curves)
    curve = curves[shortest_curve(curves)]
    length = curve[CURVE_LENGTH]
    if length > replaced + ROUNDING or not may_reach(band, heights, heights_at(goal), length):
        return 0, EMPTY
    count = write_curve(band.radius, pose_of(rows[0]), curve, PIECE_RADII * band.radius, out)
    if count < 0:
        return 0, EMPTY
    shortened = with_length(easing, easing.length + length - replaced)
    arrival = overlap(carry_along(band, out[:count], shortened, flown, heights), heights_at(goal))
    if is_empty(arrival) or pieces_blocked(band, out[:count]):
        return 0, EMPTY
    return count, arrival
