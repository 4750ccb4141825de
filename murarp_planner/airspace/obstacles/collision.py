"""Exact tests of straights and arcs against the zones' edges. A track that starts outside and nears none stays out."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.vehicle_data import Obstacles
from murarp_planner.jit.kernels import inline_kernel, kernel

Pair = tuple[float, float]


def build_obstacles(edges: NDArray[np.float64]) -> Obstacles:
    """Sort the edges along a Z-order curve, so that neighbours in the tree are neighbours on the ground."""
    if not len(edges):
        return Obstacles(edges=np.empty((0, 5)), circles=np.empty((0, 3)))
    middles = (edges[:, :2] + edges[:, 2:4]) / 2
    cells = ((middles - middles.min(axis=0)) / (np.ptp(middles, axis=0).max() or 1) * 0xFFFF).astype(np.int64)
    bits = np.arange(16)
    edges = edges[np.argsort((((cells[:, :, None] >> bits) & 1) << (2 * bits + [[0], [1]])).sum(axis=(1, 2)))]
    leaves = 1 << (len(edges) - 1).bit_length()
    low, high = np.full((2, leaves, 2), np.nan)
    low[: len(edges)] = np.minimum(edges[:, :2], edges[:, 2:4]) - edges[:, 4:]
    high[: len(edges)] = np.maximum(edges[:, :2], edges[:, 2:4]) + edges[:, 4:]
    circles = np.empty((2 * leaves, 3))
    while len(low):  # a spare leaf is NaN, which nothing is near
        circles[len(low) : 2 * len(low)] = np.column_stack([(low + high) / 2, np.hypot(*(high - low).T) / 2])
        low = np.fmin(low[:-1:2], low[1::2])
        high = np.fmax(high[:-1:2], high[1::2])
    return Obstacles(edges=edges, circles=circles)


@inline_kernel
def _next_branch(node: int) -> int:
    """The node that follows this one's subtree, or 1 at the end."""
    while node & 1:
        node >>= 1
    return node + 1


@inline_kernel
def _square_distance(x: float, y: float, dx: float, dy: float, inverse_square: float) -> float:
    """From (x, y) to the straight that runs from the origin to (dx, dy)."""
    share = min(1.0, max(0.0, (x * dx + y * dy) * inverse_square))
    return (x - share * dx) ** 2 + (y - share * dy) ** 2


@kernel
def straight_blocked(obstacles: Obstacles, x: float, y: float, dx: float, dy: float, width: float) -> bool:
    """Whether anything within `width` of the straight from (x, y) over (dx, dy) is too near a zone."""
    circles = obstacles.circles
    edges = obstacles.edges
    leaves = len(circles) // 2
    inverse = 1 / max(dx * dx + dy * dy, 1e-300)
    node = 1
    while leaves:
        reach = circles[node, 2] + width
        if _square_distance(circles[node, 0] - x, circles[node, 1] - y, dx, dy, inverse) < reach * reach:
            if node < leaves:
                node *= 2
                continue
            edge = edges[node - leaves]
            ax = edge[0] - x
            ay = edge[1] - y
            ex = edge[2] - edge[0]
            ey = edge[3] - edge[1]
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
            if nearest < (edge[4] + width) ** 2:
                return True
        node = _next_branch(node)
        if node == 1:
            break
    return False


@inline_kernel
def _faces(x: float, y: float, first: Pair, last: Pair, turn: float) -> bool:
    after_first = first[0] * y >= first[1] * x
    before_last = x * last[1] >= y * last[0]
    return (after_first and before_last) if turn <= math.pi else (after_first or before_last)


@inline_kernel
def _arc_near_edge(a: Pair, b: Pair, keep: float, radius: float, first: Pair, last: Pair, turn: float) -> bool:
    """Positions are relative to the arc's centre."""
    for x, y in (a, b):
        if abs(math.sqrt(x * x + y * y) - radius) < keep and _faces(x, y, first, last, turn):
            return True
    ex = b[0] - a[0]
    ey = b[1] - a[1]
    inverse = 1 / max(ex * ex + ey * ey, 1e-300)
    for x, y in (first, last):
        if _square_distance(radius * x - a[0], radius * y - a[1], ex, ey, inverse) < keep * keep:
            return True
    foot = -(a[0] * ex + a[1] * ey) * inverse
    square = (a[0] + foot * ex) ** 2 + (a[1] + foot * ey) ** 2
    if square >= (radius + keep) ** 2 or (ex == 0 and ey == 0):
        return False
    half_chord = math.sqrt(max(radius * radius - square, 0.0) * inverse)
    for share in (foot - half_chord, foot + half_chord):
        if 0 <= share <= 1 and _faces(a[0] + share * ex, a[1] + share * ey, first, last, turn):
            return True
    return False


@kernel
def arc_blocked(obstacles: Obstacles, centre: Pair, radius: float, first: Pair, last: Pair, turn: float) -> bool:
    """Whether the arc that runs `turn` radians anticlockwise between two unit vectors is too near a zone."""
    circles = obstacles.circles
    edges = obstacles.edges
    leaves = len(circles) // 2
    x, y = centre
    node = 1
    while leaves and turn > 1e-9:
        square = (circles[node, 0] - x) ** 2 + (circles[node, 1] - y) ** 2
        reach = circles[node, 2]
        if max(radius - reach, 0.0) ** 2 <= square < (radius + reach) ** 2:
            if node < leaves:
                node *= 2
                continue
            edge = edges[node - leaves]
            if _arc_near_edge(
                (edge[0] - x, edge[1] - y), (edge[2] - x, edge[3] - y), edge[4], radius, first, last, turn
            ):
                return True
        node = _next_branch(node)
        if node == 1:
            break
    return False
