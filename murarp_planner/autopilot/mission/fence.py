"""A geofence as MAVLink carries it: a list of items, one for each circle and one for each vertex of a polygon."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from murarp_planner.autopilot.mission.geodesy import EastNorth, LatLon, east_north
from murarp_planner.autopilot.mission.items import Command, Frame, Item

# Areas to stay inside. Only an operator sends these, so they are not among our commands.
_INCLUSION_VERTEX = 5001  # MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
_INCLUSION_CIRCLE = 5003  # MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION

INCLUSIONS = frozenset({_INCLUSION_VERTEX, _INCLUSION_CIRCLE})
EXCLUSIONS = frozenset({Command.EXCLUSION_VERTEX, Command.EXCLUSION_CIRCLE})
_CIRCLES = frozenset({Command.EXCLUSION_CIRCLE, _INCLUSION_CIRCLE})


def fence_item(command: Command, size: float, lat: float, lon: float) -> Item:
    """`size` is a polygon's number of vertices, or a circle's radius."""
    return Item(command, Frame.SEA_LEVEL, (float(size), 0.0, 0.0, 0.0), float(lat), float(lon))


def fence_shapes(fence: Sequence[Item], kinds: Collection[int] = EXCLUSIONS) -> Iterator[tuple[Item, ...]]:
    """Group a geofence's items of these `kinds` by shape: a circle's one item, or a polygon's vertices."""
    shape: list[Item] = []
    for item in fence:
        if item.command in kinds:
            shape.append(item)
            if item.command in _CIRCLES or len(shape) >= item.param1:
                yield tuple(shape)
                shape = []


class FenceShape:
    """One circle or polygon of a geofence, on a flat map around `origin`."""

    def __init__(self, items: Sequence[Item], origin: LatLon) -> None:
        import shapely

        corners = [east_north(origin, item) for item in items]
        is_circle = items[0].command in _CIRCLES
        self._radius = items[0].param1 if is_circle else 0.0
        self._core = shapely.MultiPoint(corners) if len(corners) < 3 else shapely.make_valid(shapely.Polygon(corners))

    def distance(self, *line: EastNorth) -> float:
        """From a point or a polyline. It is not above 0 for one that touches the shape."""
        import shapely

        geometry = shapely.LineString(line) if len(line) > 1 else shapely.Point(line[0])
        return float(self._core.distance(geometry)) - self._radius
