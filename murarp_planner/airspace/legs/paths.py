"""Dubins paths over the ground between two poses: their time in wind, whether they clear the zones, and their pieces.

All six path types are kept, since in wind the shortest need not be the quickest, and the quickest may be blocked. A row
of `paths` holds their budget times, and then the three parts of each, in turn radii. A type is struck out by making its
time infinite. For a UAV without a turn radius, the first type is the straight line and there is no other.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import (
    BLOCKED_TURNS,
    CLEAR_TURNS,
    COSINE,
    CURVATURE,
    HEADING,
    LEFT_CLEAR,
    LENGTH,
    PAUSE,
    RIGHT_CLEAR,
    SINE,
    TURN_TIME,
    X,
    Y,
)
from murarp_planner.airspace.legs.timing import full_turn_time, straight_time, turn_time, turn_time_and_slope
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.collision import arc_blocked, straight_blocked
from murarp_planner.geometry.dubins import (
    LEFT,
    RIGHT,
    THREE_ARC_RANGE_SQUARED,
    Parts,
    inner_tangent,
    outer_tangent,
    third_circle,
)
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]
Vector = tuple[float, float]

ALL_TYPES = 6
LSL, RSR, LSR, RSL, LRL, RLR = range(ALL_TYPES)
TANGENT_TYPES = 4  # the first four, whose middle part is a straight
PARTS_PER_PATH = 3
PATH_COLUMNS = ALL_TYPES + PARTS_PER_PATH * ALL_TYPES

_LEAVING = 0  # where the two sides begin in CLEAR_TURNS and BLOCKED_TURNS
_ARRIVING = 2

# Goals are worked on in batches, which the compiler vectorises: a table with a column for each goal, and these rows.
_BATCH = 8
_GOAL_X, _GOAL_Y, _GOAL_HEADING, _GOAL_SINE, _GOAL_COSINE, _FIRST_PART = range(6)
_BATCH_ROWS = _FIRST_PART + PARTS_PER_PATH * TANGENT_TYPES


@inline_kernel
def _parts_column(path_type: int) -> int:
    return ALL_TYPES + PARTS_PER_PATH * path_type


@inline_kernel
def _parts(paths: Array, path_type: int) -> Parts:
    column = _parts_column(path_type)
    return paths[column], paths[column + 1], paths[column + 2]


@inline_kernel
def _turn_sides(path_type: int) -> tuple[float, float]:
    """The sides of the first and the last turn."""
    first = RIGHT if path_type & 1 else LEFT
    return first, -first if LSR <= path_type <= RSL else first


@inline_kernel
def _turn_centre(pose: Array, side: float, radius: float) -> Vector:
    return pose[X] - side * radius * pose[SINE], pose[Y] + side * radius * pose[COSINE]


@inline_kernel
def _turn_slot(way: int, side: float) -> int:
    return way + (side == RIGHT)


@kernel
def complete_pose(vehicle: VehicleData, pose: Array, near_zones: bool) -> None:
    """Fill in TURN_TIME, and what is known of the turns, from a pose's place and heading."""
    pose[TURN_TIME] = turn_time(vehicle.budget_turn_times, pose[HEADING])
    for column, side in ((LEFT_CLEAR, LEFT), (RIGHT_CLEAR, RIGHT)):
        centre = _turn_centre(pose, side, vehicle.radius)
        east = (1.0, 0.0)
        pose[column] = not (
            near_zones and arc_blocked(vehicle.zone_edges, centre, vehicle.radius, east, east, math.tau)
        )
        for way in (_LEAVING, _ARRIVING):
            pose[CLEAR_TURNS + _turn_slot(way, side)] = math.inf if pose[column] else 0.0
            pose[BLOCKED_TURNS + _turn_slot(way, side)] = math.inf


@inline_kernel
def _store_parts(batch: Array, i: int, path_type: int, parts: Parts) -> None:
    row = _FIRST_PART + PARTS_PER_PATH * path_type
    batch[row, i], batch[row + 1, i], batch[row + 2, i] = parts


@inline_kernel
def _solve_tangent_types(batch: Array, start: float, sine: float, cosine: float) -> None:
    """Fill in the parts for a batch of goals, whose places are in turn radii from a start on the heading `start`."""
    for i in range(_BATCH):
        x = batch[_GOAL_X, i]
        y = batch[_GOAL_Y, i]
        end = batch[_GOAL_HEADING, i]
        # What the turn circles' centres add to the offset, if both turns go the same way or opposite ways.
        same_x = sine - batch[_GOAL_SINE, i]
        same_y = batch[_GOAL_COSINE, i] - cosine
        cross_x = sine + batch[_GOAL_SINE, i]
        cross_y = -batch[_GOAL_COSINE, i] - cosine
        _store_parts(batch, i, LSL, outer_tangent(x + same_x, y + same_y, LEFT, start, end))
        _store_parts(batch, i, RSR, outer_tangent(x - same_x, y - same_y, RIGHT, start, end))
        _store_parts(batch, i, LSR, inner_tangent(x + cross_x, y + cross_y, LEFT, start, end))
        _store_parts(batch, i, RSL, inner_tangent(x - cross_x, y - cross_y, RIGHT, start, end))


@inline_kernel
def _unit_path_time(table: Array, pose: Array, goal: Array, paths: Array, path_type: int) -> float:
    """The time of a path whose parts are known, for a turn radius of 1."""
    first_side, last_side = _turn_sides(path_type)
    first_turn, middle, last_turn = _parts(paths, path_type)
    if middle == math.inf:
        return math.inf
    heading = pose[HEADING] + first_side * first_turn
    table_time, per_metre = turn_time_and_slope(table, heading)
    time = first_side * (table_time - pose[TURN_TIME])
    if path_type < TANGENT_TYPES:
        time += middle * per_metre
    else:
        heading -= first_side * middle
        time += first_side * table_time
        table_time = turn_time(table, heading)
        time -= first_side * table_time
    # The last turn ends on the goal's heading give or take whole circles, so the goal's own look-up serves.
    laps = np.floor((heading + last_side * last_turn - goal[HEADING]) * (1 / math.tau) + 0.5)
    return max(0.0, time + last_side * (goal[TURN_TIME] + laps * full_turn_time(table) - table_time))


@kernel
def price_paths(vehicle: VehicleData, pose: Array, goals: Array, out: Array) -> None:
    """Fill a row of `out` with the paths from `pose` to each of `goals`. Zones are not looked at."""
    radius = vehicle.radius
    table = vehicle.budget_turn_times
    if radius == 0:
        for index in range(len(goals)):
            for path_type in range(1, ALL_TYPES):
                out[index, path_type] = math.inf
            out[index, LSL] = straight_time(vehicle, goals[index, X] - pose[X], goals[index, Y] - pose[Y])
        return
    batch = stack_table(_BATCH_ROWS, _BATCH)
    inverse = 1 / radius
    for done in range(0, len(goals), _BATCH):
        for i in range(_BATCH):
            goal = goals[min(done + i, len(goals) - 1)]
            batch[_GOAL_X, i] = (goal[X] - pose[X]) * inverse
            batch[_GOAL_Y, i] = (goal[Y] - pose[Y]) * inverse
            batch[_GOAL_HEADING, i] = goal[HEADING]
            batch[_GOAL_SINE, i] = goal[SINE]
            batch[_GOAL_COSINE, i] = goal[COSINE]
        _solve_tangent_types(batch, pose[HEADING], pose[SINE], pose[COSINE])
        for i in range(min(_BATCH, len(goals) - done)):
            goal = goals[done + i]
            paths = out[done + i]
            for part in range(PARTS_PER_PATH * TANGENT_TYPES):
                paths[ALL_TYPES + part] = batch[_FIRST_PART + part, i]
            is_near = batch[_GOAL_X, i] ** 2 + batch[_GOAL_Y, i] ** 2 <= THREE_ARC_RANGE_SQUARED
            type_count = vehicle.path_types if is_near else TANGENT_TYPES
            paths[LRL] = math.inf
            paths[RLR] = math.inf
            for path_type in range(TANGENT_TYPES, type_count):
                side, _ = _turn_sides(path_type)
                x = batch[_GOAL_X, i] + side * (pose[SINE] - goal[SINE])
                y = batch[_GOAL_Y, i] + side * (goal[COSINE] - pose[COSINE])
                at = _parts_column(path_type)
                paths[at], paths[at + 1], paths[at + 2] = third_circle(x, y, side, pose[HEADING], goal[HEADING])
            for path_type in range(type_count):
                paths[path_type] = radius * _unit_path_time(table, pose, goal, paths, path_type)


@inline_kernel
def quickest_type(paths: Array) -> int:
    best = 0
    for path_type in range(1, ALL_TYPES):
        best = path_type if paths[path_type] < paths[best] else best
    return best


@inline_kernel
def turn_blocked(vehicle: VehicleData, centre: Vector, side: float, start: Vector, end: Vector, turn: float) -> bool:
    """`start` and `end` are the directions of flight, as unit vectors."""
    start_east, start_north = start
    end_east, end_north = end
    first = (side * start_north, -side * start_east)
    last = (side * end_north, -side * end_east)
    if side == RIGHT:
        first, last = last, first
    return arc_blocked(vehicle.zone_edges, centre, vehicle.radius, first, last, turn)


@inline_kernel
def _end_turn_blocked(vehicle: VehicleData, pose: Array, way: int, side: float, other: Vector, turn: float) -> bool:
    """Test the turn between a pose and the direction `other`, and note the result in the pose for later tests.

    Workers share the portals. If two note a result at once, either one that stays is true.
    """
    slot = _turn_slot(way, side)
    if turn <= pose[CLEAR_TURNS + slot]:
        return False
    own = (pose[COSINE], pose[SINE])
    start, end = (own, other) if way == _LEAVING else (other, own)
    blocked = turn_blocked(vehicle, _turn_centre(pose, side, vehicle.radius), side, start, end, turn)
    pose[(BLOCKED_TURNS if blocked else CLEAR_TURNS) + slot] = turn
    return blocked


@kernel
def path_blocked(vehicle: VehicleData, pose: Array, goal: Array, paths: Array, path_type: int) -> bool:
    """Whether a path comes too near a zone. Its turns are tested first, since a pose remembers those."""
    radius = vehicle.radius
    if radius == 0:
        return straight_blocked(vehicle.zone_edges, pose[X], pose[Y], goal[X] - pose[X], goal[Y] - pose[Y], 0.0)
    first_side, last_side = _turn_sides(path_type)
    first_turn, middle, last_turn = _parts(paths, path_type)
    if first_turn >= pose[BLOCKED_TURNS + _turn_slot(_LEAVING, first_side)]:
        return True
    if last_turn >= goal[BLOCKED_TURNS + _turn_slot(_ARRIVING, last_side)]:
        return True
    heading = pose[HEADING] + first_side * first_turn
    north = math.sin(heading)
    east = math.cos(heading)
    middle_start = (east, north)
    middle_end = middle_start
    if path_type >= TANGENT_TYPES:
        middle_end = (math.cos(heading - first_side * middle), math.sin(heading - first_side * middle))
    if _end_turn_blocked(vehicle, pose, _LEAVING, first_side, middle_start, first_turn):
        return True
    if _end_turn_blocked(vehicle, goal, _ARRIVING, last_side, middle_end, last_turn):
        return True
    centre_x, centre_y = _turn_centre(pose, first_side, radius)
    x = centre_x + first_side * radius * north  # where the middle part starts
    y = centre_y - first_side * radius * east
    if path_type < TANGENT_TYPES:
        return straight_blocked(vehicle.zone_edges, x, y, middle * radius * east, middle * radius * north, 0.0)
    middle_centre = (2 * x - centre_x, 2 * y - centre_y)
    return turn_blocked(vehicle, middle_centre, -first_side, middle_start, middle_end, middle)


@kernel
def quickest_clear_type(vehicle: VehicleData, pose: Array, goal: Array, paths: Array) -> int:
    """Strike out blocked types until the quickest is clear, and return that one. Its time is infinite if none is."""
    while True:
        path_type = quickest_type(paths)
        if paths[path_type] == math.inf or not path_blocked(vehicle, pose, goal, paths, path_type):
            return path_type
        paths[path_type] = math.inf


@inline_kernel
def pose_after(x: float, y: float, heading: float, length: float, curvature: float) -> tuple[float, float, float]:
    """Return x, y and heading at the end of an arc or a straight."""
    half_turn = curvature * length / 2
    chord = 2 * math.sin(half_turn) / curvature if curvature else length
    return x + chord * math.cos(heading + half_turn), y + chord * math.sin(heading + half_turn), heading + 2 * half_turn


@inline_kernel
def write_piece(piece: Array, x: float, y: float, heading: float, length: float, curvature: float) -> None:
    piece[X] = x
    piece[Y] = y
    piece[HEADING] = heading
    piece[LENGTH] = length
    piece[CURVATURE] = curvature
    piece[PAUSE] = 0.0


@kernel
def append_path(
    vehicle: VehicleData, pose: Array, goal: Array, paths: Array, path_type: int, pieces: Array, count: int
) -> int:
    """Write a path's pieces after the first `count` of `pieces`, and return the new count."""
    x = pose[X]
    y = pose[Y]
    radius = vehicle.radius
    if radius == 0:
        dx = goal[X] - x
        dy = goal[Y] - y
        write_piece(pieces[count], x, y, math.atan2(dy, dx), math.hypot(dx, dy), 0.0)
        return count + 1
    heading = pose[HEADING]
    first_side, last_side = _turn_sides(path_type)
    middle_side = 0.0 if path_type < TANGENT_TYPES else -first_side
    for part in range(PARTS_PER_PATH):
        length = radius * paths[_parts_column(path_type) + part]
        curvature = (first_side, middle_side, last_side)[part] / radius
        write_piece(pieces[count + part], x, y, heading, length, curvature)
        x, y, heading = pose_after(x, y, heading, length, curvature)
    return count + PARTS_PER_PATH
