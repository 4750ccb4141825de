"""GPX waypoints."""

from xml.etree.ElementTree import Element

from murarp_planner.formats.gis.crs import WGS84
from murarp_planner.formats.gis.layer import Feature, Layer, feature_layer
from murarp_planner.formats.safe_xml import LINE
from murarp_planner.formats.text import Warn, count
from murarp_planner.model.errors import InputError


def read_gpx(root: Element, warn: Warn) -> Layer:
    """Read the waypoints, or where there are none, the points of the routes."""
    waypoints = root.findall("wpt")
    route_points = root.findall("rte/rtept")
    tracks = root.findall("trk")
    if tracks and not (waypoints or route_points):
        raise InputError("it has only tracks; targets must be waypoints")
    if tracks:
        warn(f"{count(len(tracks), 'track')} not read: a track's points are not targets")
    if waypoints and route_points:
        warn(f"{count(len(route_points), 'route point')} not read: the waypoints are the targets")
    return feature_layer(map(_feature, waypoints or route_points), WGS84)


def _feature(point: Element) -> Feature:
    leaves = (child for child in point.iter() if child is not point and not len(child))
    return Feature(
        label=f"waypoint at line {point.get(LINE)}",
        properties={leaf.tag: leaf.text for leaf in leaves},
        geometry={"type": "Point", "coordinates": [point.get("lon"), point.get("lat")]},
    )
