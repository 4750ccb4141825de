"""All that the solver knows about flying: what legs cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

MAX_HEADINGS = 120


@dataclass(frozen=True, kw_only=True)
class LegCosts:
    """Nodes are the N targets, then each UAV's start and end: N + 2k and N + 2k + 1.

    `function` is the address of a thread-safe C function

        void leg_times(void *data, int64 uav, int64 from_node, int64 to_node,
                       double *from_headings, int64 n, double *to_headings, int64 m, double *out)

    that fills the n x m table `out` with the seconds of budget that the leg takes, or infinity where it cannot be
    flown. Headings are any angles, and n and m are at most MAX_HEADINGS. A route takes the sum of its legs.
    """

    function: int
    data: int
    owner: object  # keeps `function` and `data` alive
    positions: NDArray[np.float64]  # (N + 2K, 2)
    closed: NDArray[np.bool_]  # (N,) targets that nobody may visit
    budget: NDArray[np.float64]  # (K,) s; negative for a UAV that may visit nothing
    airborne: NDArray[np.bool_]  # (K,) these fly from start to end even with no visit
    kind: NDArray[np.int64]  # (K,) UAVs of one kind take the same times between targets
    turn_radius: NDArray[np.float64]  # (K,) m over the ground; at 0 no heading changes a leg's time
    end_headings: NDArray[np.float64]  # (K, 2) at start and end; NaN where the solver chooses
    # The straight-line bound: no way over the offset d, direct or by other nodes, takes less than
    # |pace @ d| + drift @ d seconds. In still air `pace` is the identity over the airspeed, and `drift` is zero.
    pace: NDArray[np.float64]  # (K, 2, 2) s/m
    drift: NDArray[np.float64]  # (K, 2) s/m; what the wind adds one way, and takes off the other
    # For a target that can be passed only on some headings, where to try them: weights of evenly spaced headings.
    heading_weights: Mapping[int, NDArray[np.float64]] = field(default_factory=dict)
