"""No-fly zones as shapes: what lies in them, the edges to keep away from, and the corners to fly around.

A zone is a shape and a distance to keep from it: its clearance, and for a circle its radius too. Where there is room,
routes also keep a small pad beyond that, since an autopilot mission's polyline strays from the route's arcs.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.obstacles.columns import CORNER_COLUMNS, CORNER_X, CORNER_Y
from murarp_planner.geometry.limits import Outside
from murarp_planner.geometry.zones import Ring, ZonePart, coordinates, keep_away, zone_core
from murarp_planner.model.environment import NoFlyZone

Array = NDArray[np.float64]

_PAD = 5.0  # m
_PAD_SHARE = 0.02  # of a zone's size, the most that its pad may be
_OUTLINE_PADS = 1.2  # an outline lies this many pads out, so that a straight along it is clear of the pad
_TOUCHING = 1e-6  # m
_FEW_CORNERS = 12  # a polygon with no more is not simplified
_WORTH_SIMPLIFYING = 0.7  # the most of its corners that may stay, since a simpler outline lies further out
_ZONES_PER_BATCH = 32  # whose outlines are drawn before the corners are counted
_BUFFER_EXCESS = 1.015  # GEOS may fall 1% short of the distance that it is given
# How far an outline's corner may stick out, as a multiple of its offset. A wide offset is cut off sooner.
_LONG_MITRE = 2.0
_SHORT_MITRE = 1.15
_WIDE_OFFSET = 4 * _PAD


class _Detail(NamedTuple):
    sides: int  # of the polygon drawn about a circle
    tolerance: float  # the share of its size by which a polygon is simplified


_FINE_TO_COARSE = (_Detail(16, 0.004), _Detail(8, 0.015), _Detail(8, 0.04), _Detail(4, 0.1))


class ZoneShapes:
    """An argument `pads` widens every zone by that multiple of its pad."""

    def __init__(self, zones: Sequence[NoFlyZone]) -> None:
        self.zones = tuple(zones)
        self.shapes = np.array([zone_core(zone) for zone in zones], object)
        self.keep = np.array([keep_away(zone) for zone in zones])  # m to keep from each shape
        extents = [_extent(zone, shape) for zone, shape in zip(zones, self.shapes, strict=True)]
        west, south, east, north = np.array(extents).T
        self.sizes = np.hypot(east - west, north - south) + 2 * self.keep
        self.pads = np.minimum(_PAD, _PAD_SHARE * self.sizes)
        self._areas: dict[float, Any] = {}

    def zone_at(self, places: ArrayLike, pads: float = 0.0) -> NDArray[np.int64]:
        """For each place, the index of a zone that it is in or within the clearance of, else -1."""
        points = shapely.points(np.reshape(places, (-1, 2)))
        distance = self.keep + pads * self.pads + _TOUCHING
        zone, point = shapely.STRtree(points).query(self.shapes, "dwithin", distance)
        result = np.full(len(points), -1)
        result[point] = zone
        return result

    def contains(self, places: ArrayLike, pads: float = 0.0) -> NDArray[np.bool_]:
        """For each place, whether it is in a zone or within its clearance."""
        return self.zone_at(places, pads) >= 0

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
        touching = chords[shapely.intersects(area, chords)]
        return float(shapely.length(shapely.intersection(touching, area)).sum())

    def area(self, pads: float = 0.0) -> Any:
        """All zones with their clearance, as one prepared shape."""
        if pads not in self._areas:
            distances = np.maximum(self.keep + pads * self.pads, _TOUCHING)
            self._areas[pads] = shapely.union_all(shapely.buffer(self.shapes, distances, quad_segs=32))
            shapely.prepare(self._areas[pads])
        return self._areas[pads]

    def edges(self, nodes: Array) -> Array:
        """The table of edges (see columns.py). A pad shrinks beside a target or depot, so as not to shut it in."""
        rings = [coordinates(ring) for zone in self.zones for ring in _outlines(zone)]
        counts = [_corner_count(zone) for zone in self.zones]
        starts = np.concatenate(rings)
        ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
        keep = np.repeat(self.keep, counts)
        pad = np.repeat(self.pads, counts)
        span = ends - starts
        for node in nodes[self.contains(nodes, pads=2) & ~self.contains(nodes)]:
            offset = starts - node
            share = np.clip(-(offset * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-300), 0, 1)
            distance = np.hypot(*(offset + share[:, None] * span).T)
            pad = np.minimum(pad, (distance - keep) / 2)
        return np.column_stack([starts, ends, keep + pad])

    def corners(self, nodes: Array, max_count: int) -> Array:
        """The table of corners (see columns.py), on outlines just outside the pads.

        Outlines coarsen until there are at most `max_count` corners. Past that, the zones that matter least, which are
        small or far from the nodes, get none: they are still avoided, but no detour leads around them.
        """
        apart = np.maximum(shapely.distance(self.shapes, shapely.multipoints(nodes).convex_hull) - self.keep, 0)
        most_important_first = np.argsort((1 + apart / self.sizes) / self.sizes, kind="stable")
        for detail in _FINE_TO_COARSE:
            corners = np.empty((0, CORNER_COLUMNS))
            for first in range(0, len(self.zones), _ZONES_PER_BATCH):
                batch = most_important_first[first : first + _ZONES_PER_BATCH]
                drawn = np.concatenate([self._outline_corners(index, detail) for index in batch])
                corners = np.concatenate([corners, drawn[~self.contains(drawn[:, [CORNER_X, CORNER_Y]], pads=1)]])
                if len(corners) > max_count:  # drawing the other zones would only take time
                    break
            if len(corners) <= max_count:
                break
        return corners[:max_count]

    def _outline_corners(self, index: int, detail: _Detail) -> Array:
        shape = self.shapes[index]
        offset = self.keep[index] + _OUTLINE_PADS * self.pads[index]
        if self.zones[index].center:
            angles = np.arange(detail.sides) * math.tau / detail.sides
            radius = offset / math.cos(math.pi / detail.sides)
            ring = np.column_stack([shape.x + radius * np.cos(angles), shape.y + radius * np.sin(angles)])
            return _convex_corners(ring)
        if _corner_count(self.zones[index]) > _FEW_CORNERS:
            simple = shape.simplify(detail.tolerance * self.sizes[index])
            kept_share = shapely.get_num_coordinates(simple) / shapely.get_num_coordinates(shape)
            if kept_share <= _WORTH_SIMPLIFYING or detail != _FINE_TO_COARSE[0]:
                offset += shapely.distance(shapely.points(shapely.get_coordinates(shape)), simple).max()
                shape = simple
        mitre = _LONG_MITRE if offset < _WIDE_OFFSET or detail == _FINE_TO_COARSE[-1] else _SHORT_MITRE
        outline = shape.buffer(_BUFFER_EXCESS * offset, join_style="mitre", mitre_limit=mitre, cap_style="square")
        corners = [np.empty((0, CORNER_COLUMNS))]
        for part in shapely.get_parts(outline):
            outer = [] if isinstance(self.zones[index], Outside) else [part.exterior]
            for boundary in (*outer, *part.interiors):
                ring = np.array(boundary.coords)[:-1]
                zone_on_left = boundary.is_ccw == (boundary == part.exterior)
                corners.append(_convex_corners(ring if zone_on_left else ring[::-1]))
        return np.concatenate(corners)


def zone_contains(zone: NoFlyZone, x: float, y: float) -> bool:
    """Whether a place is in the zone or within its clearance."""
    return bool(ZoneShapes([zone]).contains((x, y)).any())


def _outlines(zone: NoFlyZone) -> tuple[Ring, ...]:
    """A circle's is its centre. The far edge of what lies outside a limit is of no interest."""
    if isinstance(zone, Outside):
        return zone.holes
    if isinstance(zone, ZonePart):
        return (zone.polygon, *zone.holes)
    return ((zone.center,) if zone.center else zone.polygon,)


def _corner_count(zone: NoFlyZone) -> int:
    return sum(map(len, _outlines(zone)))


def _extent(zone: NoFlyZone, shape: Any) -> Array:
    """The box that gives a zone its size."""
    sized = shapely.multipoints(coordinates(zone.holes[0])) if isinstance(zone, Outside) else shape
    return np.asarray(shapely.bounds(sized))


def _convex_corners(ring: Array) -> Array:
    """The table of corners of a ring that has the zone on its left."""
    dx, dy = (ring - np.roll(ring, 1, axis=0)).T
    arrival = np.arctan2(dy, dx)
    turn = (np.roll(arrival, -1) - arrival + math.pi) % math.tau - math.pi
    return np.column_stack([ring, arrival, turn])[turn > 1e-6]
