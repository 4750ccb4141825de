"""What every table and map file comes down to: rows of cells, perhaps with a shape each."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from murarp_planner.formats import values
from murarp_planner.formats.text import fold, listing, suggestion
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.scenario import MAX_TARGETS

MAX_ROWS = MAX_TARGETS
MAX_LINES = 1_048_576  # of a table, blank ones included: the height of an Excel sheet
MAX_COLUMNS = 2_000

Pair = tuple[float, float]  # east then north, in the layer's CRS
Geometry = Mapping[str, Any]  # as in GeoJSON


@dataclass(frozen=True, kw_only=True)
class SourceFile:
    """A file and how to read it. The fields are keys of the scenario file, and options of the command line."""

    file: str
    layer: str | None = None
    encoding: str | None = None
    crs: str | None = None
    id_column: str | None = None
    name_column: str | None = None
    lat_column: str | None = None
    lon_column: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    weight_column: str | None = None
    default_weight: float | None = None
    skip_bad_rows: bool = False

    def column(self, role: str) -> str | None:
        """The column that the user has named for a role, if any."""
        return getattr(self, f"{role}_column", None)


class Feature(NamedTuple):
    """One object of a map file."""

    label: str  # how a message names it
    properties: Mapping[str, object]
    geometry: Geometry | None


@dataclass(frozen=True, slots=True)
class Row:
    label: str  # how a message names it
    cells: Mapping[int, object]  # by column; none that is empty
    geometry: Geometry | None = None
    fault: str = ""  # why it cannot be used, if the reader knows that already


@dataclass(frozen=True, kw_only=True)
class Layer:
    columns: Sequence[str]
    rows: Sequence[Row]
    tags: Sequence[str] = ()  # second names of the columns, from a row of Humanitarian Exchange Language tags
    has_geometry: bool = False  # positions come from the rows' geometry, not from columns
    crs: str | None = None


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def check_extent(rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise LimitError(f"there are more rows or features than the limit of {MAX_ROWS:,}; cut the file to the area")
    if columns > MAX_COLUMNS:
        raise LimitError(f"there are more columns than the limit of {MAX_COLUMNS:,}")


def check_lines(lines: int) -> None:
    if lines > MAX_LINES:
        raise LimitError(f"there are more rows, blank ones included, than the limit of {MAX_LINES:,}")


def feature_layer(features: Iterable[Feature], crs: str | None = None) -> Layer:
    """Make a row of each feature. Each property's name is a column."""
    columns: dict[str, int] = {}
    rows = []
    for feature in features:
        cells = {}
        for name, value in feature.properties.items():
            column = columns.setdefault(name, len(columns))
            if not is_empty(value):
                cells[column] = value
        rows.append(Row(feature.label, cells, feature.geometry))
        check_extent(len(rows), len(columns))
    return Layer(columns=list(columns), rows=rows, has_geometry=any(row.geometry for row in rows), crs=crs)


def choose_layer(kind: str, names: Sequence[str], wanted: str | None) -> str:
    """Return the sheet or layer that was asked for, or else the only one."""
    if not names:
        raise InputError(f"there is no {kind} in it")
    if wanted is None:
        if len(names) > 1:
            raise InputError(f"choose one {kind} with --layer, or `layer:` in the scenario: {listing(names, 40)}")
        return names[0]
    if wanted in names:
        return wanted
    for name in names:
        if fold(name) == fold(wanted):
            return name
    raise InputError(f"there is no {kind} {wanted!r}; {suggestion(wanted, names)}")


@dataclass
class Shape:
    """A geometry's parts. A polygon is its outer ring, then its holes."""

    points: list[Pair] = field(default_factory=list)
    lines: list[list[Pair]] = field(default_factory=list)
    polygons: list[list[list[Pair]]] = field(default_factory=list)

    @classmethod
    def of(cls, geometry: Geometry | None) -> "Shape":
        shape = cls()
        if geometry is not None:
            shape._add(geometry)
        if not (shape.points or shape.lines or shape.polygons):
            raise InputError("it has no position")
        return shape

    def _add(self, geometry: Geometry) -> None:
        if not isinstance(geometry, Mapping):
            raise InputError(f"{reprlib.repr(geometry)} is not a geometry")
        kind = str(geometry.get("type")).lower()
        if kind == "geometrycollection":
            for part in _items(geometry.get("geometries")):
                self._add(part)
            return
        coordinates = _items(geometry.get("coordinates"))
        for part in filter(None, coordinates if kind.startswith("multi") else [coordinates]):
            match kind.removeprefix("multi"):
                case "point":
                    self.points.append(_pair(part))
                case "linestring":
                    self.lines.append(_path(part, 2))
                case "polygon":
                    self.polygons.append([_path(ring, 3) for ring in _items(part)])
                case _:
                    raise InputError(f"a geometry of type {geometry.get('type')!r} cannot be read")


def _items(data: object) -> Sequence[Any]:
    if not isinstance(data, list | tuple):
        raise InputError(f"its geometry has {reprlib.repr(data)} where a list of coordinates belongs")
    return data


def _pair(data: object) -> Pair:
    items = _items(data)
    if len(items) < 2:
        raise InputError(f"a position needs two coordinates, not {reprlib.repr(data)}")
    return values.number("a coordinate", items[0]), values.number("a coordinate", items[1])


def _path(data: object, fewest: int) -> list[Pair]:
    path = [_pair(item) for item in _items(data)]
    if len(path) < fewest:
        raise InputError(f"a line or ring has {len(path)} corners, but needs at least {fewest}")
    return path
