"""Exact tests of straights and arcs against the zones' edges.

Only edges are tested, never insides: a track that starts outside the zones and nears no edge stays outside.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.obstacles.columns import (
    EDGE_COLUMNS,
    EDGE_END,
    EDGE_START,
    END_X,
    END_Y,
    KEEP_OUT,
    START_X,
    START_Y,
)
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Floats2, Struct

Vector = tuple[float, float]

_CIRCLE_COLUMNS = 3
_CENTRE_X, _CENTRE_Y, _RADIUS = range(_CIRCLE_COLUMNS)
_ROOT = 1
_Z_ORDER_BITS = 16  # for each axis


class EdgeTree(Struct):
    """The zones' edges under a binary tree of bounding circles, so that a test visits only the edges near a track."""

    edges: Floats2
    circles: Floats2  # circle i encloses circles 2i and 2i + 1; each in the second half encloses one edge


def build_edge_tree(edges: NDArray[np.float64]) -> EdgeTree:
    if not len(edges):
        return EdgeTree(edges=np.empty((0, EDGE_COLUMNS)), circles=np.empty((0, _CIRCLE_COLUMNS)))
    edges = edges[_z_order((edges[:, EDGE_START] + edges[:, EDGE_END]) / 2)]
    leaves = 1 << (len(edges) - 1).bit_length()
    low, high = np.full((2, leaves, 2), np.nan)  # corners of boxes; an unused leaf stays NaN, which nothing is near
    keep_out = edges[:, [KEEP_OUT]]
    low[: len(edges)] = np.minimum(edges[:, EDGE_START], edges[:, EDGE_END]) - keep_out
    high[: len(edges)] = np.maximum(edges[:, EDGE_START], edges[:, EDGE_END]) + keep_out
    circles = np.empty((2 * leaves, _CIRCLE_COLUMNS))
    while len(low):
        circles[len(low) : 2 * len(low)] = np.column_stack([(low + high) / 2, np.hypot(*(high - low).T) / 2])
        low = np.fmin(low[:-1:2], low[1::2])
        high = np.fmax(high[:-1:2], high[1::2])
    return EdgeTree(edges=edges, circles=circles)


def _z_order(points: NDArray[np.float64]) -> NDArray[np.intp]:
    """Sort points along a Z-order curve, so that neighbours in the tree are neighbours on the ground."""
    extent = np.ptp(points, axis=0).max() or 1
    cells = ((points - points.min(axis=0)) / extent * (2**_Z_ORDER_BITS - 1)).astype(np.int64)
    bits = np.arange(_Z_ORDER_BITS)
    cell_bits = (cells[:, :, None] >> bits) & 1
    interleaved = cell_bits << (2 * bits + [[0], [1]])
    return np.argsort(interleaved.sum(axis=(1, 2)))


@inline_kernel
def _next_branch(node: int) -> int:
    """The node that follows this one's subtree, or the root at the end."""
    while node & 1:
        node >>= 1
    return node + 1


@inline_kernel
def _square_distance(x: float, y: float, dx: float, dy: float, inverse_square_length: float) -> float:
    """From (x, y) to the straight that runs from the origin to (dx, dy)."""
    share = min(1.0, max(0.0, (x * dx + y * dy) * inverse_square_length))
    return (x - share * dx) ** 2 + (y - share * dy) ** 2


@kernel
def straight_blocked(tree: EdgeTree, x: float, y: float, dx: float, dy: float, width: float) -> bool:
    """Whether anything within `width` of the straight from (x, y) over (dx, dy) is too near a zone."""
    circles = tree.circles
    edges = tree.edges
    leaves = len(circles) // 2
    inverse = 1 / max(dx * dx + dy * dy, 1e-300)
    node = _ROOT
    while leaves:
        limit = circles[node, _RADIUS] + width
        square = _square_distance(circles[node, _CENTRE_X] - x, circles[node, _CENTRE_Y] - y, dx, dy, inverse)
        if square < limit * limit:
            if node < leaves:
                node *= 2
                continue
            # The edge runs from (ax, ay) over (ex, ey), seen from the straight's start.
            edge = edges[node - leaves]
            ax = edge[START_X] - x
            ay = edge[START_Y] - y
            ex = edge[END_X] - edge[START_X]
            ey = edge[END_Y] - edge[START_Y]
            # They cross if each has the other's ends on opposite sides.
            sides = (ax * dy - ay * dx) * ((ax + ex) * dy - (ay + ey) * dx)
            if sides < 0 and (ax * ey - ay * ex) * ((ax - dx) * ey - (ay - dy) * ex) < 0:
                return True
            edge_inverse = 1 / max(ex * ex + ey * ey, 1e-300)
            nearest = min(
                _square_distance(ax, ay, dx, dy, inverse),
                _square_distance(ax + ex, ay + ey, dx, dy, inverse),
                _square_distance(-ax, -ay, ex, ey, edge_inverse),
                _square_distance(dx - ax, dy - ay, ex, ey, edge_inverse),
            )
            if nearest < (edge[KEEP_OUT] + width) ** 2:
                return True
        node = _next_branch(node)
        if node == _ROOT:
            break
    return False


@inline_kernel
def _in_sector(x: float, y: float, first: Vector, last: Vector, turn: float) -> bool:
    """Whether the direction (x, y) lies in the `turn` radians from `first` anticlockwise to `last`."""
    first_x, first_y = first
    last_x, last_y = last
    after_first = first_x * y >= first_y * x
    before_last = x * last_y >= y * last_x
    return (after_first and before_last) if turn <= math.pi else (after_first or before_last)


@inline_kernel
def _arc_near_edge(
    start: Vector, end: Vector, keep_out: float, radius: float, first: Vector, last: Vector, turn: float
) -> bool:
    """The edge's `start` and `end` are relative to the arc's centre."""
    for x, y in (start, end):  # an end of the edge is near the arc
        if abs(math.sqrt(x * x + y * y) - radius) < keep_out and _in_sector(x, y, first, last, turn):
            return True
    ax, ay = start
    bx, by = end
    ex = bx - ax
    ey = by - ay
    inverse = 1 / max(ex * ex + ey * ey, 1e-300)
    for x, y in (first, last):  # an end of the arc is near the edge
        if _square_distance(radius * x - ax, radius * y - ay, ex, ey, inverse) < keep_out * keep_out:
            return True
    # What is left is where the edge cuts the circle, or passes nearest to it.
    foot = -(ax * ex + ay * ey) * inverse
    square = (ax + foot * ex) ** 2 + (ay + foot * ey) ** 2
    if square >= (radius + keep_out) ** 2 or (ex == 0 and ey == 0):
        return False
    half_chord = math.sqrt(max(radius * radius - square, 0.0) * inverse)
    for share in (foot - half_chord, foot + half_chord):
        if 0 <= share <= 1 and _in_sector(ax + share * ex, ay + share * ey, first, last, turn):
            return True
    return False


@kernel
def arc_blocked(tree: EdgeTree, centre: Vector, radius: float, first: Vector, last: Vector, turn: float) -> bool:
    """Whether the arc that runs `turn` radians anticlockwise between two unit vectors is too near a zone."""
    circles = tree.circles
    edges = tree.edges
    leaves = len(circles) // 2
    x, y = centre
    node = _ROOT
    while leaves and turn > 1e-9:
        square = (circles[node, _CENTRE_X] - x) ** 2 + (circles[node, _CENTRE_Y] - y) ** 2
        node_radius = circles[node, _RADIUS]
        if max(radius - node_radius, 0.0) ** 2 <= square < (radius + node_radius) ** 2:
            if node < leaves:
                node *= 2
                continue
            edge = edges[node - leaves]
            start = (edge[START_X] - x, edge[START_Y] - y)
            end = (edge[END_X] - x, edge[END_Y] - y)
            if _arc_near_edge(start, end, edge[KEEP_OUT], radius, first, last, turn):
                return True
        node = _next_branch(node)
        if node == _ROOT:
            break
    return False
