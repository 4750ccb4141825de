"""Which targets can be visited at all: a UAV must fit start, target and landing in its budget."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Flags, Floats, Floats2, Ints2, Struct
from murarp_planner.model.legs import MAX_HEADINGS, LegCosts
from murarp_planner.solver.headings import even_grid
from murarp_planner.solver.leg_function import LegFunction, leg_times

# Sizes of heading grids. Most targets are settled on the coarse one.
_COARSE = 4
_FINE = 72
_FINE_AT_DEPOTS = 24
_GRID_ALLOWANCE = 0.25  # turn radii; over twice what headings between the fine grid's could save at one target
_ROUNDING = 1 + 1e-9
_NO_UAV = -1


class _Trips(Struct):
    legs: LegFunction
    end_headings: Floats2
    # Scratch space.
    fixed_heading: Floats
    table: Floats
    seconds: Floats  # of the trip, per heading at the target


def trip_slack(legs: LegCosts) -> NDArray[np.float64]:
    """Per target and UAV, the budget less the straight-line bound of a trip to that target alone.

    No such trip leaves more, so a negative slack proves that the UAV cannot visit the target.
    """
    target_count = len(legs.closed)
    targets = legs.positions[:target_count]
    depots = legs.positions[target_count:].reshape(-1, 2, 2)
    slack = np.empty((target_count, len(legs.budget)), order="F")
    for uav, (start, end) in enumerate(depots):
        out = np.linalg.norm(legs.pace[uav] @ (targets - start).T, axis=0)
        back = np.linalg.norm(legs.pace[uav] @ (end - targets).T, axis=0)
        slack[:, uav] = legs.budget[uav] * _ROUNDING - out - back - legs.drift[uav] @ (end - start)
    slack[legs.closed] = -math.inf
    slack[:, legs.budget < 0] = -math.inf
    return slack


@kernel
def _quickest_trip(trips: _Trips, uav: int, start: int, target: int, grid: Floats, depot_grid: Floats) -> float:
    """The seconds from the UAV's start node over one target to its end, on the best headings of the grids."""
    for heading in range(len(grid)):
        trips.seconds[heading] = 0.0
    for depot in range(2):
        going_home = depot == 1
        trips.fixed_heading[0] = trips.end_headings[uav, depot]
        options = depot_grid if math.isnan(trips.fixed_heading[0]) else trips.fixed_heading
        if going_home:
            leg_times(trips.legs, uav, target, start + 1, grid, options, trips.table)
        else:
            leg_times(trips.legs, uav, start, target, options, grid, trips.table)
        for heading in range(len(grid)):
            quickest = math.inf
            for option in range(len(options)):
                cell = heading * len(options) + option if going_home else option * len(grid) + heading
                quickest = min(quickest, trips.table[cell])
            trips.seconds[heading] += quickest
    quickest = math.inf
    for heading in range(len(grid)):
        quickest = min(quickest, trips.seconds[heading])
    return quickest


@kernel
def _try_trips(trips: _Trips, uavs: Ints2, limits: Floats, grid: Floats, depot_grid: Floats, reached: Flags) -> None:
    """Mark each target that one of its row of `uavs` can visit within that UAV's limit."""
    for target in range(len(reached)):
        for uav in uavs[target]:
            if reached[target] or uav == _NO_UAV:
                break
            start = len(reached) + 2 * uav
            reached[target] = _quickest_trip(trips, uav, start, target, grid, depot_grid) <= limits[uav]


def within_reach(legs: LegCosts, slack: NDArray[np.float64], headings: int | None) -> NDArray[np.bool_]:
    """False for the targets that no UAV can visit, on the grid of `headings` if there is one."""
    likeliest_first = np.argsort(-slack, axis=1)
    may_fit = np.take_along_axis(slack, likeliest_first, axis=1) >= 0
    uavs = np.where(may_fit, likeliest_first, _NO_UAV)
    trips = _Trips(
        legs=LegFunction(function=legs.function, data=legs.data),
        end_headings=legs.end_headings,
        fixed_heading=np.zeros(1),
        table=np.zeros(MAX_HEADINGS**2),
        seconds=np.zeros(MAX_HEADINGS),
    )
    limits = legs.budget * _ROUNDING
    if not headings:
        slowest_pace = np.linalg.norm(legs.pace, 2, axis=(1, 2))
        limits = limits + _GRID_ALLOWANCE * legs.turn_radius * slowest_pace

    reached = np.zeros(len(slack), bool)
    coarse = even_grid(math.gcd(headings or _COARSE, _COARSE))  # a part of the caller's grid
    _try_trips(trips, uavs, limits, coarse, coarse, reached)
    _try_trips(trips, uavs, limits, even_grid(headings or _FINE), even_grid(headings or _FINE_AT_DEPOTS), reached)
    return reached
