"""Leaving out the vertices of a polyline that a mission does not need, by the Douglas-Peucker method."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from murarp_planner.autopilot.building.polyline import FindIntrusions, Tolerance, Vertex

_MOST_MISSES = 4  # vertices in a row that an edge cannot reach, after which no later one is tried


def simplify(vertices: Sequence[Vertex], tolerance: Tolerance, intrusions: FindIntrusions) -> list[int]:
    """The indices of the vertices to fly to. Both ends and every fixed vertex are among them.

    An edge that strays beyond `tolerance`, or comes near a limit, is split at the vertex that it misses by most.
    """
    kept = {0, len(vertices) - 1} | {index for index, vertex in enumerate(vertices) if vertex.fixed}
    spans = list(pairwise(sorted(kept)))
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        errors = _errors(vertices[first : last + 1], tolerance)
        if max(errors) > 1 or intrusions([vertices[first], vertices[last]]):
            worst = first + 1 + errors.index(max(errors))
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return _without_needless(vertices, sorted(kept), tolerance, intrusions)


def longest_edges(vertices: Sequence[Vertex], tolerance: Tolerance, intrusions: FindIntrusions) -> list[int]:
    """As `simplify`, but each edge goes as far as it may. That keeps fewer vertices, and uses more of `tolerance`."""
    kept = [0]
    while kept[-1] < len(vertices) - 1:
        first = kept[-1]
        within_tolerance = [first + 1]
        last = first + 1
        while last < len(vertices) - 1 and last - within_tolerance[-1] < _MOST_MISSES and not vertices[last].fixed:
            last += 1
            if max(_errors(vertices[first : last + 1], tolerance)) <= 1:
                within_tolerance.append(last)
        clear = (end for end in within_tolerance[:0:-1] if not intrusions([vertices[first], vertices[end]]))
        kept.append(next(clear, first + 1))
    return kept


def _without_needless(
    vertices: Sequence[Vertex], kept: list[int], tolerance: Tolerance, intrusions: FindIntrusions
) -> list[int]:
    """Splitting at the worst vertex may keep one that later splits made needless, such as a tangent point."""
    result = kept[:1]
    for index, following in pairwise(kept[1:]):
        span = vertices[result[-1] : following + 1]
        if vertices[index].fixed or max(_errors(span, tolerance)) > 1 or intrusions([span[0], span[-1]]):
            result.append(index)
    if len(kept) > 1:
        result.append(kept[-1])
    return result


def _errors(span: Sequence[Vertex], tolerance: Tolerance) -> list[float]:
    """How far each inner vertex is from the edge between the span's ends, as a share of what is allowed."""
    _, x, y, z, _, _ = span[0]  # unpacking is quicker than named fields, and this is the innermost loop
    east = span[-1].x - x
    north = span[-1].y - y
    up = span[-1].z - z
    squared_length = east * east + north * north or math.inf
    errors = []
    progress = 0.0  # share of the edge. It never goes back, so a track that doubles back shows as an error
    for _, vertex_x, vertex_y, vertex_z, _, _ in span[1:-1]:
        share = ((vertex_x - x) * east + (vertex_y - y) * north) / squared_length
        if share > progress:
            progress = share if share < 1 else 1.0
        aside = math.hypot(x + progress * east - vertex_x, y + progress * north - vertex_y)
        above = z + progress * up - vertex_z
        errors.append(max(aside / tolerance.shortcut, above / tolerance.above, -above / tolerance.below))
    return errors
