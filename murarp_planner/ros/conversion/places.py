"""Positions in messages: metres in frame "map", degrees in frame "wgs84"."""

import math
from typing import Any

from geometry_msgs.msg import Point as PointMessage
from std_msgs.msg import Header

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.msg import Place
from murarp_planner.ros.errors import MixedFramesError
from murarp_planner.ros.names import MAP_FRAME, WGS84_FRAME


def frame_name(header: Header) -> str:
    name = header.frame_id or MAP_FRAME
    if name not in (MAP_FRAME, WGS84_FRAME):
        raise InputError(f"header.frame_id must be {MAP_FRAME!r} or {WGS84_FRAME!r}, not {name!r}")
    return name


def input_header(frame: LocalFrame | None) -> Header:
    """A header with no stamp, for positions that are written with `frame`."""
    return Header(frame_id=WGS84_FRAME if frame else MAP_FRAME)


def read_place(point: Any, latitude: float, longitude: float, frame: LocalFrame | None) -> Point:
    """Take the degrees if there is a `frame`, else the metres. The wrong pair alone is never read as zeros."""
    in_metres = bool(point.x or point.y)
    in_degrees = bool(latitude or longitude)
    if frame is None:
        if in_degrees and not in_metres:
            raise MixedFramesError(f"a position has only degrees, in frame {MAP_FRAME!r}")
        return Point(point.x, point.y)
    if in_metres and not in_degrees:
        raise MixedFramesError(f"a position has only x and y, in frame {WGS84_FRAME!r}")
    if not in_degrees:
        raise InputError("latitude and longitude are both 0, as if they had not been set")
    return frame.to_local(GeoPoint(latitude, longitude))


def write_place(point: Point, frame: LocalFrame | None) -> tuple[PointMessage, float, float]:
    """Return the point, latitude and longitude of a message."""
    if frame is None:
        return PointMessage(x=point.x, y=point.y), 0.0, 0.0
    place = frame.to_geo(point)
    return PointMessage(), place.lat, place.lon


def place_from(message: Place, frame: LocalFrame | None) -> Point:
    return read_place(message, message.latitude, message.longitude, frame)


def place_message(point: Point, frame: LocalFrame | None) -> Place:
    metres, latitude, longitude = write_place(point, frame)
    return Place(x=metres.x, y=metres.y, latitude=latitude, longitude=longitude)


def read_heading(name: str, heading: float, at: Point, frame: LocalFrame | None) -> float:
    """Away from the origin's meridian, true east leaves the local frame's x axis."""
    heading = number(name, heading)
    return frame.heading(90 - math.degrees(heading), at) if frame else heading


def write_heading(heading: float, at: Point, frame: LocalFrame | None) -> float:
    return math.remainder(math.radians(90 - frame.bearing(heading, at)), math.tau) if frame else heading
