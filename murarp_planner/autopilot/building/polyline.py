"""From a route's arcs and height profile to the few straight edges that an autopilot follows.

An arc becomes its tangent polygon. An autopilot turns before each corner, which brings it back onto the arc, whereas
waypoints on the arc itself would pull it inside.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from murarp_planner.geometry.limits import LimitKind
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.plan import Route, Segment

_FINEST = 0.05  # m between polygon and arc, where refining for a limit's margin stops
_FINEST_AT_LIMIT = 0.001  # m; the same for the limit itself
_SAME_PLACE = 0.2  # m within which two vertices become one
_SAME_TIME = 1e-6  # s


@dataclass(frozen=True, slots=True)
class Tolerance:
    """How far a polyline may stray from its route."""

    turn: float  # degrees at one corner of a tangent polygon
    bulge: float  # m by which that corner lies outside its arc
    shortcut: float  # m by which an edge may miss a corner that is left out
    above: float  # m above the planned height
    below: float = 0.05  # m under it. Unless edges are measured against the DEM, the clearance depends on this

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


class HeightRule(Enum):
    CLEARANCE = auto()
    MAX_HEIGHT = auto()
    RATES = auto()  # of climb and sink


class Intrusion(NamedTuple):
    """A line comes too near to a limit."""

    limit: int | LimitKind | HeightRule  # a number is the index of a zone
    inside: bool  # it breaks the limit itself, and does not only use its margin


FindIntrusions = Callable[[Sequence[Vertex]], set[Intrusion]]  # of the line through these vertices


def route_polyline(
    route: Route, tolerance: Tolerance, intrusions: FindIntrusions, *, join_arcs: bool = False
) -> list[Vertex]:
    """The whole polyline, with a vertex at every target and at every corner of the height profile.

    With `join_arcs`, segments that go on round the same circle share one polygon, which saves corners.
    """
    tracer = _Tracer(route, tolerance, intrusions)
    segments = _joined_arcs(route) if join_arcs else route.segments
    track = [vertex for segment in segments for vertex in tracer.vertices(segment)]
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


def _joined_arcs(route: Route) -> list[Segment]:
    """An arc still ends at a target, so that the polygon touches it there, and wherever the UAV changes its pace."""
    visit_times = np.array([waypoint.eta for waypoint in route.waypoints])
    joined = list(route.segments[:1])
    for segment in route.segments[1:]:
        last = joined[-1]
        if segment.curvature and segment.curvature == last.curvature:
            both = replace(
                last, length=last.length + segment.length, duration=segment.time + segment.duration - last.time
            )
            needed = flight_time(both.heading, both.curvature, both.length, route.airspeed, route.wind)
            if (
                math.isclose(needed, both.duration, rel_tol=1e-4)
                and np.abs(visit_times - segment.time).min() > _SAME_TIME
            ):
                joined[-1] = both
                continue
        joined.append(segment)
    return joined


class _Tracer:
    """Draws the ground track of one route's segments."""

    def __init__(self, route: Route, tolerance: Tolerance, intrusions: FindIntrusions) -> None:
        self._route = route
        self._tolerance = tolerance
        self._intrusions = intrusions
        self._height_times, self._heights = np.array([(height.time, height.z) for height in route.heights]).T

    def vertices(self, segment: Segment) -> Iterator[Vertex]:
        yield self._point_on(segment, 0.0)
        if segment.curvature and segment.length:
            tolerance = self._tolerance
            radius = 1 / abs(segment.curvature)
            widest_turn = min(math.radians(tolerance.turn), 2 * math.acos(radius / (radius + tolerance.bulge)))
            corners = math.ceil(segment.length / radius / widest_turn - 1e-9) or 1
            for index in range(corners):
                yield from self._tangent_polygon(segment, index / corners, (index + 1) / corners)
        else:
            yield self._point_on(segment, 1.0)

    def _tangent_polygon(self, arc: Segment, begin: float, end: float) -> Iterator[Vertex]:
        """For the part of an arc between two shares: the corner where its tangents meet, and the tangent point after.

        If that corner would come nearer to a limit than the arc does, each half of the part gets a corner of its own.
        """
        middle = (begin + end) / 2
        half_turn = (end - begin) * arc.length * arc.curvature / 2
        start = self._point_on(arc, begin)
        apex = self._point_on(arc, middle)
        stop = self._point_on(arc, end)
        heading = arc.heading + begin * arc.length * arc.curvature
        tangent = math.tan(half_turn) / arc.curvature  # its length
        corner = apex._replace(x=start.x + tangent * math.cos(heading), y=start.y + tangent * math.sin(heading))
        avoidable = self._intrusions([start, *self._edge(start, corner), *self._edge(corner, stop)])
        if avoidable:  # the arc may be in one zone, on its way out or back, and must still be kept out of the next
            avoidable = avoidable - self._intrusions([apex])
        finest = _FINEST_AT_LIMIT if any(intrusion.inside for intrusion in avoidable) else _FINEST
        if avoidable and corner.distance(apex) > finest:
            yield from self._tangent_polygon(arc, begin, middle)
            yield from self._tangent_polygon(arc, middle, end)
        else:
            yield from (corner, stop)

    def _edge(self, start: Vertex, end: Vertex) -> Iterator[Vertex]:
        """The corners of the height profile between two vertices, and then the second."""
        for index in range(bisect_right(self._height_times, start.time), bisect_left(self._height_times, end.time)):
            share = (self._height_times[index] - start.time) / (end.time - start.time)
            yield start.towards(end, share)._replace(z=self._heights[index])
        yield end

    def _point_on(self, segment: Segment, share: float) -> Vertex:
        half_turn = share * segment.length * segment.curvature / 2
        chord = 2 * math.sin(half_turn) / segment.curvature if half_turn else share * segment.length
        direction = segment.heading + half_turn
        time = segment.time + self._time_share(segment, share) * segment.duration
        z = float(np.interp(time, self._height_times, self._heights))
        return Vertex(time, segment.x + chord * math.cos(direction), segment.y + chord * math.sin(direction), z)

    def _time_share(self, segment: Segment, share: float) -> float:
        """In a wind, the ground speed varies along an arc."""
        route = self._route
        if not (any(route.wind) and segment.curvature and 0 < share < 1):
            return share
        lengths = np.array([share * segment.length, segment.length])
        part, whole = flight_time(segment.heading, segment.curvature, lengths, route.airspeed, route.wind)
        return float(part / whole)
