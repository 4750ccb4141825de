"""Chooses the few portals at which a blocked leg may join the roadmap (entries) and leave it (exits).

Pricing Dubins paths to every portal would be too slow, so portals are ranked by straight lines, or at a tight place by
its ramps. Only the two nodes go in, never their headings, so that a leg's time does not depend on the table that it was
asked in.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import (
    COSINE,
    END,
    EXTRA_TIME,
    HEADING,
    RAMP_HEADINGS,
    RAMP_PORTAL,
    RAMP_TIMES,
    SINE,
    START,
    X,
    Y,
)
from murarp_planner.airspace.legs.end_poses import is_target, node_position
from murarp_planner.airspace.legs.ramps import MAX_RAMPS
from murarp_planner.airspace.legs.roadmap import grazes, next_portal
from murarp_planner.airspace.legs.timing import straight_time
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_floats, stack_table

Array = NDArray[np.float64]
Place = tuple[float, float]

# The table `chosen` has these two rows. Each holds up to MAX_CHOSEN portals' indices, and then their count.
ENTRIES = 0
EXITS = 1
MAX_CHOSEN = 20
COUNT = MAX_CHOSEN
CHOSEN_COLUMNS = MAX_CHOSEN + 1

# A table of the portals that are visible from a node has these columns.
_PORTAL = 0
_TIME = 1  # s between the node and the portal, estimated
_DETOUR_TIME = 2  # s of the quickest whole detour through the portal, estimated
_PARTNER = 3  # the portal at that detour's other end
_HEADING_TIMES = 4  # _TIME for each sample heading. They differ only at a tight place, where they are the ramps'.
_VISIBLE_COLUMNS = _HEADING_TIMES + RAMP_HEADINGS
_MAX_VISIBLE = MAX_RAMPS

_PORTALS_AT_TARGET = 3
_PORTALS_AT_DEPOT = 10  # a depot's heading may be fixed, so it needs more ways out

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
        for heading in range(RAMP_HEADINGS):
            visible[slot, _HEADING_TIMES + heading] = time
        count = max(count, slot + 1)
    return count


@kernel
def _list_ramps(vehicle: VehicleData, node: int, end: int, visible: Array) -> int:
    """List the portals that the node's ramps reach, and return their number."""
    ramps = vehicle.target_ramps if is_target(vehicle, node) else vehicle.depot_ramps
    entry = 2 * node + end if is_target(vehicle, node) else end
    if entry >= len(ramps.places):
        return 0
    if node_position(vehicle, node, end) != (ramps.places[entry, X], ramps.places[entry, Y]):  # an escape has moved it
        return 0
    rows = ramps.table[ramps.first_row[entry] : ramps.first_row[entry + 1]]
    for slot in range(len(rows)):
        quickest = math.inf
        for heading in range(RAMP_HEADINGS):
            visible[slot, _HEADING_TIMES + heading] = rows[slot, RAMP_TIMES + heading]
            quickest = min(quickest, rows[slot, RAMP_TIMES + heading])
        visible[slot, _PORTAL] = rows[slot, RAMP_PORTAL]
        visible[slot, _TIME] = quickest
        visible[slot, _DETOUR_TIME] = math.inf
    return len(rows)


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
def _choose_for_headings(vehicle: VehicleData, own: Array, other: Array, end: int, chosen_row: Array) -> None:
    """Choose the portals at one `end` of a leg that are on the quickest detour for some pair of sample headings.

    `own` and `other` are the visible portals at this end and at the other.
    """
    between = vehicle.roadmap.times
    onward = stack_table(_MAX_VISIBLE, RAMP_HEADINGS)  # from each own portal to each heading at the other end
    for slot in range(len(own)):
        least = stack_floats(RAMP_HEADINGS)
        for heading in range(RAMP_HEADINGS):
            least[heading] = math.inf
        portal = int(own[slot, _PORTAL])
        for other_slot in range(len(other)):
            other_portal = int(other[other_slot, _PORTAL])
            time = between[portal, other_portal] if end == START else between[other_portal, portal]
            for heading in range(RAMP_HEADINGS):
                total = time + other[other_slot, _HEADING_TIMES + heading]
                least[heading] = total if total < least[heading] else least[heading]
        for heading in range(RAMP_HEADINGS):
            onward[slot, heading] = least[heading]
        own[slot, _DETOUR_TIME] = math.inf
    for own_heading in range(RAMP_HEADINGS):
        _credit_quickest(own, _HEADING_TIMES + own_heading, onward)
    _choose_best(own, MAX_CHOSEN, chosen_row)


@inline_kernel
def _credit_quickest(own: Array, column: int, onward: Array) -> None:
    """For one own heading and each of the other end's, lower the _DETOUR_TIME of the portal that is quickest."""
    least = stack_floats(RAMP_HEADINGS)
    best_slot = stack_floats(RAMP_HEADINGS)
    for heading in range(RAMP_HEADINGS):
        least[heading] = math.inf
        best_slot[heading] = 0
    for slot in range(len(own)):
        time = own[slot, column]
        if time < math.inf:
            for heading in range(RAMP_HEADINGS):
                total = time + onward[slot, heading]
                best_slot[heading] = slot if total < least[heading] else best_slot[heading]
                least[heading] = total if total < least[heading] else least[heading]
    for heading in range(RAMP_HEADINGS):
        slot = int(best_slot[heading])
        own[slot, _DETOUR_TIME] = min(own[slot, _DETOUR_TIME], least[heading])


@kernel
def choose_portals(vehicle: VehicleData, origin: int, goal: int, chosen: Array) -> None:
    """Fill `chosen` for the leg between two nodes, or leave it empty if no detour is in sight."""
    entries = stack_table(_MAX_VISIBLE, _VISIBLE_COLUMNS)
    exits = stack_table(_MAX_VISIBLE, _VISIBLE_COLUMNS)
    chosen[ENTRIES, COUNT] = 0
    chosen[EXITS, COUNT] = 0
    origin_place = node_position(vehicle, origin, START)
    goal_place = node_position(vehicle, goal, END)
    ramps_on = _list_ramps(vehicle, origin, START, entries)
    ramps_off = _list_ramps(vehicle, goal, END, exits)
    for any_angle in (False, True):
        entry_count = ramps_on or _list_visible(vehicle, origin_place, 1.0, any_angle, entries)
        exit_count = ramps_off or _list_visible(vehicle, goal_place, -1.0, any_angle, exits)
        if _estimate_detours(vehicle, entries[:entry_count], exits[:exit_count]):
            break
    else:
        return
    entries = entries[:entry_count]
    exits = exits[:exit_count]
    best = _best_slot(entries)
    best_entry = int(entries[best, _PORTAL])
    best_exit = int(entries[best, _PARTNER])
    _choose_best(entries, _PORTALS_AT_TARGET if is_target(vehicle, origin) else _PORTALS_AT_DEPOT, chosen[ENTRIES])
    _choose_best(exits, _PORTALS_AT_TARGET if is_target(vehicle, goal) else _PORTALS_AT_DEPOT, chosen[EXITS])
    if ramps_on or ramps_off:
        _choose_for_headings(vehicle, entries, exits, START, chosen[ENTRIES])
        _choose_for_headings(vehicle, exits, entries, END, chosen[EXITS])
    if not (ramps_on and ramps_off):
        _choose_shortcuts(vehicle, origin_place, goal_place, best_entry, best_exit, chosen)


@inline_kernel
def _choose_shortcuts(
    vehicle: VehicleData, origin: Place, goal: Place, best_entry: int, best_exit: int, chosen: Array
) -> None:
    """Make up for the straight lines' blindness to turns."""
    roadmap = vehicle.roadmap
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
