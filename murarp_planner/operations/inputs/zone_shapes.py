"""Comparing no-fly zones and operating areas by the airspace that they close."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from murarp_planner.formats.airspace.points import corner_tables, points, without_collection
from murarp_planner.formats.text import distinct
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.zone_heights import closed_heights
from murarp_planner.geometry.zones import enclosed, keep_away, zone_bounds, zone_core
from murarp_planner.model.environment import NoFlyZone, OperatingArea, Permissions
from murarp_planner.model.place import Point
from murarp_planner.model.terrain import HIGHEST_GROUND, LOWEST_GROUND

_ROUNDING = 0.001  # m by which a zone may differ after its way through latitude and longitude
_CORNERS = 64  # per quarter of a circle
_ANY_GROUND = (LOWEST_GROUND, HIGHEST_GROUND, np.nan)


def not_covered(
    zones: Sequence[NoFlyZone], others: Sequence[NoFlyZone], permissions: Permissions | None = None
) -> list[NoFlyZone]:
    """The zones that are not among the others, and lie within none of those that `permissions` leave closed."""
    namesakes = {zone.id: zone for zone in others}
    unsettled = [zone for zone in zones if namesakes.get(zone.id) is not zone]
    same = set(map(id, _same_as_namesakes(unsettled, namesakes)))
    doubtful = [zone for zone in unsettled if id(zone) not in same]
    closed = without_permitted(others, permissions) if doubtful else ()
    if not closed:
        return doubtful
    west, south, east, north = (zone_bounds(closed) + 2 * _ROUNDING * np.array([-1, -1, 1, 1])).T

    def is_covered(zone: NoFlyZone) -> bool:
        own_west, own_south, own_east, own_north = zone.bounds
        around = np.flatnonzero((west <= own_west) & (south <= own_south) & (east >= own_east) & (north >= own_north))
        return any(_covers(closed[index], zone) for index in around)

    return [zone for zone in doubtful if not is_covered(zone)]


def merged_zones(first: Sequence[NoFlyZone], second: Sequence[NoFlyZone]) -> tuple[NoFlyZone, ...]:
    """Both lists in one. A zone of the second gets a number after an id that is taken."""
    zones = [*first, *second]
    names = distinct([zone.id for zone in zones])
    return tuple(zone if zone.id == name else replace(zone, id=name) for zone, name in zip(zones, names, strict=True))


def with_held_objects(zones: Sequence[NoFlyZone], held: Sequence[NoFlyZone]) -> tuple[NoFlyZone, ...]:
    """The same zones, with the held object for each that is unchanged.

    Lists are compared after every message, and only the very same object is equal without a look at its corners.
    """
    namesakes = {zone.id: zone for zone in held}
    return tuple(namesakes[zone.id] if namesakes.get(zone.id) == zone else zone for zone in zones)


def moved_zones(zones: Sequence[NoFlyZone], old: LocalFrame, new: LocalFrame) -> tuple[NoFlyZone, ...]:
    """The zones of one frame in another."""
    with without_collection():
        rings = corner_tables(zones)
        corners = points(np.column_stack(new.project(*old.unproject(*rings.corners.T))))
        return tuple(
            replace(zone, center=corners[start]) if zone.center else replace(zone, polygon=corners[start:end])
            for zone, start, end in zip(zones, rings.starts, rings.starts + rings.sizes, strict=True)
        )


def lies_within(area: OperatingArea | None, other: OperatingArea | None) -> bool:
    """None is the whole world."""
    if other is None or area == other:
        return True
    return area is not None and bool(_area_shape(other).buffer(_ROUNDING).covers(_area_shape(area)))


def common_area(held: OperatingArea, new: OperatingArea | None) -> OperatingArea:
    """What the two share, if that is one piece. Otherwise `held`."""
    if new is None or lies_within(held, new):
        return held
    shared = _area_shape(held).intersection(_area_shape(new))
    if shared.geom_type != "Polygon" or shared.is_empty or shared.interiors:
        return held
    return OperatingArea(polygon=tuple(Point(x, y) for x, y in shared.exterior.coords[:-1]))


def _same_as_namesakes(zones: Sequence[NoFlyZone], namesakes: Mapping[str, NoFlyZone]) -> list[NoFlyZone]:
    """The zones that differ from their namesakes by no more than rounding."""
    alike = [zone for zone in zones if zone.id in namesakes and _settings(zone) == _settings(namesakes[zone.id])]
    ours = corner_tables(alike)
    theirs = corner_tables([namesakes[zone.id] for zone in alike])
    apart = ours.most(np.abs(ours.corners - theirs.corners).max(axis=1))
    return list(itertools.compress(alike, apart <= _ROUNDING))


def _settings(zone: NoFlyZone) -> tuple[object, ...]:
    heights = (zone.floor, zone.floor_datum, zone.top, zone.top_datum)
    return len(zone.polygon), zone.radius, zone.clearance, heights, zone.name, zone.kinds


def _covers(outer: NoFlyZone, inner: NoFlyZone) -> bool:
    outer_heights = closed_heights(outer, _ANY_GROUND)
    inner_heights = closed_heights(inner, _ANY_GROUND)
    if (outer_heights.low > inner_heights.low).any() or (outer_heights.high < inner_heights.high).any():
        return False
    return bool(_zone_shape(outer, _ROUNDING).covers(_zone_shape(inner, 0.0)))


def _zone_shape(zone: NoFlyZone, extra: float) -> Any:
    """The ground that a zone closes, widened by `extra` metres."""
    width = keep_away(zone) + extra
    return zone_core(zone).buffer(width, quad_segs=_CORNERS) if width else zone_core(zone)


def _area_shape(area: OperatingArea) -> Any:
    import shapely  # slow to import

    if area.center:
        return shapely.Point(area.center.x, area.center.y).buffer(area.radius, quad_segs=_CORNERS)
    return enclosed(area.polygon).buffer(0)
