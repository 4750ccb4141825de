"""The local east-north-up frame of a WGS84 scenario."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.model.place import GeoPoint, Point


class LocalFrame:
    """An azimuthal equidistant projection about `origin`.

    Distances are true from the origin, and elsewhere too long by at most 0.004% at 100 km, which errs on the safe side.
    """

    def __init__(self, origin: GeoPoint) -> None:
        import pyproj

        self.origin = origin
        self._projection = pyproj.Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")

    @classmethod
    def around(cls, points: Sequence[GeoPoint]) -> "LocalFrame":
        """The frame at the points' mean, taken in space so that the antimeridian and the poles are nothing special."""
        lat, lon = np.radians([(point.lat, point.lon) for point in points]).T
        x, y, z = np.mean([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
        centre = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).round(7)
        return cls(GeoPoint(*centre))

    def to_local(self, point: GeoPoint) -> Point:
        return Point(*self._projection(point.lon, point.lat))

    def to_geo(self, point: Point) -> GeoPoint:
        lon, lat = self._projection(point.x, point.y, inverse=True)
        return GeoPoint(lat, lon)

    def heading(self, bearing_deg: float, at: Point) -> float:
        """Turn a true compass bearing at a place into a local heading."""
        return math.remainder(self._north(at) - math.radians(bearing_deg), math.tau)

    def bearing(self, heading: float, at: Point) -> float:
        """Turn a local heading at a place into a true compass bearing, in degrees."""
        return math.degrees(self._north(at) - heading) % 360

    def _north(self, at: Point) -> float:
        """The heading of true north, which leaves the y axis away from the origin's meridian."""
        lon, lat = self._projection(at.x, at.y, inverse=True)
        x0, y0 = self._projection(lon, max(lat - 1e-5, -90))
        x1, y1 = self._projection(lon, min(lat + 1e-5, 90))
        return math.atan2(y1 - y0, x1 - x0)

    def project(self, lat: ArrayLike, lon: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return x and y of many points."""
        x, y = self._projection(np.asarray(lon, float), np.asarray(lat, float))
        return np.asarray(x), np.asarray(y)

    def unproject(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return latitude and longitude of many points."""
        lon, lat = self._projection(np.asarray(x, float), np.asarray(y, float), inverse=True)
        return np.asarray(lat), np.asarray(lon)


def describe_place(place: Point, origin: GeoPoint | None) -> str:
    """Name a place for a message, in the kind of position that the scenario was given in."""
    if origin is None:
        return f"x {_rounded(place.x, 0)}, y {_rounded(place.y, 0)}"
    point = LocalFrame(origin).to_geo(place)
    return f"lat {_rounded(point.lat, 5)}, lon {_rounded(point.lon, 5)}"


def _rounded(value: float, decimals: int) -> str:
    unsigned_zero = round(value, decimals) + 0.0  # adding zero turns -0.0 into 0.0
    return f"{unsigned_zero:.{decimals}f}"
