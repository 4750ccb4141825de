"""No-fly zones as shapes: what lies in them, the edges to keep away from, and the corners to fly around."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from murarp_planner.model.environment import NoFlyZone

Array = NDArray[np.float64]

PAD = 5.0  # m kept beyond the clearance where there is room, since a mission's polyline strays from the arcs

_TOUCHING = 1e-6  # m
_PAD_SHARE = 0.02  # of a small zone's size
# From fine to coarse: the sides drawn about a circle, and the share of its size by which a polygon is simplified.
_DETAIL = ((16, 0.004), (8, 0.015), (8, 0.04), (4, 0.1))
_FEW_CORNERS = 12


class ZoneShapes:
    def __init__(self, zones: Sequence[NoFlyZone]) -> None:
        self.zones = tuple(zones)
        self.shapes = np.array([_shape(zone) for zone in zones], object)
        self.keep = np.array([zone.clearance + (zone.radius or 0) for zone in zones])
        west, south, east, north = shapely.bounds(self.shapes).T
        self.sizes = np.hypot(east - west, north - south) + 2 * self.keep
        self.pads = np.minimum(PAD, _PAD_SHARE * self.sizes)

    def holding(self, places: ArrayLike, pads: float = 0.0) -> NDArray[np.int64]:
        """For each place, the index of a zone that it is in or within the clearance of, else -1."""
        points = shapely.points(np.reshape(places, (-1, 2)))
        distance = self.keep + pads * self.pads + _TOUCHING
        zone, point = shapely.STRtree(points).query(self.shapes, "dwithin", distance)
        result = np.full(len(points), -1)
        result[point] = zone
        return result

    def entered(self, x: Array, y: Array) -> list[NoFlyZone]:
        """The zones within whose clearance a polyline comes."""
        line = shapely.linestrings(np.append(x, x[-1]), np.append(y, y[-1]))  # it may be a single point
        near = shapely.distance(self.shapes, line) <= self.keep + _TOUCHING
        return [zone for zone, is_near in zip(self.zones, near, strict=True) if is_near]

    def length_inside(self, x: Array, y: Array) -> float:
        """The metres of a polyline that are within some zone's clearance. Each lap of a circle counts."""
        points = np.column_stack([x, y])
        chords = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
        area = self.area()
        return float(shapely.length(shapely.intersection(chords[shapely.intersects(area, chords)], area)).sum())

    def area(self, pads: float = 0.0) -> Any:
        """All zones with their clearance, as one prepared shape."""
        distances = np.maximum(self.keep + pads * self.pads, _TOUCHING)
        union = shapely.union_all(shapely.buffer(self.shapes, distances, quad_segs=32))
        shapely.prepare(union)
        return union

    def edges(self, nodes: Array) -> Array:
        """Rows of both ends and the distance to keep. The pad shrinks beside a node, to keep that in reach."""
        near = nodes[(self.holding(nodes, pads=2) >= 0) & (self.holding(nodes) < 0)]
        tables = []
        for zone, keep, pad in zip(self.zones, self.keep, self.pads, strict=True):
            ring = np.array([(corner.x, corner.y) for corner in zone.polygon or (zone.center,) if corner])
            tables.append(np.column_stack([ring, np.roll(ring, -1, axis=0), np.tile((keep, pad), (len(ring), 1))]))
        table = np.concatenate(tables)
        ends = table[:, :4]
        keep = table[:, 4]
        pad = table[:, 5]
        for x, y in near:
            start = ends[:, :2] - (x, y)
            span = ends[:, 2:] - ends[:, :2]
            share = np.clip(-(start * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-300), 0, 1)
            pad = np.minimum(pad, (np.hypot(*(start + share[:, None] * span).T) - keep) / 2)
        return np.column_stack([ends, keep + pad])

    def corners(self, nodes: Array, most: int) -> Array:
        """Rows of x, y, the heading that arrives and the left turn that follows, on outlines just outside the pads.

        Outlines coarsen until there are at most `most` corners. Past that, the zones that matter least get none: they
        are still avoided, but no detour leads around them.
        """
        apart = np.maximum(shapely.distance(self.shapes, shapely.multipoints(nodes).convex_hull) - self.keep, 0)
        order = np.argsort((1 + apart / self.sizes) / self.sizes, kind="stable")
        for sides, tolerance in _DETAIL:
            corners = np.concatenate([self._outline(index, sides, tolerance) for index in order])
            corners = corners[self.holding(corners[:, :2], pads=1) < 0]
            if len(corners) <= most:
                break
        return corners[:most]

    def _outline(self, index: int, sides: int, tolerance: float) -> Array:
        shape = self.shapes[index]
        offset = self.keep[index] + 1.2 * self.pads[index]
        if self.zones[index].center:
            angles = np.arange(sides) * math.tau / sides
            radius = offset / math.cos(math.pi / sides)
            return _convex_corners(
                np.column_stack([shape.x + radius * np.cos(angles), shape.y + radius * np.sin(angles)])
            )
        if len(self.zones[index].polygon) > _FEW_CORNERS:
            simple = shape.simplify(tolerance * self.sizes[index])
            offset += shapely.distance(shapely.points(shapely.get_coordinates(shape)), simple).max()
            shape = simple
        # The mitre of a wide offset would stick out far. GEOS may fall 1% short of the distance that it is given.
        limit = 2.0 if offset < 4 * PAD or sides <= 4 else 1.15
        outline = shape.buffer(1.015 * offset, join_style="mitre", mitre_limit=limit, cap_style="square")
        rings = []
        for part in shapely.get_parts(outline):
            for ring in (part.exterior, *part.interiors):
                corners = np.array(ring.coords)[:-1]
                rings.append(_convex_corners(corners if ring.is_ccw == (ring == part.exterior) else corners[::-1]))
        return np.concatenate(rings)


def _shape(zone: NoFlyZone) -> Any:
    """A circle is its centre. A polygon that crosses itself is everything that its outline encloses."""
    if zone.center:
        return shapely.Point(zone.center.x, zone.center.y)
    corners = [(corner.x, corner.y) for corner in zone.polygon]
    if (polygon := shapely.Polygon(corners)).is_valid:
        return polygon
    outline = shapely.node(shapely.LineString([*corners, corners[0]]))
    return shapely.union_all([outline, *shapely.polygonize([outline]).geoms])


def _convex_corners(ring: Array) -> Array:
    """Of a ring that has the zone on its left."""
    dx, dy = (ring - np.roll(ring, 1, axis=0)).T
    arrival = np.arctan2(dy, dx)
    turn = (np.roll(arrival, -1) - arrival + math.pi) % math.tau - math.pi
    return np.column_stack([ring, arrival, turn])[turn > 1e-6]
