"""How long a ground track takes at constant airspeed in a constant wind that is slower than the aircraft."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Velocity = tuple[float, float]  # m/s east and north
Numbers = float | NDArray[np.float64]

# A turn time table has a row for each step of heading, and one more for the full turn.
HEADING_STEP_BITS = 10
HEADING_STEPS = 1 << HEADING_STEP_BITS
FULL_TURN = HEADING_STEPS
# Its columns are the coefficients of a cubic in the fraction of the step.
CONSTANT, LINEAR, SQUARE, CUBE = range(4)

_STEP = math.tau / HEADING_STEPS
_NEARLY_STRAIGHT = 1e-5  # rad; a smaller turn is timed as a straight, since the table would lose it in rounding


def ground_speed(heading: ArrayLike, airspeed: float, wind: Velocity) -> NDArray[np.float64]:
    """The wind triangle: the speed along a ground heading, crabbing to cancel the crosswind.

    In a wind above the airspeed this may be negative. Where the crosswind cannot be cancelled, it is the tailwind.
    """
    cosine = np.cos(heading)
    sine = np.sin(heading)
    along = wind[0] * cosine + wind[1] * sine
    across = wind[1] * cosine - wind[0] * sine
    return np.asarray(along + np.sqrt(np.maximum(0.0, airspeed**2 - across**2)))


def ground_radius(turn_radius: float, airspeed: float, wind_speed: float) -> float:
    """The radius over the ground that keeps the turn rate through the air within airspeed / turn_radius.

    That rate is highest downwind, where it is (airspeed + wind)^2 / (airspeed * radius).
    """
    return turn_radius * (1 + wind_speed / airspeed) ** 2


def straight_time_form(airspeed: float, wind: Velocity) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return `pace` and `drift` such that a straight over the offset d takes |pace @ d| + drift @ d seconds."""
    excess = airspeed**2 - wind[0] ** 2 - wind[1] ** 2
    pace = np.eye(2) / math.sqrt(excess) + np.outer(wind, wind) / (excess * (airspeed + math.sqrt(excess)))
    return pace, -np.array(wind) / excess


@functools.lru_cache(maxsize=512)
def turn_time_table(airspeed: float, wind: Velocity) -> NDArray[np.float64]:
    """Tabulate the seconds that a left turn of unit radius takes from heading 0 to each heading.

    In wind this is an elliptic integral, too slow to work out for every arc. With the table, any arc takes its radius
    times the difference of two entries, and the table's slope is the seconds per metre of a straight on that heading.
    """
    headings = np.arange(HEADING_STEPS + 1) * _STEP
    nodes, weights = np.polynomial.legendre.leggauss(4)
    inner = headings[:, None] + (nodes + 1) * _STEP / 2
    rise = (1 / ground_speed(inner, airspeed, wind)) @ weights * _STEP / 2
    start_slope = _STEP / ground_speed(headings, airspeed, wind)
    end_slope = _STEP / ground_speed(headings + _STEP, airspeed, wind)
    square = 3 * rise - 2 * start_slope - end_slope  # Hermite's cubic
    cube = start_slope + end_slope - 2 * rise
    return np.column_stack([np.cumsum(rise) - rise, start_slope, square, cube])


def _turn_time(table: NDArray[np.float64], heading: ArrayLike) -> NDArray[np.float64]:
    step, part = np.divmod(np.asarray(heading) / _STEP, 1)
    laps, row = np.divmod(step.astype(int), HEADING_STEPS)
    value = table[row, CONSTANT] + part * (table[row, LINEAR] + part * (table[row, SQUARE] + part * table[row, CUBE]))
    return np.asarray(laps * table[FULL_TURN, CONSTANT] + value)


def flight_time(
    heading: Numbers, curvature: Numbers, length: Numbers, airspeed: float, wind: Velocity
) -> NDArray[np.float64]:
    """Seconds along arcs or straights that start on `heading`."""
    if not any(wind):
        return np.asarray(np.divide(length, airspeed))
    table = turn_time_table(airspeed, wind)
    turn = np.multiply(curvature, length)
    bends = np.abs(turn) > _NEARLY_STRAIGHT
    on_arc = (_turn_time(table, heading + turn) - _turn_time(table, heading)) / np.where(bends, curvature, 1)
    return np.where(bends, on_arc, length / ground_speed(heading + turn / 2, airspeed, wind))


def distance_flown(
    heading: NDArray[np.float64],
    curvature: NDArray[np.float64],
    seconds: NDArray[np.float64],
    airspeed: float,
    wind: Velocity,
) -> NDArray[np.float64]:
    """The inverse of `flight_time`."""
    table = turn_time_table(airspeed, wind)
    laps, within_lap = np.divmod(_turn_time(table, heading) + seconds * curvature, table[FULL_TURN, CONSTANT])
    reached = laps * math.tau + np.interp(within_lap, table[:, CONSTANT], np.arange(HEADING_STEPS + 1) * _STEP)
    bends = curvature != 0
    distance = np.where(bends, (reached - heading) / np.where(bends, curvature, 1), 0.0)
    for _ in range(2):  # Newton's method
        late = flight_time(heading, curvature, distance, airspeed, wind) - seconds
        distance = distance - late * ground_speed(heading + curvature * distance, airspeed, wind)
    return distance
