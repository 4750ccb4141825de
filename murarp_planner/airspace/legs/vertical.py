"""The vertical cost of a ground track: the seconds of circling or hovering that make its heights flyable.

In go a candidate track and the fixed heights at its two ends. The UAV may have to loiter for two reasons: to clear the
terrain on the way (terrain_clearance.py), and because the track is too short for the change of height between its ends.
A plane also needs room to circle, clear of zones and ground. Out comes the budget time of the loiters, or infinity.

Since the heights at the ends are fixed, legs that are flyable one by one can follow each other in any order. That is
what lets the solver add up leg times without knowing about heights.

Over terrain under `max_height` nobody loiters, and band/track_cost.py gives the cost.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import has_band
from murarp_planner.airspace.band.track_cost import band_cost
from murarp_planner.airspace.legs.candidates import Candidate, write_track
from murarp_planner.airspace.legs.columns import (
    CLEARANCE,
    DEPOT_STRAIGHT,
    END,
    HEADING,
    HEIGHT,
    LEFT_CLEAR,
    LOITER_SIDE,
    PIECE_COLUMNS,
    RIGHT_CLEAR,
    START,
    X,
    Y,
)
from murarp_planner.airspace.legs.end_poses import is_target
from murarp_planner.airspace.legs.paths import write_piece
from murarp_planner.airspace.legs.terrain_clearance import (
    EndHeight,
    Loiters,
    corridor_loiters,
    lap_time,
    round_up_to_laps,
    track_loiters,
)
from murarp_planner.airspace.legs.timing import full_turn_time
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.terrain_bounds import has_terrain
from murarp_planner.geometry.dubins import LEFT, RIGHT
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]

_MAX_PIECES = 512  # a detour with more counts as unflyable over terrain
_NO_SIDE = 0.0
_NO_LOITERS = Loiters(0.0, 0.0)
_NO_LIMIT = Loiters(math.inf, math.inf)


@kernel
def vertical_cost(
    vehicle: VehicleData,
    origin: int,
    goal: int,
    start: Array,
    end_row: Array,
    paths: Array,
    candidate: Candidate,
    corridor_cache: Array,
) -> float:
    """`end_row` is a table of one end pose. `corridor_cache` keeps the loiters of the candidate's corridor."""
    end = end_row[0]
    if has_band(vehicle.band):
        pieces = stack_table(_MAX_PIECES, PIECE_COLUMNS)
        count = write_track(vehicle, start, end_row, paths, candidate, pieces)
        if count == 0:
            return math.inf
        return band_cost(
            vehicle, pieces[:count], start, end, not is_target(vehicle, origin), not is_target(vehicle, goal)
        )
    loiters = _NO_LOITERS
    by_corridor = False
    if has_terrain(vehicle.terrain):
        # Most legs run between targets, so all cells of such a table share one bound, for the *corridor* that holds
        # all their tracks. With no turn radius there is only one track, which is checked by itself.
        if is_target(vehicle, origin) and is_target(vehicle, goal) and vehicle.radius:
            if math.isnan(corridor_cache[START]):
                found = corridor_loiters(vehicle, start, end, candidate.entry_portal, candidate.exit_portal)
                corridor_cache[START] = found.start
                corridor_cache[END] = found.end
            loiters = Loiters(corridor_cache[START], corridor_cache[END])
            by_corridor = loiters.start + loiters.end < math.inf
        if not by_corridor:  # a corridor may touch unknown ground that the track itself misses
            pieces = stack_table(_MAX_PIECES, PIECE_COLUMNS)
            count = write_track(vehicle, start, end_row, paths, candidate, pieces)
            if count == 0:
                return math.inf
            loiters = track_loiters(vehicle, pieces[:count], _end_height(start), _end_height(end), _NO_LIMIT)
    may_pass_low = vehicle.may_pass_low and not is_target(vehicle, origin)
    must_climb = end[DEPOT_STRAIGHT] > 0 or (is_target(vehicle, goal) and not may_pass_low)
    min_time = candidate.time * vehicle.min_nominal_share
    return _place_loiters(vehicle, start, end, min_time, loiters, must_climb, by_corridor)


@inline_kernel
def _end_height(pose: Array) -> EndHeight:
    return EndHeight(pose[HEIGHT], pose[CLEARANCE])


@kernel
def _place_loiters(
    vehicle: VehicleData,
    start: Array,
    end: Array,
    min_time: float,
    for_terrain: Loiters,
    must_climb: bool,
    by_corridor: bool,
) -> float:
    """Add the loiter that the change of height needs, find room to circle, and return the budget time of all loiters.

    `min_time` is the least that the track takes. Unless `must_climb`, the UAV may arrive below the end's height.
    """
    if for_terrain.start + for_terrain.end == math.inf:
        return math.inf
    rise = end[HEIGHT] - start[HEIGHT]
    needed = 0.0  # s for the change of height
    if rise < 0:
        needed = -rise / vehicle.sink_rate
    elif must_climb:
        needed = rise / vehicle.climb_rate
    extra = round_up_to_laps(vehicle, needed - min_time - for_terrain.start - for_terrain.end)
    for extra_at_start in (rise > 0, rise <= 0):  # the low end first: its circles help with the terrain too
        start_loiter = for_terrain.start + (extra if extra_at_start else 0.0)
        end_loiter = for_terrain.end + (0.0 if extra_at_start else extra)
        start_side = LEFT
        if start_loiter:
            max_height = end[HEIGHT] + vehicle.sink_rate * (min_time + end_loiter)
            start_side = _loiter_side(vehicle, start, True, max_height, by_corridor)
        end_side = LEFT
        if end_loiter:
            max_height = start[HEIGHT] + vehicle.climb_rate * (min_time + start_loiter)
            end_side = _loiter_side(vehicle, end, False, max_height, by_corridor)
        if start_side != _NO_SIDE and end_side != _NO_SIDE:
            record = vehicle.record
            if len(record.pieces):
                record.start_loiter = start_loiter
                record.start_loiter_side = start_side
                record.end_loiter = end_loiter
                record.end_loiter_side = end_side
            return (start_loiter + end_loiter) * _budget_per_loiter_second(vehicle)
        if not extra:
            break
    return math.inf


@inline_kernel
def _budget_per_loiter_second(vehicle: VehicleData) -> float:
    """The wind's margin makes a circle slower, but not a hover."""
    if vehicle.hovers:
        return 1.0
    return full_turn_time(vehicle.budget_turn_times) / full_turn_time(vehicle.nominal_turn_times)


@kernel
def _loiter_side(vehicle: VehicleData, pose: Array, at_start: bool, max_height: float, by_corridor: bool) -> float:
    """The side to circle on at one end of a leg, or _NO_SIDE.

    `max_height` is the most that the leg's other end lets the UAV have here. With `by_corridor`, the pose is at a
    target, whose height is known to clear the ground under its circles.
    """
    if vehicle.hovers:
        return LEFT  # a hover needs no room, so any side will do
    # Only the lowest lap is tested against the ground. `max_height` differs from cell to cell of the table, but it has
    # no effect on that lap once it lies above all of it. The answer is then kept in the pose, for the other cells.
    rate = vehicle.climb_rate if at_start else vehicle.sink_rate
    lap_height = rate * lap_time(vehicle) + vehicle.clearance
    reusable = max_height >= pose[HEIGHT] + (0.0 if by_corridor else lap_height)
    if reusable and not math.isnan(pose[LOITER_SIDE]):
        return pose[LOITER_SIDE]
    test_ground = has_terrain(vehicle.terrain) and not vehicle.risks_ground and not (by_corridor and reusable)
    this_end = _end_height(pose)
    other_end = EndHeight(math.inf if reusable else max_height, vehicle.clearance)
    lap_start = this_end if at_start else other_end
    lap_end = other_end if at_start else this_end
    side = _clear_side(vehicle, pose, lap_start, lap_end, test_ground)
    if reusable:
        pose[LOITER_SIDE] = side
    return side


@kernel
def _clear_side(vehicle: VehicleData, pose: Array, start: EndHeight, end: EndHeight, test_ground: bool) -> float:
    """The side on which one circle from `pose` is clear, or _NO_SIDE."""
    lap = stack_table(1, PIECE_COLUMNS)
    for column, side in ((LEFT_CLEAR, LEFT), (RIGHT_CLEAR, RIGHT)):
        if not pose[column]:
            continue
        write_piece(lap[0], pose[X], pose[Y], pose[HEADING], math.tau * vehicle.radius, side / vehicle.radius)
        # The lap must clear the ground by itself, so the limit on further loiters is none at all.
        if not test_ground or track_loiters(vehicle, lap, start, end, _NO_LOITERS).start == 0:
            return side
    return _NO_SIDE
