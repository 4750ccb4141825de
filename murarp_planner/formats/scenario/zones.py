"""`no_fly_zones`: listed, or from map files."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from murarp_planner.formats import values
from murarp_planner.formats.files import located
from murarp_planner.formats.gis.crs import WGS84, ToPosition, choose_conversion
from murarp_planner.formats.gis.fields import Fields
from murarp_planner.formats.gis.layer import Pair, Row, Shape, SourceFile
from murarp_planner.formats.gis.reading import read_layer
from murarp_planner.formats.records import keys_of, read_entries, read_keys
from murarp_planner.formats.scenario.context import ScenarioContext
from murarp_planner.formats.text import distinct, fold, prefixed
from murarp_planner.model.checks import number_field, unique_ids
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import MAX_LISTED_ZONES, MAX_ZONES

_LONGEST_EDGE = 5000.0  # m; a file's longer edge is divided, as it is not straight in the local frame

Ring = tuple[Point, ...]


@dataclass(frozen=True, kw_only=True)
class ZoneFile:
    file: str
    clearance: float = 0.0  # m; a feature's own may only add to it
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        number_field(self, "clearance", at_least=0)


def read_zones(data: object, context: ScenarioContext) -> list[NoFlyZone]:
    if data is None:
        return []
    listed: list[str] = []  # the ids of the zones that are not from files

    def read(entry: object) -> list[NoFlyZone]:
        if isinstance(entry, str):
            entry = {"file": entry}
        if isinstance(entry, Mapping) and "file" in map(fold, entry):
            return _from_file(context.reader.record(ZoneFile, entry), context)
        given = read_keys(entry, (*keys_of(NoFlyZone), "holes", "file"))
        given.setdefault("id", f"zone-{len(listed) + 1}")
        listed.append(values.text("id", given["id"]))
        holes = read_entries(
            "holes", given.pop("holes", None) or [], lambda hole: read_entries("corner", hole, context.reader.point)
        )
        zone = context.reader.record(NoFlyZone, given)
        if holes and not zone.polygon:
            raise InputError("only a polygon can have holes")
        return [replace(zone, polygon=piece) for piece in _without_holes(zone.polygon, holes)] if holes else [zone]

    if isinstance(data, list):
        zones = [zone for group in read_entries("no_fly_zones", data, read) for zone in group]
    else:
        with located("no_fly_zones"):
            zones = read(data)
    unique_ids("no_fly_zones", listed)
    return [replace(zone, id=name) for zone, name in zip(zones, distinct([zone.id for zone in zones]), strict=True)]


def _from_file(options: ZoneFile, context: ScenarioContext) -> list[NoFlyZone]:
    path = context.file(options.file)
    source = SourceFile(file=str(path), layer=options.layer, encoding=options.encoding)
    warn = prefixed(context.warn, path)
    with located(path):
        fields = Fields(read_layer(source, warn), source, warn)
        if not fields.layer.rows:
            warn("there are no zones in it")
            return []
        if not fields.layer.has_geometry:
            raise InputError("it has no shapes; zones come from GeoJSON, KML, Shapefile or GeoPackage")
        fields.require_metres("radius", "clearance")
        shapes = []
        for row in fields.layer.rows:
            with located(row.label):
                shapes.append(Shape.of(row.geometry))
        samples = (pair for shape in shapes for path in (shape.points, *_outlines(shape)) for pair in path)
        to_position = choose_conversion(options.crs or fields.layer.crs, samples, WGS84, context.converter, warn)
        zones: list[NoFlyZone] = []
        for number, (row, shape) in enumerate(zip(fields.layer.rows, shapes, strict=True), 1):
            name = fields.text(row, "id") or fields.text(row, "name") or f"{path.stem}-{number}"
            with located(f"{row.label} ({name!r})"):
                clearance = max(options.clearance, _length(fields, row, "clearance") or 0.0)
                outlines = _zone_shapes(shape, _length(fields, row, "radius"), to_position, context)
                zones += [NoFlyZone(id=name, clearance=clearance, **outline) for outline in outlines]
            if len(zones) > MAX_LISTED_ZONES:
                raise LimitError(
                    f"there are more zones than the limit of {MAX_LISTED_ZONES:,}; cut the file to the area"
                )
        return zones


def _outlines(shape: Shape) -> list[list[Pair]]:
    return [*shape.lines, *(polygon[0] for polygon in shape.polygons)]


def _length(fields: Fields, row: Row, role: str) -> float | None:
    return fields.read(row, role, lambda cell: values.number(role, cell)) if fields.cells(row, role) else None


def _zone_shapes(
    shape: Shape, radius: float | None, to_position: ToPosition, context: ScenarioContext
) -> Iterator[dict[str, Any]]:
    """Yield NoFlyZone's fields for each zone that a feature makes: a polygon, or a centre and a radius."""

    def place(pair: Pair) -> Point:
        return context.converter.to_local(to_position(*pair))

    if any(line[0] != line[-1] for line in shape.lines):
        raise InputError("an open line encloses nothing; draw the zone as a polygon")
    polygons = [*shape.polygons, *([line] for line in shape.lines)]
    for polygon in polygons:
        outer, *holes = (_ring(ring, place, curved=to_position is not Point) for ring in polygon)
        yield from ({"polygon": piece} for piece in _without_holes(outer, holes))
    if radius is None and not polygons:
        raise InputError("a point is a zone only with a property `radius`, in metres")
    if radius is not None:  # without one, a pin beside a polygon is its label
        yield from ({"center": place(pair), "radius": radius} for pair in shape.points)


def _ring(pairs: Sequence[Pair], place: Callable[[Pair], Point], *, curved: bool) -> Ring:
    """Return a ring's corners in the local frame. If its edges are `curved` there, long ones get more corners."""
    pairs = pairs[:-1] if pairs[0] == pairs[-1] else pairs
    corners = [place(pair) for pair in pairs]
    ring = []
    for index, ((x0, y0), start) in enumerate(zip(pairs, corners, strict=True)):
        x1, y1 = pairs[(index + 1) % len(pairs)]
        end = corners[(index + 1) % len(pairs)]
        steps = math.ceil(math.dist((start.x, start.y), (end.x, end.y)) / _LONGEST_EDGE) if curved else 1
        if steps > 1 and 180 < abs(x1 - x0) <= 360 and abs(y1 - y0) <= 180:  # across the antimeridian
            x0 = x0 % 360
            x1 = x1 % 360
        ring.append(start)
        for step in range(1, steps):
            ring.append(place((x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps)))
    return tuple(ring)


def _without_holes(outer: Ring, holes: Sequence[Ring]) -> list[Ring]:
    """Cut a polygon through its holes, into pieces without any. They overlap, so that no seam lies open."""
    if not holes:
        return [outer]
    import shapely

    if len(holes) > MAX_ZONES:
        raise LimitError(f"it has {len(holes):,} holes; the limit is {MAX_ZONES}")
    if min(len(set(ring)) for ring in (outer, *holes)) < 3:
        raise InputError("a polygon and each of its holes need at least 3 different corners")
    shell, *gaps = (shapely.make_valid(shapely.Polygon([(p.x, p.y) for p in ring])) for ring in (outer, *holes))
    if not all(shell.buffer(1.0).covers(gap) for gap in gaps):
        raise InputError("a hole is not inside its polygon")
    pieces = []
    uncut = [shell.difference(shapely.union_all(gaps))]
    while uncut:
        for part in shapely.get_parts(uncut.pop()):
            if part.geom_type == "MultiPolygon":
                uncut.append(part)
            elif part.area and not part.interiors:
                pieces.append(tuple(Point(x, y) for x, y in part.exterior.coords[:-1]))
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
