"""Finds the pairs of boxes that overlap, without testing every pair."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# A table of boxes has a column for each box. Upper limits are negated, so that boxes merge by taking the minimum.
_ROWS = 8
_LOW_X, _LOW_Y, _LOW_Z, _MINUS_HIGH_X, _MINUS_HIGH_Y, _MINUS_HIGH_Z, _LOW_OWNER, _MINUS_HIGH_OWNER = range(_ROWS)
_AXES = ((_LOW_Z, _MINUS_HIGH_Z), (_LOW_X, _MINUS_HIGH_X), (_LOW_Y, _MINUS_HIGH_Y))  # layers rule out the most


def overlapping_pairs(low: Floats, high: Floats, owner: Indices) -> tuple[Indices, Indices]:
    """Return the indices of both boxes of each pair, the first with a lower `owner` than the second.

    `low` and `high` have rows for x, y and z. Boxes that follow each other should lie together, as a route's do. Then
    merging them two by two gives a good tree, and only the children of nodes that overlap are tested.
    """
    tree = [np.vstack([low, -high, owner + 0.5, -owner])]  # the half rules out equal owners
    while tree[-1].shape[1] > 1:
        if tree[-1].shape[1] % 2:
            empty_box = np.full((_ROWS, 1), math.inf)
            tree[-1] = np.hstack([tree[-1], empty_box])
        tree.append(np.minimum(tree[-1][:, ::2], tree[-1][:, 1::2]))
    first: Indices = np.array([0] if len(owner) > 1 else [], np.intp)
    second = first
    for boxes in reversed(tree[:-1]):
        first = np.add.outer(2 * first, [0, 0, 1, 1]).ravel()
        second = np.add.outer(2 * second, [0, 1, 0, 1]).ravel()
        in_order = boxes[_LOW_OWNER, first] + boxes[_MINUS_HIGH_OWNER, second] <= 0
        first = first[in_order]
        second = second[in_order]
        for lower, minus_upper in _AXES:
            overlap = boxes[lower, first] + boxes[minus_upper, second] <= 0
            overlap &= boxes[lower, second] + boxes[minus_upper, first] <= 0
            first = first[overlap]
            second = second[overlap]
    return first, second
