"""Picks a file's reader by its content, since names mislead."""

import functools
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath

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
_DOCUMENTS = (".yaml", ".yml", ".json", ".geojson")
# What is read from an archive. The second kind is read only where there is none of the first.
_ZIPPED_FIRST = (".shp", ".gpkg", ".kml")
_ZIPPED_SECOND = (".geojson", ".gpx", ".csv", ".tsv")


def read_layer(source: SourceFile, warn: Warn) -> Layer:
    path = Path(source.file)
    content = read_bytes(path)
    if is_zip(content):
        return _from_archive(content, source, warn)
    return _from_content(content, path.name, functools.partial(_sibling, path), source, warn)


def _from_content(
    content: bytes, name: str, part: Callable[[str], bytes | None], source: SourceFile, warn: Warn
) -> Layer:
    """`part(".dbf")` gives the content of the file beside this one that has that ending, if there is one."""
    if not content.strip():
        raise InputError("the file is empty")
    if content.startswith(_SHAPEFILE_SIGNATURE):
        return read_shapefile(lambda suffix: content if suffix == ".shp" else part(suffix), source, warn)
    if content.startswith(geopackage.SIGNATURE):
        if part(".gpkg-wal"):
            warn("it is open in another program, whose latest edits are not in it yet; close it there")
        return geopackage.read_geopackage(content, source)
    if content.startswith(_OLD_OFFICE_SIGNATURE):
        raise InputError("this is an old or password-protected Office file; save it as .xlsx or CSV")
    opening = content[:1000].decode(unicode_encoding(content) or "utf-8", "ignore").lstrip("\ufeff \t\r\n")
    if opening.startswith("<"):
        root = parse_xml(content, warn, source.encoding)
        if root.tag not in ("gpx", "kml", "document", "folder", "placemark"):
            raise InputError(f"this is XML of the kind <{root.tag}>, not KML or GPX")
        return read_gpx(root, warn) if root.tag == "gpx" else read_kml(root, source, warn)
    text = decode(content, warn, source.encoding, KNOWN_NAMES)
    if is_top(text):
        warn("of a TOP file only the targets are read here; give it as the scenario to use its fleet too")
        return feature_layer(map(_top_feature, parse_top(text).targets), LOCAL)
    if opening.startswith("{") or name.lower().endswith(_DOCUMENTS):
        check_extent(len(_FEATURE.findall(text)))  # parsing a whole country first would take seconds
        return read_geojson(parse_document(text))
    return read_delimited(text, source, warn)


def _top_feature(target: Target) -> Feature:
    properties = {"id": target.id, "x": target.position.x, "y": target.position.y, "weight": target.weight}
    return Feature(f"point {target.id}", properties, None)


def _from_archive(content: bytes, source: SourceFile, warn: Warn) -> Layer:
    archive = Archive(content)
    if archive.ending("workbook.xml"):
        return read_xlsx(content, source, warn)
    names = archive.ending(*_ZIPPED_FIRST) or archive.ending(*_ZIPPED_SECOND)
    if "doc.kml" in archive.names:  # a KMZ
        names = ["doc.kml"]
    if not names:
        raise InputError("the archive has no Shapefile, KML, GeoPackage or Excel sheet; save a table as .xlsx or CSV")
    name = names[0]
    if len(names) > 1 or name.lower().endswith(".shp"):
        stems = [PurePosixPath(name).stem for name in names]
        choices = stems if len(set(stems)) == len(stems) else names
        name = names[choices.index(choose_layer("layer", choices, source.layer))]
        source = replace(source, layer=None)

    def part(suffix: str) -> bytes | None:
        wanted = (name.rpartition(".")[0] + suffix).lower()
        return next((archive.read(member) for member in archive.names if member.lower() == wanted), None)

    with located(name):
        return _from_content(archive.read(name), name, part, source, warn)


def _sibling(path: Path, suffix: str) -> bytes | None:
    siblings = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((read_bytes(sibling) for sibling in siblings if sibling.is_file()), None)
