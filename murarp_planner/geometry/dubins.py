"""Dubins paths: the shortest curves of bounded curvature between two poses (Dubins, 1957).

A path has three parts, each a left turn (L), a right turn (R) or a straight (S). The shortest is one of six types: LSL,
RSR, LSR, RSL, LRL and RLR. Each is built from the turn circles at its two ends, joined by a tangent or a third circle.
Lengths are in turn radii, so a turn's length is its angle. `side` is that of the first turn, and `start` and `end` are
headings.

Nothing here branches or calls the maths library inside the loop over headings, so that it runs on vector units.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_floats, stack_table

LEFT = 1.0
RIGHT = -1.0
THREE_ARC_RANGE_SQUARED = 16  # LRL and RLR are never the shortest between places more than 4 turn radii apart

_MAX_END_HEADINGS = 128
# Pairs of headings are worked on in batches: a table with a column for each pair, and these rows.
_BATCH = 16
_BATCH_ROWS = 7
_START, _START_SINE, _START_COSINE, _END, _END_SINE, _END_COSINE, _LENGTH = range(_BATCH_ROWS)

_FULL_TURN_SLACK = 1e-7  # rad; a square root near zero blows rounding up to 1e-8, which must not become a loop
_TAN_SIXTEENTH_TURN = math.sqrt(2) - 1
# atan(t) / t as a polynomial in t * t, highest power first, exact to rounding for |t| <= tan(pi / 8).
_ARCTANGENT = (
    0.02116065940687818,
    -0.04350236765268366,
    0.056891514821953024,
    -0.0664039708088903,
    0.07689973552133383,
    -0.09090774601216603,
    0.11111106251209447,
    -0.1428571418286124,
    0.19999999998880624,
    -0.33333333333328574,
    1.0,
)

Parts = tuple[float, float, float]  # the lengths of a path's three parts


@inline_kernel
def direction(x: float, y: float) -> float:
    """atan2(y, x), in a form that the compiler can vectorise."""
    small = min(abs(x), abs(y))
    large = max(abs(x), abs(y), 1e-300)
    steep = small > _TAN_SIXTEENTH_TURN * large
    ratio = (small - large if steep else small) / (small + large if steep else large)
    series = 0.0
    for coefficient in _ARCTANGENT:
        series = series * (ratio * ratio) + coefficient
    angle = series * ratio + (math.pi / 4 if steep else 0.0)
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = math.pi - angle if x < 0 else angle
    return -angle if y < 0 else angle


@inline_kernel
def sweep(angle: float) -> float:
    """The angle as a turn in [0, 2 pi). One that falls short of a full turn only by rounding is no turn."""
    return max(0.0, angle - math.tau * np.floor((angle + _FULL_TURN_SLACK) * (1 / math.tau)))


@inline_kernel
def outer_tangent(x: float, y: float, side: float, start: float, end: float) -> Parts:
    """LSL or RSR, for unit circles whose centres are (x, y) apart."""
    gap = math.sqrt(x * x + y * y)
    bearing = direction(x, y)
    bearing = start if gap < 1e-9 else bearing
    return sweep(side * (bearing - start)), gap, sweep(side * (end - bearing))


@inline_kernel
def inner_tangent(x: float, y: float, side: float, start: float, end: float) -> Parts:
    """LSR or RSL; the middle part is infinite where the circles overlap."""
    square = x * x + y * y - 4
    straight = math.sqrt(max(square, 0.0))
    bearing = direction(x * straight - 2 * side * y, y * straight + 2 * side * x)
    return sweep(side * (bearing - start)), straight if square > -8e-12 else math.inf, sweep(side * (bearing - end))


@inline_kernel
def third_circle(x: float, y: float, side: float, start: float, end: float) -> Parts:
    """LRL or RLR; the middle part is infinite where no third circle touches both. It always exceeds half a turn."""
    square = x * x + y * y
    offset = direction(math.sqrt(square), math.sqrt(max(16 - square, 0.0))) + math.pi / 2
    bearing = direction(x, y)
    middle = 2 * offset if square <= 16 else math.inf
    return sweep(side * (bearing - start) + offset), middle, sweep(side * (end - bearing) + offset)


@inline_kernel
def _total(parts: Parts) -> float:
    first, middle, last = parts
    return first + middle + last


@inline_kernel
def _batch_lengths(x: float, y: float, batch: NDArray[np.float64]) -> None:
    """Fill the row _LENGTH with the shortest path for each pair of headings. The offset (x, y) is in turn radii."""
    for i in range(_BATCH):
        start = batch[_START, i]
        end = batch[_END, i]
        # What the turn circles' centres add to the offset, if both turns go the same way or opposite ways.
        same_x = batch[_START_SINE, i] - batch[_END_SINE, i]
        same_y = batch[_END_COSINE, i] - batch[_START_COSINE, i]
        cross_x = batch[_START_SINE, i] + batch[_END_SINE, i]
        cross_y = -batch[_END_COSINE, i] - batch[_START_COSINE, i]
        batch[_LENGTH, i] = min(
            _total(outer_tangent(x + same_x, y + same_y, LEFT, start, end)),
            _total(outer_tangent(x - same_x, y - same_y, RIGHT, start, end)),
            _total(inner_tangent(x + cross_x, y + cross_y, LEFT, start, end)),
            _total(inner_tangent(x - cross_x, y - cross_y, RIGHT, start, end)),
        )
    if x * x + y * y > THREE_ARC_RANGE_SQUARED:
        return
    for i in range(_BATCH):
        start = batch[_START, i]
        end = batch[_END, i]
        same_x = batch[_START_SINE, i] - batch[_END_SINE, i]
        same_y = batch[_END_COSINE, i] - batch[_START_COSINE, i]
        batch[_LENGTH, i] = min(
            batch[_LENGTH, i],
            _total(third_circle(x + same_x, y + same_y, LEFT, start, end)),
            _total(third_circle(x - same_x, y - same_y, RIGHT, start, end)),
        )


@kernel
def length_table(
    dx: float,
    dy: float,
    starts: NDArray[np.float64],
    ends: NDArray[np.float64],
    radius: float,
    out: NDArray[np.float64],
) -> None:
    """Fill the flat table `out` with the shortest length over the offset (dx, dy), for every start and end heading."""
    size = len(starts) * len(ends)
    if radius == 0:
        distance = math.sqrt(dx * dx + dy * dy)
        for cell in range(size):
            out[cell] = distance
        return
    batch = stack_table(_BATCH_ROWS, _BATCH)
    end_sines = stack_floats(_MAX_END_HEADINGS)
    end_cosines = stack_floats(_MAX_END_HEADINGS)
    for column in range(len(ends)):
        end = ends[column]
        end_sines[column] = math.sin(end)
        end_cosines[column] = math.cos(end)
    filled = 0
    done = 0
    for start in starts:
        sine = math.sin(start)
        cosine = math.cos(start)
        for column in range(len(ends)):
            batch[_START, filled] = start
            batch[_START_SINE, filled] = sine
            batch[_START_COSINE, filled] = cosine
            batch[_END, filled] = ends[column]
            batch[_END_SINE, filled] = end_sines[column]
            batch[_END_COSINE, filled] = end_cosines[column]
            filled += 1
            if filled == _BATCH or done + filled == size:
                for unused in range(filled, _BATCH):
                    for row in range(_LENGTH):
                        batch[row, unused] = 0.0
                _batch_lengths(dx / radius, dy / radius, batch)
                for i in range(filled):
                    out[done + i] = radius * batch[_LENGTH, i]
                done += filled
                filled = 0
