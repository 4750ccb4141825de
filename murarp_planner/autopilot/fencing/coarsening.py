"""Taking corners off a ring one at a time, so that it only ever moves to one side.

Each step moves the ring over one triangle on its right. Either a corner that turns right is cut off, or an edge between
two corners that turn left gives way to its neighbours, which are extended until they meet. So an anticlockwise ring
grows, and a clockwise one shrinks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

_TALLEST_TRIANGLE = 2.0  # times the edge that it replaces; a taller one would be a spike
_NEAR = 100.0  # m from the route within which all ground is about equally dear


class Ring(NamedTuple):
    corners: _Floats  # rows of x and y; the first is not repeated
    loss: float  # the area that it has given up, weighted by its nearness to the route


def coarser_rings(
    corners: _Floats, route: shapely.Geometry, is_free: Callable[[shapely.Polygon], bool]
) -> Iterator[Ring]:
    """Yield the ring, and then ever coarser ones, by the cheapest step over a triangle that `is_free`."""
    distances = shapely.distance(route, shapely.points(corners))
    barred = np.zeros(len(corners), bool)
    loss = 0.0
    yield Ring(corners, loss)
    while len(corners) > 3:
        triangles, areas, is_cut = _steps(corners)
        nearest = np.minimum(distances, np.roll(distances, -1))
        costs = np.where(barred, np.inf, areas / (_NEAR + nearest) ** 2)
        for index in np.argsort(costs).tolist():
            if costs[index] == np.inf:
                return
            coarser = _after_step(corners, index, None if is_cut[index] else triangles[index, 1])
            if is_free(shapely.polygons(triangles[index])) and shapely.is_simple(shapely.linearrings(coarser)):
                break
            barred[index] = True
        else:
            return
        barred[np.arange(index - 2, index + 3) % len(corners)] = False  # their triangles have changed
        barred = np.delete(barred, index)
        distances = np.delete(distances, index)
        corners = coarser
        loss += costs[index]
        yield Ring(corners, loss)


def _steps(corners: _Floats) -> tuple[_Floats, _Floats, NDArray[np.bool_]]:
    """For each corner: the triangle of the step that removes it, its area or infinity, and whether it is cut off."""
    previous = np.roll(corners, 1, axis=0)
    following = np.roll(corners, -1, axis=0)
    edge_in = corners - previous
    edge_out = following - corners
    edge_after = np.roll(edge_out, -1, axis=0)
    turn = _cross(edge_in, edge_out)
    next_turn = np.roll(turn, -1)
    both_turns = _cross(edge_in, edge_after)

    meet = (turn > 0) & (next_turn >= 0) & (both_turns > 0)
    extension = np.divide(next_turn, both_turns, out=np.zeros(len(corners)), where=meet)  # in lengths of `edge_in`
    apex = corners + extension[:, None] * edge_in
    added = extension * turn / 2
    meet &= 2 * added <= _TALLEST_TRIANGLE * (edge_out**2).sum(axis=1)

    is_cut = turn <= 0
    cut_off = np.stack([previous, corners, following], axis=1)
    built_on = np.stack([corners, apex, following], axis=1)
    triangles = np.where(is_cut[:, None, None], cut_off, built_on)
    return triangles, np.where(is_cut, -turn / 2, np.where(meet, added, np.inf)), is_cut


def _after_step(corners: _Floats, index: int, apex: _Floats | None) -> _Floats:
    """Without the corner `index`, and with the next one moved to `apex`, if there is one."""
    result = np.delete(corners, index, axis=0)
    if apex is not None:
        result[index % len(result)] = apex
    return result


def _cross(first: _Floats, second: _Floats) -> _Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
