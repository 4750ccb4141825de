"""ESRI Shapefiles."""

import codecs
import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from murarp_planner.formats.encoding import decode, guess_encoding
from murarp_planner.formats.gis.columns import KNOWN_NAMES
from murarp_planner.formats.gis.layer import Geometry, Layer, Source, check_extent, feature_layer
from murarp_planner.formats.text import Warn
from murarp_planner.model.errors import InputError

_HEADER, _FIELD = 32, 32  # bytes in a .dbf


def read_shapefile(part: Callable[[str], bytes | None], source: Source, warn: Warn) -> Layer:
    """`part(".dbf")` gives the content of the file with that ending, if there is one."""
    import shapefile

    table = part(".dbf")
    projection = part(".prj")
    if table is None:
        warn("there is no .dbf beside the .shp, so there are no names or weights")
    encoding = source.encoding or _declared(part(".cpg")) or guess_encoding(_words(table or b""), warn, KNOWN_NAMES)
    decode(b"a", encoding=encoding)  # refuses an unknown one by name
    parts = {"shp": part(".shp"), "shx": part(".shx"), "dbf": table}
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


def _features(reader: Any, has_table: bool) -> Iterator[tuple[str, Mapping[str, object], Geometry | None]]:
    check_extent(reader.numRecords or 0)
    number = 0
    for number, shape in enumerate(reader.iterShapes(), 1):
        record = reader.record(number - 1) if has_table else None
        if record is not None or not has_table:  # a deleted feature keeps its shape
            geometry = shape.__geo_interface__ if shape.points else None
            yield f"feature {number}", record.as_dict() if record is not None else {}, geometry
    if has_table and number != reader.numRecords:
        raise InputError(f"the .shp has {number:,} shapes, but the .dbf has {reader.numRecords:,} records")


def _declared(code_page: bytes | None) -> str | None:
    name = (code_page or b"").decode("ascii", "ignore").strip().removeprefix("ANSI ").removeprefix("OEM ")
    for spelling in (name, f"cp{name}", f"iso8859-{name.removeprefix('8859')}") if name else ():
        try:
            return codecs.lookup(spelling).name
        except (LookupError, ValueError):
            continue
    return None


def _words(table: bytes) -> bytes:
    """A .dbf's field names and records, without its binary parts."""
    start = int.from_bytes(table[8:10], "little")
    names = [table[offset : offset + 11].split(b"\0")[0] for offset in range(_HEADER, start - _FIELD + 1, _FIELD)]
    return b",".join([*names, table[start:].replace(b"\0", b" ")])
