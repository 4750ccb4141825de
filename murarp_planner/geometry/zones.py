"""No-fly zones as shapes. Shapely is imported on first use: it is slow to import, and most scenarios have no zones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import Point

Ring = tuple[Point, ...]
Box = tuple[float, float, float, float]  # west, south, east and north

_CIRCLE_QUARTER = 32  # sides in a quarter of the polygon that stands for a circle
_HAIRLINE = 0.01  # m; the half-width that a spike of no area gets
_OUTLINE_FIELDS = ("polygon", "center", "radius", "holes", "bounds")


@dataclass(frozen=True, slots=True, kw_only=True)
class ZonePart(NoFlyZone):
    """A piece of a scenario's zone, under that zone's id. A zone may have several."""

    holes: tuple[Ring, ...] = ()


def zone_core(zone: NoFlyZone) -> Any:
    """A shapely polygon, or a circle's centre. The zone is all that lies within its radius, or 0, of this."""
    import shapely

    if zone.center:
        return shapely.Point(zone.center.x, zone.center.y)
    core = enclosed(zone.polygon)
    if isinstance(zone, ZonePart) and zone.holes:
        return core.difference(shapely.union_all([enclosed(hole).buffer(0) for hole in zone.holes]))
    return core


def enclosed(corners: Sequence[Point]) -> Any:
    """The shape of a polygon. One that crosses itself is its outline, and everything that this encloses."""
    import shapely

    polygon = shapely.polygons(coordinates(corners))
    if polygon.is_valid:
        return polygon
    outline = shapely.node(polygon.exterior)
    return shapely.union_all([outline, *shapely.polygonize([outline]).geoms])


def coordinates(points: Sequence[Point]) -> NDArray[np.float64]:
    """A table with the columns x and y."""
    return np.column_stack([[point.x for point in points], [point.y for point in points]])


def keep_away(zone: NoFlyZone) -> float:
    """The metres to keep from a zone's core."""
    return zone.clearance + (zone.radius or 0.0)


def zone_bounds(zones: Sequence[NoFlyZone]) -> NDArray[np.float64]:
    """A table with the `Box` of each zone and its clearance."""
    return np.fromiter(chain.from_iterable(zone.bounds for zone in zones), float).reshape(-1, 4)


def overlapping(bounds: NDArray[np.float64], box: Box) -> NDArray[np.bool_]:
    """Which rows of a table of boxes overlap `box`."""
    west, south, east, north = bounds.T
    box_west, box_south, box_east, box_north = box
    return np.asarray((west <= box_east) & (east >= box_west) & (south <= box_north) & (north >= box_south))


def box_around(x: NDArray[np.float64], y: NDArray[np.float64], margin: float) -> Box:
    return x.min() - margin, y.min() - margin, x.max() + margin, y.max() + margin


def disc(center: Point, radius: float) -> Any:
    """A shapely polygon that holds the whole circle."""
    import shapely

    to_corner = radius / math.cos(math.pi / 4 / _CIRCLE_QUARTER)
    return shapely.Point(center.x, center.y).buffer(to_corner, quad_segs=_CIRCLE_QUARTER)


def parts_within(zone: NoFlyZone, region: Any) -> list[NoFlyZone]:
    """Parts of the zone that close all that it closes inside a shapely `region`. That may be the zone itself."""
    import shapely

    area = disc(zone.center, zone.radius) if zone.center and zone.radius else zone_core(zone)
    if area.geom_type not in ("Polygon", "MultiPolygon"):
        area = area.buffer(_HAIRLINE, quad_segs=1)
    region = region.buffer(zone.clearance + _HAIRLINE, join_style="mitre")
    if region.covers(area):
        return [zone]
    settings = {entry.name: getattr(zone, entry.name) for entry in fields(zone) if entry.name not in _OUTLINE_FIELDS}
    return [
        ZonePart(polygon=_ring(part.exterior), holes=tuple(map(_ring, part.interiors)), **settings)
        for part in shapely.get_parts(area.intersection(region))
        if part.area
    ]


def _ring(boundary: Any) -> Ring:
    return tuple(Point(x, y) for x, y in boundary.coords[:-1])
