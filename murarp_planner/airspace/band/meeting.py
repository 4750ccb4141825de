"""Where a forward wave meets a backward one: two labels in one cell, on one heading, with heights in common.

Each meeting is nearly a track from the one label's source to the other's. The two poses differ a little, so joining
them may fail, and several meetings are kept for each pair of nodes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.lattice import HEADINGS, state_of
from murarp_planner.airspace.band.wave import (
    LABEL_EAST,
    LABEL_HIGH,
    LABEL_LOW,
    LABEL_NORTH,
    NEXT_IN_STATE,
    NO_LABEL,
    SOURCE,
    Wave,
    depth_of,
    heading_of,
)
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Floats2, Int32s2, Int32s3, Ints, Struct

FORWARD = 0
BACKWARD = 1

_KEPT = 8  # for each pair of nodes, the best meeting of each of the shortest lengths
_MOST_PAIRS_PER_SOURCE = 60
_LABELS_LOOKED_UP = 1_000_000  # at most; two waves that meet do so in many states, so a sample finds them
_AMPLE_OVERLAP = 10.0  # m of heights in common, beyond which a join is no likelier


class Meetings(Struct):
    from_group: Ints  # per source of the forward wave; all of a depot's sources are one group
    to_group: Ints
    row_of_pair: Int32s2  # 0 until two groups have met
    count: int  # of rows, with the unused first
    scores: Floats2  # per pair and slot: the moves of both labels, plus less than 1 for a poor fit
    labels: Int32s3  # and the FORWARD and BACKWARD label


def find_meetings(forward: Wave, backward: Wave, from_group: Ints, to_group: Ints) -> NDArray[np.int32]:
    """Return the labels of each pair's meetings, the best first, and NO_LABEL for none. Short pairs come first."""
    shape = (int(from_group.max(initial=0)) + 1, int(to_group.max(initial=0)) + 1)
    capacity = min(math.prod(shape), _MOST_PAIRS_PER_SOURCE * sum(shape)) + 1
    meetings = Meetings(
        from_group=from_group,
        to_group=to_group,
        row_of_pair=np.zeros(shape, np.int32),
        count=1,
        scores=np.full((capacity, _KEPT), math.inf),
        labels=np.full((capacity, _KEPT, 2), NO_LABEL, np.int32),
    )
    _meet(forward, backward, meetings)
    scores = meetings.scores[1 : meetings.count]
    best_first = np.argsort(scores, axis=1, kind="stable")
    labels = np.take_along_axis(meetings.labels[1 : meetings.count], best_first[:, :, None], axis=1)
    return np.ascontiguousarray(labels[np.argsort(scores.min(axis=1), kind="stable")])


@kernel
def _meet(forward: Wave, backward: Wave, meetings: Meetings) -> None:
    """Go through the labels of the smaller wave, and look each one's state up in the larger."""
    forward_is_smaller = forward.count <= backward.count
    smaller = forward if forward_is_smaller else backward
    larger = backward if forward_is_smaller else forward
    for label in range(NO_LABEL + 1, smaller.count, 1 + smaller.count // _LABELS_LOOKED_UP):
        numbers = smaller.numbers[label]
        opposite = heading_of(smaller, label) + HEADINGS // 2
        state = state_of(smaller.lattice, numbers[LABEL_EAST], numbers[LABEL_NORTH], opposite)
        other = larger.first_in_state[state] if state >= 0 else NO_LABEL
        while other != NO_LABEL:
            if forward_is_smaller:
                _note(forward, backward, label, other, meetings)
            else:
                _note(forward, backward, other, label, meetings)
            other = larger.indices[other, NEXT_IN_STATE]


@inline_kernel
def _note(forward: Wave, backward: Wave, first: int, second: int, meetings: Meetings) -> None:
    here = forward.numbers[first]
    there = backward.numbers[second]
    common = min(here[LABEL_HIGH], there[LABEL_HIGH]) - max(here[LABEL_LOW], there[LABEL_LOW])
    if common < 0:
        return
    from_group = meetings.from_group[forward.indices[first, SOURCE]]
    to_group = meetings.to_group[backward.indices[second, SOURCE]]
    row = meetings.row_of_pair[from_group, to_group]
    if row == 0:
        if meetings.count == len(meetings.scores):
            return
        row = meetings.count
        meetings.count += 1
        meetings.row_of_pair[from_group, to_group] = row
    moves = depth_of(forward, first) + depth_of(backward, second)
    slot = moves % _KEPT
    if moves > meetings.scores[row, slot]:
        return
    unit = forward.lattice.directions[heading_of(forward, first)]
    sideways = (there[LABEL_NORTH] - here[LABEL_NORTH]) * unit[0] - (there[LABEL_EAST] - here[LABEL_EAST]) * unit[1]
    misfit = abs(sideways) / forward.lattice.move_length + 1 - min(common / _AMPLE_OVERLAP, 1.0)
    score = moves + misfit / 2.1
    if score < meetings.scores[row, slot]:
        meetings.scores[row, slot] = score
        meetings.labels[row, slot, FORWARD] = first
        meetings.labels[row, slot, BACKWARD] = second
