"""KML placemarks."""

from xml.etree.ElementTree import Element

from murarp_planner.formats.gis.crs import WGS84
from murarp_planner.formats.gis.layer import Feature, Geometry, Layer, SourceFile, choose_layer, feature_layer
from murarp_planner.formats.safe_xml import LINE
from murarp_planner.formats.text import Warn, count


def read_kml(root: Element, source: SourceFile, warn: Warn) -> Layer:
    if source.layer is not None:
        folders = [(_text(folder, "name"), folder) for tag in ("document", "folder") for folder in root.iter(tag)]
        chosen = choose_layer("folder", [name for name, _ in folders], source.layer)
        scopes = [folder for name, folder in folders if name == chosen]
    else:
        scopes = [root]
    links = sum(1 for _ in root.iter("networklink"))
    if links:
        warn(f"{count(links, 'network link')} not followed: save what they show in the file itself")
    placemarks = dict.fromkeys(placemark for scope in scopes for placemark in scope.iter("placemark"))
    return feature_layer(map(_feature, placemarks), WGS84)


def _feature(placemark: Element) -> Feature:
    return Feature(f"placemark at line {placemark.get(LINE)}", _properties(placemark), _geometry(placemark))


def _properties(placemark: Element) -> dict[str, object]:
    properties: dict[str, object] = {"name": _text(placemark, "name"), "description": _text(placemark, "description")}
    properties |= {data.get("name", ""): _text(data, "value") for data in placemark.iter("data")}
    return properties | {data.get("name", ""): data.text for data in placemark.iter("simpledata")}


def _geometry(placemark: Element) -> Geometry:
    parts: list[Geometry] = []
    for point in placemark.iter("point"):
        parts.append({"type": "MultiPoint", "coordinates": _coordinates(point)})
    for line in (*placemark.iter("linestring"), *placemark.findall("linearring")):
        parts.append({"type": "LineString", "coordinates": _coordinates(line)})
    for polygon in placemark.iter("polygon"):
        rings = (*polygon.findall("outerboundaryis/linearring"), *polygon.findall("innerboundaryis/linearring"))
        parts.append({"type": "Polygon", "coordinates": [_coordinates(ring) for ring in rings]})
    return {"type": "GeometryCollection", "geometries": parts}


def _coordinates(element: Element) -> list[list[str]]:
    text = " ".join(_text(element, "coordinates").split()).replace(" ,", ",").replace(", ", ",")
    places = [place.rstrip(",").split(",") for place in text.split()]
    # More than three numbers means decimal commas: passed on whole, the text is refused by name.
    return [place if len(place) <= 3 else [",".join(place)] for place in places]


def _text(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()
