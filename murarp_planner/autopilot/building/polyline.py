"""From a route's arcs and height profile to the few straight edges that an autopilot follows.

An arc becomes its tangent polygon. An autopilot turns before each corner, which brings it back onto the arc, whereas
waypoints on the arc itself would pull it inside.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from murarp_planner.model.plan import Route, Segment

_FINEST = 0.05  # m between polygon and arc, where refining for a zone's clearance stops
_FINEST_AT_ZONE = 0.001  # m; the same for the zone itself
_SAME_PLACE = 0.2  # m within which two vertices become one


@dataclass(frozen=True, slots=True)
class Tolerance:
    """How far a polyline may stray from its route."""

    turn: float  # degrees at one corner of a tangent polygon
    bulge: float  # m by which that corner lies outside its arc
    shortcut: float  # m by which an edge may miss a corner that is left out
    above: float  # m above the planned height

    @property
    def sideways(self) -> float:
        return self.bulge + self.shortcut


class Vertex(NamedTuple):
    time: float  # s, as in the route
    x: float  # m east
    y: float  # m north
    z: float = 0.0  # m above home
    photos: int = 0  # one for each visit here
    fixed: bool = False  # simplifying keeps it

    def distance(self, other: Vertex) -> float:
        """Over the ground."""
        return math.hypot(other.x - self.x, other.y - self.y)

    def towards(self, other: Vertex, share: float) -> Vertex:
        """The point at this share of the way to `other`."""
        return Vertex(
            self.time + share * (other.time - self.time),
            self.x + share * (other.x - self.x),
            self.y + share * (other.y - self.y),
            self.z + share * (other.z - self.z),
        )

    def share_along(self, start: Vertex, end: Vertex) -> float:
        """Where the edge from `start` to `end` comes nearest, from 0 to 1."""
        east = end.x - start.x
        north = end.y - start.y
        along = (self.x - start.x) * east + (self.y - start.y) * north
        return min(1.0, max(0.0, along / (east * east + north * north))) if along else 0.0


class Intrusion(NamedTuple):
    """A line comes too near to a no-fly zone."""

    zone: int  # its index in the scenario
    inside: bool  # the zone itself, not only its clearance


FindIntrusions = Callable[[Sequence[Vertex]], set[Intrusion]]  # of the line through these vertices


def route_polyline(route: Route, tolerance: Tolerance, intrusions: FindIntrusions) -> list[Vertex]:
    """The whole polyline, with a vertex at every target and at every corner of the height profile."""
    track = [vertex for segment in route.segments for vertex in _segment_vertices(segment, tolerance, intrusions)]
    if not track:
        first = route.waypoints[0]
        track = [Vertex(first.eta, first.x, first.y)]
    track_times, east, north = np.array([(vertex.time, vertex.x, vertex.y) for vertex in track]).T
    height_times, heights = np.array([(height.time, height.z) for height in route.heights]).T
    visit_times = [waypoint.eta for waypoint in route.waypoints if waypoint.target is not None]

    times = np.unique(np.concatenate([track_times, height_times, visit_times]))
    photos = np.bincount(np.searchsorted(times, visit_times), minlength=len(times))
    x = np.interp(times, track_times, east)
    y = np.interp(times, track_times, north)
    z = np.interp(times, height_times, heights)
    return _merged(list(map(Vertex, times.tolist(), x.tolist(), y.tolist(), z.tolist(), photos.tolist())))


def _merged(vertices: Sequence[Vertex]) -> list[Vertex]:
    """Neighbours in the same place become the earlier one, with the photos of both. The route's end stays as it is."""
    result = [vertices[0]]
    for vertex in vertices[1:]:
        previous = result[-1]
        if math.dist((vertex.x, vertex.y, vertex.z), (previous.x, previous.y, previous.z)) < _SAME_PLACE:
            kept = vertex if vertex is vertices[-1] else previous
            result[-1] = kept._replace(photos=previous.photos + vertex.photos)
        else:
            result.append(vertex)
    return result


def _segment_vertices(segment: Segment, tolerance: Tolerance, intrusions: FindIntrusions) -> Iterator[Vertex]:
    yield _point_on(segment, 0.0)
    if segment.curvature and segment.length:
        radius = 1 / abs(segment.curvature)
        widest_turn = min(math.radians(tolerance.turn), 2 * math.acos(radius / (radius + tolerance.bulge)))
        corners = math.ceil(segment.length / radius / widest_turn - 1e-9) or 1
        for index in range(corners):
            yield from _tangent_polygon(segment, index / corners, (index + 1) / corners, intrusions)
    else:
        yield _point_on(segment, 1.0)


def _tangent_polygon(arc: Segment, begin: float, end: float, intrusions: FindIntrusions) -> Iterator[Vertex]:
    """For the part of an arc between two shares: the corner where its tangents meet, and the tangent point after it.

    If that corner would come nearer to a zone than the arc does, each half of the part gets a corner of its own.
    """
    middle = (begin + end) / 2
    half_turn = (end - begin) * arc.length * arc.curvature / 2
    start = _point_on(arc, begin)
    apex = _point_on(arc, middle)
    stop = _point_on(arc, end)
    heading = arc.heading + begin * arc.length * arc.curvature
    tangent = math.tan(half_turn) / arc.curvature  # its length
    corner = Vertex(apex.time, start.x + tangent * math.cos(heading), start.y + tangent * math.sin(heading))
    avoidable = intrusions([start, corner, stop])
    if avoidable:  # the arc itself may be in one zone, on its way out or back, and must still be kept out of the next
        avoidable = avoidable - intrusions([apex])
    finest = _FINEST_AT_ZONE if any(intrusion.inside for intrusion in avoidable) else _FINEST
    if avoidable and corner.distance(apex) > finest:
        yield from _tangent_polygon(arc, begin, middle, intrusions)
        yield from _tangent_polygon(arc, middle, end, intrusions)
    else:
        yield from (corner, stop)


def _point_on(segment: Segment, share: float) -> Vertex:
    half_turn = share * segment.length * segment.curvature / 2
    chord = 2 * math.sin(half_turn) / segment.curvature if half_turn else share * segment.length
    direction = segment.heading + half_turn
    time = segment.time + share * segment.duration
    return Vertex(time, segment.x + chord * math.cos(direction), segment.y + chord * math.sin(direction))
