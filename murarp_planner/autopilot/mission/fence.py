"""A geofence as MAVLink carries it: a list of items, one for each circle and one for each vertex of a polygon."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from murarp_planner.autopilot.mission.geodesy import EastNorth, LatLon, east_north
from murarp_planner.autopilot.mission.items import Command, Frame, Item

INCLUSIONS = frozenset({Command.INCLUSION_VERTEX, Command.INCLUSION_CIRCLE})
EXCLUSIONS = frozenset({Command.EXCLUSION_VERTEX, Command.EXCLUSION_CIRCLE})
FENCE_COMMANDS = INCLUSIONS | EXCLUSIONS
CIRCLES = frozenset({Command.EXCLUSION_CIRCLE, Command.INCLUSION_CIRCLE})

MOST_FENCE_ITEMS = 64  # that PX4 stores: DM_KEY_FENCE_POINTS_MAX
# What ArduPilot's StorageManager keeps for a fence on a board with 16 kB of storage or more.
ARDUPLANE_FENCE_BYTES = 672
ARDUCOPTER_FENCE_BYTES = 560
_LIST_BYTES = 5  # a header and an end marker
_POLYGON_BYTES = 2  # its kind and its number of vertices
_VERTEX_BYTES = 8
_CIRCLE_BYTES = 13


def fence_item(command: Command, size: float, lat: float, lon: float) -> Item:
    """`size` is a polygon's number of vertices, or a circle's radius."""
    return Item(command, Frame.SEA_LEVEL, (float(size), 0.0, 0.0, 0.0), float(lat), float(lon))


def fence_shapes(fence: Sequence[Item], kinds: Collection[int]) -> Iterator[tuple[Item, ...]]:
    """Group a geofence's items of these `kinds` by shape: a circle's one item, or a polygon's vertices."""
    shape: list[Item] = []
    for item in fence:
        if item.command in kinds:
            shape.append(item)
            if item.command in CIRCLES or len(shape) >= item.param1:
                yield tuple(shape)
                shape = []


def ardupilot_bytes(fence: Sequence[Item]) -> int:
    """The storage that ArduPilot needs for this geofence."""
    sizes = (
        _CIRCLE_BYTES if shape[0].command in CIRCLES else _POLYGON_BYTES + _VERTEX_BYTES * len(shape)
        for shape in fence_shapes(fence, FENCE_COMMANDS)
    )
    return _LIST_BYTES + sum(sizes)


def fits_every_autopilot(fence: Sequence[Item]) -> bool:
    return len(fence) <= MOST_FENCE_ITEMS and ardupilot_bytes(fence) <= ARDUCOPTER_FENCE_BYTES


def fitted_beside(kept: Sequence[Item], fence: Sequence[Item]) -> tuple[Item, ...]:
    """The shapes of `fence` that there is room for beside the items `kept`. Earlier shapes go first."""
    if not kept:
        return tuple(fence)
    fitted: tuple[Item, ...] = ()
    for shape in fence_shapes(fence, FENCE_COMMANDS):
        if fits_every_autopilot([*kept, *fitted, *shape]):
            fitted += shape
    return fitted


class FenceShape:
    """One circle or polygon of a geofence, on a flat map around `origin`."""

    def __init__(self, items: Sequence[Item], origin: LatLon) -> None:
        import shapely

        corners = [east_north(origin, item) for item in items]
        is_circle = items[0].command in CIRCLES
        self._keep_in = items[0].command in INCLUSIONS
        self._radius = items[0].param1 if is_circle else 0.0
        self._core = shapely.MultiPoint(corners) if len(corners) < 3 else shapely.make_valid(shapely.Polygon(corners))

    def distance(self, *line: EastNorth) -> float:
        """From a point or a polyline to what the shape forbids. It is not above 0 for one that touches that."""
        import shapely

        geometry = shapely.LineString(line) if len(line) > 1 else shapely.Point(line[0])
        if not self._keep_in:
            return float(self._core.distance(geometry)) - self._radius
        if self._radius:
            return self._radius - float(shapely.distance(self._core, shapely.points(line)).max())
        return float(self._core.boundary.distance(geometry)) if self._core.covers(geometry) else 0.0

    def forbids(self, *line: EastNorth) -> bool:
        return self.distance(*line) <= 0
