"""How a UAV in the air gets into the band, from where it is or from the end of an escape."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import Easing, Interval, carry_along
from murarp_planner.airspace.band.samples import BandSamples
from murarp_planner.airspace.band.track_cost import band_cost
from murarp_planner.airspace.legs.columns import CLEARANCE, EXTRA_TIME, HEIGHT, LENGTH, START, X, Y
from murarp_planner.airspace.legs.vehicle import VehicleModel

Array = NDArray[np.float64]

# Each gives a plane more room: the share of its height above the ground that it keeps, and the metres more that it may
# be above the roof. It needs that where the ground ahead rises or falls before it can turn away.
_EASINGS = ((0.9, 0.0), (0.75, 8.0), (0.5, 25.0), (0.5, 60.0), (0.5, 150.0), (0.5, 400.0))


def eased_starts(vehicle: VehicleModel) -> Iterator[None]:
    """Ease the band at the vehicle's start a little more before each step. One that hovers needs no easing."""
    if vehicle.hovers:
        yield
        return
    start = vehicle.uav.start
    agl = vehicle.start_height - vehicle.map.elevation(start.x, start.y)
    above_roof = vehicle.start_height - BandSamples(vehicle.data.band, (start.x, start.y)).roof[0]
    if not math.isfinite(agl + above_roof):
        return
    for kept_share, excess in _EASINGS:
        vehicle.data.depots[START, CLEARANCE] = max(0.0, kept_share * min(agl, vehicle.rules.clearance))
        vehicle.start_excess = max(0.0, float(above_roof)) + excess
        vehicle.data.start_excess = vehicle.start_excess
        yield


def start_after_escape(vehicle: VehicleModel, original: Array, pieces: Array) -> bool:
    """Set the heights of the start's pose, which has been moved from `original` to the escape's end.

    Return whether the escape is flyable in the band.
    """
    data = vehicle.data
    band = data.band
    pose = data.depots[START]
    cruise = BandSamples(band, pose[[X, Y]]).cruise[0]
    if vehicle.hovers:
        pose[HEIGHT] = cruise
        pose[EXTRA_TIME] += band_cost(data, pieces, original, pose, True, False)
        return math.isfinite(pose[EXTRA_TIME])
    easing = Easing(float(original[CLEARANCE]), vehicle.start_excess, math.inf, 0.0)
    height = float(original[HEIGHT])
    low, high = carry_along(band, pieces, easing, 0.0, Interval(height, height))
    length = pieces[:, LENGTH].sum()
    pose[HEIGHT] = min(max(cruise, low), high)
    pose[CLEARANCE] = original[CLEARANCE] + band.climb_ramp * length
    data.start_excess = vehicle.start_excess - band.exit_ramp * length
    return bool(low <= high)
