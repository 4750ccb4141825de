"""What the band adds to the time of a given ground track.

A plane cannot slow down, so for it that is nothing or infinity. A UAV that hovers keeps to a *lane* about its cruise
height, and slows wherever the lane rises or falls faster than it can.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import (
    EMPTY,
    NO_EASING,
    Easing,
    HeightBand,
    Interval,
    carry_along,
    is_empty,
    limits_at,
    may_reach,
    overlap,
    sample_count,
)
from murarp_planner.airspace.legs.columns import CLEARANCE, CURVATURE, HEADING, HEIGHT, LENGTH, X, Y
from murarp_planner.airspace.legs.paths import pose_after
from murarp_planner.airspace.legs.timing import piece_time
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]

_LANE = 8.0  # m above and below the cruise height
_LONG_LEG = 6  # turn radii
_FAR_FROM_FLYABLE = 8.0  # m outside the band


@inline_kernel
def lane_middle(band: HeightBand, limits: Interval) -> float:
    """The cruise height at a place with these limits. The ground there is as far from each as flat ground would be."""
    ground = (limits.low + limits.high - band.clearance - band.max_height) / 2
    return min(max(ground + band.cruise_agl, limits.low), limits.high)


@inline_kernel
def lane_at(band: HeightBand, x: float, y: float) -> Interval:
    limits = limits_at(band, x, y, NO_EASING, 0.0)
    if is_empty(limits):
        return EMPTY
    middle = lane_middle(band, limits)
    return overlap(limits, Interval(middle - _LANE, middle + _LANE))


@kernel
def band_cost(vehicle: VehicleData, pieces: Array, start: Array, end: Array, from_start: bool, to_end: bool) -> float:
    """`start` and `end` are the end poses. `from_start` and `to_end` say which of them are the UAV's depots."""
    first = Interval(start[HEIGHT], start[HEIGHT])
    last = Interval(end[HEIGHT], end[HEIGHT])
    if vehicle.hovers:
        return _time_lost_to_slopes(vehicle, pieces, first, last)
    length = 0.0
    for row in range(len(pieces)):
        length += pieces[row, LENGTH]
    if not may_reach(vehicle.band, first, last, length):
        return math.inf
    easing = Easing(
        start[CLEARANCE] if from_start else math.inf,
        vehicle.start_excess if from_start else -math.inf,
        end[CLEARANCE] if to_end else math.inf,
        length,
    )
    arrival = carry_along(vehicle.band, pieces, easing, 0.0, first)
    return math.inf if is_empty(overlap(arrival, last)) else 0.0


@inline_kernel
def _enter(vehicle: VehicleData, heights: Interval, lane: Interval) -> tuple[Interval, float]:
    """Return the heights that can be had in `lane`, and the seconds more that it takes to have any."""
    if heights.high < lane.low:
        return Interval(lane.low, lane.low), (lane.low - heights.high) / vehicle.climb_rate
    if heights.low > lane.high:
        return Interval(lane.high, lane.high), (heights.low - lane.high) / vehicle.sink_rate
    return overlap(heights, lane), 0.0


@kernel
def _time_lost_to_slopes(vehicle: VehicleData, pieces: Array, first: Interval, last: Interval) -> float:
    """Slowing as late as possible loses the least, since height that is gained early may be cut off by the roof."""
    band = vehicle.band
    heights, lost = _enter(vehicle, first, lane_at(band, pieces[0, X], pieces[0, Y]))
    for row in range(len(pieces)):
        piece = pieces[row]
        curvature = piece[CURVATURE]
        count = sample_count(band, piece[LENGTH], curvature)
        step = piece[LENGTH] / max(count, 1)
        dx = step * math.cos(piece[HEADING])
        dy = step * math.sin(piece[HEADING])
        heading = piece[HEADING]
        seconds = piece_time(vehicle.nominal_turn_times, heading, step, curvature)
        for sample in range(1, count + 1):
            x = piece[X] + sample * dx
            y = piece[Y] + sample * dy
            if curvature:
                seconds = piece_time(vehicle.nominal_turn_times, heading, step, curvature)
                x, y, heading = pose_after(piece[X], piece[Y], piece[HEADING], sample * step, curvature)
            reached = Interval(heights.low - vehicle.sink_rate * seconds, heights.high + vehicle.climb_rate * seconds)
            heights, more = _enter(vehicle, reached, lane_at(band, x, y))
            lost += more
            if not lost < math.inf:
                return math.inf
    _, more = _enter(vehicle, heights, last)
    return lost + more if lost + more < math.inf else math.inf


@kernel
def may_fly_direct(band: HeightBand, x: float, y: float, goal_x: float, goal_y: float) -> bool:
    """False for a long leg whose straight line is far from flyable, which spares a plane the test of every curve."""
    length = math.hypot(goal_x - x, goal_y - y)
    if length < _LONG_LEG * band.radius:
        return True
    count = sample_count(band, length, 0.0)
    heights = Interval(-math.inf, math.inf)
    for sample in range(count + 1):
        share = sample / count
        limits = limits_at(band, x + share * (goal_x - x), y + share * (goal_y - y), NO_EASING, 0.0)
        reached = Interval(
            heights.low - band.sink_slope * length / count, heights.high + band.climb_slope * length / count
        )
        heights = overlap(reached, Interval(limits.low - _FAR_FROM_FLYABLE, limits.high + _FAR_FROM_FLYABLE))
        if is_empty(heights):
            return False
    return True
