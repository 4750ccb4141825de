"""Grids of headings for a place at which only some headings can be flown."""

import math

import numpy as np
from numpy.typing import NDArray


def weighted_grid(weights: NDArray[np.float64], count: int, phase: float = 0.5) -> NDArray[np.float64]:
    """`count` headings that lie as densely as `weights`, which are for evenly spaced headings from 0.

    `phase`, from 0 to 1, moves each heading towards the next. If the weights are the same for opposite headings, an
    even number of headings come in opposite pairs, so that a route can be reversed.
    """
    weight_up_to = np.cumsum(weights)
    wanted = (np.arange(count) + phase) * weight_up_to[-1] / count
    sector = np.minimum(np.searchsorted(weight_up_to, wanted, side="right"), np.flatnonzero(weights)[-1])
    share_left = (weight_up_to[sector] - wanted) / weights[sector]
    return np.asarray((sector + 0.5 - share_left) * math.tau / len(weights))
