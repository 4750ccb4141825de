"""A blocked leg joins the roadmap at one of a few gates, and leaves it at one of a few others.

The few are chosen from the nodes' places alone, so that a leg's time never depends on the table that it was asked in.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.curves import CURVES, append_word, price_curves, quickest_clear_word, straight_time
from murarp_planner.airspace.legs.roadmap import grazes, next_gate
from murarp_planner.airspace.legs.vehicle_data import (
    COSINE,
    DELAY,
    HEADING,
    LENGTH,
    PAUSE,
    PIECE,
    POSE,
    SINE,
    Flyer,
    X,
    Y,
)
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]
Place = tuple[float, float]

MAX_CHOSEN = 16
ENTRY = 0
EXIT = 1

_IN_SIGHT = 96
_GATE, _TIME, _TOTAL, _PARTNER = range(4)


@kernel
def _gates_in_sight(flyer: Flyer, place: Place, sense: float, any_angle: bool, found: Array) -> int:
    """List the nearest gates that a straight reaches from `place`, or with `sense` -1 leaves for it, with its time."""
    gates = flyer.roadmap.gates
    count = 0
    for index in range(len(gates)):
        gate = gates[index]
        dx = sense * (gate[X] - place[0])
        dy = sense * (gate[Y] - place[1])
        if not (any_angle or grazes(gate, dx, dy)):
            continue
        if straight_blocked(flyer.obstacles, place[0], place[1], sense * dx, sense * dy, 0.0):
            continue
        off_line = 1 - (dx * gate[COSINE] + dy * gate[SINE]) / max(math.sqrt(dx * dx + dy * dy), 1e-300)
        time = straight_time(flyer, dx, dy) + 0.6 * off_line * math.sqrt(abs(off_line)) * flyer.radius / flyer.airspeed
        slot = count
        if count == _IN_SIGHT:
            slot = 0
            for other in range(count):
                slot = other if found[other, _TIME] > found[slot, _TIME] else slot
            if found[slot, _TIME] <= time:
                continue
        found[slot, _GATE] = index
        found[slot, _TIME] = time
        found[slot, _TOTAL] = math.inf
        count = max(count, slot + 1)
    return count


@kernel
def _pair_up(flyer: Flyer, entries: Array, exits: Array) -> bool:
    """Estimate for each entry and exit the quickest detour through it. Return whether there is any."""
    gates = flyer.roadmap.gates
    radius = flyer.radius
    found = False
    for i in range(len(entries)):
        first = int(entries[i, _GATE])
        for j in range(len(exits)):
            last = int(exits[j, _GATE])
            between = flyer.roadmap.times[first, last]
            if (gates[first, X] - gates[last, X]) ** 2 + (gates[first, Y] - gates[last, Y]) ** 2 < 4 * radius * radius:
                # One turn passes both; a hop between them would need a loop.
                turn = abs((gates[first, HEADING] - gates[last, HEADING] + math.pi) % math.tau - math.pi)
                between = min(between, radius * (1 + turn) / flyer.airspeed)
            total = entries[i, _TIME] + gates[first, DELAY] + between + exits[j, _TIME]
            if total < entries[i, _TOTAL]:
                entries[i, _TOTAL] = total
                entries[i, _PARTNER] = last
                found = True
            if total < exits[j, _TOTAL]:
                exits[j, _TOTAL] = total
                exits[j, _PARTNER] = first
    return found


@kernel
def _add(chosen: Array, gate: float) -> None:
    """A row of chosen gates ends with its count."""
    count = int(chosen[MAX_CHOSEN])
    for slot in range(count):
        if chosen[slot] == gate:
            return
    if count < MAX_CHOSEN:
        chosen[count] = gate
        chosen[MAX_CHOSEN] = count + 1


@kernel
def _add_best(found: Array, wanted: int, chosen: Array) -> None:
    for _ in range(min(wanted, len(found))):
        best = 0
        for slot in range(len(found)):
            best = slot if found[slot, _TOTAL] < found[best, _TOTAL] else best
        if found[best, _TOTAL] < math.inf:
            _add(chosen, found[best, _GATE])
            found[best, _TOTAL] = math.inf


@inline_kernel
def _near(flyer: Flyer, gate: float, x: float, y: float) -> bool:
    pose = flyer.roadmap.gates[int(gate)]
    return (pose[X] - x) ** 2 + (pose[Y] - y) ** 2 < (4 * flyer.radius) ** 2


@kernel
def choose_gates(flyer: Flyer, origin: Place, goal: Place, wanted: tuple[int, int], chosen: Array) -> None:
    """Fill the rows ENTRY and EXIT of `chosen` with about the numbers of gates wanted."""
    roadmap = flyer.roadmap
    entries = stack_table(_IN_SIGHT, 4)
    exits = stack_table(_IN_SIGHT, 4)
    chosen[ENTRY, MAX_CHOSEN] = chosen[EXIT, MAX_CHOSEN] = 0
    for any_angle in (False, True):
        entry_count = _gates_in_sight(flyer, origin, 1.0, any_angle, entries)
        exit_count = _gates_in_sight(flyer, goal, -1.0, any_angle, exits)
        if _pair_up(flyer, entries[:entry_count], exits[:exit_count]):
            break
    else:
        return
    best = 0
    for slot in range(entry_count):
        best = slot if entries[slot, _TOTAL] < entries[best, _TOTAL] else best
    first = int(entries[best, _GATE])
    last = int(entries[best, _PARTNER])
    _add_best(entries[:entry_count], wanted[ENTRY], chosen[ENTRY])
    _add_best(exits[:exit_count], wanted[EXIT], chosen[EXIT])
    # A gate within a few turn radii of a node, or of the gate at the other end, is often better skipped.
    gate = first
    while gate != last and roadmap.times[gate, last] < math.inf:
        onward = next_gate(roadmap, gate, last)
        if _near(flyer, gate, origin[0], origin[1]):
            _add(chosen[ENTRY], float(onward))
        if _near(flyer, onward, goal[0], goal[1]):
            _add(chosen[EXIT], float(gate))
        gate = onward
    for side, own in ((ENTRY, first), (EXIT, last)):
        for slot in range(min(2, int(chosen[1 - side, MAX_CHOSEN]))):
            if _near(flyer, chosen[1 - side, slot], roadmap.gates[own, X], roadmap.gates[own, Y]):
                _add(chosen[side], chosen[1 - side, slot])


@kernel
def price_exits(flyer: Flyer, chosen: Array, goals: Array, curves: Array, times: Array) -> None:
    """Fill `times[goal, slot]` with the time from each chosen exit to each goal."""
    for slot in range(int(chosen[EXIT, MAX_CHOSEN])):
        gate = flyer.roadmap.gates[int(chosen[EXIT, slot])]
        price_curves(flyer, gate, goals, curves)
        for column in range(len(goals)):
            times[column, slot] = curves[
                column, quickest_clear_word(flyer, gate, goals[column], curves[column], math.inf)
            ]


@kernel
def price_entries(flyer: Flyer, chosen: Array, pose: Array, reach: Array) -> None:
    """Fill `reach[slot]` with the least time from `pose` to each chosen exit, and the slot of its entry."""
    gates = stack_table(MAX_CHOSEN, POSE)
    curves = stack_table(MAX_CHOSEN, CURVES)
    count = int(chosen[ENTRY, MAX_CHOSEN])
    for slot in range(count):
        for column in range(POSE):
            gates[slot, column] = flyer.roadmap.gates[int(chosen[ENTRY, slot]), column]
    price_curves(flyer, pose, gates[:count], curves)
    for slot in range(MAX_CHOSEN):
        reach[slot, 0] = math.inf
    for entry in range(count):
        word = quickest_clear_word(flyer, pose, gates[entry], curves[entry], math.inf)
        for slot in range(int(chosen[EXIT, MAX_CHOSEN])):
            onward = flyer.roadmap.times[int(chosen[ENTRY, entry]), int(chosen[EXIT, slot])]
            time = curves[entry, word] + gates[entry, DELAY] + onward
            if time < reach[slot, 0]:
                reach[slot, 0] = time
                reach[slot, 1] = entry


@kernel
def lay_detour(flyer: Flyer, pose: Array, goals: Array, first: int, last: int, track: Array) -> int:
    """Write the pieces from `pose` through the gates to the one goal. Return their number, or 0 if they do not fit."""
    curves = stack_table(1, CURVES)
    gates = flyer.roadmap.gates
    count, gate = int(0.0), first  # a literal 0 would compile `append_word` twice
    while count + 4 <= len(track):
        onward = gates[gate : gate + 1] if gate >= 0 else goals
        price_curves(flyer, pose, onward, curves)
        word = quickest_clear_word(flyer, pose, onward[0], curves[0], math.inf)
        count = append_word(flyer, pose, onward[0], curves[0], word, track, count)
        if gate < 0:
            return count
        pose = onward[0]
        if pose[DELAY]:
            for column in range(PIECE):
                track[count, column] = pose[column] if column < LENGTH else 0.0
            track[count, PAUSE] = pose[DELAY]
            count += 1
        gate = -1 if gate == last else next_gate(flyer.roadmap, gate, last)
    return 0
