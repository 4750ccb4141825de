"""The outlines that may stand for one shape in a mission's geofence.

Each forbids all that the shape does, as far out as the window. None comes much nearer to the mission than the shape
does, and none blocks a straight way home that the shape leaves open, since an autopilot stops at its fence.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from murarp_planner.autopilot.fencing.coarsening import coarser_rings
from murarp_planner.autopilot.fencing.fence_map import FenceMap, distances_on_board
from murarp_planner.autopilot.mission.fence import MOST_FENCE_ITEMS, fence_item
from murarp_planner.autopilot.mission.items import Command, Item
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import Point

_WINDOW = 10_000.0  # m around the mission at which a shape is cut off
_KEPT_SHARE = 0.7  # of its distance from the mission, that a shape keeps as it grows
_AMPLE_DISTANCE = 100.0  # m from the mission to which a distant shape may grow; a plane circles home within it
_RETURNS = 200  # straight ways home that are kept open
_SHORTEST_RETURN = 0.01  # m
_RETURN_SLACK = 5.0  # m; a way home that passes nearer to a shape than this counts as blocked by it
_HARMLESS_ERROR = 3.0  # m by which an autopilot may misjudge a circle, which is about the error of its position
_CIRCLE_SPACING = 10.0  # m between the places of a mission that are measured against a circle
_FINEST_CIRCLE = 0.005  # m between a circle and the polygon that is drawn for it
# A shape of many corners is first smoothed by so many metres, which moves its edge by up to three times as much.
_SMOOTHING_BESIDE = 0.1  # share of its distance from the mission, where it is within _AMPLE_DISTANCE
_SMOOTHING_NEAR = 5.0  # within _NEAR_RETURNS of the ways home
_SMOOTHING_FAR = 50.0
_NEAR_RETURNS = 300.0  # m


@dataclass(frozen=True)
class Boundary:
    """A zone to stay out of, or an area to stay inside: all that lies within `radius` of `core`."""

    name: str  # for people to read
    core: shapely.Geometry  # in the local frame: a polygon, or a circle's centre
    radius: float = 0.0
    keep_in: bool = False


class Outline(NamedTuple):
    items: tuple[Item, ...]
    loss: float = 0.0  # the room that it takes from the aircraft, beyond what its shape does


class Outliner:
    """Draws outlines around one mission. `route` holds its polylines and its home, in the local frame."""

    def __init__(self, frame: LocalFrame, route: shapely.Geometry, home: Point) -> None:
        self._frame = frame
        self._map = FenceMap(frame, home)
        self._local_route = route
        self._route = self._map.draw(route)
        shapely.prepare(self._route)
        self._window = shapely.envelope(route).buffer(_WINDOW, join_style="mitre")
        places = shapely.get_coordinates(shapely.segmentize(route, max(route.length / _RETURNS, 1.0)))
        places = places[:: math.ceil(len(places) / _RETURNS)]
        places[(places == (home.x, home.y)).all(axis=1)] += _SHORTEST_RETURN  # a line must have a length
        ends = np.broadcast_to((home.x, home.y), places.shape)
        self.returns = shapely.linestrings(np.stack([places, ends], axis=1))

    def outlines(self, boundary: Boundary, reach: float) -> list[list[Outline]]:
        """For each part of the boundary within `reach` of the ways home, its outlines with the coarsest first.

        A part has none if it cannot be drawn with the corners that an autopilot stores.
        """
        if boundary.radius and self._is_measured_well(boundary):
            command = Command.INCLUSION_CIRCLE if boundary.keep_in else Command.EXCLUSION_CIRCLE
            centre = self._frame.to_geo(Point(boundary.core.x, boundary.core.y))
            return [[Outline((fence_item(command, boundary.radius, centre.lat, centre.lon),))]]
        shape = self._polygon_for(boundary) if boundary.radius else boundary.core
        if not self._window.covers(shape):
            shape = shape.intersection(self._window)
        parts = [shapely.make_valid(self._map.draw(part)) for part in _filled_polygons(shape)]
        parts = [polygon for part in parts for polygon in _filled_polygons(part)]
        if boundary.keep_in:
            parts = [part for part in parts if part.intersects(self._route)]
        else:
            parts = [part for part in parts if shapely.dwithin(part, self._swept, reach)]
        return [list(self._polygon_outlines(part, boundary.keep_in))[::-1] for part in parts]

    @cached_property
    def _returns_on_map(self) -> Any:
        return self._map.draw(self.returns)

    @cached_property
    def _swept(self) -> shapely.Geometry:
        """It holds the mission and every straight way home."""
        return self._route.convex_hull

    @cached_property
    def _beside_route(self) -> shapely.Geometry:
        # The route is simplified since a wide buffer of many tight turns is slow.
        return self._route.simplify(_SMOOTHING_NEAR).buffer(_AMPLE_DISTANCE + _SMOOTHING_NEAR, quad_segs=2)

    def _gap(self, circle: Boundary) -> float:
        """Between the mission and the circle's edge."""
        if circle.keep_in:
            places = shapely.points(shapely.get_coordinates(self._local_route))
            return circle.radius - float(shapely.distance(circle.core, places).max())
        return float(circle.core.distance(self._local_route)) - circle.radius

    def _is_measured_well(self, circle: Boundary) -> bool:
        """Whether both autopilots find the mission about as far from the circle's edge as it is."""
        places = shapely.get_coordinates(shapely.segmentize(self._local_route, _CIRCLE_SPACING))
        beyond = distances_on_board(self._frame, Point(circle.core.x, circle.core.y), places) - circle.radius
        gap_on_board = -beyond.max() if circle.keep_in else beyond.min()
        gap = self._gap(circle)
        return bool(gap_on_board >= min(_KEPT_SHARE * gap, gap - _HARMLESS_ERROR))

    def _polygon_for(self, circle: Boundary) -> shapely.Geometry:
        """Inside a circle to stay in, and around one to stay out of."""
        error = max(_FINEST_CIRCLE, self._gap(circle) * _SMOOTHING_BESIDE / 2)
        per_quarter = math.ceil(math.pi / 4 / math.acos(circle.radius / (circle.radius + error)))
        return circle.core.buffer(circle.radius + (0.0 if circle.keep_in else error), quad_segs=per_quarter)

    def _polygon_outlines(self, polygon: shapely.Polygon, keep_in: bool) -> Iterator[Outline]:
        """The finest first."""
        if not keep_in and polygon.contains(self._route):
            return  # the mission is in a hole of the zone, which a fence cannot have
        gap = polygon.exterior.distance(self._route)
        if len(polygon.exterior.coords) > MOST_FENCE_ITEMS:
            polygon = self._smoothed(polygon, gap, keep_in)
        ring = shapely.remove_repeated_points(polygon.exterior)
        shapely.prepare(ring)
        open_returns = self._returns_on_map[~shapely.dwithin(ring, self._returns_on_map, _RETURN_SLACK)]
        ways_home = shapely.multilinestrings(open_returns) if len(open_returns) else shapely.MultiLineString()
        shapely.prepare(ways_home)
        keep_away = min(_KEPT_SHARE * gap, _AMPLE_DISTANCE)

        def is_free(triangle: shapely.Polygon) -> bool:
            return not (shapely.dwithin(self._route, triangle, keep_away) or ways_home.intersects(triangle))

        corners = shapely.get_coordinates(ring)[:-1]
        if ring.is_ccw == keep_in:
            corners = corners[::-1]
        command = Command.INCLUSION_VERTEX if keep_in else Command.EXCLUSION_VERTEX
        for coarser in coarser_rings(corners, self._route, is_free):
            count = len(coarser.corners)
            if count <= MOST_FENCE_ITEMS:
                items = tuple(fence_item(command, count, *place) for place in self._map.degrees(coarser.corners))
                yield Outline(items, coarser.loss)

    def _smoothed(self, polygon: shapely.Polygon, gap: float, keep_in: bool) -> shapely.Polygon:
        """Most corners go here at once, since taking them off one at a time is slow."""
        surround = shapely.envelope(polygon).buffer(_NEAR_RETURNS, join_style="mitre")
        forbidden = surround.difference(polygon) if keep_in else polygon
        near = self._swept.buffer(_NEAR_RETURNS, quad_segs=2)
        beside = self._beside_route
        grown = shapely.union_all(
            [
                _grown(forbidden.intersection(beside), min(_SMOOTHING_BESIDE * gap, _SMOOTHING_NEAR)),
                _grown(forbidden.intersection(near).difference(beside), _SMOOTHING_NEAR),
                _grown(forbidden.difference(near), _SMOOTHING_FAR),
            ]
        )
        if keep_in:
            options = [part for part in _filled_polygons(polygon.difference(grown)) if part.contains(self._route)]
        else:
            options = [part for part in _filled_polygons(grown) if part.covers(polygon) and part.disjoint(self._route)]
        return options[0] if options else polygon  # smoothing may have closed the bay that the mission is in


def _grown(shape: shapely.Geometry, tolerance: float) -> shapely.Geometry:
    """A shape of fewer corners that holds this one."""
    return shape.simplify(0.95 * tolerance).buffer(tolerance, join_style="mitre", mitre_limit=2.0)


def _filled_polygons(shape: shapely.Geometry) -> Sequence[shapely.Polygon]:
    """Its parts that have an area, without their holes."""
    parts = shapely.get_parts(shapely.get_parts(shape))  # a collection may hold a multipolygon
    return [shapely.Polygon(part.exterior) for part in parts if part.area > 0]
