"""ESRI Shapefiles."""

import codecs
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from murarp_planner.formats.encoding import decode, guess_encoding
from murarp_planner.formats.gis.columns import KNOWN_NAMES
from murarp_planner.formats.gis.layer import Feature, Layer, SourceFile, check_extent, feature_layer
from murarp_planner.formats.text import Warn
from murarp_planner.model.errors import InputError

# The layout of a .dbf.
_HEADER_BYTES = 32
_FIELD_BYTES = 32  # of each field's description, which follow the header
_NAME_BYTES = 11  # at the beginning of a description
_RECORDS_OFFSET = slice(8, 10)  # the bytes of the header that say where the records begin


def read_shapefile(read_part: Callable[[str], bytes | None], source: SourceFile, warn: Warn) -> Layer:
    """`read_part(".dbf")` gives the content of the file with that ending, if there is one."""
    import shapefile

    table = read_part(".dbf")
    projection = read_part(".prj")
    if table is None:
        warn("there is no .dbf beside the .shp, so there are no names or weights")
    encoding = (
        source.encoding or _declared(read_part(".cpg")) or guess_encoding(_words(table or b""), warn, KNOWN_NAMES)
    )
    decode(b"a", encoding=encoding)  # refuses an unknown one by name
    parts = {"shp": read_part(".shp"), "shx": read_part(".shx"), "dbf": table}
    files: dict[str, Any] = {name: io.BytesIO(content) for name, content in parts.items() if content is not None}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader = shapefile.Reader(**files, encoding=encoding, encodingErrors="replace")
            layer = feature_layer(_features(reader, table is not None), decode(projection or b"", warn).strip() or None)
    except InputError:
        raise
    except Exception as error:  # pyshp lets any error of its parsers through
        raise InputError(f"the Shapefile is damaged or cut short: {error}") from None
    if any("\ufffd" in str(cell) for row in layer.rows for cell in row.cells.values()):
        warn(f"some text is cut short or is not {encoding}; if names are garbled, name the encoding")
    return layer


def _features(reader: Any, has_table: bool) -> Iterator[Feature]:
    check_extent(reader.numRecords or 0)
    number = 0
    for number, shape in enumerate(reader.iterShapes(), 1):
        properties = {}
        if has_table:
            record = reader.record(number - 1)
            if record is None:  # a deleted feature keeps its shape
                continue
            properties = record.as_dict()
        geometry = shape.__geo_interface__ if shape.points else None
        yield Feature(f"feature {number}", properties, geometry)
    if has_table and number != reader.numRecords:
        raise InputError(f"the .shp has {number:,} shapes, but the .dbf has {reader.numRecords:,} records")


def _declared(code_page: bytes | None) -> str | None:
    """The encoding that a .cpg file names, in any of its usual spellings."""
    name = (code_page or b"").decode("ascii", "ignore").strip().removeprefix("ANSI ").removeprefix("OEM ")
    if not name:
        return None
    for spelling in (name, f"cp{name}", f"iso8859-{name.removeprefix('8859')}"):
        try:
            return codecs.lookup(spelling).name
        except (LookupError, ValueError):
            continue
    return None


def _words(table: bytes) -> bytes:
    """A .dbf's field names and records, without its binary parts."""
    start = int.from_bytes(table[_RECORDS_OFFSET], "little")
    offsets = range(_HEADER_BYTES, start - _FIELD_BYTES + 1, _FIELD_BYTES)
    names = [table[offset : offset + _NAME_BYTES].split(b"\0")[0] for offset in offsets]
    return b",".join([*names, table[start:].replace(b"\0", b" ")])
