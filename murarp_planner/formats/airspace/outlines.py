"""The outlines in a GeoJSON geometry, with the circles and layers that ED-318 adds."""

import reprlib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from murarp_planner.formats import values
from murarp_planner.formats.airspace.attributes import members, read_layer_heights
from murarp_planner.formats.airspace.heights import HeightRange
from murarp_planner.formats.airspace.volume import Area, Broken, Disc, Outline, Pairs, pairs
from murarp_planner.formats.gis.layer import Shape
from murarp_planner.formats.text import fold
from murarp_planner.model import checks
from murarp_planner.model.errors import InputError

_NO_RADIUS = "a point is a zone only with a property `radius`, in metres"
_LAYER_KEYS = frozenset(("lower", "lowerreference", "upper", "upperreference", "uom"))
_PLAIN_KEYS = frozenset(("type", "coordinates", "bbox", "crs"))


class Part(NamedTuple):
    outline: Outline
    heights: HeightRange


class _Pin(NamedTuple):
    """A point with no radius."""

    corners: Pairs
    is_plain: bool  # it has nothing but a position, so it may be only a label


def read_parts(geometry: object, heights: HeightRange, radius: float | None) -> list[Part]:
    """`heights` and `radius` are the feature's own, and count for a shape that has none."""
    found = [] if geometry is None else list(_walk(geometry, heights, radius))
    has_area = any(isinstance(outline, Area) for outline, _ in found)
    parts = []
    for outline, band in found:
        if not isinstance(outline, _Pin):
            parts.append(Part(outline, band))
        elif not (has_area and outline.is_plain):
            parts.append(Part(Broken(outline.corners, _NO_RADIUS), band))
    if len(parts) > 1:
        parts = _as_seen_from_above(parts)
    return parts or [Part(Broken(pairs([]), "it has no position"), heights)]


def read_radius(value: object) -> float:
    return checks.number("radius", values.number("radius", value), above=0)


def _walk(geometry: object, heights: HeightRange, radius: float | None) -> Iterator[tuple[Outline | _Pin, HeightRange]]:
    if not isinstance(geometry, Mapping):
        yield Broken(pairs([]), f"{reprlib.repr(geometry)} is not a geometry"), heights
        return
    given = members(geometry)
    if "layer" in given:
        layer = members(given["layer"])
        # Metres are ED-318's default. A member that it does not know may name another unit.
        heights = read_layer_heights(layer, usual_unit="m" if layer.keys() <= _LAYER_KEYS else None)
    kind = str(given.get("type")).lower()
    if kind == "geometrycollection" and isinstance(given.get("geometries"), list):
        for part in given["geometries"]:
            yield from _walk(part, heights, radius)
        return
    try:
        if "extent" in given and kind.endswith("point"):
            radius = _circle_radius(given["extent"])
        outlines = list(_outlines(kind, given, radius))
    except InputError as error:
        outlines = [Broken(salvage(given.get("coordinates")), str(error))]
    yield from ((outline, heights) for outline in outlines)


def _circle_radius(extent: object) -> float:
    given = members(extent)
    if fold(str(given.get("subtype", "circle"))) != "circle":
        raise InputError(f"an extent of the kind {reprlib.repr(given['subtype'])} cannot be read")
    return read_radius(given.get("radius"))


def _outlines(kind: str, geometry: Mapping[str, object], radius: float | None) -> Iterator[Outline | _Pin]:
    if polygons := _tidy_polygons(kind, geometry.get("coordinates")):
        yield from (_area(rings) for rings in polygons)
        return
    if geometry.get("coordinates") == []:
        return
    shape = Shape.of(geometry)
    yield from (_area([pairs(ring) for ring in polygon]) for polygon in shape.polygons)
    for line in shape.lines:
        if line[0] == line[-1]:
            yield _area([pairs(line)])
        else:
            yield Broken(pairs(line), "an open line encloses nothing; draw the zone as a polygon")
    for point in shape.points:
        if radius is None:
            yield _Pin(pairs(point), is_plain=geometry.keys() <= _PLAIN_KEYS)
        else:
            yield Disc(pairs(point), read_radius(radius))


def _tidy_polygons(kind: str, coordinates: object) -> list[list[Pairs]]:
    """The quick way to read polygons. It gives none unless all is in order, and leaves it to `Shape` to say why."""
    polygons = [coordinates] if kind == "polygon" else coordinates
    if kind not in ("polygon", "multipolygon") or not isinstance(polygons, list):
        return []
    try:
        arrays = [[np.array(ring, float) for ring in polygon] for polygon in polygons]
    except (TypeError, ValueError, OverflowError):
        return []
    tidy = all(rings and all(map(_is_ring, rings)) for rings in arrays)
    return [[ring[:, :2] for ring in rings] for rings in arrays] if tidy else []


def _is_ring(ring: Pairs) -> bool:
    return ring.ndim == 2 and len(ring) >= 3 and ring.shape[1] >= 2 and bool(np.isfinite(ring).all())


def _area(rings: list[Pairs]) -> Area:
    outer, *holes = (open_ring(ring) for ring in rings)
    return Area(outer, tuple(holes))


def open_ring(ring: Pairs) -> Pairs:
    """A ring without a last corner that repeats the first."""
    return ring[:-1] if len(ring) > 1 and ring[0].tolist() == ring[-1].tolist() else ring


def salvage(coordinates: object) -> Pairs:
    """Whatever positions can be read in nested lists."""
    if not isinstance(coordinates, list | tuple):
        return pairs([])
    try:
        return pairs(Shape.of({"type": "Point", "coordinates": coordinates}).points)
    except InputError:
        return np.concatenate([pairs([]), *map(salvage, coordinates)])


def _as_seen_from_above(parts: list[Part]) -> list[Part]:
    """KML draws a volume as its roof, its base and each of its walls. Keep one outline of such a solid."""
    kept = []
    seen = set()
    edges: set[tuple[frozenset[tuple[float, ...]], HeightRange]] = set()
    walls = []
    for part in parts:
        if not isinstance(part.outline, Area):
            kept.append(part)
            continue
        corners = list(map(tuple, part.outline.corners.tolist()))
        shape = (tuple(corners), tuple(hole.tobytes() for hole in part.outline.holes), part.heights)
        if len(set(corners)) < 3:
            walls.append((frozenset(corners), part))
        elif shape not in seen:
            seen.add(shape)
            kept.append(part)
    if walls:
        for ring, _, heights in seen:
            edges |= {(frozenset(ends), heights) for ends in zip(ring, ring[1:] + ring[:1], strict=True)}
    return kept + [part for ends, part in walls if (ends, part.heights) not in edges]
