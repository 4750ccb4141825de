"""The band at given places, for Python."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.band.heights import NO_EASING, Easing, HeightBand, limits_at, sample_count
from murarp_planner.airspace.band.track_cost import lane_at, lane_middle
from murarp_planner.jit.kernels import kernel

Array = NDArray[np.float64]

_COLUMNS = 5
_FLOOR, _ROOF, _LANE_LOW, _LANE_HIGH, _CRUISE = range(_COLUMNS)


class BandSamples:
    """Where the ground is unknown, or leaves no room, the floor is above the roof."""

    def __init__(
        self, band: HeightBand, places: ArrayLike, easing: Easing = NO_EASING, flown: Array | float = 0.0
    ) -> None:
        points = np.array(places, float, order="C").reshape(-1, 2)
        table = np.empty((len(points), _COLUMNS))
        _sample(band, points, Easing(*map(float, easing)), np.zeros(len(points)) + flown, table)
        self.floor = table[:, _FLOOR]
        self.roof = table[:, _ROOF]
        self.lane_low = table[:, _LANE_LOW]  # see track_cost.py; these three are never eased
        self.lane_high = table[:, _LANE_HIGH]
        self.cruise = table[:, _CRUISE]


@kernel
def _sample(band: HeightBand, places: Array, easing: Easing, flown: Array, out: Array) -> None:
    for row in range(len(places)):
        x = places[row, 0]
        y = places[row, 1]
        out[row, _FLOOR], out[row, _ROOF] = limits_at(band, x, y, easing, flown[row])
        out[row, _LANE_LOW], out[row, _LANE_HIGH] = lane_at(band, x, y)
        out[row, _CRUISE] = lane_middle(band, limits_at(band, x, y, NO_EASING, 0.0))


def sample_counts(band: HeightBand, lengths: Array, curvatures: Array) -> NDArray[np.int64]:
    """`sample_count` for many pieces."""
    counts = np.empty(len(lengths), np.int64)
    _count(band, np.ascontiguousarray(lengths), np.ascontiguousarray(curvatures), counts)
    return counts


@kernel
def _count(band: HeightBand, lengths: Array, curvatures: Array, out: NDArray[np.int64]) -> None:
    for row in range(len(out)):
        out[row] = sample_count(band, lengths[row], curvatures[row])
