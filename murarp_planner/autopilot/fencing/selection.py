"""One mission's geofence: the shapes that matter most, each as exact as the autopilot's storage allows."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from murarp_planner.autopilot.fencing.outlines import Boundary, Outline, Outliner
from murarp_planner.autopilot.mission.fence import fits_every_autopilot
from murarp_planner.autopilot.mission.items import Item
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import Point

FENCE_REACH = 2000.0  # m from the mission and its ways home, beyond which a zone does not matter
_MOST_MISFITS = 10  # polygons that are drawn in vain before the geofence counts as full


class FenceChoice(NamedTuple):
    items: tuple[Item, ...]  # the shape that matters most comes first
    left_out: tuple[str, ...]  # the names of the boundaries that matter and found no room, nearest first


def choose_fence(
    boundaries: Sequence[Boundary], lines: Sequence[Sequence[tuple[float, float]]], home: Point, frame: LocalFrame
) -> FenceChoice:
    """`lines` are the polylines of one UAV's missions. A boundary that they or home break is no part of the fence."""
    route = shapely.GeometryCollection([shapely.Point(home.x, home.y), *map(_line, lines)])
    shapely.prepare(route)
    outliner = Outliner(frame, route, home)
    chosen: list[list[Outline]] = []  # for each shape, its outline and then the finer ones that it may yet get
    fenced: list[Boundary] = []
    left_out = []
    misfits = 0
    for boundary in _by_importance(boundaries, route, outliner.returns):
        if any(_holds(other, boundary) for other in fenced):
            continue
        parts = outliner.outlines(boundary, FENCE_REACH) if misfits < _MOST_MISFITS else [[]]
        if all(parts) and fits_every_autopilot(_items([*chosen, *parts])):
            chosen += parts
            fenced.append(boundary)
            shapely.prepare(boundary.core)
        else:
            left_out.append(boundary.name)
            misfits += 1
    _refine(chosen)
    return FenceChoice(_items(chosen), tuple(left_out))


def _line(places: Sequence[tuple[float, float]]) -> shapely.Geometry:
    distinct = [place for place, _ in groupby(places)]
    return shapely.LineString(distinct) if len(distinct) > 1 else shapely.Point(distinct[0])


def _by_importance(boundaries: Sequence[Boundary], route: shapely.Geometry, returns: np.ndarray) -> list[Boundary]:
    """The areas to stay inside, and then the zones that matter, by their distance from the route and the ways home."""
    areas = [boundary for boundary in boundaries if boundary.keep_in and _stays_inside(route, boundary)]
    zones = [boundary for boundary in boundaries if not boundary.keep_in]
    cores = np.array([zone.core for zone in zones], object)
    radii = np.array([zone.radius for zone in zones])
    near = np.flatnonzero(shapely.dwithin(route.convex_hull, cores, radii + FENCE_REACH))
    from_route = shapely.distance(route, cores[near]) - radii[near]
    from_returns = shapely.distance(shapely.multilinestrings(returns), cores[near]) - radii[near]
    from_either = np.clip(from_returns, 0.0, np.maximum(from_route, 0.0))
    matters = (from_route > 0) & (from_either <= FENCE_REACH)
    order = np.argsort((from_route + from_either)[matters], kind="stable")
    return areas + [zones[index] for index in near[matters][order]]


def _stays_inside(route: shapely.Geometry, area: Boundary) -> bool:
    if area.radius:
        return bool(shapely.dwithin(area.core, shapely.points(shapely.get_coordinates(route)), area.radius).all())
    return bool(area.core.covers(route))


def _holds(outer: Boundary, inner: Boundary) -> bool:
    """Whether the zone `outer` already forbids all of the zone `inner`."""
    if outer.keep_in or inner.keep_in or not shapely.dwithin(outer.core, inner.core, outer.radius):
        return False
    if outer.radius:
        return bool(shapely.hausdorff_distance(outer.core, inner.core) + inner.radius <= outer.radius)
    return bool(outer.core.covers(inner.core) and outer.core.boundary.distance(inner.core) >= inner.radius)


def _refine(chosen: list[list[Outline]]) -> None:
    """Spend the storage that is left, one corner at a time, where it gives the aircraft most room."""
    while finer := [outlines for outlines in chosen if len(outlines) > 1]:
        best = max(finer, key=lambda outlines: outlines[0].loss - outlines[1].loss)
        coarse = best.pop(0)
        if not fits_every_autopilot(_items(chosen)):
            best.insert(0, coarse)
            return


def _items(chosen: Sequence[Sequence[Outline]]) -> tuple[Item, ...]:
    return tuple(item for outlines in chosen for item in outlines[0].items)
