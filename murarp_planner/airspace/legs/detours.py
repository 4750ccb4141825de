"""Detours around zones: a Dubins path to an entry portal, hops over the roadmap, and a path from an exit portal.

The entries and exits are the few that portal_choice.py has `chosen`, and a slot is a position among them. The part up
to the exit depends only on the start pose, and the rest only on the end pose. So a leg table prices the first once for
each row and the second once for each column, and a cell only adds them up.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import EXTRA_TIME, HEADING, PAUSE, POSE_COLUMNS, X, Y
from murarp_planner.airspace.legs.paths import (
    PARTS_PER_PATH,
    PATH_COLUMNS,
    append_path,
    price_paths,
    quickest_clear_type,
    write_piece,
)
from murarp_planner.airspace.legs.portal_choice import COUNT, ENTRIES, EXITS, MAX_CHOSEN
from murarp_planner.airspace.legs.roadmap import next_portal
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table
from murarp_planner.model.legs import MAX_HEADINGS

Array = NDArray[np.float64]

NO_PORTAL = -1
PIECES_PER_HOP = PARTS_PER_PATH + 1  # and a pause at the corner

# The table `to_exits` has a row for each exit slot: the least time to it, and the entry slot on that way.
TO_EXIT_COLUMNS = 2
_TIME, _ENTRY_SLOT = range(TO_EXIT_COLUMNS)


@kernel
def price_to_exits(vehicle: VehicleData, chosen: Array, pose: Array, to_exits: Array) -> None:
    """Fill `to_exits` for the start pose `pose`."""
    entries = stack_table(MAX_CHOSEN, POSE_COLUMNS)
    paths = stack_table(MAX_CHOSEN, PATH_COLUMNS)
    entry_count = int(chosen[ENTRIES, COUNT])
    for entry_slot in range(entry_count):
        for column in range(POSE_COLUMNS):
            entries[entry_slot, column] = vehicle.roadmap.portals[int(chosen[ENTRIES, entry_slot]), column]
    price_paths(vehicle, pose, entries[:entry_count], paths)
    for exit_slot in range(MAX_CHOSEN):
        to_exits[exit_slot, _TIME] = math.inf
    for entry_slot in range(entry_count):
        portal = vehicle.roadmap.portals[int(chosen[ENTRIES, entry_slot])]  # not its copy, which would forget its turns
        path_type = quickest_clear_type(vehicle, pose, portal, paths[entry_slot])
        if paths[entry_slot, path_type] == math.inf:
            continue
        for exit_slot in range(int(chosen[EXITS, COUNT])):
            on_roadmap = vehicle.roadmap.times[int(chosen[ENTRIES, entry_slot]), int(chosen[EXITS, exit_slot])]
            time = paths[entry_slot, path_type] + entries[entry_slot, EXTRA_TIME] + on_roadmap
            if time < to_exits[exit_slot, _TIME]:
                to_exits[exit_slot, _TIME] = time
                to_exits[exit_slot, _ENTRY_SLOT] = entry_slot


@kernel
def price_from_exits(vehicle: VehicleData, chosen: Array, goals: Array, from_exits: Array) -> None:
    """Fill `from_exits[goal, exit slot]` with the time from each exit to each end pose."""
    paths = stack_table(MAX_HEADINGS, PATH_COLUMNS)
    for exit_slot in range(int(chosen[EXITS, COUNT])):
        portal = vehicle.roadmap.portals[int(chosen[EXITS, exit_slot])]
        price_paths(vehicle, portal, goals, paths)
        for goal in range(len(goals)):
            path_type = quickest_clear_type(vehicle, portal, goals[goal], paths[goal])
            from_exits[goal, exit_slot] = paths[goal, path_type]


@inline_kernel
def quickest_detour(chosen: Array, to_exits: Array, from_exits_row: Array) -> tuple[float, int, int]:
    """Return its time, which is infinite if there is none, its entry slot and its exit slot."""
    least = math.inf
    best_entry = 0
    best_exit = 0
    for exit_slot in range(int(chosen[EXITS, COUNT])):
        time = to_exits[exit_slot, _TIME] + from_exits_row[exit_slot]
        if time < least:
            least = time
            best_entry = int(to_exits[exit_slot, _ENTRY_SLOT])
            best_exit = exit_slot
    return least, best_entry, best_exit


@kernel
def write_detour(
    vehicle: VehicleData, pose: Array, goal_row: Array, entry_portal: int, exit_portal: int, pieces: Array
) -> int:
    """Write the pieces from `pose` to the one pose in the table `goal_row`. Return their number, or 0 if too many."""
    paths = stack_table(1, PATH_COLUMNS)
    portals = vehicle.roadmap.portals
    count = int(0.0)  # a literal 0 would compile `append_path` twice
    portal = entry_portal
    while count + PIECES_PER_HOP <= len(pieces):
        onward = goal_row if portal == NO_PORTAL else portals[portal : portal + 1]
        price_paths(vehicle, pose, onward, paths)
        path_type = quickest_clear_type(vehicle, pose, onward[0], paths[0])
        count = append_path(vehicle, pose, onward[0], paths[0], path_type, pieces, count)
        if portal == NO_PORTAL:
            return count
        pose = onward[0]
        if pose[EXTRA_TIME]:
            write_piece(pieces[count], pose[X], pose[Y], pose[HEADING], 0.0, 0.0)
            pieces[count, PAUSE] = pose[EXTRA_TIME]
            count += 1
        portal = NO_PORTAL if portal == exit_portal else next_portal(vehicle.roadmap, portal, exit_portal)
    return 0
