"""Where the rows of a layer are."""

import contextlib
import itertools
import re
from collections.abc import Iterator

from murarp_planner.formats import values
from murarp_planner.formats.files import MAX_DEPTH, TOO_DEEP, located
from murarp_planner.formats.gis.crs import WGS84, choose_conversion
from murarp_planner.formats.gis.fields import Fields
from murarp_planner.formats.gis.layer import Pair, Row, Shape, SourceFile
from murarp_planner.formats.places import PositionConverter
from murarp_planner.formats.text import Warn, listing
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import Point

_SAMPLES = 200  # rows that decide whether coordinates are degrees
# What the headers say where an angle is split over columns: degrees, minutes, seconds and hemisphere.
_ANGLE_PARTS = ("deg|grad|°|度", "min|分", "sec|se[gk]|秒", r"hem|dir|ref|n\W?s|e\W?w")


class Positions:
    """Decides once where a layer keeps its positions and in which CRS, and then reads them row by row."""

    def __init__(self, fields: Fields, source: SourceFile, converter: PositionConverter, warn: Warn) -> None:
        self._fields = fields
        self._converter = converter
        self.lines: list[str] = []  # rows that are lines, and count as their middle
        self._roles = self._choose(source)
        self._split = {axis: self._angle_columns(axis) for axis in ("lat", "lon")}
        self._decimal = fields.decimal_mark(*self._roles) if self._roles == ("x", "y") else None
        declared = None if self._roles and fields.layer.has_geometry else fields.layer.crs
        if source.crs and declared and source.crs != declared:
            warn(f"it declares its own CRS, but was read as {source.crs}")
        usual = None if self._roles == ("x", "y") else WGS84
        crs = source.crs or declared
        if self._roles == ("lat", "lon") and crs is None and converter.geographic is not True:
            crs = WGS84
        self._to_position = choose_conversion(crs, self._samples(), usual, converter, warn)
        if self._to_position is Point:
            fields.require_metres(*self._roles)
        self.lines.clear()  # of the rows that were read as samples

    def of(self, row: Row) -> list[Point]:
        """Return the row's position in the local frame. A feature with several points has several."""
        pairs = self._pairs(row)
        with located(self._fields.name(*self._roles)) if self._roles else contextlib.nullcontext():
            return [self._converter.to_local(self._to_position(*pair)) for pair in pairs]

    def _choose(self, source: SourceFile) -> tuple[str, ...]:
        """The roles of the columns that hold the position; none where the geometry does."""
        choices: list[tuple[str, ...]] = [("lat", "lon"), ("x", "y")]
        if self._converter.geographic is False or source.crs:
            choices.reverse()
        named = [roles for roles in choices if any(map(source.column, roles))]
        if self._fields.layer.has_geometry and not named:
            return ()
        for roles in named or [*choices, ("position",)]:
            if all(map(self._fields.columns, roles)):
                return roles
        columns = listing(map(repr, self._fields.layer.columns), 30)
        raise InputError(f"there is no geometry, and no pair of columns for the position among {columns}")

    def _samples(self) -> Iterator[Pair]:
        for row in self._fields.layer.rows[:_SAMPLES]:
            with contextlib.suppress(InputError):
                yield self._pairs(row)[0]

    def _pairs(self, row: Row) -> list[Pair]:
        read = self._fields.read
        if self._roles == ("lat", "lon"):
            lat = self._angle(row, "lat")
            return [(self._angle(row, "lon"), lat)]
        if self._roles == ("x", "y"):
            x = read(row, "x", lambda cell: self._coordinate("x", "lon", cell))
            return [(x, read(row, "y", lambda cell: self._coordinate("y", "lat", cell)))]
        shape = read(row, "position", _shape_in_cell) if self._roles else Shape.of(row.geometry)
        if shape.points:  # a pin beside a building's outline marks that building
            return shape.points
        if not shape.polygons:
            self.lines.append(row.label)
        return [_representative_point(shape)]

    def _angle_columns(self, axis: str) -> list[int]:
        """The columns in order, where degrees, minutes and perhaps seconds and the hemisphere each have their own."""
        columns = self._fields.columns(axis)
        headers = self._fields.layer.columns
        parts = []
        for pattern in _ANGLE_PARTS:
            parts.append([column for column in columns if re.search(pattern, headers[column], re.IGNORECASE)])
        degrees, minutes, *_ = parts
        ordered = [column for part in parts for column in part]
        is_split = len(degrees) == 1 and len(minutes) == 1 and sorted(ordered) == columns
        return ordered if is_split else []

    def _angle(self, row: Row, axis: str) -> float:
        columns = self._split[axis]
        if not columns:
            return self._fields.read(row, axis, lambda cell: values.degrees(axis, cell))
        with located(self._fields.name(axis)):
            return values.degrees(axis, " ".join(values.text(axis, row.cells.get(column)) for column in columns))

    def _coordinate(self, name: str, axis: str, cell: object) -> float:
        if self._converter.geographic and isinstance(cell, str) and re.search("[°º]", cell):
            return values.degrees(axis, cell)
        return values.number(name, cell, self._decimal)


def _representative_point(shape: Shape) -> Pair:
    """A point inside the largest polygon, its centre if possible, or else the middle of the longest line."""
    import shapely

    if shape.polygons:
        rings = [[_unwrapped(ring) for ring in polygon] for polygon in shape.polygons]
        largest = max((shapely.Polygon(outer, holes) for outer, *holes in rings), key=lambda polygon: polygon.area)
        largest = largest if largest.is_valid else shapely.make_valid(largest)
        point = largest.centroid if largest.contains(largest.centroid) else largest.representative_point()
    else:
        longest = max((shapely.LineString(_unwrapped(line)) for line in shape.lines), key=shapely.length)
        point = longest.interpolate(0.5, normalized=True)
    return point.x, point.y


def _unwrapped(path: list[Pair]) -> list[Pair]:
    """Keep a shape that lies across the antimeridian in one piece."""
    if all(179 < abs(east) <= 180 and abs(north) <= 90 for east, north in path):
        return [(east % 360, north) for east, north in path]
    return path


def _shape_in_cell(cell: object) -> Shape:
    """Read WKT, or latitude then longitude."""
    text = values.text("the position", cell).strip()
    if re.match(r"[a-z ]{5,}\(", text, re.IGNORECASE):
        return _wkt(text)
    text = text.strip("()[]")
    if surveyed := re.fullmatch(r"(-?\d+\.\d+ -?\d+\.\d+)( -?[\d.]+){1,2}", text):  # ODK adds height and accuracy
        text = surveyed[1]
    for separator in (";", r",\s", r"(?<=[NS])[\s,]+", ",", r"\s+"):
        parts = re.split(separator, text)
        if len(parts) == 2:
            lat, lon = parts
            return Shape(points=[(values.degrees("lon", lon), values.degrees("lat", lat))])
    raise InputError(f"the position must be WKT, or latitude then longitude, not {text[:40]!r}")


def _wkt(text: str) -> Shape:
    import shapely

    steps = (1 if bracket == "(" else -1 for bracket in re.findall("[()]", text))
    if max(itertools.accumulate(steps)) > MAX_DEPTH:
        raise LimitError(TOO_DEEP)
    try:
        return Shape.of(shapely.from_wkt(text).__geo_interface__)
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"the position is not valid WKT: {error}") from None
