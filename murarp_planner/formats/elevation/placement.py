"""Where the local frame lies on a raster."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from murarp_planner.formats.elevation.tile import Array, Raster
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint

_PROBES = 9  # to a side of a box, which is curved in another projection
_SLACK = 0.01  # share of a box's size, for its curve between the probes


class ToPixels:
    """Maps local metres to a raster's columns and rows, in which a pixel's centre is at a half."""

    def __init__(self, raster: Raster, origin: GeoPoint | None) -> None:
        self._raster = raster
        self._inverse = ~raster.transform
        self._transformer = None
        self._middle_lon = None
        crs = raster.crs
        if origin is None:
            if crs and (crs.is_geographic or _metres_per_unit(crs) != 1):
                raise InputError("its coordinates are not metres, so the scenario needs positions as lat and lon")
            return
        if not crs or not (crs.is_geographic or crs.is_projected):
            raise InputError("it has no CRS, so it cannot be placed under positions given as lat and lon")
        self._transformer = _from_local(crs.to_wkt(), origin)
        if crs.is_geographic:
            a, b, c = raster.transform[:3]
            self._middle_lon = (c + (c + a * raster.width + b * raster.height)) / 2

    def __call__(self, x: Array, y: Array) -> Array:
        if self._transformer:
            x, y = self._transformer.transform(x, y)
        with np.errstate(invalid="ignore"):
            if self._middle_lon is not None:  # a file may run past the antimeridian
                x = (x - self._middle_lon + 180) % 360 - 180 + self._middle_lon
            a, b, c, d, e, f = self._inverse[:6]
            return np.array([a * x + b * y + c, d * x + e * y + f])

    def per_metre(self, x: float, y: float) -> Array:
        """The change of column and of row at this place, by a metre east and by a metre north."""
        stepped = self(np.array([x, x + 1, x]), np.array([y, y, y + 1]))
        return stepped[:, 1:] - stepped[:, :1]

    def may_meet(self, low: Array, high: Array) -> bool:
        """False if the raster lies clear of the local box between these corners."""
        probes = self(*_probes(low, high))
        probes = probes[:, np.isfinite(probes).all(axis=0)]
        if not probes.size:
            return False
        slack = _SLACK * np.ptp(probes, axis=1)
        size = (self._raster.width, self._raster.height)
        return bool(((probes.max(axis=1) + slack >= 0) & (probes.min(axis=1) - slack <= size)).all())


def squares_near(origin: GeoPoint, low: Array, high: Array) -> set[GeoPoint]:
    """The south-west corners of the square degrees that the local box between these corners may meet."""
    lat, lon = LocalFrame(origin).unproject(*_probes(low, high))
    lon = (lon - origin.lon + 180) % 360 - 180 + origin.lon  # the box may run past the antimeridian
    return {
        GeoPoint(south, (west + 180) % 360 - 180)
        for south in _whole_degrees(lat)
        for west in _whole_degrees(lon)
        if -90 <= south < 90
    }


def _whole_degrees(angles: Array) -> range:
    slack = _SLACK * np.ptp(angles)
    return range(math.floor(angles.min() - slack), math.floor(angles.max() + slack) + 1)


def _probes(low: Array, high: Array) -> Array:
    return np.reshape(np.meshgrid(*np.linspace(low, high, _PROBES).T), (2, -1))


def _metres_per_unit(crs: Any) -> float:
    return float(crs.linear_units_factor[1]) if crs.is_projected else 1.0


@lru_cache(maxsize=16)  # making one takes up to a tenth of a second, and tiles share theirs
def _from_local(wkt: str, origin: GeoPoint) -> Any:
    import pyproj

    local = pyproj.CRS(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, datum="WGS84")
    try:
        return pyproj.Transformer.from_crs(local, pyproj.CRS(wkt).to_2d(), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"its CRS cannot be used: {error}") from None
