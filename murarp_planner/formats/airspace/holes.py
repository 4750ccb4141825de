"""A zone has no holes, so a polygon that has some is cut into pieces."""

from collections.abc import Sequence
from typing import Any

from murarp_planner.formats.airspace.points import Ring, points
from murarp_planner.geometry.zones import coordinates, enclosed
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.scenario import MAX_ZONES


def without_holes(outer: Ring, holes: Sequence[Ring]) -> list[Ring]:
    """Cut a polygon through its holes, into pieces without any. They overlap, so that no seam lies open."""
    if not holes:
        return [outer]
    import shapely

    if len(holes) > MAX_ZONES:
        raise LimitError(f"it has {len(holes):,} holes; the limit is {MAX_ZONES}")
    if min(len(set(ring)) for ring in (outer, *holes)) < 3:
        raise InputError("a polygon and each of its holes need at least 3 different corners")
    shell = enclosed(outer).buffer(0)
    gaps = [shapely.make_valid(shapely.polygons(coordinates(hole))) for hole in holes]
    if not shell.buffer(1.0).covers(gaps).all():
        raise InputError("a hole is not inside its polygon")
    pieces = []
    uncut = [shell.difference(shapely.union_all(gaps))]
    while uncut:
        for part in shapely.get_parts(uncut.pop()):
            if part.geom_type == "MultiPolygon":
                uncut.append(part)
            elif part.area and not part.interiors:
                pieces.append(points(shapely.get_coordinates(part)[:-1]))
            elif part.area:
                uncut += _halves_through_hole(part)
        if len(pieces) > MAX_ZONES:
            raise LimitError(f"its holes cut it into more pieces than the limit of {MAX_ZONES} zones")
    if not pieces:
        raise InputError("its holes leave nothing of it")
    return pieces


def _halves_through_hole(polygon: Any) -> list[Any]:
    """Cut a Shapely polygon into a western and an eastern part, which overlap within its first hole."""
    import shapely

    west, south, east, north = polygon.bounds
    hole_west, _, hole_east, _ = polygon.interiors[0].bounds
    middle = (hole_west + hole_east) / 2
    overlap = (hole_east - hole_west) / 4
    western = shapely.box(west, south, middle + overlap, north)
    eastern = shapely.box(middle - overlap, south, east, north)
    return [polygon.intersection(western), polygon.intersection(eastern)]
