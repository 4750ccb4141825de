"""From a route's arcs and height profile to the few straight edges that an autopilot follows.

An arc becomes its tangent polygon. An autopilot turns before each corner, which brings it back onto the arc, whereas
waypoints on the arc itself would pull it inside.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from murarp_planner.model.plan import Route, Segment

_FINEST = 0.05  # m between polygon and arc, where refining for a zone's clearance stops
_FINEST_AT_ZONE = 0.001  # m; the same for the zone itself
_SAME_PLACE = 0.2  # m
_BELOW_PLAN = 0.05  # m that an edge may run under the planned height; the clearance above terrain depends on it


@dataclass(frozen=True, slots=True)
class Tolerance:
    """How far a polyline may stray from its route."""

    turn: float  # degrees at one corner of a tangent polygon
    bulge: float  # m by which that corner lies outside its arc
    shortcut: float  # m by which an edge may miss a corner that is left out
    lift: float  # m above the planned height

    @property
    def sideways(self) -> float:
        return self.bulge + self.shortcut


class Vertex(NamedTuple):
    time: float
    x: float
    y: float
    z: float = 0.0  # m above home
    photos: int = 0
    fixed: bool = False  # simplifying keeps it

    def distance(self, other: Vertex) -> float:
        """Over the ground."""
        return math.hypot(other.x - self.x, other.y - self.y)

    def towards(self, other: Vertex, share: float) -> Vertex:
        time, x, y, z = (start + share * (end - start) for start, end in zip(self[:4], other[:4], strict=True))
        return Vertex(time, x, y, z)

    def share_along(self, start: Vertex, end: Vertex) -> float:
        """Where the edge from `start` to `end` comes nearest, from 0 to 1."""
        east = end.x - start.x
        north = end.y - start.y
        along = (self.x - start.x) * east + (self.y - start.y) * north
        return min(1.0, max(0.0, along / (east * east + north * north))) if along else 0.0


class Intrusion(NamedTuple):
    zone: int  # its index
    inside: bool  # the zone itself, not only its clearance


Blocked = Callable[[Sequence[Vertex]], set[Intrusion]]


def trace(route: Route, tolerance: Tolerance, blocked: Blocked) -> list[Vertex]:
    """The whole polyline, with a node at every target and at every corner of the height profile."""
    first = route.waypoints[0]
    track = [node for segment in route.segments for node in _nodes(segment, tolerance, blocked)]
    times, east, north = np.array([node[:3] for node in track or [Vertex(first.eta, first.x, first.y)]]).T
    height_times, heights = np.array([(height.time, height.z) for height in route.heights]).T
    visit_times = [waypoint.eta for waypoint in route.waypoints if waypoint.target is not None]

    knots = np.unique(np.concatenate([times, height_times, visit_times]))
    photos = np.bincount(np.searchsorted(knots, visit_times), minlength=len(knots))
    x = np.interp(knots, times, east)
    y = np.interp(knots, times, north)
    z = np.interp(knots, height_times, heights)

    nodes: list[Vertex] = []
    for node in map(Vertex, *(column.tolist() for column in (knots, x, y, z, photos))):
        if nodes and math.dist(node[1:4], nodes[-1][1:4]) < _SAME_PLACE:
            merged = nodes.pop()
            node = (node if node.time == knots[-1] else merged)._replace(photos=merged.photos + node.photos)
        nodes.append(node)
    return nodes


def _nodes(segment: Segment, tolerance: Tolerance, blocked: Blocked) -> Iterator[Vertex]:
    yield _at(segment, 0.0)
    if segment.curvature and segment.length:
        radius = 1 / abs(segment.curvature)
        widest = min(math.radians(tolerance.turn), 2 * math.acos(radius / (radius + tolerance.bulge)))
        count = math.ceil(segment.length / radius / widest - 1e-9) or 1
        for index in range(count):
            yield from _corners(segment, index / count, (index + 1) / count, blocked)
    else:
        yield _at(segment, 1.0)


def _corners(arc: Segment, begin: float, end: float, blocked: Blocked) -> Iterator[Vertex]:
    """The corner over a share of an arc and the tangent point after it; more of them where one would touch a zone."""
    middle = (begin + end) / 2
    half_turn = (end - begin) * arc.length * arc.curvature / 2
    start, apex, stop = (_at(arc, share) for share in (begin, middle, end))
    heading = arc.heading + begin * arc.length * arc.curvature
    reach = math.tan(half_turn) / arc.curvature
    corner = Vertex(apex.time, start.x + reach * math.cos(heading), start.y + reach * math.sin(heading))
    intrusions = blocked([start, corner, stop])
    # The arc itself may be in one zone, on its way out or back, and must still be kept out of the next.
    avoidable = intrusions - blocked([apex]) if intrusions else set()
    finest = _FINEST_AT_ZONE if any(intrusion.inside for intrusion in avoidable) else _FINEST
    if avoidable and corner.distance(apex) > finest:
        yield from _corners(arc, begin, middle, blocked)
        yield from _corners(arc, middle, end, blocked)
    else:
        yield from (corner, stop)


def _at(segment: Segment, share: float) -> Vertex:
    half_turn = share * segment.length * segment.curvature / 2
    chord = 2 * math.sin(half_turn) / segment.curvature if half_turn else share * segment.length
    direction = segment.heading + half_turn
    time = segment.time + share * segment.duration
    return Vertex(time, segment.x + chord * math.cos(direction), segment.y + chord * math.sin(direction))


def simplify(nodes: Sequence[Vertex], tolerance: Tolerance, blocked: Blocked) -> list[int]:
    """The indices of the nodes to fly to. Both ends and every fixed node are among them."""
    kept = {0, len(nodes) - 1} | {index for index, node in enumerate(nodes) if node.fixed}
    spans = list(pairwise(sorted(kept)))
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        errors = _errors(nodes[first : last + 1], tolerance)
        if max(errors) > 1 or blocked([nodes[first], nodes[last]]):
            worst = first + 1 + errors.index(max(errors))
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return _without_needless(nodes, sorted(kept), tolerance, blocked)


def _without_needless(nodes: Sequence[Vertex], kept: list[int], tolerance: Tolerance, blocked: Blocked) -> list[int]:
    """Splitting at the worst node may keep one that later splits made needless, such as a tangent point."""
    result = kept[:1]
    for index, following in pairwise(kept[1:]):
        span = nodes[result[-1] : following + 1]
        if nodes[index].fixed or max(_errors(span, tolerance)) > 1 or blocked([span[0], span[-1]]):
            result.append(index)
    return result + kept[1:][-1:]


def _errors(span: Sequence[Vertex], tolerance: Tolerance) -> list[float]:
    """How far each inner node is from the edge between the span's ends, as a share of what is allowed."""
    _, x, y, z, _, _ = span[0]
    east = span[-1].x - x
    north = span[-1].y - y
    up = span[-1].z - z
    squared = east * east + north * north or math.inf
    errors = []
    reached = 0.0
    for _, node_x, node_y, node_z, _, _ in span[1:-1]:
        share = ((node_x - x) * east + (node_y - y) * north) / squared
        if share > reached:  # a track that doubles back is no straight
            reached = share if share < 1 else 1.0
        aside = math.hypot(x + reached * east - node_x, y + reached * north - node_y)
        lift = z + reached * up - node_z
        errors.append(max(aside / tolerance.shortcut, lift / tolerance.lift, -lift / _BELOW_PLAN))
    return errors
