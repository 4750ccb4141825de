"""Dubins curves over the ground between poses: their time in wind, and whether they are clear of zones."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.vehicle_data import (
    COSINE,
    CURVATURE,
    HEADING,
    LEFT_FREE,
    LENGTH,
    PAUSE,
    PHASE,
    RIGHT_FREE,
    SINE,
    Flyer,
    X,
    Y,
)
from murarp_planner.airspace.obstacles.collision import arc_blocked, straight_blocked
from murarp_planner.geometry.dubins import LEFT, RIGHT, direction, inner_tangent, outer_tangent, third_circle
from murarp_planner.geometry.wind import PACE_BITS, PACE_STEPS
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]

# A row of curves holds the times of the six words between two poses, then the three parts of each, in radii.
CURVES = 24
_PARTS = 6
_LANES = 8


@inline_kernel
def phase_and_pace(table: Array, heading: float) -> tuple[float, float]:
    """Look up the time of a unit left turn from heading 0 to `heading`, and the seconds per metre there."""
    scaled = heading * (PACE_STEPS / math.tau)
    whole = np.floor(scaled)
    step = int(whole)
    part = scaled - whole
    row = step & (PACE_STEPS - 1)
    linear = table[row, 1]
    square = table[row, 2]
    cube = table[row, 3]
    phase = (step >> PACE_BITS) * table[PACE_STEPS, 0] + table[row, 0] + part * (linear + part * (square + part * cube))
    return phase, (linear + part * (2 * square + 3 * part * cube)) * (PACE_STEPS / math.tau)


@kernel
def piece_time(table: Array, heading: float, length: float, curvature: float) -> float:
    phase, pace = phase_and_pace(table, heading)
    if curvature == 0:
        return length * pace
    return (phase_and_pace(table, heading + curvature * length)[0] - phase) / curvature


@kernel
def straight_time(flyer: Flyer, dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy) * phase_and_pace(flyer.pace, direction(dx, dy))[1]


@inline_kernel
def sides(word: int) -> tuple[float, float]:
    """The first and last turn of LSL, RSR, LSR, RSL, LRL and RLR."""
    first = RIGHT if word & 1 else LEFT
    return first, -first if word >> 1 == 1 else first


@inline_kernel
def _centre(pose: Array, side: float, radius: float) -> tuple[float, float]:
    return pose[X] - side * radius * pose[SINE], pose[Y] + side * radius * pose[COSINE]


@kernel
def complete_pose(flyer: Flyer, pose: Array, crowded: bool) -> None:
    """Fill in what follows from a pose's place, heading, sine and cosine."""
    pose[PHASE] = phase_and_pace(flyer.pace, pose[HEADING])[0]
    for column, side in ((LEFT_FREE, LEFT), (RIGHT_FREE, RIGHT)):
        centre = _centre(pose, side, flyer.radius)
        east = (1.0, 0.0)
        pose[column] = not (crowded and arc_blocked(flyer.obstacles, centre, flyer.radius, east, east, math.tau))


@inline_kernel
def _tangent_words(lanes: Array, start: float, sine: float, cosine: float) -> None:
    """Rows 0 to 4 hold the goals' offsets in radii, headings, sines and cosines; rows 5 to 16 get the parts."""
    for i in range(_LANES):
        x = lanes[0, i]
        y = lanes[1, i]
        end = lanes[2, i]
        same_x = sine - lanes[3, i]
        same_y = lanes[4, i] - cosine
        cross_x = sine + lanes[3, i]
        cross_y = -lanes[4, i] - cosine
        lanes[5, i], lanes[6, i], lanes[7, i] = outer_tangent(x + same_x, y + same_y, LEFT, start, end)
        lanes[8, i], lanes[9, i], lanes[10, i] = outer_tangent(x - same_x, y - same_y, RIGHT, start, end)
        lanes[11, i], lanes[12, i], lanes[13, i] = inner_tangent(x + cross_x, y + cross_y, LEFT, start, end)
        lanes[14, i], lanes[15, i], lanes[16, i] = inner_tangent(x - cross_x, y - cross_y, RIGHT, start, end)


@inline_kernel
def _word_time(table: Array, pose: Array, goal: Array, curve: Array, word: int) -> float:
    """For a unit radius."""
    first, last = sides(word)
    before = curve[_PARTS + 3 * word]
    middle = curve[_PARTS + 3 * word + 1]
    after = curve[_PARTS + 3 * word + 2]
    if middle == math.inf:
        return math.inf
    heading = pose[HEADING] + first * before
    phase, pace = phase_and_pace(table, heading)
    time = first * (phase - pose[PHASE])
    if word < 4:
        time += middle * pace
    else:
        heading -= first * middle
        time += first * phase
        phase = phase_and_pace(table, heading)[0]
        time -= first * phase
    laps = np.floor((heading + last * after - goal[HEADING]) * (1 / math.tau) + 0.5)
    return max(0.0, time + last * (goal[PHASE] + laps * table[PACE_STEPS, 0] - phase))


@kernel
def price_curves(flyer: Flyer, pose: Array, goals: Array, curves: Array) -> None:
    """Fill a row of `curves` for each of `goals`."""
    radius = flyer.radius
    table = flyer.pace
    if radius == 0:
        for column in range(len(goals)):
            for word in range(1, 6):
                curves[column, word] = math.inf
            curves[column, 0] = straight_time(flyer, goals[column, X] - pose[X], goals[column, Y] - pose[Y])
        return
    lanes = stack_table(17, _LANES)
    inverse = 1 / radius
    for done in range(0, len(goals), _LANES):
        for i in range(_LANES):
            goal = goals[min(done + i, len(goals) - 1)]
            lanes[0, i], lanes[1, i] = (goal[X] - pose[X]) * inverse, (goal[Y] - pose[Y]) * inverse
            lanes[2, i], lanes[3, i], lanes[4, i] = goal[HEADING], goal[SINE], goal[COSINE]
        _tangent_words(lanes, pose[HEADING], pose[SINE], pose[COSINE])
        for i in range(min(_LANES, len(goals) - done)):
            goal = goals[done + i]
            curve = curves[done + i]
            for part in range(12):
                curve[_PARTS + part] = lanes[5 + part, i]
            words = flyer.words if lanes[0, i] ** 2 + lanes[1, i] ** 2 <= 16 else 4
            curve[4] = curve[5] = math.inf
            for word in range(4, words):
                side = sides(word)[0]
                at = _PARTS + 3 * word
                x = lanes[0, i] + side * (pose[SINE] - goal[SINE])
                y = lanes[1, i] + side * (goal[COSINE] - pose[COSINE])
                curve[at], curve[at + 1], curve[at + 2] = third_circle(x, y, side, pose[HEADING], goal[HEADING])
            for word in range(words):
                curve[word] = radius * _word_time(table, pose, goal, curve, word)


@inline_kernel
def quickest_word(curve: Array) -> int:
    best = 0
    for word in range(1, 6):
        best = word if curve[word] < curve[best] else best
    return best


@inline_kernel
def _turn_blocked(
    flyer: Flyer,
    centre: tuple[float, float],
    side: float,
    start: tuple[float, float],
    end: tuple[float, float],
    turn: float,
) -> bool:
    """`start` and `end` are the sine and cosine of the heading."""
    first = (side * start[0], -side * start[1])
    last = (side * end[0], -side * end[1])
    if side == RIGHT:
        first, last = last, first
    return arc_blocked(flyer.obstacles, centre, flyer.radius, first, last, turn)


@kernel
def word_blocked(flyer: Flyer, pose: Array, goal: Array, curve: Array, word: int) -> bool:
    radius = flyer.radius
    if radius == 0:
        return straight_blocked(flyer.obstacles, pose[X], pose[Y], goal[X] - pose[X], goal[Y] - pose[Y], 0.0)
    first, last = sides(word)
    before = curve[_PARTS + 3 * word]
    middle = curve[_PARTS + 3 * word + 1]
    after = curve[_PARTS + 3 * word + 2]
    heading = pose[HEADING] + first * before
    leave = join = math.sin(heading), math.cos(heading)
    first_centre = _centre(pose, first, radius)
    last_centre = _centre(goal, last, radius)
    x = first_centre[0] + first * radius * leave[0]
    y = first_centre[1] - first * radius * leave[1]
    if word < 4:
        if straight_blocked(flyer.obstacles, x, y, middle * radius * leave[1], middle * radius * leave[0], 0.0):
            return True
    else:
        join = math.sin(heading - first * middle), math.cos(heading - first * middle)
        if _turn_blocked(flyer, (2 * x - first_centre[0], 2 * y - first_centre[1]), -first, leave, join, middle):
            return True
    if not pose[LEFT_FREE if first == LEFT else RIGHT_FREE] and _turn_blocked(
        flyer, first_centre, first, (pose[SINE], pose[COSINE]), leave, before
    ):
        return True
    return not goal[LEFT_FREE if last == LEFT else RIGHT_FREE] and _turn_blocked(
        flyer, last_centre, last, join, (goal[SINE], goal[COSINE]), after
    )


@kernel
def quickest_clear_word(flyer: Flyer, pose: Array, goal: Array, curve: Array, limit: float) -> int:
    """Strike out blocked words until the quickest is clear or takes `limit` or more, and return that one."""
    while True:
        word = quickest_word(curve)
        if curve[word] >= limit or not word_blocked(flyer, pose, goal, curve, word):
            return word
        curve[word] = math.inf


@inline_kernel
def advance(x: float, y: float, heading: float, length: float, curvature: float) -> tuple[float, float, float]:
    half_turn = curvature * length / 2
    chord = 2 * math.sin(half_turn) / curvature if curvature else length
    return x + chord * math.cos(heading + half_turn), y + chord * math.sin(heading + half_turn), heading + 2 * half_turn


@kernel
def append_word(flyer: Flyer, pose: Array, goal: Array, curve: Array, word: int, track: Array, count: int) -> int:
    """Write a word's pieces after the first `count` of `track`, and return the new count."""
    x = pose[X]
    y = pose[Y]
    heading = pose[HEADING]
    radius = flyer.radius
    first, last = sides(word)
    for part in range(3 if radius else 1):
        if radius:
            length = radius * curve[_PARTS + 3 * word + part]
            curvature = (first, 0.0 if word < 4 else -first, last)[part] / radius
        else:
            length = math.hypot(goal[X] - x, goal[Y] - y)
            curvature = 0.0
            heading = math.atan2(goal[Y] - y, goal[X] - x)
        piece = track[count]
        piece[X] = x
        piece[Y] = y
        piece[HEADING] = heading
        piece[LENGTH] = length
        piece[CURVATURE] = curvature
        piece[PAUSE] = 0.0
        x, y, heading = advance(x, y, heading, length, curvature)
        count += 1
    return count
