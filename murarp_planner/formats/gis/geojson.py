"""GeoJSON, with the `crs` member of its 2008 edition, and plain lists of records."""

from collections.abc import Iterator
from typing import Any

from murarp_planner.formats.gis.layer import Feature, Layer, feature_layer
from murarp_planner.formats.text import fold
from murarp_planner.model.errors import InputError


def read_geojson(data: Any) -> Layer:
    members = _members(data)
    if "features" in members or "targets" in members:
        features = members.get("features", members.get("targets"))
    else:
        features = [data] if "type" in members else data
    if not isinstance(features, list):
        raise InputError("this is not GeoJSON, nor a list of targets: it has no list of features")
    return feature_layer(_features(features), _crs(members.get("crs")))


def _features(features: list[Any]) -> Iterator[Feature]:
    for number, feature in enumerate(features, 1):
        label = f"feature {number}"
        members = _members(feature)
        if not isinstance(feature, dict):
            raise InputError(f"{label} is not an object with keys")
        if "geometry" in members or "properties" in members:
            properties = members.get("properties")
            properties = properties if isinstance(properties, dict) else {}
            if members.get("id") is not None and "id" not in _members(properties):
                properties = {"id": members["id"], **properties}
            yield Feature(label, properties, _members(members.get("geometry")) or None)
        elif "type" in members and members.keys() & {"coordinates", "geometries"}:
            yield Feature(label, {}, members)  # a bare geometry
        else:
            yield Feature(f"entry {number}", feature, None)  # a plain record


def _members(data: object) -> dict[str, Any]:
    return {fold(key): value for key, value in data.items()} if isinstance(data, dict) else {}


def _crs(member: object) -> str | None:
    if member is None or isinstance(member, str):
        return member
    properties = _members(_members(member).get("properties"))
    if "name" in properties:
        return str(properties["name"])
    if "code" in properties:
        return f"EPSG:{properties['code']}"
    raise InputError("its crs has no name, and a linked one is never fetched; name it, such as EPSG:32653")
