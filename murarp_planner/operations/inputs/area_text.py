"""The operating area as a parameter: one line of YAML, with the keys that it has in a scenario file."""

import functools
import json
from dataclasses import dataclass

from murarp_planner.formats.document import parse_document
from murarp_planner.formats.files import located
from murarp_planner.formats.places import PositionConverter
from murarp_planner.formats.records import RecordReader, to_data
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import OperatingArea
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point


@dataclass(frozen=True)
class ReceivedArea:
    area: OperatingArea
    in_degrees: bool


@functools.lru_cache(maxsize=8)
def read_area(text: str, origin: GeoPoint | None = None) -> ReceivedArea | None:
    """Positions in degrees come into the frame about `origin`, or without one about the first of them."""
    if not text.strip():
        return None
    converter = PositionConverter(origin=origin)
    in_degrees = set()

    def to_local(place: Point | GeoPoint) -> Point:
        in_degrees.add(isinstance(place, GeoPoint))
        return converter.to_local(place)

    with located("operating_area"):
        area = RecordReader(to_local).record(OperatingArea, parse_document(text))
        if len(in_degrees) > 1:
            raise InputError("its positions must all be x and y, or all be lat and lon")
    return ReceivedArea(area, in_degrees.pop())


def area_text(area: OperatingArea | None, origin: GeoPoint | None) -> str:
    """With an `origin`, it is written in degrees."""
    if area is None:
        return ""
    frame = LocalFrame(origin) if origin else None

    def place(point: Point) -> object:
        return to_data(frame.to_geo(point) if frame else point)

    if area.center:
        return json.dumps({"center": place(area.center), "radius": area.radius})
    return json.dumps({"polygon": [place(corner) for corner in area.polygon]})
