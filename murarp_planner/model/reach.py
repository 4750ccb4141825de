"""What is certain about reaching targets. A leg's time is not, since a quicker way may exist."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class ReachFacts:
    """For some T targets, and the K UAVs."""

    moving_time: NDArray[np.float64]  # (K,) s of the budget that its fixed waits leave; negative if it may not fly
    legs_are_shortest: NDArray[np.bool_]  # (K,) its legs are Dubins paths in still air, with no zones or heights
    shut_off: NDArray[np.bool_]  # (T, K) zones block every way from the target to the UAV's landing point
