"""Brings the positions of a scenario and its files into one frame, and catches those that cannot be meant."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point

# A position that is farther than FAR from every home is refused, if a likely mistake would put it within NEAR.
NEAR = 200e3  # m
FAR = 1000e3  # m
EARTH_RADIUS = 6_371e3  # m


def geo_point(lat: float, lon: float) -> GeoPoint:
    """Return the point, or say what is probably wrong with it."""
    if 90 < abs(lat) <= 180 and abs(lon) <= 90:
        raise InputError(f"lat is {lat:.10g} and lon is {lon:.10g}: latitude and longitude look swapped")
    if min(abs(lat), abs(lon)) > 360:
        raise InputError(f"{lat:.10g} and {lon:.10g} are not degrees: they look like projected metres, with no CRS")
    return GeoPoint(lat, lon - 360 if 180 < lon <= 360 else lon)


def likely_mistakes(lat: Any, lon: Any) -> Iterator[tuple[str, Any, Any]]:
    """The usual mistakes in a position, each with the latitude and longitude that were then meant."""
    yield "latitude and longitude look swapped", lon, lat
    yield "the longitude seems to have the wrong sign (west is negative)", lat, -lon
    yield "the latitude seems to have the wrong sign (south is negative)", -lat, lon
    yield "latitude and longitude seem to have the wrong signs (south and west are negative)", -lat, -lon


def great_circle_distance(a: GeoPoint, lat: float, lon: float) -> float:
    """Metres on a sphere, which is enough to tell near from far."""
    lat_a = math.radians(a.lat)
    lat_b = math.radians(lat)
    across = math.radians(lon - a.lon)
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(across)
    return EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine)))


class PositionConverter:
    """Converts positions to the scenario's local frame.

    The homes decide whether the scenario is written in degrees (`geographic`), and fix its frame unless `origin` does.
    With no homes, `geographic` is None, and the first position in degrees fixes the frame.
    """

    def __init__(self, homes: Sequence[Point | GeoPoint] = (), origin: GeoPoint | None = None) -> None:
        self.geographic = isinstance(homes[0], GeoPoint) if homes else None
        self._homes = [home for home in homes if isinstance(home, GeoPoint)]
        self.frame: LocalFrame | None = None
        if origin:
            self.frame = LocalFrame(origin)
        elif self.geographic:
            self.frame = LocalFrame.around(self._homes)

    def inline(self, place: Point | GeoPoint) -> Point:
        """`to_local` for a position in the scenario file itself, which must be of the same kind as the homes."""
        if self.geographic != isinstance(place, GeoPoint):
            given = "x and y" if self.geographic else "lat and lon"
            expected = "lat and lon" if self.geographic else "x and y"
            raise InputError(f"this is {given}, but the first home is {expected}; a scenario uses one kind")
        return self.to_local(place)

    def to_local(self, place: Point | GeoPoint) -> Point:
        if isinstance(place, Point):
            return place
        if self._homes:
            self._check(place)
        elif place.lat == place.lon == 0 and self.geographic is None:
            raise InputError("(0, 0) is a placeholder for a missing position")
        self.frame = self.frame or LocalFrame(place)
        return self.frame.to_local(place)

    def _check(self, place: GeoPoint) -> None:
        if any(great_circle_distance(home, place.lat, place.lon) < FAR for home in self._homes):
            return
        if place.lat == place.lon == 0:
            raise InputError("(0, 0) is a placeholder for a missing position")
        where = f"lat {place.lat:.8g}, lon {place.lon:.8g} is {self._from_fleet(place.lat, place.lon) / 1e3:,.0f} km"
        if GeoPoint(0, 0) in self._homes:
            raise InputError(f"{where} from a home at (0, 0), which is a placeholder for a missing position")
        for mistake, lat, lon in likely_mistakes(place.lat, place.lon):
            if abs(lat) <= 90 and self._from_fleet(lat, lon) < NEAR:
                raise InputError(f"{where} from the fleet: {mistake}, here or in the fleet")

    def _from_fleet(self, lat: float, lon: float) -> float:
        return min(great_circle_distance(home, lat, lon) for home in self._homes)
