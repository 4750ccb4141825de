"""How long a ground track takes at constant airspeed in a constant wind that is slower than the aircraft."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Velocity = tuple[float, float]  # m/s east and north
Numbers = float | NDArray[np.float64]

PACE_BITS = 10
PACE_STEPS = 1 << PACE_BITS
_STEP = math.tau / PACE_STEPS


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
    spare = airspeed**2 - wind[0] ** 2 - wind[1] ** 2
    pace = np.eye(2) / math.sqrt(spare) + np.outer(wind, wind) / (spare * (airspeed + math.sqrt(spare)))
    return pace, -np.array(wind) / spare


@functools.lru_cache(maxsize=512)
def pace_table(airspeed: float, wind: Velocity) -> NDArray[np.float64]:
    """Tabulate the time of a left turn of unit radius from heading 0, an elliptic integral.

    Each step of heading has a row: a cubic in the fraction of the step, lowest power first. One more row holds the lap.
    """
    headings = np.arange(PACE_STEPS + 1) * _STEP
    nodes, weights = np.polynomial.legendre.leggauss(4)
    inner = headings[:, None] + (nodes + 1) * _STEP / 2
    rise = (1 / ground_speed(inner, airspeed, wind)) @ weights * _STEP / 2
    first, last = (_STEP / ground_speed(headings + offset, airspeed, wind) for offset in (0, _STEP))
    return np.column_stack([np.cumsum(rise) - rise, first, 3 * rise - 2 * first - last, first + last - 2 * rise])


def _phase(table: NDArray[np.float64], heading: ArrayLike) -> NDArray[np.float64]:
    step, part = np.divmod(np.asarray(heading) / _STEP, 1)
    laps, row = np.divmod(step.astype(int), PACE_STEPS)
    value = table[row, 0] + part * (table[row, 1] + part * (table[row, 2] + part * table[row, 3]))
    return np.asarray(laps * table[-1, 0] + value)


def flight_time(
    heading: Numbers, curvature: Numbers, length: Numbers, airspeed: float, wind: Velocity
) -> NDArray[np.float64]:
    """Seconds along arcs or straights that start on `heading`."""
    if not any(wind):
        return np.asarray(np.divide(length, airspeed))
    table = pace_table(airspeed, wind)
    turn = np.multiply(curvature, length)
    bends = np.abs(turn) > 1e-5
    on_arc = (_phase(table, heading + turn) - _phase(table, heading)) / np.where(bends, curvature, 1)
    return np.where(bends, on_arc, length / ground_speed(heading + turn / 2, airspeed, wind))


def distance_flown(
    heading: NDArray[np.float64],
    curvature: NDArray[np.float64],
    seconds: NDArray[np.float64],
    airspeed: float,
    wind: Velocity,
) -> NDArray[np.float64]:
    """The inverse of `flight_time`."""
    table = pace_table(airspeed, wind)
    laps, phase = np.divmod(_phase(table, heading) + seconds * curvature, table[-1, 0])
    reached = laps * math.tau + np.interp(phase, table[:, 0], np.arange(PACE_STEPS + 1) * _STEP)
    bends = curvature != 0
    distance = np.where(bends, (reached - heading) / np.where(bends, curvature, 1), 0.0)
    for _ in range(2):  # Newton's method
        late = flight_time(heading, curvature, distance, airspeed, wind) - seconds
        distance = distance - late * ground_speed(heading + curvature * distance, airspeed, wind)
    return distance
