"""What goes into a search and what comes out. There are N targets and K UAVs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.legs import LegCosts


@dataclass(frozen=True, kw_only=True)
class Problem:
    legs: LegCosts
    slack: NDArray[np.float64]  # (N, K) the most seconds that a trip to one target can leave; negative if it cannot fit
    reachable: NDArray[np.bool_]  # (N,) False for a target that the search need not try, since no trip to it fits
    weight: NDArray[np.float64]  # (N,)
    missed: NDArray[np.float64]  # (N,) chance that a target is unseen before any visit
    sensor_error: NDArray[np.float64]  # (K,)
    same_place: NDArray[np.float64]  # (K,) m; see model.objective.same_place_radius
    revisit_floor: float  # see model.objective.revisit_floor


@dataclass(frozen=True)
class Tour:
    """One UAV's answer. The airspace builds its route from this."""

    visits: tuple[int, ...]  # indices of targets
    headings: tuple[float, ...]  # at the start, at each visit and at the end
