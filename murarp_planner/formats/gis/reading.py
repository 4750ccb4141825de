"""Picks a file's reader by its content, since names mislead."""

import functools
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from murarp_planner.formats.archive import Archive, is_zip
from murarp_planner.formats.document import parse_document
from murarp_planner.formats.encoding import decode, unicode_encoding
from murarp_planner.formats.files import located, read_bytes
from murarp_planner.formats.gis import geopackage
from murarp_planner.formats.gis.columns import KNOWN_NAMES
from murarp_planner.formats.gis.crs import LOCAL
from murarp_planner.formats.gis.delimited import read_delimited
from murarp_planner.formats.gis.geojson import read_geojson
from murarp_planner.formats.gis.gpx import read_gpx
from murarp_planner.formats.gis.kml import read_kml
from murarp_planner.formats.gis.layer import Feature, Layer, SourceFile, check_extent, choose_layer, feature_layer
from murarp_planner.formats.gis.shapefile import read_shapefile
from murarp_planner.formats.gis.xlsx import read_xlsx
from murarp_planner.formats.safe_xml import parse_xml
from murarp_planner.formats.text import Warn
from murarp_planner.formats.top import is_top, parse_top
from murarp_planner.model.errors import InputError
from murarp_planner.model.target import Target

_SHAPEFILE_SIGNATURE = b"\0\0\x27\x0a"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FEATURE = re.compile(r'"type"\s*:\s*"Feature"')
_JSON_OPENING = re.compile(r'\s*(\{|\[\s*\{\s*")')
_DOCUMENTS = (".yaml", ".yml", ".json", ".geojson")
# What is read from an archive. The second kind is read only where there is none of the first.
_ZIPPED_FIRST = (".shp", ".gpkg", ".kml")
_ZIPPED_SECOND = (".geojson", ".gpx", ".csv", ".tsv")


class Content(NamedTuple):
    """A file, or the member of an archive that is to be read."""

    data: bytes
    name: str
    part: Callable[[str], bytes | None]  # `part(".dbf")` gives the file beside this one that has that ending, if any
    source: SourceFile


def read_layer(source: SourceFile, warn: Warn) -> Layer:
    with opened(source) as content:
        found = layer_or_text(content, warn)
        return found if isinstance(found, Layer) else text_layer(found, content, warn)


@contextmanager
def opened(source: SourceFile, also_zipped: tuple[str, ...] = ()) -> Iterator[Content]:
    """Give a file's content. `also_zipped` are further endings to look for in an archive, if it has no usual one."""
    path = Path(source.file)
    data = read_bytes(path)
    archive = Archive(data) if is_zip(data) else None
    if archive is None or archive.ending("workbook.xml"):
        yield Content(data, path.name, functools.partial(_sibling, path), source)
        return
    name, source = _choose_member(archive, source, also_zipped)
    with located(name):
        yield Content(archive.read(name), name, functools.partial(_zipped_sibling, archive, name), source)


def layer_or_text(content: Content, warn: Warn) -> Layer | str:
    """Read a binary or XML format. Of any other file, return the text."""
    data, _, part, source = content
    if not data.strip():
        raise InputError("the file is empty")
    if is_zip(data):
        return read_xlsx(data, source, warn)
    if data.startswith(_SHAPEFILE_SIGNATURE):
        return read_shapefile(lambda suffix: data if suffix == ".shp" else part(suffix), source, warn)
    if data.startswith(geopackage.SIGNATURE):
        if part(".gpkg-wal"):
            warn("it is open in another program, whose latest edits are not in it yet; close it there")
        return geopackage.read_geopackage(data, source)
    if data.startswith(_OLD_OFFICE_SIGNATURE):
        raise InputError("this is an old or password-protected Office file; save it as .xlsx or CSV")
    opening = data[:1000].decode(unicode_encoding(data) or "utf-8", "ignore").lstrip("\ufeff \t\r\n")
    if opening.startswith("<"):
        root = parse_xml(data, warn, source.encoding)
        if root.tag not in ("gpx", "kml", "document", "folder", "placemark"):
            raise InputError(f"this is XML of the kind <{root.tag}>, not KML or GPX")
        return read_gpx(root, warn) if root.tag == "gpx" else read_kml(root, source, warn)
    return decode(data, warn, source.encoding, KNOWN_NAMES)


def text_layer(text: str, content: Content, warn: Warn) -> Layer:
    if is_top(text):
        warn("of a TOP file only the targets are read here; give it as the scenario to use its fleet too")
        return feature_layer(map(_top_feature, parse_top(text).targets), LOCAL)
    if is_document(text, content.name):
        return read_geojson(parse_features(text))
    return read_delimited(text, content.source, warn)


def is_document(text: str, name: str) -> bool:
    """Whether a file is JSON or YAML."""
    return bool(_JSON_OPENING.match(text)) or name.lower().endswith(_DOCUMENTS)


def parse_features(text: str) -> Any:
    check_extent(len(_FEATURE.findall(text)))  # parsing far too many first would take seconds
    return parse_document(text)


def _top_feature(target: Target) -> Feature:
    properties = {"id": target.id, "x": target.position.x, "y": target.position.y, "weight": target.weight}
    return Feature(f"point {target.id}", properties, None)


def _choose_member(archive: Archive, source: SourceFile, also_zipped: tuple[str, ...]) -> tuple[str, SourceFile]:
    """Return the member to read, and the options that are left for it."""
    names = archive.ending(*_ZIPPED_FIRST) or archive.ending(*_ZIPPED_SECOND) or archive.ending(*also_zipped)
    if "doc.kml" in archive.names:  # a KMZ
        names = ["doc.kml"]
    if not names:
        raise InputError("the archive has no Shapefile, KML, GeoPackage or Excel sheet; save a table as .xlsx or CSV")
    if len(names) == 1 and not names[0].lower().endswith(".shp"):
        return names[0], source
    stems = [PurePosixPath(name).stem for name in names]
    choices = stems if len(set(stems)) == len(stems) else names
    return names[choices.index(choose_layer("layer", choices, source.layer))], replace(source, layer=None)


def _zipped_sibling(archive: Archive, name: str, suffix: str) -> bytes | None:
    wanted = (name.rpartition(".")[0] + suffix).lower()
    return next((archive.read(member) for member in archive.names if member.lower() == wanted), None)


def _sibling(path: Path, suffix: str) -> bytes | None:
    siblings = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((read_bytes(sibling) for sibling in siblings if sibling.is_file()), None)
