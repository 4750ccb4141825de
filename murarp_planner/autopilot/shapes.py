"""A geofence's shapes and a mission's places on a plane, in metres east and north of some place."""

from __future__ import annotations

import math
from collections.abc import Sequence

from murarp_planner.autopilot.items import CIRCLES, Item, Place, offset

Point = tuple[float, float]


def local(origin: Place, place: Place) -> Point:
    distance, direction = offset(origin, place)
    return distance * math.cos(direction), distance * math.sin(direction)


class Shape:
    """One circle or polygon of a geofence."""

    def __init__(self, items: Sequence[Item], origin: Place) -> None:
        import shapely

        corners = [local(origin, item) for item in items]
        circle = items[0].command in CIRCLES
        self._radius = items[0].params[0] if circle else 0.0
        self._core = shapely.MultiPoint(corners) if len(corners) < 3 else shapely.make_valid(shapely.Polygon(corners))

    def distance(self, *line: Point) -> float:
        """From a point or a polyline. It is not above 0 for one that touches the shape."""
        import shapely

        geometry = shapely.LineString(line) if len(line) > 1 else shapely.Point(line[0])
        return float(self._core.distance(geometry)) - self._radius
