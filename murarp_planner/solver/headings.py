"""Headings for a fixed order of visits, in exact seconds: the best from given options, and refinement off any grid.

Each stop of a route is a layer of a graph, with a vertex for each heading that it may take. The edges between two
layers are that leg's times. The best headings are then a shortest path from the first layer to the last.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Floats, Floats2, Ints, Ints2
from murarp_planner.model.heading_grids import weighted_grid
from murarp_planner.model.legs import LegCosts
from murarp_planner.solver.leg_function import LegFunction, leg_times
from murarp_planner.solver.problem import Tour

_WINDOW = np.array([0.0, -1.0, 1.0, -2.0, 2.0])  # steps; the present heading comes first, so that it wins a tie
_STEPS = 0.3 * 0.55 ** np.arange(10)  # rad; the last leaves less than a millionth of the turn radius to gain


class TimedHeadings(NamedTuple):
    headings: NDArray[np.float64]  # per stop
    seconds: float  # that the route takes on them


def even_grid(count: int) -> NDArray[np.float64]:
    return np.linspace(0, math.tau, count, endpoint=False)


def node_grids(legs: LegCosts, count: int) -> NDArray[np.float64]:
    """An even grid for every node. Where a start or end has a fixed heading, all its options are that one."""
    grids = np.tile(even_grid(count), (len(legs.positions), 1))
    depot_grids = grids[len(legs.closed) :]
    fixed = legs.end_headings.reshape(-1, 1)
    depot_grids[:] = np.where(np.isnan(fixed), depot_grids, fixed)
    return grids


def passable_grids(legs: LegCosts, count: int, rotation: float = 0.0) -> NDArray[np.float64]:
    """As `node_grids`, but a target that can be passed only on some headings has its grid spread over those.

    `rotation` shifts these grids along as far as it would an even one.
    """
    grids = node_grids(legs, count)
    phase = (0.5 + rotation * count / math.tau) % 1
    for target, weights in legs.heading_weights.items():
        grids[target] = weighted_grid(weights, count, phase)
    return grids


def route_nodes(legs: LegCosts, uav: int, visits: Sequence[int] | NDArray[np.int32]) -> NDArray[np.int64]:
    """The UAV's start, the visits, and its end."""
    start = len(legs.closed) + 2 * uav
    return np.concatenate([[start], visits, [start + 1]]).astype(np.int64)


@kernel
def _shortest_path(
    legs: LegFunction, uav: int, nodes: Ints, options: Floats2, table: Floats, times: Floats2, came_from: Ints2
) -> None:
    """Fill `times` with the earliest arrival at each stop and option, and `came_from` with the option before it."""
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


def best_headings(legs: LegCosts, uav: int, nodes: NDArray[np.int64], options: NDArray[np.float64]) -> TimedHeadings:
    """Pick one heading from each stop's row of `options`, so that the route is quickest."""
    function = LegFunction(function=legs.function, data=legs.data)
    table = np.empty(options.shape[1] ** 2)
    times = np.zeros(options.shape)
    came_from = np.zeros(options.shape, np.int64)
    _shortest_path(function, uav, nodes, options, table, times, came_from)
    arrivals = times[-1]
    headings = np.empty(len(nodes))
    _trace_back(options, came_from, int(arrivals.argmin()), headings)
    return TimedHeadings(headings, float(arrivals.min()))


def refine_headings(legs: LegCosts, uav: int, nodes: NDArray[np.int64], headings: NDArray[np.float64]) -> TimedHeadings:
    """Turn all headings together within ever narrower windows. The route never gets slower."""
    may_turn = np.ones((len(nodes), 1))
    may_turn[[0, -1], 0] = np.isnan(legs.end_headings[uav])
    for step in _STEPS:
        headings, seconds = best_headings(legs, uav, nodes, headings[:, None] + may_turn * (step * _WINDOW))
    return TimedHeadings(headings, seconds)


def grids_through(legs: LegCosts, count: int, tours: Sequence[Tour], rotation: float) -> NDArray[np.float64]:
    """Grids that hold the tours' own headings, so that the search can go on from them and lose nothing.

    A visited node's grid is rotated onto the heading of its first visit, and each revisit's heading replaces the
    nearest one that is left. The grids of other nodes are rotated by `rotation`. A grid that is spread over passable
    headings cannot be rotated, so there each visit replaces a heading.
    """
    may_turn = np.append(np.ones(len(legs.closed), bool), np.isnan(legs.end_headings).ravel())
    nodes = np.concatenate([route_nodes(legs, uav, tour.visits) for uav, tour in enumerate(tours)])
    headings = np.concatenate([tour.headings for tour in tours])
    headings = headings[may_turn[nodes]]
    nodes = nodes[may_turn[nodes]]

    may_rotate = may_turn.copy()
    may_rotate[list(legs.heading_weights)] = False
    visited, first_visits = np.unique(nodes, return_index=True)
    first_visits = first_visits[may_rotate[visited]]
    visited = visited[may_rotate[visited]]
    rotations = np.where(may_rotate, rotation, 0.0)
    rotations[visited] = headings[first_visits]
    grids = passable_grids(legs, count, rotation) + rotations[:, None]

    spacing = math.tau / count
    taken = {(node, 0) for node in visited.tolist()}
    other_nodes = np.delete(nodes, first_visits).tolist()
    other_headings = np.delete(headings, first_visits).tolist()
    for node, heading in zip(other_nodes, other_headings, strict=True):
        if may_rotate[node]:
            nearest = round((heading - rotations[node]) / spacing)
        else:
            nearest = int(np.cos(grids[node] - heading).argmax())
        for step in range(count):
            slot = (nearest + step) % count
            if (node, slot) not in taken:
                taken.add((node, slot))
                grids[node, slot] = heading
                break
    return grids
