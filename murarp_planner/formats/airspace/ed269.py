"""ED-269, the older format for UAS geographical zones. Its zones are read as the ED-318 features that they match."""

from collections.abc import Mapping
from typing import Any

from murarp_planner.formats.airspace.attributes import as_list, members
from murarp_planner.formats.gis.layer import Feature, Geometry, Layer, feature_layer
from murarp_planner.formats.text import ListWarning, Warn, fold
from murarp_planner.model.errors import InputError


def is_ed269(data: object) -> bool:
    return "uaszonelist" in members(data) or any(
        "horizontalprojection" in members(volume) for zone in _zones(data)[:100] for volume in _volumes(zone)
    )


def read_ed269(data: object, warn: Warn) -> Layer:
    features = []
    in_feet = []
    for number, zone in enumerate(_zones(data), 1):
        if not isinstance(zone, Mapping):
            raise InputError(f"zone {number} is not an object with keys")
        volumes = [members(volume) for volume in _volumes(zone)]
        geometries = [_geometry(volume) for volume in volumes]
        for volume, geometry in zip(volumes, geometries, strict=True):
            if "extent" in geometry and fold(str(volume.get("uomdimensions"))) == "ft":
                in_feet.append(members(zone).get("identifier", f"zone {number}"))
        properties = {key: value for key, value in zone.items() if fold(key) != "geometry"}
        features.append(Feature(f"zone {number}", properties, {"type": "GeometryCollection", "geometries": geometries}))
    if in_feet:  # other programs disagree on whether the unit covers the radius
        message = "these circles have their heights in feet, but their radius was read as metres, which is the larger: "
        warn(ListWarning(message, in_feet))
    return feature_layer(features)


def _zones(data: object) -> list[Any]:
    given = members(data)
    return as_list(given.get("uaszonelist", given.get("features", data)))


def _volumes(zone: object) -> list[Any]:
    return as_list(members(zone).get("geometry"))


def _geometry(volume: dict[str, Any]) -> Geometry:
    shape = members(volume.get("horizontalprojection"))
    layer = {"uom": volume.get("uomdimensions", "not given"), **volume}  # ED-318's default of metres does not hold here
    if fold(str(shape.get("type"))) == "circle":
        extent = {"radius": shape.get("radius")}
        return {"type": "Point", "coordinates": shape.get("center"), "extent": extent, "layer": layer}
    return {**shape, "layer": layer}
