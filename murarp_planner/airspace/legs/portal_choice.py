"""Chooses the few portals at which a blocked leg may join the roadmap (entries) and leave it (exits).

Pricing Dubins paths to every portal would be too slow, so portals are ranked by straight lines. Only the two nodes'
places go in, never their headings, so that a leg's time does not depend on the table that it was asked in.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import COSINE, EXTRA_TIME, HEADING, SINE, X, Y
from murarp_planner.airspace.legs.roadmap import grazes, next_portal
from murarp_planner.airspace.legs.timing import straight_time
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]
Place = tuple[float, float]

# The table `chosen` has these two rows. Each holds up to MAX_CHOSEN portals' indices, and then their count.
ENTRIES = 0
EXITS = 1
MAX_CHOSEN = 16
COUNT = MAX_CHOSEN
CHOSEN_COLUMNS = MAX_CHOSEN + 1

# A table of the portals that are visible from a node has these columns.
_PORTAL = 0
_TIME = 1  # s between the node and the portal, estimated
_DETOUR_TIME = 2  # s of the quickest whole detour through the portal, estimated
_PARTNER = 3  # the portal at that detour's other end
_VISIBLE_COLUMNS = 4
_MAX_VISIBLE = 96

_TURN_COST = 0.6  # turning onto a portal's heading adds about this * (1 - cosine of the turn) ** 1.5 turn radii
_NEAR = 4  # turn radii, within which a portal may need a loop to be reached
_SHARED_PORTALS = 2  # of the best at one end, how many are also tried at the other end if they are near it


@kernel
def _list_visible(vehicle: VehicleData, place: Place, sense: float, any_angle: bool, visible: Array) -> int:
    """List the nearest portals that a clear straight reaches from `place`, and return their number.

    With `sense` -1 the straight is flown the other way. Unless `any_angle`, it must graze the portal's corner.
    """
    portals = vehicle.roadmap.portals
    x, y = place
    count = 0
    for index in range(len(portals)):
        portal = portals[index]
        dx = sense * (portal[X] - x)
        dy = sense * (portal[Y] - y)
        if not (any_angle or grazes(portal, dx, dy)):
            continue
        if straight_blocked(vehicle.zone_edges, x, y, sense * dx, sense * dy, 0.0):
            continue
        off_line = 1 - (dx * portal[COSINE] + dy * portal[SINE]) / max(math.sqrt(dx * dx + dy * dy), 1e-300)
        turning = _TURN_COST * off_line * math.sqrt(abs(off_line)) * vehicle.radius / vehicle.airspeed
        time = straight_time(vehicle, dx, dy) + turning
        slot = count
        if count == _MAX_VISIBLE:  # replace the farthest
            slot = 0
            for other in range(count):
                slot = other if visible[other, _TIME] > visible[slot, _TIME] else slot
            if visible[slot, _TIME] <= time:
                continue
        visible[slot, _PORTAL] = index
        visible[slot, _TIME] = time
        visible[slot, _DETOUR_TIME] = math.inf
        count = max(count, slot + 1)
    return count


@kernel
def _estimate_detours(vehicle: VehicleData, entries: Array, exits: Array) -> bool:
    """Fill in _DETOUR_TIME and _PARTNER for the visible entries and exits. Return whether there is any detour."""
    portals = vehicle.roadmap.portals
    radius = vehicle.radius
    found = False
    for i in range(len(entries)):
        first = int(entries[i, _PORTAL])
        for j in range(len(exits)):
            last = int(exits[j, _PORTAL])
            between = vehicle.roadmap.times[first, last]
            square = (portals[first, X] - portals[last, X]) ** 2 + (portals[first, Y] - portals[last, Y]) ** 2
            if square < 4 * radius * radius:  # one turn passes both; a hop between them would need a loop
                turn = abs((portals[first, HEADING] - portals[last, HEADING] + math.pi) % math.tau - math.pi)
                between = min(between, radius * (1 + turn) / vehicle.airspeed)
            total = entries[i, _TIME] + portals[first, EXTRA_TIME] + between + exits[j, _TIME]
            if total < entries[i, _DETOUR_TIME]:
                entries[i, _DETOUR_TIME] = total
                entries[i, _PARTNER] = last
                found = True
            if total < exits[j, _DETOUR_TIME]:
                exits[j, _DETOUR_TIME] = total
                exits[j, _PARTNER] = first
    return found


@kernel
def _choose(chosen_row: Array, portal: float) -> None:
    """Add a portal to a row of `chosen`, if it is new and there is room."""
    count = int(chosen_row[COUNT])
    for slot in range(count):
        if chosen_row[slot] == portal:
            return
    if count < MAX_CHOSEN:
        chosen_row[count] = portal
        chosen_row[COUNT] = count + 1


@inline_kernel
def _best_slot(visible: Array) -> int:
    best = 0
    for slot in range(len(visible)):
        best = slot if visible[slot, _DETOUR_TIME] < visible[best, _DETOUR_TIME] else best
    return best


@kernel
def _choose_best(visible: Array, wanted: int, chosen_row: Array) -> None:
    for _ in range(min(wanted, len(visible))):
        best = _best_slot(visible)
        if visible[best, _DETOUR_TIME] < math.inf:
            _choose(chosen_row, visible[best, _PORTAL])
            visible[best, _DETOUR_TIME] = math.inf


@inline_kernel
def _is_near(vehicle: VehicleData, portal: float, place: Place) -> bool:
    pose = vehicle.roadmap.portals[int(portal)]
    x, y = place
    return (pose[X] - x) ** 2 + (pose[Y] - y) ** 2 < (_NEAR * vehicle.radius) ** 2


@kernel
def choose_portals(
    vehicle: VehicleData, origin: Place, goal: Place, entries_wanted: int, exits_wanted: int, chosen: Array
) -> None:
    """Fill `chosen` with about the numbers of portals wanted, or with none if no detour is in sight."""
    roadmap = vehicle.roadmap
    entries = stack_table(_MAX_VISIBLE, _VISIBLE_COLUMNS)
    exits = stack_table(_MAX_VISIBLE, _VISIBLE_COLUMNS)
    chosen[ENTRIES, COUNT] = 0
    chosen[EXITS, COUNT] = 0
    for any_angle in (False, True):
        entry_count = _list_visible(vehicle, origin, 1.0, any_angle, entries)
        exit_count = _list_visible(vehicle, goal, -1.0, any_angle, exits)
        if _estimate_detours(vehicle, entries[:entry_count], exits[:exit_count]):
            break
    else:
        return
    best = _best_slot(entries[:entry_count])
    best_entry = int(entries[best, _PORTAL])
    best_exit = int(entries[best, _PARTNER])
    _choose_best(entries[:entry_count], entries_wanted, chosen[ENTRIES])
    _choose_best(exits[:exit_count], exits_wanted, chosen[EXITS])
    # A portal near a node is often better skipped, so its neighbour on the best detour is chosen too.
    portal = best_entry
    while portal != best_exit and roadmap.times[portal, best_exit] < math.inf:
        onward = next_portal(roadmap, portal, best_exit)
        if _is_near(vehicle, portal, origin):
            _choose(chosen[ENTRIES], float(onward))
        if _is_near(vehicle, onward, goal):
            _choose(chosen[EXITS], float(portal))
        portal = onward
    # Where entry and exit are near each other, one portal may do as both.
    for row, other_row, best_portal in ((ENTRIES, EXITS, best_entry), (EXITS, ENTRIES, best_exit)):
        place = (roadmap.portals[best_portal, X], roadmap.portals[best_portal, Y])
        for slot in range(min(_SHARED_PORTALS, int(chosen[other_row, COUNT]))):
            if _is_near(vehicle, chosen[other_row, slot], place):
                _choose(chosen[row], chosen[other_row, slot])
