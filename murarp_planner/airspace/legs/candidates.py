"""The candidate ground tracks for one cell of a leg table, the quickest first.

They are the Dubins path types that are clear of zones, and the quickest detour. All work is put off until it is needed:
a path is tested against the zones only when it is the quickest left, and detours are priced only if one is blocked.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import START
from murarp_planner.airspace.legs.detours import (
    NO_PORTAL,
    price_from_exits,
    price_to_exits,
    quickest_detour,
    write_detour,
)
from murarp_planner.airspace.legs.paths import append_path, path_blocked, quickest_type
from murarp_planner.airspace.legs.portal_choice import ENTRIES, EXITS, MAX_CHOSEN, choose_portals
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]

# Tracks through the same portals run in the same corridor, whatever their end headings, and share its terrain bound.
# A leg has a corridor for each pair of entry and exit slots, and one for the direct paths.
DIRECT_CORRIDOR = MAX_CHOSEN * MAX_CHOSEN
CORRIDORS = DIRECT_CORRIDOR + 1

_DETOUR = -1  # in place of a path type


class Candidate(NamedTuple):
    time: float  # s of budget for the ground track alone
    path_type: int
    entry_portal: int
    exit_portal: int
    corridor: int


class LegWorkspace(NamedTuple):
    """What all cells of a leg table share. The arrays are scratch space on the stack of the kernel that fills it."""

    origin: int
    goal: int
    starts: Array  # an end pose for each row of the table
    ends: Array  # and for each column
    near_zones: bool  # False if no direct path can be blocked
    paths: Array  # from the present row's start to each end
    chosen: Array  # see portal_choice.py
    to_exits: Array  # see detours.py
    from_exits: Array
    to_exits_row: Array  # one number: the row that `to_exits` is for, or NO_ROW until portals have been chosen
    corridor_loiters: Array  # for each corridor, what vertical.py has found for it; NaN until then


NO_ROW = -1
DETOUR_NOT_PRICED = Candidate(math.nan, _DETOUR, NO_PORTAL, NO_PORTAL, DIRECT_CORRIDOR)
_NO_TRACK = Candidate(math.inf, _DETOUR, NO_PORTAL, NO_PORTAL, DIRECT_CORRIDOR)


@inline_kernel
def next_candidate(
    vehicle: VehicleData, leg: LegWorkspace, row: int, column: int, detour: Candidate
) -> tuple[Candidate, Candidate]:
    """Return the cell's quickest track that has not been returned yet, and the `detour` to pass to the next call.

    The first call for a cell passes DETOUR_NOT_PRICED. The track's time is infinite when none is left.
    """
    paths = leg.paths[column]
    while True:
        path_type = quickest_type(paths)
        time = paths[path_type]
        if detour.time < time:
            return detour, _NO_TRACK
        if time == math.inf:
            return _NO_TRACK, _NO_TRACK
        paths[path_type] = math.inf
        if not (leg.near_zones and path_blocked(vehicle, leg.starts[row], leg.ends[column], paths, path_type)):
            return Candidate(time, path_type, NO_PORTAL, NO_PORTAL, DIRECT_CORRIDOR), detour
        if math.isnan(detour.time):
            detour = _price_detour(vehicle, leg, row, column)


@inline_kernel
def _price_detour(vehicle: VehicleData, leg: LegWorkspace, row: int, column: int) -> Candidate:
    if leg.to_exits_row[0] == NO_ROW:
        _prepare_detours(vehicle, leg)
    if leg.to_exits_row[0] != row:
        price_to_exits(vehicle, leg.chosen, leg.starts[row], leg.to_exits)
        leg.to_exits_row[0] = row
    time, entry_slot, exit_slot = quickest_detour(leg.chosen, leg.to_exits, leg.from_exits[column])
    if time == math.inf:
        return _NO_TRACK
    entry_portal = int(leg.chosen[ENTRIES, entry_slot])
    exit_portal = int(leg.chosen[EXITS, exit_slot])
    return Candidate(time, _DETOUR, entry_portal, exit_portal, entry_slot * MAX_CHOSEN + exit_slot)


@inline_kernel
def _prepare_detours(vehicle: VehicleData, leg: LegWorkspace) -> None:
    """Do what the detours of all cells share."""
    choose_portals(vehicle, leg.origin, leg.goal, leg.chosen)
    price_from_exits(vehicle, leg.chosen, leg.ends, leg.from_exits)
    for corridor in range(DIRECT_CORRIDOR):
        leg.corridor_loiters[corridor, START] = math.nan


@kernel
def write_track(
    vehicle: VehicleData, start: Array, end_row: Array, paths: Array, candidate: Candidate, pieces: Array
) -> int:
    """Write a candidate's pieces, and return their number, or 0 if too many. `end_row` is a table of one pose."""
    if candidate.path_type == _DETOUR:
        return write_detour(vehicle, start, end_row, candidate.entry_portal, candidate.exit_portal, pieces)
    count = int(0.0)  # a literal 0 would compile `append_path` twice
    return append_path(vehicle, start, end_row[0], paths, candidate.path_type, pieces, count)
