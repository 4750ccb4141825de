"""The time that a leg must spend circling or hovering at its ends, for its heights to be flyable.

Each end of a leg has a level. The leg must clear the terrain when it climbs from the first as fast as it can, and when
it sinks to the second as late as it can. Legs that do so can follow each other in any order.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.curves import advance, phase_and_pace, piece_time
from murarp_planner.airspace.legs.roadmap import next_gate
from murarp_planner.airspace.legs.vehicle_data import (
    CURVATURE,
    HEADING,
    LAP_SIDE,
    LEFT_FREE,
    LENGTH,
    LEVEL,
    MARGIN,
    PAUSE,
    PIECE,
    RIGHT_FREE,
    Flyer,
    X,
    Y,
)
from murarp_planner.airspace.obstacles.terrain_bounds import corridor, ground_bound, reach
from murarp_planner.geometry.dubins import LEFT, RIGHT
from murarp_planner.geometry.wind import PACE_STEPS
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]
End = tuple[float, float]  # level and margin
Waits = tuple[float, float]  # s at the start and at the end

_HOVER_STEP = 1.0  # s; rounding a hover up lets the trace take long strides


@inline_kernel
def _lap_time(flyer: Flyer) -> float:
    return _HOVER_STEP if flyer.hovers else flyer.radius * flyer.clock[PACE_STEPS, 0]


@inline_kernel
def _whole_laps(flyer: Flyer, seconds: float) -> float:
    return max(0.0, np.ceil(seconds / _lap_time(flyer) - 1e-9)) * _lap_time(flyer)


@inline_kernel
def _height_to_gain(flyer: Flyer, ground: float, end: End) -> float:
    """Near an end whose margin is less than the clearance, half of the height gained goes to widening that margin."""
    return min(ground + flyer.clearance - end[0], 2 * (ground + end[1] - end[0]))


@kernel
def trace(flyer: Flyer, track: Array, start: End, end: End, most: Waits) -> Waits:
    """Follow a track over the terrain, in long strides where it is far above. Give up at waits beyond `most`."""
    relief = flyer.relief
    total = 0.0
    for row in range(len(track)):
        total += (
            piece_time(flyer.clock, track[row, HEADING], track[row, LENGTH], track[row, CURVATURE]) + track[row, PAUSE]
        )
    before = after = time = 0.0
    grid = min(2, len(relief.grids) - 1)
    for row in range(len(track)):
        piece = track[row]
        heading = piece[HEADING]
        length = piece[LENGTH]
        curvature = piece[CURVATURE]
        east = math.cos(heading)
        north = math.sin(heading)
        phase, pace = phase_and_pace(flyer.clock, heading)
        done = 0.0
        began = time
        rising = True
        while done < length:
            stride = min(2 * reach(relief, grid), length - done)
            if curvature:
                x, y, _ = advance(piece[X], piece[Y], heading, done + stride / 2, curvature)
                until = (
                    began + (phase_and_pace(flyer.clock, heading + curvature * (done + stride))[0] - phase) / curvature
                )
            else:
                x = piece[X] + (done + stride / 2) * east
                y = piece[Y] + (done + stride / 2) * north
                until = began + (done + stride) * pace
            ground = ground_bound(relief, grid, x, y)
            if ground == math.inf and grid == 0:
                if not flyer.desperate:
                    return math.inf, math.inf
                ground = -math.inf
            climbing = _height_to_gain(flyer, ground, start) / flyer.climb - time
            sinking = _height_to_gain(flyer, ground, end) / flyer.sink - (total - until)
            if climbing <= before + 1e-9 and sinking <= after + 1e-9:
                grid = min(grid + rising, len(relief.grids) - 1)
                rising = True
            elif grid:
                grid = grid - 1
                rising = False
                continue
            else:
                before = max(before, _whole_laps(flyer, climbing))
                after = max(after, _whole_laps(flyer, sinking))
                if before > most[0] or after > most[1]:
                    return math.inf, math.inf
            done = done + stride
            time = until
        time += piece[PAUSE]
    return before, after


@kernel
def corridor_waits(flyer: Flyer, pose: Array, goal: Array, first: int, last: int) -> Waits:
    """What `trace` could at most find on any track between two targets: direct, or by these gates if not negative."""
    x = pose[X]
    y = pose[Y]
    gate = first
    width = 2 * flyer.radius
    disc_time = width / (flyer.airspeed + math.hypot(flyer.wind_x, flyer.wind_y))
    start = end = -math.inf
    time = 0.0
    while True:
        onward = flyer.roadmap.gates[gate] if gate >= 0 else goal
        hop_start, hop_end, hop_time = corridor(flyer, x, y, onward[X] - x, onward[Y] - y, width)
        if first >= 0:  # only a target's level is known to clear the disc about it
            hop_start += flyer.climb * disc_time if gate != first else 0.0
            hop_end += flyer.sink * disc_time if gate >= 0 else 0.0
        start = max(start, hop_start - flyer.climb * time)
        end = max(end - flyer.sink * hop_time, hop_end)
        if gate < 0:
            before = (start - pose[LEVEL]) / flyer.climb
            after = (end - goal[LEVEL]) / flyer.sink
            return _whole_laps(flyer, before), _whole_laps(flyer, after)
        x = onward[X]
        y = onward[Y]
        time = time + hop_time
        gate = -1 if gate == last else next_gate(flyer.roadmap, gate, last)


@kernel
def _lap_side(flyer: Flyer, pose: Array, start: End, end: End, over_terrain: bool) -> float:
    """The side on which a circle from `pose` is clear, or 0."""
    lap = stack_table(1, PIECE)
    for column, side in ((LEFT_FREE, LEFT), (RIGHT_FREE, RIGHT)):
        if not pose[column]:
            continue
        lap[0, X], lap[0, Y], lap[0, HEADING] = pose[X], pose[Y], pose[HEADING]
        lap[0, LENGTH] = math.tau * flyer.radius
        lap[0, CURVATURE] = side / flyer.radius
        lap[0, PAUSE] = 0.0
        if not over_terrain or trace(flyer, lap, start, end, (0.0, 0.0))[0] == 0:
            return side
    return 0.0


@kernel
def _side_at(flyer: Flyer, pose: Array, leaving: bool, far_level: float, bounded: bool) -> float:
    """The side to circle on at one end of a leg. `far_level` is the height that the other end allows there."""
    if flyer.hovers:
        return LEFT
    over_terrain = len(flyer.relief.grids) > 0 and not flyer.desperate
    own = pose[LEVEL], pose[MARGIN]
    # The first lap is the lowest. A far level above all of it cannot matter, so the answer holds for the whole table.
    lap_height = (flyer.climb if leaving else flyer.sink) * _lap_time(flyer) + flyer.clearance
    reusable = far_level >= pose[LEVEL] + (0.0 if bounded else lap_height)
    if reusable and not math.isnan(pose[LAP_SIDE]):
        return pose[LAP_SIDE]
    far = math.inf if reusable else far_level, flyer.clearance
    start, end = (own, far) if leaving else (far, own)
    side = _lap_side(flyer, pose, start, end, over_terrain and not (bounded and reusable))
    if reusable:
        pose[LAP_SIDE] = side
    return side


@kernel
def settle_waits(
    flyer: Flyer, pose: Array, goal: Array, time: float, waits: Waits, must_rise: bool, bounded: bool
) -> float:
    """Add what the change of level needs to the terrain's `waits`, find room to circle, and return the charge.

    `time` is the least that the track takes. With `bounded`, both ends' levels are known to clear their circles.
    """
    before, after = waits
    if before + after == math.inf:
        return math.inf
    rise = goal[LEVEL] - pose[LEVEL]
    needed = -rise / flyer.sink if rise < 0 else rise / flyer.climb * must_rise
    spare = _whole_laps(flyer, needed - time - before - after)
    for at_start in (rise > 0, rise <= 0):  # the low end first: its circles help with the terrain too
        first = before + spare * at_start
        last = after + spare * (not at_start)
        first_side = _side_at(flyer, pose, True, goal[LEVEL] + flyer.sink * (time + last), bounded) if first else LEFT
        last_side = _side_at(flyer, goal, False, pose[LEVEL] + flyer.climb * (time + first), bounded) if last else LEFT
        if first_side and last_side:
            if len(flyer.record):
                outcome = flyer.outcome
                outcome[2] = first_side
                outcome[3] = first
                outcome[5] = last_side
                outcome[6] = last
            return (first + last) * (1.0 if flyer.hovers else flyer.pace[PACE_STEPS, 0] / flyer.clock[PACE_STEPS, 0])
        if not spare:
            break
    return math.inf
