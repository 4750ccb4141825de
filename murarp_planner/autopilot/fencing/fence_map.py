"""The Earth as a geofence measures it.

Both autopilots take a polygon's edge to be straight in latitude and longitude, which over 10 km is about 2 m from the
planner's straight line. They measure a circle on a sphere, which errs by up to 0.7% of its radius.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import Point

_Floats = NDArray[np.float64]

_EARTH_RADII = (6_371_000.0, 6_378_100.0)  # m, of PX4's sphere and ArduPilot's
_METRES_PER_DEGREE = math.radians(_EARTH_RADII[0])
_LONGEST_EDGE = 1000.0  # m that are straight on both maps, to a few centimetres


class FenceMap:
    """Longitude and latitude, scaled to metres at `centre`."""

    def __init__(self, frame: LocalFrame, centre: Point) -> None:
        self._frame = frame
        self._centre = frame.to_geo(centre)
        self._east_per_degree = _METRES_PER_DEGREE * math.cos(math.radians(self._centre.lat))

    def draw(self, shape: shapely.Geometry) -> Any:
        """A shape of the local frame, on this map."""
        return shapely.transform(shapely.segmentize(shape, _LONGEST_EDGE), self._from_local)

    def degrees(self, corners: _Floats) -> list[tuple[float, float]]:
        """The latitude and longitude of places on this map."""
        lats = self._centre.lat + corners[:, 1] / _METRES_PER_DEGREE
        lons = _wrapped(self._centre.lon + corners[:, 0] / self._east_per_degree)
        return list(zip(lats.tolist(), lons.tolist(), strict=True))

    def _from_local(self, places: _Floats) -> _Floats:
        lats, lons = self._frame.unproject(*places.T)
        east = _wrapped(lons - self._centre.lon) * self._east_per_degree
        return np.column_stack([east, (lats - self._centre.lat) * _METRES_PER_DEGREE])


def distances_on_board(frame: LocalFrame, centre: Point, places: _Floats) -> _Floats:
    """From `centre` to places of the local frame, with a row for each autopilot."""
    middle = frame.to_geo(centre)
    lats, lons = frame.unproject(*places.T)
    north = np.sin(np.radians(lats - middle.lat) / 2)
    east = np.sin(np.radians(lons - middle.lon) / 2)
    haversine = north**2 + math.cos(math.radians(middle.lat)) * np.cos(np.radians(lats)) * east**2
    return np.outer(_EARTH_RADII, 2 * np.arcsin(np.sqrt(haversine)))


def _wrapped(degrees: _Floats) -> _Floats:
    return (degrees + 180) % 360 - 180
