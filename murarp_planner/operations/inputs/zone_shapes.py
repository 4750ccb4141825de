"""Comparing no-fly zones by the airspace that they close."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from murarp_planner.formats.text import distinct
from murarp_planner.model.environment import NoFlyZone

_ROUNDING = 0.001  # m by which a zone may differ after its way through latitude and longitude
_CORNERS = 64  # per quarter of a circle


def not_covered(zones: Sequence[NoFlyZone], others: Sequence[NoFlyZone]) -> list[NoFlyZone]:
    """The zones that lie within none of the others."""
    same = set(others)
    doubtful = [zone for zone in zones if zone not in same]
    if not (doubtful and others):
        return doubtful
    import shapely

    tree = shapely.STRtree(_areas(others, _ROUNDING))
    covered, _ = tree.query(_areas(doubtful, 0.0), predicate="covered_by")
    return [zone for index, zone in enumerate(doubtful) if index not in covered]


def merged_zones(first: Sequence[NoFlyZone], second: Sequence[NoFlyZone]) -> tuple[NoFlyZone, ...]:
    """Both lists in one. A zone of the second gets a number after an id that is taken."""
    zones = [*first, *second]
    names = distinct([zone.id for zone in zones])
    return tuple(replace(zone, id=name) for zone, name in zip(zones, names, strict=True))


def _areas(zones: Sequence[NoFlyZone], extra: float) -> list[Any]:
    """The airspace that each zone closes, widened by `extra` metres."""
    from murarp_planner.airspace import ZoneShapes  # shapely is slow to import

    known = ZoneShapes(zones)
    widths = known.keep + extra
    return [
        shape.buffer(width, quad_segs=_CORNERS) if width else shape
        for shape, width in zip(known.shapes, widths, strict=True)
    ]
