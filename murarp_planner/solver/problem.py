"""What goes into a search and what comes out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.legs import LegCosts


@dataclass(frozen=True, kw_only=True)
class Problem:
    legs: LegCosts
    spare: NDArray[np.float64]  # (N, K) see reach.py
    reachable: NDArray[np.bool_]  # (N,)
    weight: NDArray[np.float64]  # (N,)
    missed: NDArray[np.float64]  # (N,) chance that a target is unseen before any visit
    sensor_error: NDArray[np.float64]  # (K,)
    same_place: NDArray[np.float64]  # (K,) see model.objective
    revisit_floor: float


@dataclass(frozen=True)
class Tour:
    """One UAV's answer."""

    visits: tuple[int, ...]
    headings: tuple[float, ...]  # at the start, at each visit and at the end
