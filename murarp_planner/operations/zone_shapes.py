"""Comparing no-fly zones by the airspace that they close."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from murarp_planner.formats.text import distinct
from murarp_planner.model.sky import NoFlyZone

_ROUNDING = 0.001  # m by which a zone may differ after its way through latitude and longitude
_CORNERS = 64  # per quarter of a circle


def outline(zone: NoFlyZone) -> tuple[Any, float]:
    """A Shapely geometry, and the distance from it that is closed."""
    import shapely  # slow to import

    if zone.center and zone.radius:
        return shapely.Point(zone.center.x, zone.center.y), zone.radius + zone.clearance
    return shapely.make_valid(shapely.Polygon([(corner.x, corner.y) for corner in zone.polygon])), zone.clearance


def not_covered(zones: Sequence[NoFlyZone], others: Sequence[NoFlyZone]) -> list[NoFlyZone]:
    """The zones that lie within none of the others."""
    same = set(others)
    doubtful = [zone for zone in zones if zone not in same]
    if not (doubtful and others):
        return doubtful
    import shapely

    tree = shapely.STRtree([_area(other, _ROUNDING) for other in others])
    covered, _ = tree.query([_area(zone, 0.0) for zone in doubtful], predicate="covered_by")
    return [zone for index, zone in enumerate(doubtful) if index not in covered]


def merged_zones(first: Sequence[NoFlyZone], second: Sequence[NoFlyZone]) -> tuple[NoFlyZone, ...]:
    """Both lists in one. A zone of the second gets a number after an id that is taken."""
    zones = [*first, *second]
    names = distinct([zone.id for zone in zones])
    return tuple(replace(zone, id=name) for zone, name in zip(zones, names, strict=True))


def _area(zone: NoFlyZone, extra: float) -> Any:
    shape, reach = outline(zone)
    return shape.buffer(reach + extra, quad_segs=_CORNERS) if reach + extra else shape
