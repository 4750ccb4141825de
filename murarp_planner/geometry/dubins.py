"""Shortest curves of bounded curvature between two poses (Dubins, 1957), built from the turn circles' tangents.

Nothing here branches or calls the maths library inside the loop over headings, so that it runs on vector units.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

LEFT = 1.0
STRAIGHT = 0.0
RIGHT = -1.0
MAX_TABLE_SIDE = 128

_BATCH = 16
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

Parts = tuple[float, float, float]


@inline_kernel
def direction(x: float, y: float) -> float:
    """atan2(y, x)."""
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
    return parts[0] + parts[1] + parts[2]


@kernel
def word_parts(dx: float, dy: float, start: float, end: float, radius: float, word: int) -> tuple[Parts, Parts]:
    """Return the turns and the lengths of word 0 to 5: LSL, RSR, LSR, RSL, LRL, RLR. One is infinite if it has none."""
    first = RIGHT if word % 2 else LEFT
    last = -first if word in (2, 3) else first
    x = dx / radius - last * math.sin(end) + first * math.sin(start)
    y = dy / radius + last * math.cos(end) - first * math.cos(start)
    if word < 2:
        parts = outer_tangent(x, y, first, start, end)
    elif word < 4:
        parts = inner_tangent(x, y, first, start, end)
    else:
        parts = third_circle(x, y, first, start, end)
    return (first, STRAIGHT if word < 4 else -first, last), (radius * parts[0], radius * parts[1], radius * parts[2])


@kernel
def shortest_curve(dx: float, dy: float, start: float, end: float, radius: float) -> tuple[Parts, Parts]:
    """Return the three turns (LEFT, STRAIGHT or RIGHT) and lengths from heading `start` to `end` at offset (dx, dy)."""
    if radius == 0:
        return (STRAIGHT, STRAIGHT, STRAIGHT), (0.0, math.hypot(dx, dy), 0.0)
    best = (STRAIGHT, STRAIGHT, STRAIGHT), (0.0, math.inf, 0.0)
    for word in range(6):
        curve = word_parts(dx, dy, start, end, radius, word)
        if _total(curve[1]) < _total(best[1]):
            best = curve
    return best


@inline_kernel
def _batch_lengths(x: float, y: float, batch: NDArray[np.float64]) -> None:
    """Rows 0 to 5 hold heading, sine and cosine at the start and at the end; row 6 gets the unit-radius length."""
    for i in range(_BATCH):
        start = batch[0, i]
        end = batch[3, i]
        same_x = batch[1, i] - batch[4, i]
        same_y = batch[5, i] - batch[2, i]
        cross_x = batch[1, i] + batch[4, i]
        cross_y = -batch[5, i] - batch[2, i]
        batch[6, i] = min(
            _total(outer_tangent(x + same_x, y + same_y, LEFT, start, end)),
            _total(outer_tangent(x - same_x, y - same_y, RIGHT, start, end)),
            _total(inner_tangent(x + cross_x, y + cross_y, LEFT, start, end)),
            _total(inner_tangent(x - cross_x, y - cross_y, RIGHT, start, end)),
        )
    if x * x + y * y > 16:  # three arcs are never the shortest this far apart
        return
    for i in range(_BATCH):
        start = batch[0, i]
        end = batch[3, i]
        same_x = batch[1, i] - batch[4, i]
        same_y = batch[5, i] - batch[2, i]
        batch[6, i] = min(
            batch[6, i],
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
    """Fill the flat table `out` with the shortest length for every start and end heading (up to MAX_TABLE_SIDE)."""
    size = len(starts) * len(ends)
    if radius == 0:
        distance = math.sqrt(dx * dx + dy * dy)
        for cell in range(size):
            out[cell] = distance
        return
    batch = stack_table(7, _BATCH)
    end_trig = stack_table(2, MAX_TABLE_SIDE)
    for column in range(len(ends)):
        end_trig[0, column], end_trig[1, column] = math.sin(ends[column]), math.cos(ends[column])
    filled = done = 0
    for start in starts:
        sine = math.sin(start)
        cosine = math.cos(start)
        for column in range(len(ends)):
            batch[0, filled] = start
            batch[1, filled] = sine
            batch[2, filled] = cosine
            batch[3, filled], batch[4, filled], batch[5, filled] = (
                ends[column],
                end_trig[0, column],
                end_trig[1, column],
            )
            filled += 1
            if filled == _BATCH or done + filled == size:
                for spare in range(filled, _BATCH):
                    for row in range(6):
                        batch[row, spare] = 0.0
                _batch_lengths(dx / radius, dy / radius, batch)
                for i in range(filled):
                    out[done + i] = radius * batch[6, i]
                done = done + filled
                filled = 0
