"""Makes a link of each pair of nodes whose waves have met: an exact, smooth, flyable track. See network.py."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.curves import (
    CURVE_COLUMNS,
    CURVE_LENGTH,
    CURVE_PIECES,
    CURVE_TYPES,
    pieces_blocked,
    pose_of,
    shortest_curve,
    solve_curves,
    write_curve,
)
from murarp_planner.airspace.band.heights import Easing, HeightBand, Interval, carry, carry_along, is_empty, overlap
from murarp_planner.airspace.band.meeting import BACKWARD, FORWARD
from murarp_planner.airspace.band.network import (
    FIRST_ROW,
    FROM_NODE,
    LAST_ROW,
    LINK_COLUMNS,
    PIVOT_ROW,
    ROW_COLUMNS,
    TO_NODE,
)
from murarp_planner.airspace.band.smoothing import (
    carry_back,
    heights_at,
    set_heights,
    smooth,
    track_length,
    with_length,
)
from murarp_planner.airspace.band.wave import (
    LABEL_HIGH,
    LABEL_LOW,
    NO_LABEL,
    PARENT,
    SOURCE,
    SOURCE_CLEARANCE,
    SOURCE_EXCESS,
    SOURCE_HEADING,
    SOURCE_HEIGHT,
    SOURCE_X,
    SOURCE_Y,
    Wave,
    depth_of,
    move_of,
)
from murarp_planner.airspace.legs.columns import LENGTH
from murarp_planner.airspace.legs.paths import pose_after, write_piece
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table
from murarp_planner.jit.struct import Floats2, Ints2, Struct

Array = NDArray[np.float64]

_MOST_ROWS = 8192  # of one link
_PAIRS_PER_CALL = 64  # between two looks at whether to stop
_PAIRS_IN_ANY_CASE = 2048  # linking is quick beside spreading, whose work would be lost without it
_JOIN_SPANS = (2, 1, 3, 4, 6)  # moves on each side of a meeting that the joining curve replaces, tried in turn
_JOIN_EXCESS = 2.0  # moves by which that curve may be longer; more is a needless loop


@dataclass(frozen=True)
class Links:
    """FROM_NODE and TO_NODE are sources of the two waves, until the roadmap numbers them."""

    links: NDArray[np.int64]
    rows: Array


class _Workshop(Struct):
    band: HeightBand
    forward: Wave
    backward: Wave
    between_ports: int
    rough: Floats2  # scratch space for one track
    links: Ints2
    link_count: int
    rows: Floats2
    row_count: int


def build_links(
    band: HeightBand,
    forward: Wave,
    backward: Wave,
    between_ports: bool,
    meetings: NDArray[np.int32],
    should_stop: Callable[[], bool],
) -> tuple[Links, bool]:
    """Return the links, and whether all meetings were tried."""
    workshop = _Workshop(
        band=band,
        forward=forward,
        backward=backward,
        between_ports=between_ports,
        rough=np.empty((_MOST_ROWS, ROW_COLUMNS)),
        links=np.empty((_PAIRS_PER_CALL, LINK_COLUMNS), np.int64),
        link_count=0,
        rows=np.empty((_PAIRS_PER_CALL * _MOST_ROWS, ROW_COLUMNS)),
        row_count=0,
    )
    parts: list[Links] = []
    for done in range(0, len(meetings), _PAIRS_PER_CALL):
        if done >= _PAIRS_IN_ANY_CASE and should_stop():
            return joined(parts), False
        _link_pairs(workshop, meetings[done : done + _PAIRS_PER_CALL])
        parts.append(Links(workshop.links[: workshop.link_count].copy(), workshop.rows[: workshop.row_count].copy()))
    return joined(parts), True


def joined(parts: list[Links]) -> Links:
    links = [np.empty((0, LINK_COLUMNS), np.int64)]
    rows_before = 0
    for part in parts:
        links.append(part.links.copy())
        links[-1][:, [FIRST_ROW, PIVOT_ROW, LAST_ROW]] += rows_before
        rows_before += len(part.rows)
    return Links(np.concatenate(links), np.concatenate([np.empty((0, ROW_COLUMNS)), *(part.rows for part in parts)]))


def blocked_links(band: HeightBand, links: Links) -> NDArray[np.bool_]:
    """Which links come too near the band's zones, which need not be those that they were made among."""
    blocked = np.empty(len(links.links), bool)
    _find_blocked(band, links.links, links.rows, blocked)
    return blocked


def without(links: Links, dropped: NDArray[np.bool_]) -> Links:
    row_counts = links.links[:, LAST_ROW] - links.links[:, FIRST_ROW] + 1
    kept = links.links.copy()
    kept[:, [FIRST_ROW, PIVOT_ROW, LAST_ROW]] -= np.cumsum(row_counts * dropped)[:, None]
    return Links(kept[~dropped], links.rows[np.repeat(~dropped, row_counts)])


@kernel
def _find_blocked(band: HeightBand, links: NDArray[np.int64], rows: Array, out: NDArray[np.bool_]) -> None:
    for link in range(len(links)):
        out[link] = pieces_blocked(band, rows[links[link, FIRST_ROW] : links[link, LAST_ROW]])


@kernel
def _link_pairs(workshop: _Workshop, meetings: NDArray[np.int32]) -> None:
    workshop.link_count = 0
    workshop.row_count = 0
    for pair in range(len(meetings)):
        for slot in range(meetings.shape[1]):
            first = meetings[pair, slot, FORWARD]
            if first == NO_LABEL or _link(workshop, first, meetings[pair, slot, BACKWARD]):
                break


@kernel
def _link(workshop: _Workshop, first: int, second: int) -> bool:
    """Add the link through a meeting of two labels, and return whether that was possible."""
    band = workshop.band
    from_source = workshop.forward.indices[first, SOURCE]
    to_source = workshop.backward.indices[second, SOURCE]
    origin = workshop.forward.sources[from_source]
    goal = workshop.backward.sources[to_source]
    start = Interval(origin[SOURCE_HEIGHT], origin[SOURCE_HEIGHT])
    end = Interval(goal[SOURCE_HEIGHT], goal[SOURCE_HEIGHT])
    same_place = origin[SOURCE_X] == goal[SOURCE_X] and origin[SOURCE_Y] == goal[SOURCE_Y]
    if same_place and origin[SOURCE_HEADING] == goal[SOURCE_HEADING] and workshop.between_ports:
        return True  # a port needs no link to itself
    easing = Easing(origin[SOURCE_CLEARANCE], origin[SOURCE_EXCESS], goal[SOURCE_CLEARANCE], 0.0)
    for span in _JOIN_SPANS:
        rough = workshop.rough[: _write_joined(workshop, first, second, span, easing)]
        if not len(rough):
            continue
        easing = with_length(easing, track_length(rough))
        if is_empty(overlap(carry_back(band, rough, easing, end), start)):
            continue
        rows = workshop.rows[workshop.row_count : workshop.row_count + _MOST_ROWS]
        rows = rows[: smooth(band, rough, easing, start, rows)]
        if len(rows) and _fix_pivot(band, rows, with_length(easing, track_length(rows)), start, end):
            link = workshop.links[workshop.link_count]
            link[FIRST_ROW] = workshop.row_count
            link[PIVOT_ROW] = workshop.row_count + len(rows) // 2
            link[LAST_ROW] = workshop.row_count + len(rows) - 1
            link[FROM_NODE] = from_source
            link[TO_NODE] = to_source
            workshop.link_count += 1
            workshop.row_count += len(rows)
            return True
    return False


@inline_kernel
def _ancestor(wave: Wave, label: int, generations: int) -> int:
    for _ in range(min(generations, depth_of(wave, label))):
        label = wave.indices[label, PARENT]
    return label


@inline_kernel
def _label_heights(wave: Wave, label: int) -> Interval:
    return Interval(np.float64(wave.numbers[label, LABEL_LOW]), np.float64(wave.numbers[label, LABEL_HIGH]))


@kernel
def _write_moves(wave: Wave, label: int, rows: Array) -> None:
    """Write the moves between a label and its source in the order of flight, and a row of no length after them."""
    count = len(rows) - 1
    source = wave.sources[wave.indices[label, SOURCE]]
    length = wave.lattice.move_length
    for generation in range(count):  # the curvatures wait in the rows until their poses are known
        curvature = wave.lattice.curvatures[move_of(wave, label)]
        row = generation if wave.backwards else count - 1 - generation
        rows[row, LENGTH] = -curvature if wave.backwards else curvature
        label = wave.indices[label, PARENT]
    x = source[SOURCE_X]
    y = source[SOURCE_Y]
    heading = source[SOURCE_HEADING]
    if wave.backwards:
        write_piece(rows[count], x, y, heading, 0.0, 0.0)
        for row in range(count - 1, -1, -1):
            curvature = rows[row, LENGTH]
            x, y, heading = pose_after(x, y, heading, -length, curvature)
            write_piece(rows[row], x, y, heading, length, curvature)
    else:
        for row in range(count):
            curvature = rows[row, LENGTH]
            write_piece(rows[row], x, y, heading, length, curvature)
            x, y, heading = pose_after(x, y, heading, length, curvature)
        write_piece(rows[count], x, y, heading, 0.0, 0.0)


@kernel
def _write_joined(workshop: _Workshop, first: int, second: int, span: int, easing: Easing) -> int:
    """Write both labels' moves into `rough`, with a curve for the last `span` of each. Return the rows, or 0."""
    band = workshop.band
    forward = workshop.forward
    backward = workshop.backward
    rough = workshop.rough
    length = forward.lattice.move_length
    all_moves = depth_of(forward, first) + depth_of(backward, second)
    first = _ancestor(forward, first, span)
    second = _ancestor(backward, second, span)
    before = depth_of(forward, first)
    after = depth_of(backward, second)
    count = before + CURVE_PIECES + after + 1
    if count > len(rough):
        return 0
    _write_moves(forward, first, rough[: before + 1])
    _write_moves(backward, second, rough[before + CURVE_PIECES : count])
    start = pose_of(rough[before])
    goal = pose_of(rough[before + CURVE_PIECES])
    curves = stack_table(CURVE_TYPES, CURVE_COLUMNS)
    solve_curves(band.radius, start, goal, curves)
    curve = curves[shortest_curve(curves)]
    if curve[CURVE_LENGTH] > (all_moves - before - after + _JOIN_EXCESS) * length:
        return 0
    join = rough[before : before + CURVE_PIECES]
    for unused in range(write_curve(band.radius, start, curve, math.inf, join), CURVE_PIECES):
        write_piece(join[unused], goal.x, goal.y, goal.heading, 0.0, 0.0)
    easing = with_length(easing, (before + after) * length + curve[CURVE_LENGTH])
    arrival = carry_along(band, join, easing, before * length, _label_heights(forward, first))
    if is_empty(overlap(arrival, _label_heights(backward, second))) or pieces_blocked(band, rough[:count]):
        return 0
    return count


@kernel
def _fix_pivot(band: HeightBand, rows: Array, easing: Easing, start: Interval, end: Interval) -> bool:
    """Fix the middle row's height half way between those that it can have, and fill in the others' from there."""
    pivot = len(rows) // 2
    carry_back(band, rows, easing, end)
    possible = overlap(carry_along(band, rows[:pivot], easing, 0.0, start), heights_at(rows[pivot]))
    if is_empty(possible):
        return False
    middle = (possible.low + possible.high) / 2
    heights = Interval(middle, middle)
    carry_back(band, rows[: pivot + 1], easing, heights)
    flown = track_length(rows[:pivot])
    for row in range(pivot, len(rows) - 1):
        heights = carry(band, rows[row], easing, flown, heights, False)
        flown += rows[row, LENGTH]
        set_heights(rows[row + 1], heights)
    return True
