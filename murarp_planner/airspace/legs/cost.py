"""The leg table: what a leg costs a UAV, for each start heading and each end heading.

In go a UAV, two nodes and two lists of headings. Out come the seconds of budget for each pair of headings, or infinity.
The solver calls this as the C function that model/legs.py describes, and knows nothing else about flying. A whole table
is filled at once because its cells share most of the work.

A cell takes three steps (`_price_cell`): get the next candidate track, add its vertical cost, and build the winner. The
winner is the quickest ground track whose heights are flyable. Its pieces are built only when a finished route asks for
them, so the route that is flown comes from the same code that priced it.
"""

import ctypes
import functools
import math
from typing import Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.band.heights import has_band
from murarp_planner.airspace.band.track_cost import may_fly_direct
from murarp_planner.airspace.band.ways import lower_along_ways
from murarp_planner.airspace.legs.candidates import (
    CORRIDORS,
    DETOUR_NOT_PRICED,
    DIRECT_CORRIDOR,
    NO_ROW,
    Candidate,
    LegWorkspace,
    next_candidate,
    write_track,
)
from murarp_planner.airspace.legs.columns import DEPOT_STRAIGHT, END, END_POSE_COLUMNS, EXTRA_TIME, START
from murarp_planner.airspace.legs.detours import PIECES_PER_HOP, TO_EXIT_COLUMNS
from murarp_planner.airspace.legs.end_poses import complete_end_poses, fill_end_poses, is_target, node_position
from murarp_planner.airspace.legs.paths import PATH_COLUMNS, TANGENT_TYPES, price_paths
from murarp_planner.airspace.legs.portal_choice import CHOSEN_COLUMNS, MAX_CHOSEN
from murarp_planner.airspace.legs.vehicle_data import (
    FleetData,
    LegRecord,
    VehicleData,
    empty_record,
    vehicle_at,
    with_record,
)
from murarp_planner.airspace.legs.vertical import vertical_cost
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.obstacles.terrain_bounds import has_terrain
from murarp_planner.geometry.dubins import THREE_ARC_RANGE_SQUARED, length_table
from murarp_planner.jit.kernels import c_function, inline_kernel, kernel
from murarp_planner.jit.memory import array_at, stack_floats, stack_table
from murarp_planner.model.legs import MAX_HEADINGS

Array = NDArray[np.float64]


@inline_kernel
def _price_cell(vehicle: VehicleData, leg: LegWorkspace, row: int, column: int, prices_heights: bool) -> float:
    extra_time = leg.starts[row, EXTRA_TIME] + leg.ends[column, EXTRA_TIME]
    if not extra_time < math.inf:
        return math.inf
    detour = DETOUR_NOT_PRICED
    while True:
        candidate, detour = next_candidate(vehicle, leg, row, column, detour)
        if candidate.time == math.inf:
            return math.inf
        total = candidate.time + extra_time
        if prices_heights:
            total += _candidate_vertical_cost(vehicle, leg, row, column, candidate)
        if total != math.inf:
            if len(vehicle.record.pieces):
                _build_winner(vehicle, leg, row, column, candidate)
            return total


@inline_kernel
def _candidate_vertical_cost(
    vehicle: VehicleData, leg: LegWorkspace, row: int, column: int, candidate: Candidate
) -> float:
    end_row = leg.ends[column : column + 1]
    cache = leg.corridor_loiters[candidate.corridor]
    return vertical_cost(vehicle, leg.origin, leg.goal, leg.starts[row], end_row, leg.paths[column], candidate, cache)


@inline_kernel
def _build_winner(vehicle: VehicleData, leg: LegWorkspace, row: int, column: int, winner: Candidate) -> None:
    """Write the track into the vehicle's record. `vertical_cost` has written its loiters there."""
    record = vehicle.record
    end_row = leg.ends[column : column + 1]
    record.piece_count = write_track(vehicle, leg.starts[row], end_row, leg.paths[column], winner, record.pieces)
    record.takeoff_run = leg.starts[row, DEPOT_STRAIGHT]
    record.final_approach = leg.ends[column, DEPOT_STRAIGHT]


@inline_kernel
def _is_near_zones(vehicle: VehicleData, origin: int, goal: int, start: Array, end: Array) -> bool:
    """Whether any direct path of the leg, on any headings, could be blocked."""
    if not len(vehicle.zone_edges.edges):
        return False
    if max(start[DEPOT_STRAIGHT], end[DEPOT_STRAIGHT]) > 0:
        return True
    x, y = node_position(vehicle, origin, START)
    goal_x, goal_y = node_position(vehicle, goal, END)
    dx = goal_x - x
    dy = goal_y - y
    # A path strays up to two turn radii from the straight line, or four if it has three arcs.
    is_far = dx * dx + dy * dy > THREE_ARC_RANGE_SQUARED * vehicle.radius**2
    width = vehicle.radius * (2 if is_far or vehicle.path_types == TANGENT_TYPES else 4)
    return straight_blocked(vehicle.zone_edges, x, y, dx, dy, width)


@kernel
def _fill_table(
    vehicle: VehicleData, origin: int, goal: int, start_headings: Array, end_headings: Array, out: Array
) -> None:
    starts = stack_table(MAX_HEADINGS, END_POSE_COLUMNS)[: len(start_headings)]
    ends = stack_table(MAX_HEADINGS, END_POSE_COLUMNS)[: len(end_headings)]
    fill_end_poses(vehicle, origin, START, start_headings, starts)
    fill_end_poses(vehicle, goal, END, end_headings, ends)
    near_zones = _is_near_zones(vehicle, origin, goal, starts[0], ends[0])
    complete_end_poses(vehicle, starts, near_zones)
    complete_end_poses(vehicle, ends, near_zones)
    leg = LegWorkspace(
        origin=origin,
        goal=goal,
        starts=starts,
        ends=ends,
        near_zones=near_zones,
        paths=stack_table(MAX_HEADINGS, PATH_COLUMNS),
        chosen=stack_table(2, CHOSEN_COLUMNS),
        to_exits=stack_table(MAX_CHOSEN, TO_EXIT_COLUMNS),
        from_exits=stack_table(MAX_HEADINGS, MAX_CHOSEN),
        to_exits_row=stack_floats(1),
        corridor_loiters=stack_table(CORRIDORS, 2),
    )
    leg.to_exits_row[0] = NO_ROW
    leg.corridor_loiters[DIRECT_CORRIDOR, START] = math.nan
    # Over flat ground all targets have one height, so only a leg from or to a depot climbs or sinks.
    between_targets = is_target(vehicle, origin) and is_target(vehicle, goal)
    prices_heights = vehicle.prices_heights != 0 and (has_terrain(vehicle.terrain) or not between_targets)
    for row in range(len(starts)):
        price_paths(vehicle, starts[row], ends, leg.paths)
        for column in range(len(ends)):
            out[row * len(ends) + column] = _price_cell(vehicle, leg, row, column, prices_heights)


@inline_kernel
def _fill_plain_table(
    vehicle: VehicleData, origin: int, goal: int, start_headings: Array, end_headings: Array, out: Array
) -> None:
    """The fast way for still air, with no zones or heights: only the shortest path's length matters."""
    x, y = node_position(vehicle, origin, START)
    goal_x, goal_y = node_position(vehicle, goal, END)
    length_table(goal_x - x, goal_y - y, start_headings, end_headings, vehicle.radius, out)
    extra_time = 0.0 if is_target(vehicle, origin) else vehicle.depots[START, EXTRA_TIME]
    extra_time += vehicle.corner_time if is_target(vehicle, goal) else vehicle.depots[END, EXTRA_TIME]
    speed = vehicle.airspeed
    for cell in range(len(out)):
        out[cell] = out[cell] / speed + extra_time


@kernel
def _fill_band_table(
    vehicle: VehicleData, origin: int, goal: int, start_headings: Array, end_headings: Array, out: Array
) -> None:
    """For a plane in the height band: the usual tracks where they are flyable, or a way along its links."""
    x, y = node_position(vehicle, origin, START)
    goal_x, goal_y = node_position(vehicle, goal, END)
    if may_fly_direct(vehicle.band, x, y, goal_x, goal_y):
        _fill_table(vehicle, origin, goal, start_headings, end_headings, out)
    else:
        for cell in range(len(out)):
            out[cell] = math.inf
    if vehicle.network.is_connected:
        lower_along_ways(vehicle, origin, goal, start_headings, end_headings, out)


def _leg_times(
    fleet: FleetData, uav: int, origin: int, goal: int, starts: Any, rows: int, ends: Any, columns: int, out: Any
) -> None:
    vehicle = vehicle_at(fleet.addresses[uav])
    times = array_at(out, rows * columns)
    if vehicle.is_plain and not len(vehicle.record.pieces):
        _fill_plain_table(vehicle, origin, goal, array_at(starts, rows), array_at(ends, columns), times)
    elif len(times) and has_band(vehicle.band) and not vehicle.hovers:
        _fill_band_table(vehicle, origin, goal, array_at(starts, rows), array_at(ends, columns), times)
    elif len(times) and vehicle.radius:
        _fill_table(vehicle, origin, goal, array_at(starts, rows), array_at(ends, columns), times)
    elif len(times):  # without a turn radius, headings make no difference
        _fill_table(vehicle, origin, goal, array_at(starts, 1), array_at(ends, 1), times)
        for cell in range(1, len(times)):
            times[cell] = times[0]


@functools.cache
def leg_times_function() -> Any:
    """The compiled C function of `LegCosts`."""
    integer = types.int64
    floats = types.CPointer(types.float64)
    signature = types.void(FleetData._numba_type_, integer, integer, integer, floats, integer, floats, integer, floats)
    return c_function(_leg_times, signature)


@functools.cache
def _leg_times_from_python() -> Any:
    pointer = ctypes.c_void_p
    integer = ctypes.c_int64
    signature = ctypes.CFUNCTYPE(None, pointer, integer, integer, integer, pointer, integer, pointer, integer, pointer)
    return signature(leg_times_function().address)


def leg_table(
    vehicle: VehicleData, origin: int, goal: int, start_headings: ArrayLike, end_headings: ArrayLike
) -> Array:
    """The leg table, for Python. Any node past the targets is the vehicle's own start or end."""
    starts = np.array(start_headings, float, ndmin=1)
    ends = np.array(end_headings, float, ndmin=1)
    if max(len(starts), len(ends)) > MAX_HEADINGS:
        raise ValueError(f"a table has at most {MAX_HEADINGS} headings a side")
    fleet = FleetData(addresses=np.array([vehicle.address]))
    out = np.empty((len(starts), len(ends)))
    _leg_times_from_python()(
        fleet.address, 0, origin, goal, starts.ctypes.data, len(starts), ends.ctypes.data, len(ends), out.ctypes.data
    )
    return out


class LegRecorder:
    """Tells how one leg after another is flown."""

    def __init__(self, vehicle: VehicleData) -> None:
        max_hops = len(vehicle.roadmap.portals) + 2
        self._record = empty_record(PIECES_PER_HOP * max_hops + vehicle.network.most_pieces)
        self._vehicle = with_record(vehicle, self._record)
        self._fleet = FleetData(addresses=np.array([self._vehicle.address]))

    def record(self, origin: int, goal: int, start_heading: float, end_heading: float) -> LegRecord | None:
        """Return None if the leg cannot be flown. The next call overwrites the record."""
        self._record.start_loiter = 0.0  # a leg whose heights are not priced leaves these alone
        self._record.end_loiter = 0.0
        start = ctypes.c_double(start_heading)
        end = ctypes.c_double(end_heading)
        time = ctypes.c_double()
        _leg_times_from_python()(
            self._fleet.address, 0, origin, goal, ctypes.byref(start), 1, ctypes.byref(end), 1, ctypes.byref(time)
        )
        return None if time.value == math.inf else self._record
