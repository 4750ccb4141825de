"""Volumes from the features of a map file. ED-318 is such a file: GeoJSON with more members."""

from dataclasses import replace
from pathlib import Path

from murarp_planner.formats import values
from murarp_planner.formats.airspace import attributes
from murarp_planner.formats.airspace.heights import HeightRange
from murarp_planner.formats.airspace.outlines import Part, read_parts
from murarp_planner.formats.airspace.volume import AirspaceFile, Broken, Listing, Volume
from murarp_planner.formats.gis.fields import Fields
from murarp_planner.formats.gis.layer import Layer, Row, SourceFile
from murarp_planner.formats.text import ListWarning, Warn, count, fold
from murarp_planner.model.errors import InputError


def read_features(layer: Layer, source: SourceFile, warn: Warn) -> AirspaceFile:
    keys = [fold(str(column)) for column in layer.columns]
    layer = replace(layer, rows=[_with_plain_names(row, keys) for row in layer.rows])
    fields = Fields(layer, source, warn)
    fields.require_metres("radius", "clearance")
    stem = Path(source.file).stem
    volumes = []
    for number, row in enumerate(layer.rows, 1):
        volumes += _volumes(fields, row, keys, f"{stem}-{number}")
    has_heights = any(volume.heights != HeightRange() for volume in volumes)
    is_standard = "identifier" in keys or "restriction" in keys
    if not is_standard:
        _say_where_open(volumes, warn)
    return AirspaceFile(volumes=volumes, crs=layer.crs, official=has_heights or is_standard)


def _say_where_open(volumes: list[Volume], warn: Warn) -> None:
    """Whoever drew a plain map file may not expect its properties to open any airspace."""
    banded = {listing: listing.id for listing, _, heights in volumes if heights.floor or heights.top is not None}
    if banded:
        message = f"{count(len(banded), 'zone')} with a floor or a top, which routes may pass under or over: "
        warn(ListWarning(message, list(banded.values())))


def _with_plain_names(row: Row, keys: list[str]) -> Row:
    """Keep a name in one language. Drop a feature's `id` where it has an `identifier`, by which permissions go."""
    has_identifier = any(keys[column] == "identifier" for column in row.cells)
    cells = {
        column: attributes.in_one_language(cell) if keys[column] == "name" else cell
        for column, cell in row.cells.items()
        if not (has_identifier and keys[column] == "id")
    }
    return Row(row.label, cells, row.geometry)


def _volumes(fields: Fields, row: Row, keys: list[str], default_id: str) -> list[Volume]:
    properties = {keys[column]: cell for column, cell in row.cells.items()}
    heights = attributes.read_heights(properties)
    name = ""
    zone_id = default_id
    clearance = 0.0
    try:
        name = fields.text(row, "name")
        zone_id = fields.text(row, "id") or name or default_id
        clearance = max(_length(fields, row, "clearance") or 0.0, 0.0)
        parts = read_parts(row.geometry, heights, _length(fields, row, "radius"))
    except InputError as error:
        shapes = read_parts(row.geometry, heights, None)
        parts = [Part(Broken(part.outline.corners, str(error)), heights) for part in shapes]
    listing = Listing(
        label=row.label,
        id=zone_id,
        name=name,
        kinds=attributes.read_kinds(properties),
        restricts=attributes.restricts(properties),
        periods=attributes.read_periods(properties),
        clearance=clearance,
    )
    return [Volume(listing, part.outline, part.heights) for part in parts]


def _length(fields: Fields, row: Row, role: str) -> float | None:
    return fields.read(row, role, lambda cell: values.number(role, cell)) if fields.cells(row, role) else None
