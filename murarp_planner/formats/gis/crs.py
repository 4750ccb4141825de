"""What a file's coordinates mean."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from murarp_planner.formats.gis.layer import Pair
from murarp_planner.formats.places import PositionConverter, geo_point
from murarp_planner.formats.text import Warn, fold
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point

ToPosition = Callable[[float, float], Point | GeoPoint]  # of east and north

WGS84 = "EPSG:4326"
LOCAL = "local"


def choose_conversion(
    crs: str | None, samples: Iterable[Pair], usual: str | None, converter: PositionConverter, warn: Warn
) -> ToPosition:
    """Return the function that turns a file's coordinates into positions. It is `Point` itself for local metres."""
    chosen = choose_crs(crs, samples, usual, converter, warn)
    return Point if chosen == LOCAL else to_wgs84(chosen)


def choose_crs(
    crs: str | None, samples: Iterable[Pair], usual: str | None, converter: PositionConverter, warn: Warn
) -> str:
    """Return the name of a file's CRS, or `LOCAL`.

    With no `crs`, the `samples` of its coordinates and the fleet's kind of position decide. `usual` is what such a file
    normally holds, or None for columns x and y, which may be degrees or metres.
    """
    if crs is None:
        fits = [abs(east) <= 360 and abs(north) <= 180 for east, north in samples if east or north]
        like_degrees = fits.count(True) >= len(fits) / 2
        crs = _undeclared(usual, like_degrees, converter, warn)
    if fold(crs) == LOCAL:
        if converter.geographic:
            raise InputError("its positions are local metres, but the fleet's are lat and lon")
        return LOCAL
    if converter.geographic is False and converter.frame is None:
        raise InputError(
            "its positions are on the Earth, but the fleet's are x and y: give each home as lat and lon "
            "(or, if the file is in the fleet's metres, give its CRS as `local`)"
        )
    return crs


def _undeclared(usual: str | None, like_degrees: bool, converter: PositionConverter, warn: Warn) -> str:
    if usual is None and converter.geographic is False:
        return LOCAL
    if like_degrees:
        if usual is None:
            warn("x and y were read as longitude and latitude")
        return WGS84
    if converter.geographic:
        raise InputError(
            "its coordinates are not degrees: they look like projected metres, and it has no CRS. "
            "Name it with --crs, or `crs:` in the scenario, such as EPSG:32653"
        )
    if usual is not None:
        warn("its coordinates are not degrees and it has no CRS, so they were read as local metres")
    return LOCAL


def wgs84_transformer(name: str) -> Any:
    """A pyproj transformer from east and north in this CRS to longitude and latitude."""
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(f"EPSG:{name}" if name.isdigit() else name)
        if not (crs.is_geographic or crs.is_projected):
            raise InputError(f"the CRS {crs.name!r} is not tied to the Earth's surface; name another with --crs")
        return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError):
        raise InputError(f"the CRS {name[:60]!r} is unknown; name it with --crs, such as EPSG:32653") from None


def to_wgs84(name: str) -> ToPosition:
    if name == WGS84:
        return lambda east, north: geo_point(north, east)
    transformer = wgs84_transformer(name)
    crs = transformer.source_crs
    in_degrees = crs.is_geographic

    def to_position(east: float, north: float) -> GeoPoint:
        if east == north == 0:
            return geo_point(0, 0)  # a placeholder in any CRS
        if in_degrees:
            geo_point(north, east)  # only to refuse impossible degrees, with a helpful message
        lon, lat = transformer.transform(east, north)
        if not math.isfinite(lon + lat):
            raise InputError(f"({east:.10g}, {north:.10g}) is no place in the CRS {crs.name!r}")
        return geo_point(lat, lon)

    return to_position
