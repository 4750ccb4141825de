"""The height band, and the interval of heights that a plane can have in it along a track."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.allowance import MAX_SAGITTA
from murarp_planner.airspace.legs.columns import CURVATURE, HEADING, LENGTH, X, Y
from murarp_planner.airspace.obstacles.collision import EdgeTree
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Float32s3, Struct

Array = NDArray[np.float64]

ROUNDING = 1e-6  # m
SPARE_SHARE = 0.2  # of the margin, what is left even if the ground is off by its whole allowance
_ELEVATION = 0
_ALLOWANCE = 1


class HeightBand(Struct):
    """Heights are above the DEM's datum. Slopes are metres of height for each metre flown."""

    ground: Float32s3  # see allowance.py; empty where there is no band
    west: float
    south: float
    spacing: float  # m between the DEM's samples
    step: float  # m between a track's samples, at most
    clearance: float  # m above the ground
    max_height: float
    margin: float  # m that is kept inside both at least, since an autopilot does not hold a height exactly
    cruise_agl: float
    zone_edges: EdgeTree
    # These hold with the strongest tailwind, so a track that is flyable is so in a wind from any side.
    radius: float
    climb_slope: float
    sink_slope: float
    # See Easing.
    climb_ramp: float
    sink_ramp: float
    exit_ramp: float


class Easing(NamedTuple):
    """How the band widens towards the ends of a route, where a UAV is near the ground or starts too high.

    From the start the clearance grows by `climb_ramp`, and the excess over the roof falls by `exit_ramp`. Towards the
    end the clearance falls by `sink_ramp`.
    """

    start_clearance: float  # m
    start_excess: float
    end_clearance: float
    length: float  # m from start to end


class Interval(NamedTuple):
    """Of heights. It is empty unless low <= high."""

    low: float
    high: float


NO_EASING = Easing(math.inf, -math.inf, math.inf, 0.0)
EMPTY = Interval(math.inf, -math.inf)


@inline_kernel
def has_band(band: HeightBand) -> bool:
    return len(band.ground) > 0


@inline_kernel
def is_empty(heights: Interval) -> bool:
    return not heights.low <= heights.high + ROUNDING


@inline_kernel
def overlap(first: Interval, second: Interval) -> Interval:
    return Interval(max(first.low, second.low), min(first.high, second.high))


@inline_kernel
def limits_at(band: HeightBand, x: float, y: float, easing: Easing, flown: float) -> Interval:
    """The floor and the roof at a place that is `flown` metres from the start. Unknown ground has no room."""
    ground = band.ground
    inverse = 1 / band.spacing
    u = (x - band.west) * inverse
    v = (y - band.south) * inverse
    if not (0 <= u < ground.shape[1] - 1 and 0 <= v < ground.shape[0] - 1):
        return EMPTY
    column = np.uint64(u)
    row = np.uint64(v)
    east = column + np.uint64(1)
    north = row + np.uint64(1)
    u = u - column
    v = v - row
    south_west = (1 - u) * (1 - v)
    south_east = u * (1 - v)
    north_west = (1 - u) * v
    north_east = u * v
    elevation = south_west * ground[row, column, _ELEVATION] + south_east * ground[row, east, _ELEVATION]
    elevation += north_west * ground[north, column, _ELEVATION] + north_east * ground[north, east, _ELEVATION]
    allowance = south_west * ground[row, column, _ALLOWANCE] + south_east * ground[row, east, _ALLOWANCE]
    allowance += north_west * ground[north, column, _ALLOWANCE] + north_east * ground[north, east, _ALLOWANCE]
    if math.isnan(elevation + allowance):
        return EMPTY
    climbing = max(easing.start_clearance, allowance) + band.climb_ramp * flown
    sinking = max(easing.end_clearance, allowance) + band.sink_ramp * (easing.length - flown)
    inside = max(band.margin, allowance + SPARE_SHARE * band.margin)
    lowest = min(band.clearance + inside, climbing, sinking)
    highest = band.max_height - inside + max(0.0, easing.start_excess - band.exit_ramp * flown)
    return Interval(elevation + lowest, elevation + highest)


@inline_kernel
def sample_count(band: HeightBand, length: float, curvature: float) -> int:
    """The equal steps into which a piece is cut. All code must cut it alike, to agree on what is flyable."""
    step = band.step
    if abs(curvature) * step * step > 8 * MAX_SAGITTA:
        step = math.sqrt(8 * MAX_SAGITTA / abs(curvature))
    return int(np.ceil(length / step - 1e-6))


@kernel
def carry(band: HeightBand, piece: Array, easing: Easing, flown: float, heights: Interval, backwards: bool) -> Interval:
    """The heights at a piece's end that can be reached from `heights` at its start, which is `flown` metres along.

    With `backwards`, the heights at its start from which `heights` at its end can be reached.
    """
    curvature = piece[CURVATURE]
    length = piece[LENGTH]
    count = sample_count(band, length, curvature)
    if count == 0 or is_empty(heights):
        return heights
    step = length / count
    half_turn = curvature * step / 2
    sine = math.sin(half_turn) if curvature else 0.0
    chord = 2 * sine / curvature if curvature else step
    turn_cosine = 1 - 2 * sine * sine
    turn_sine = 2 * sine * math.sqrt(1 - sine * sine)
    x = piece[X]
    y = piece[Y]
    bearing = piece[HEADING] + half_turn  # of the first chord
    rise = band.climb_slope * step
    drop = band.sink_slope * step
    if backwards:
        whole_chord = 2 * math.sin(curvature * length / 2) / curvature if curvature else length
        x += whole_chord * math.cos(piece[HEADING] + curvature * length / 2)
        y += whole_chord * math.sin(piece[HEADING] + curvature * length / 2)
        bearing = piece[HEADING] + curvature * length - half_turn + math.pi
        turn_sine = -turn_sine
        flown += length
        rise, drop = drop, rise
        step = -step
    dx = chord * math.cos(bearing)
    dy = chord * math.sin(bearing)
    for _ in range(count):
        x += dx
        y += dy
        flown += step
        heights = overlap(Interval(heights.low - drop, heights.high + rise), limits_at(band, x, y, easing, flown))
        if is_empty(heights):
            return EMPTY
        turned_dx = dx * turn_cosine - dy * turn_sine
        dy = dx * turn_sine + dy * turn_cosine
        dx = turned_dx
    return heights


@kernel
def carry_along(band: HeightBand, pieces: Array, easing: Easing, flown: float, heights: Interval) -> Interval:
    """`carry`, forwards over one piece after another."""
    for row in range(len(pieces)):
        heights = carry(band, pieces[row], easing, flown, heights, False)
        if is_empty(heights):
            return EMPTY
        flown += pieces[row, LENGTH]
    return heights


@inline_kernel
def may_reach(band: HeightBand, start: Interval, goal: Interval, length: float) -> bool:
    """Whether a track of this length is long enough for the change of height, whatever the ground."""
    widened = Interval(start.low - band.sink_slope * length, start.high + band.climb_slope * length)
    return not is_empty(overlap(widened, goal))
