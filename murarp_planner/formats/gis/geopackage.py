"""GeoPackage: an SQLite file whose geometries are WKB behind a short header."""

import itertools
import sqlite3
import struct
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from murarp_planner.formats.files import MAX_DEPTH, MAX_FILE_SIZE, TOO_DEEP
from murarp_planner.formats.gis.layer import Feature, Geometry, Layer, SourceFile, choose_layer, feature_layer
from murarp_planner.model.errors import InputError, LimitError

SIGNATURE = b"SQLite format 3\0"

_HEADER_BYTES = 8  # of a geometry; its envelope follows, and then the WKB
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)  # by bits 1 to 3 of the header's flags
_MAX_STEPS = 500  # of 100,000 SQLite instructions each; a view could run for ever
# How a GeometryCollection begins in WKB: in either byte order, and with or without Z and M.
_COLLECTIONS = [struct.pack(f"{order}BI", flag, 7 + 1000 * z) for flag, order in enumerate("><") for z in range(4)]
_LAYERS = """
    SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT 10000
"""


def read_geopackage(content: bytes, source: SourceFile) -> Layer:
    steps = itertools.count()
    try:
        with _connect(content) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            database.set_progress_handler(lambda: next(steps) > _MAX_STEPS, 100_000)
            layers = {str(name): rest for name, *rest in database.execute(_LAYERS)}
            table = choose_layer("layer", list(layers), source.layer)
            column, organisation, code, definition = layers[table]
            crs = f"EPSG:{code}" if str(organisation).upper() == "EPSG" else str(definition)
            defined = ("[" in crs or crs.startswith("EPSG")) and "Undefined" not in crs[:40]
            features = _features(database, table, str(column))
            return feature_layer(features, crs if defined else None)
    except sqlite3.Error as error:
        raise InputError(f"the GeoPackage cannot be read: {error}") from None


@contextmanager
def _connect(content: bytes) -> Iterator[sqlite3.Connection]:
    """Open a private copy of the database, guarded against views that build huge values."""
    # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
    content = content[:18] + b"\1\1" + content[20:]
    if sys.version_info >= (3, 11):
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content)
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_FILE_SIZE)
            yield database
    else:
        # Python 3.10 opens only files, and cannot lower SQLite's limit of 1 GB a value. Functions such as zeroblob are
        # the short way to such a value, so views may not call any.
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "copy.gpkg")
            copy.write_bytes(content)
            with closing(sqlite3.connect(copy)) as database:
                database.set_authorizer(_refuse_functions)
                yield database


def _refuse_functions(action: int, *_details: str | None) -> int:
    return sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_FUNCTION else sqlite3.SQLITE_OK


def _features(database: sqlite3.Connection, table: str, column: str) -> Iterator[Feature]:
    quoted = table.replace('"', '""')
    cursor = database.execute(f'SELECT * FROM "{quoted}"')
    names = [description[0] for description in cursor.description]
    for number, row in enumerate(cursor, 1):
        cells = dict(zip(names, row, strict=True))
        blob = next((cells.pop(name) for name in names if name.lower() == column.lower()), None)
        yield Feature(f"feature {number}", cells, _geometry(blob))


def _geometry(blob: object) -> Geometry | None:
    import shapely

    if not isinstance(blob, bytes) or len(blob) < _HEADER_BYTES:
        return None
    flags = blob[3]
    wkb = blob[_HEADER_BYTES + _ENVELOPE_BYTES[flags >> 1 & 7] :]
    if sum(map(wkb.count, _COLLECTIONS)) > MAX_DEPTH:
        raise LimitError(TOO_DEEP)
    try:
        return dict(shapely.from_wkb(wkb).__geo_interface__)
    except (shapely.errors.ShapelyError, NotImplementedError):
        return {"type": "curved or damaged", "coordinates": [[]]}
