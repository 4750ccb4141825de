"""Headings for a fixed order of visits, in exact seconds: the best from given options, and refinement off any grid."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Floats, Floats2, Ints, Ints2
from murarp_planner.model.legs import LegCosts
from murarp_planner.solver.leg_function import LegFunction, leg_times
from murarp_planner.solver.problem import Tour

_WINDOW = np.array([0.0, -1.0, 1.0, -2.0, 2.0])  # the present heading comes first, so that it wins a tie
_STEPS = 0.3 * 0.55 ** np.arange(10)  # rad; the last leaves less than a millionth of the turn radius to gain


def even_grid(count: int) -> NDArray[np.float64]:
    return np.linspace(0, math.tau, count, endpoint=False)


def node_grids(legs: LegCosts, count: int) -> NDArray[np.float64]:
    """An even grid for every node. Where a start or end has a fixed heading, all its options are that one."""
    grids = np.tile(even_grid(count), (len(legs.positions), 1))
    ends = grids[len(legs.closed) :]
    fixed = legs.end_headings.reshape(-1, 1)
    ends[:] = np.where(np.isnan(fixed), ends, fixed)
    return grids


def route_nodes(legs: LegCosts, uav: int, visits: Sequence[int] | NDArray[np.int32]) -> NDArray[np.int64]:
    start = len(legs.closed) + 2 * uav
    return np.concatenate([[start], visits, [start + 1]]).astype(np.int64)


@kernel
def _shortest_path(
    legs: LegFunction, uav: int, nodes: Ints, options: Floats2, table: Floats, times: Floats2, came_from: Ints2
) -> None:
    width = options.shape[1]
    for stop in range(1, len(nodes)):
        leg_times(legs, uav, nodes[stop - 1], nodes[stop], options[stop - 1], options[stop], table)
        for after in range(width):
            times[stop, after] = math.inf
            for before in range(width):
                time = times[stop - 1, before] + table[before * width + after]
                if time < times[stop, after]:
                    times[stop, after] = time
                    came_from[stop, after] = before


@kernel
def _trace_back(options: Floats2, came_from: Ints2, choice: int, headings: Floats) -> None:
    for stop in range(len(headings) - 1, -1, -1):
        headings[stop] = options[stop, choice]
        choice = came_from[stop, choice]


def best_headings(
    legs: LegCosts, uav: int, nodes: NDArray[np.int64], options: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    """Pick one of each stop's options so that the route is quickest. Return the headings and its seconds."""
    times = np.zeros(options.shape)
    came_from = np.zeros(options.shape, np.int64)
    headings = np.empty(len(nodes))
    function = LegFunction(function=legs.function, data=legs.data)
    _shortest_path(function, uav, nodes, options, np.empty(options.shape[1] ** 2), times, came_from)
    _trace_back(options, came_from, int(times[-1].argmin()), headings)
    return headings, float(times[-1].min())


def refine(
    legs: LegCosts, uav: int, nodes: NDArray[np.int64], headings: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    """Turn all headings together within ever narrower windows. The route never gets slower."""
    free = np.ones((len(nodes), 1))
    free[[0, -1], 0] = np.isnan(legs.end_headings[uav])
    for step in _STEPS:
        headings, seconds = best_headings(legs, uav, nodes, headings[:, None] + free * (step * _WINDOW))
    return headings, seconds


def grids_through(legs: LegCosts, count: int, tours: Sequence[Tour], turn: float) -> NDArray[np.float64]:
    """Grids that hold the tours' own headings, so that the search can go on from them. Others are turned by `turn`."""
    grids = node_grids(legs, count)
    spacing = math.tau / count
    free = np.append(np.ones(len(legs.closed), bool), np.isnan(legs.end_headings).ravel())
    nodes = np.concatenate([route_nodes(legs, uav, tour.visits) for uav, tour in enumerate(tours)])
    headings = np.concatenate([tour.headings for tour in tours])
    nodes, headings = nodes[free[nodes]], headings[free[nodes]]
    visited, first = np.unique(nodes, return_index=True)
    turns = np.where(free, turn, 0.0)
    turns[visited] = headings[first]
    grids += turns[:, None]
    taken = {(node, 0) for node in visited.tolist()}
    for node, heading in zip(np.delete(nodes, first).tolist(), np.delete(headings, first).tolist(), strict=True):
        nearest = round((heading - turns[node]) / spacing)  # a revisit takes the nearest slot that is left
        slots = ((nearest + step) % count for step in range(count))
        slot = next((slot for slot in slots if (node, slot) not in taken), None)
        if slot is not None:
            taken.add((node, slot))
            grids[node, slot] = heading
    return grids
