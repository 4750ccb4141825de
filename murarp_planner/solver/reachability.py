"""Which targets can be visited at all: a UAV must fit start, target and landing in its budget."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Flags, Floats, Floats2, Ints2, Struct
from murarp_planner.model.legs import MAX_HEADINGS, LegCosts
from murarp_planner.solver.headings import even_grid
from murarp_planner.solver.leg_function import LegFunction, leg_times

_COARSE = 4
_FINE = 72
_FINE_AT_ENDS = 24
_GRID_ALLOWANCE = 0.25  # turn radii; over twice what headings between the fine grid's could save at one target


class _Trips(Struct):
    legs: LegFunction
    end_headings: Floats2
    fixed: Floats
    table: Floats
    through: Floats


def spare_seconds(legs: LegCosts) -> NDArray[np.float64]:
    """Per target and UAV, at least what a trip to that target alone leaves of the budget."""
    targets = len(legs.closed)
    spare = np.empty((targets, len(legs.budget)), order="F")
    for uav, (start, end) in enumerate(legs.positions[targets:].reshape(-1, 2, 2)):
        offsets = legs.positions[:targets] - start, end - legs.positions[:targets]
        out, back = (np.linalg.norm(legs.pace[uav] @ offset.T, axis=0) for offset in offsets)
        spare[:, uav] = legs.budget[uav] * (1 + 1e-9) - out - back - legs.drift[uav] @ (end - start)
    spare[legs.closed] = spare[:, legs.budget < 0] = -math.inf
    return spare


@kernel
def _trip(trips: _Trips, uav: int, start: int, target: int, grid: Floats, end_grid: Floats) -> float:
    """The seconds of the quickest trip to one target."""
    for heading in range(len(grid)):
        trips.through[heading] = 0.0
    for end in range(2):
        trips.fixed[0] = trips.end_headings[uav, end]
        options = end_grid if math.isnan(trips.fixed[0]) else trips.fixed
        if end:
            leg_times(trips.legs, uav, target, start + 1, grid, options, trips.table)
        else:
            leg_times(trips.legs, uav, start, target, options, grid, trips.table)
        for heading in range(len(grid)):
            quickest = math.inf
            for option in range(len(options)):
                cell = heading * len(options) + option if end else option * len(grid) + heading
                quickest = min(quickest, trips.table[cell])
            trips.through[heading] += quickest
    quickest = math.inf
    for heading in range(len(grid)):
        quickest = min(quickest, trips.through[heading])
    return quickest


@kernel
def _try_trips(trips: _Trips, uavs: Ints2, limits: Floats, grid: Floats, end_grid: Floats, reached: Flags) -> None:
    for target in range(len(reached)):
        for uav in uavs[target]:
            if reached[target] or uav < 0:
                break
            reached[target] = _trip(trips, uav, len(reached) + 2 * uav, target, grid, end_grid) <= limits[uav]


def within_reach(legs: LegCosts, spare: NDArray[np.float64], headings: int | None) -> NDArray[np.bool_]:
    """False for the targets that no UAV can visit, on the grid of `headings` if there is one."""
    order = np.argsort(-spare, axis=1)
    uavs = np.where(np.take_along_axis(spare, order, axis=1) >= 0, order, -1)
    trips = _Trips(
        legs=LegFunction(function=legs.function, data=legs.data),
        end_headings=legs.end_headings,
        fixed=np.zeros(1),
        table=np.zeros(MAX_HEADINGS**2),
        through=np.zeros(MAX_HEADINGS),
    )
    allowance = 0.0 if headings else _GRID_ALLOWANCE * legs.turn_radius * np.linalg.norm(legs.pace, 2, axis=(1, 2))
    limits = legs.budget * (1 + 1e-9) + allowance
    reached = np.zeros(len(spare), bool)
    coarse = math.gcd(headings or _COARSE, _COARSE)
    for count, at_ends in ((coarse, coarse), (headings or _FINE, headings or _FINE_AT_ENDS)):
        _try_trips(trips, uavs, limits, even_grid(count), even_grid(at_ends), reached)
    return reached
