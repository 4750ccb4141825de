"""The time of arcs and straights in wind, for kernels. It is looked up in the turn time tables of geometry/wind.py."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.geometry.dubins import direction
from murarp_planner.geometry.wind import CONSTANT, CUBE, FULL_TURN, HEADING_STEP_BITS, HEADING_STEPS, LINEAR, SQUARE
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]


@inline_kernel
def full_turn_time(table: Array) -> float:
    """The time of a whole circle of unit radius."""
    return table[FULL_TURN, CONSTANT]


@inline_kernel
def turn_time_and_slope(table: Array, heading: float) -> tuple[float, float]:
    """Return the time of a left turn of unit radius from heading 0 to `heading`, and the seconds per metre there."""
    scaled = heading * (HEADING_STEPS / math.tau)
    whole = np.floor(scaled)
    step = int(whole)
    part = scaled - whole
    row = step & (HEADING_STEPS - 1)
    laps = step >> HEADING_STEP_BITS
    linear = table[row, LINEAR]
    square = table[row, SQUARE]
    cube = table[row, CUBE]
    time = laps * full_turn_time(table) + table[row, CONSTANT] + part * (linear + part * (square + part * cube))
    return time, (linear + part * (2 * square + 3 * part * cube)) * (HEADING_STEPS / math.tau)


@inline_kernel
def turn_time(table: Array, heading: float) -> float:
    time, _ = turn_time_and_slope(table, heading)
    return time


@inline_kernel
def seconds_per_metre(table: Array, heading: float) -> float:
    _, slope = turn_time_and_slope(table, heading)
    return slope


@kernel
def piece_time(table: Array, heading: float, length: float, curvature: float) -> float:
    """The time of an arc or a straight that starts on `heading`."""
    start_time, per_metre = turn_time_and_slope(table, heading)
    if curvature == 0:
        return length * per_metre
    return (turn_time(table, heading + curvature * length) - start_time) / curvature


@kernel
def straight_time(vehicle: VehicleData, dx: float, dy: float) -> float:
    """The budget time of a straight."""
    return math.sqrt(dx * dx + dy * dy) * seconds_per_metre(vehicle.budget_turn_times, direction(dx, dy))
