"""Distances and directions between positions in latitude and longitude."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

from pyproj import Geod

_EARTH = Geod(ellps="WGS84")


class LatLon(Protocol):
    """Anything with a position in degrees, such as a mission item or a vehicle's state."""

    @property
    def lat(self) -> float: ...

    @property
    def lon(self) -> float: ...


class Offset(NamedTuple):
    distance: float  # m
    direction: float  # rad anticlockwise from east


class EastNorth(NamedTuple):
    """A position on a flat map, in metres from some origin."""

    east: float
    north: float


def offset(start: LatLon, end: LatLon) -> Offset:
    bearing, _, distance = _EARTH.inv(start.lon, start.lat, end.lon, end.lat)
    return Offset(distance, math.radians(90.0 - bearing))


def east_north(origin: LatLon, position: LatLon) -> EastNorth:
    distance, direction = offset(origin, position)
    return EastNorth(distance * math.cos(direction), distance * math.sin(direction))
