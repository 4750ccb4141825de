"""Picks the reader for a file of zones, by its content."""

from dataclasses import replace
from pathlib import Path

from murarp_planner.formats.airspace.ed269 import is_ed269, read_ed269
from murarp_planner.formats.airspace.features import read_features
from murarp_planner.formats.airspace.fence import is_fence, read_fence
from murarp_planner.formats.airspace.openair import is_openair, read_openair
from murarp_planner.formats.airspace.volume import AirspaceFile
from murarp_planner.formats.gis.geojson import read_geojson
from murarp_planner.formats.gis.layer import Layer, SourceFile
from murarp_planner.formats.gis.reading import is_document, layer_or_text, opened, parse_features
from murarp_planner.formats.text import Warn
from murarp_planner.model.errors import InputError

_FORMATS = "ED-318, ED-269, OpenAir, a QGroundControl fence, GeoJSON, KML, Shapefile or GeoPackage"


def read_airspace_file(source: SourceFile, warn: Warn) -> AirspaceFile:
    with opened(source, also_zipped=(".json", ".txt", ".openair", ".air")) as content:
        found = layer_or_text(content, warn)
        if isinstance(found, Layer):
            return _from_layer(found, source, warn)
        if not found.lstrip().startswith("{") and is_openair(found):
            return read_openair(found)
        if not is_document(found, content.name):
            raise InputError(f"it has no shapes; zones come from {_FORMATS}")
        data = parse_features(found)
        if is_fence(data):
            return read_fence(data, Path(source.file).stem, warn)
        if is_ed269(data):
            return replace(_from_layer(read_ed269(data, warn), source, warn), official=True)
        if not _may_be_geojson(data):
            raise InputError(f"it has no list of zones or features; zones come from {_FORMATS}")
        return _from_layer(read_geojson(data), source, warn)


def _may_be_geojson(data: object) -> bool:
    return isinstance(data, list) or (
        isinstance(data, dict) and any(key.lower() in ("type", "features") for key in data)
    )


def _from_layer(layer: Layer, source: SourceFile, warn: Warn) -> AirspaceFile:
    if layer.rows and not layer.has_geometry:
        raise InputError(f"it has no shapes; zones come from {_FORMATS}")
    return read_features(layer, source, warn)
