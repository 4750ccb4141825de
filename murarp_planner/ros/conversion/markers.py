"""A picture of a plan for RViz."""

import itertools
import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from geometry_msgs.msg import Point, Pose, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from murarp_planner.formats.export.drawn_zones import drawn_limits, drawn_zones
from murarp_planner.model import place
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario

# Okabe and Ito's colour-blind safe palette.
_ROUTE_COLOURS = ("56b4e9", "e69f00", "009e73", "cc79a7", "f0e442", "0072b2")
_ZONE_COLOUR = "d55e00"
_VISITED_COLOUR = "ffffff"
_SKIPPED_COLOUR = "707070"
_MAX_LABELLED_TARGETS = 200  # each label is a marker, and thousands slow RViz down
_CIRCLE_SIDES = 48
_ZONE_NAMESPACE = "no_fly_zones"
_LIMIT_NAMESPACE = "limits"


def markers_message(scenario: Scenario, plan: Plan, paths: Mapping[str, Path], header: Header) -> MarkerArray:
    lifts = {route.uav: route.lift for route in plan.routes}
    markers = [Marker(action=Marker.DELETEALL), *_markers(scenario, plan, paths), *_zones(scenario, lifts)]
    return _numbered(markers, header.frame_id)


def with_zones(picture: MarkerArray, scenario: Scenario, lifts: Mapping[str, float]) -> MarkerArray:
    """The same picture with this scenario's zones and limits."""
    others = [marker for marker in picture.markers if marker.ns not in (_ZONE_NAMESPACE, _LIMIT_NAMESPACE)]
    return _numbered([*others, *_zones(scenario, lifts)], others[0].header.frame_id)


def _numbered(markers: list[Marker], frame_id: str) -> MarkerArray:
    for index, marker in enumerate(markers):
        marker.header = Header(frame_id=frame_id)  # with no stamp, they never expire in tf
        marker.id = index
    return MarkerArray(markers=markers)


def _size(scenario: Scenario) -> float:
    """The unit of all markers' sizes: a hundredth of the site's extent, m."""
    places = [target.position for target in scenario.targets] + [uav.home for uav in scenario.fleet]
    xs = [point.x for point in places]
    ys = [point.y for point in places]
    return max(max(xs) - min(xs), max(ys) - min(ys), 1.0) / 100


def _draw(size: float, name: str, kind: int, colour: str, scale: float, **fields: Any) -> Marker:
    red, green, blue = (channel / 255 for channel in bytes.fromhex(colour))
    extent = Vector3(x=scale * size, y=scale * size, z=scale * size)
    return Marker(ns=name, type=kind, color=ColorRGBA(r=red, g=green, b=blue, a=1.0), scale=extent, **fields)


def _zones(scenario: Scenario, lifts: Mapping[str, float]) -> Iterator[Marker]:
    """The zones in reach, thin where they are no obstacle, and the limits."""
    draw = partial(_draw, _size(scenario))
    for drawn in drawn_zones(scenario, lifts):
        width = 0.3 if drawn.is_obstacle else 0.1
        yield draw(_ZONE_NAMESPACE, Marker.LINE_STRIP, _ZONE_COLOUR, width, points=_outline(drawn.zone))
    for limit in drawn_limits(scenario):
        points = [Point(x=x, y=y) for x, y in limit.outline.tolist()]
        yield draw(_LIMIT_NAMESPACE, Marker.LINE_STRIP, _VISITED_COLOUR, 0.2, points=[*points, points[0]])


def _markers(scenario: Scenario, plan: Plan, paths: Mapping[str, Path]) -> Iterator[Marker]:
    size = _size(scenario)
    draw = partial(_draw, size)

    def label(name: str, text: str, at: place.Point, colour: str) -> Marker:
        above = Pose(position=Point(x=at.x, y=at.y + 1.5 * size))
        return draw(name, Marker.TEXT_VIEW_FACING, colour, 1.2, text=text, pose=above)

    for uav, colour in zip(scenario.fleet, itertools.cycle(_ROUTE_COLOURS)):
        track = [stamped.pose.position for stamped in paths[uav.id].poses]
        if track:
            yield draw("routes", Marker.LINE_STRIP, colour, 0.2, points=track)
        yield draw("depots", Marker.CUBE_LIST, colour, 1.4, points=[_point(end) for end in {uav.home, uav.end}])
        yield label("depots", uav.id, uav.home, colour)
    visited = {outcome.id for outcome in plan.targets if outcome.visits}
    for name, colour, wanted in (("visited", _VISITED_COLOUR, True), ("skipped", _SKIPPED_COLOUR, False)):
        points = [_point(target.position) for target in scenario.targets if (target.id in visited) == wanted]
        if points:
            yield draw(name, Marker.SPHERE_LIST, colour, 1.0, points=points)
    if len(scenario.targets) <= _MAX_LABELLED_TARGETS:
        for target in scenario.targets:
            yield label(
                "names",
                target.name or target.id,
                target.position,
                _VISITED_COLOUR if target.id in visited else _SKIPPED_COLOUR,
            )


def _point(point: place.Point) -> Point:
    return Point(x=point.x, y=point.y)


def _outline(zone: NoFlyZone) -> list[Point]:
    if zone.center is None or zone.radius is None:
        return [_point(corner) for corner in (*zone.polygon, zone.polygon[0])]
    angles = (math.tau * side / _CIRCLE_SIDES for side in range(_CIRCLE_SIDES + 1))
    x = zone.center.x
    y = zone.center.y
    radius = zone.radius
    return [Point(x=x + radius * math.cos(angle), y=y + radius * math.sin(angle)) for angle in angles]
