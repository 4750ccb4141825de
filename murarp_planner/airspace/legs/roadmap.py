"""The quickest flyable ways between the gates around zones, found once for each kind of UAV."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.curves import CURVES, complete_pose, price_curves, quickest_clear_word
from murarp_planner.airspace.legs.vehicle_data import (
    CONE_COSINE,
    CONE_X,
    CONE_Y,
    COSINE,
    DELAY,
    HEADING,
    POSE,
    SINE,
    Flyer,
    Roadmap,
    X,
    Y,
)
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]

_HEADING_STEP = math.radians(50)  # between the gates of one corner
_GRAZE = math.radians(20)  # by which a line may miss a corner's cone, as a turn can make up for it
_FULL_CORNER = math.pi / 2  # a corner this sharp costs all of `corner_time`
_NEAR = 10  # turn radii; a longer hop is nearly a straight line, and of use only if it grazes both corners
_BEHIND = -0.3  # cosine of the bearing beyond which a shorter one is not tried


def empty_roadmap() -> Roadmap:
    return Roadmap(
        gates=np.empty((0, POSE)),
        times=np.empty((0, 0)),
        first_hop=np.empty(0, np.int64),
        hop_gate=np.empty(0, np.int32),
        hop_time=np.empty(0),
    )


def gate_counts(turns: Array) -> NDArray[np.int64]:
    """How many headings corners that turn by so much get, in each direction."""
    return np.ceil(turns / _HEADING_STEP).astype(np.int64)


def build_roadmap(flyer: Flyer, corners: Array) -> Roadmap:
    """`corners` has rows of x, y, the heading that arrives there, and the left turn that follows."""
    counts = gate_counts(corners[:, 3]) if flyer.radius else np.ones(len(corners), np.int64)
    x, y, arrival, turn = np.repeat(corners, counts, axis=0).T
    share = (np.arange(len(x)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / np.repeat(counts, counts)
    gates = np.zeros((2 * len(x), POSE))
    for half, reverse in zip(np.split(gates, 2), (0, math.pi), strict=True):
        heading = arrival + share * turn + reverse
        middle = arrival + turn / 2 + reverse
        half[:, [X, Y, HEADING, SINE, COSINE]] = np.column_stack([x, y, heading, np.sin(heading), np.cos(heading)])
        half[:, CONE_X], half[:, CONE_Y] = np.cos(middle), np.sin(middle)
        half[:, CONE_COSINE] = np.cos(turn / 2 + _GRAZE)
        half[:, DELAY] = 0 if flyer.radius else flyer.corner_time * np.minimum(1, turn / _FULL_CORNER)
    times = np.full((len(gates), len(gates)), np.inf)
    _price_hops(flyer, gates, times, np.empty((1, CURVES)))
    origins, goals = np.array(np.nonzero(np.isfinite(times)), np.int32)
    first_hop = np.searchsorted(origins, np.arange(len(gates) + 1))
    roadmap = Roadmap(gates=gates, times=times, first_hop=first_hop, hop_gate=goals, hop_time=times[origins, goals])
    times.fill(np.inf)
    np.fill_diagonal(times, 0)
    _join_hops(roadmap, np.zeros(len(gates), np.int64))
    return roadmap


@inline_kernel
def grazes(gate: Array, dx: float, dy: float) -> bool:
    """Whether a line in this direction only touches the gate's corner."""
    return dx * gate[CONE_X] + dy * gate[CONE_Y] >= gate[CONE_COSINE] * math.sqrt(dx * dx + dy * dy)


@kernel
def _price_hops(flyer: Flyer, gates: Array, times: Array, curves: Array) -> None:
    for index in range(len(gates)):
        complete_pose(flyer, gates[index], flyer.radius > 0)
    for origin in range(len(gates)):
        pose = gates[origin]
        for index in range(len(gates)):
            goal = gates[index]
            dx = goal[X] - pose[X]
            dy = goal[Y] - pose[Y]
            if dx * dx + dy * dy < (_NEAR * flyer.radius) ** 2:
                ahead = min(dx * pose[COSINE] + dy * pose[SINE], dx * goal[COSINE] + dy * goal[SINE])
                worth_trying = ahead >= _BEHIND * math.sqrt(dx * dx + dy * dy)
            else:
                worth_trying = grazes(pose, dx, dy) and grazes(goal, dx, dy)
            if worth_trying and (dx or dy):
                price_curves(flyer, pose, gates[index : index + 1], curves)
                word = quickest_clear_word(flyer, pose, goal, curves[0], math.inf)
                times[origin, index] = curves[0, word] + goal[DELAY]


@kernel
def _join_hops(roadmap: Roadmap, changed_in: NDArray[np.int64]) -> None:
    """Bellman and Ford's relaxation, towards all goals at once."""
    times = roadmap.times
    count = len(roadmap.gates)
    for sweep in range(1, count + 1):
        settled = True
        for step in range(count):
            gate = step if sweep & 1 else count - 1 - step
            for hop in range(roadmap.first_hop[gate], roadmap.first_hop[gate + 1]):
                onward = roadmap.hop_gate[hop]
                time = roadmap.hop_time[hop]
                if changed_in[onward] < sweep - 1 or time > times[gate, onward]:
                    continue
                gains = 0
                own = times[gate]
                theirs = times[onward]
                for goal in range(count):
                    gains += time + theirs[goal] < own[goal]
                    own[goal] = min(own[goal], time + theirs[goal])
                if gains:
                    changed_in[gate] = sweep
                    settled = False
        if settled:
            return


@kernel
def next_gate(roadmap: Roadmap, gate: int, goal: int) -> int:
    """The second gate on the way between two different gates."""
    best = goal
    least = math.inf
    for hop in range(roadmap.first_hop[gate], roadmap.first_hop[gate + 1]):
        time = roadmap.hop_time[hop] + roadmap.times[roadmap.hop_gate[hop], goal]
        if time < least:
            best = roadmap.hop_gate[hop]
            least = time
    return best
