"""A USGS ShakeMap's grid.xml."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats import values
from murarp_planner.formats.archive import Archive, is_zip
from murarp_planner.formats.files import located, read_bytes
from murarp_planner.formats.gis.layer import choose_layer
from murarp_planner.formats.places import geo_point
from murarp_planner.formats.safe_xml import parse_xml
from murarp_planner.formats.text import Warn, listing, prefixed
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint

Array = NDArray[np.float64]

_EDGE = 1e-7  # degrees by which a place on the grid's edge may round to outside it


@dataclass(frozen=True)
class ShakeMap:
    lat: Array  # ascending
    lon: Array  # ascending, past 180 where the grid crosses the antimeridian
    mmi: Array  # by latitude, then longitude
    epicenter: GeoPoint
    magnitude: float
    depth_km: float

    def intensity(self, lat: Array, lon: Array) -> tuple[Array, NDArray[np.bool_]]:
        """Interpolate bilinearly, and say which places are on the grid. The others get its nearest edge."""
        lon = _near(lon, (self.lon[0] + self.lon[-1]) / 2)
        inside = _is_within(lat, self.lat) & _is_within(lon, self.lon)
        row, north = _cell(lat, self.lat)
        column, east = _cell(lon, self.lon)
        lower = self.mmi[row, column] * (1 - east) + self.mmi[row, column + 1] * east
        upper = self.mmi[row + 1, column] * (1 - east) + self.mmi[row + 1, column + 1] * east
        return lower * (1 - north) + upper * north, inside


def _is_within(at: Array, axis: Array) -> NDArray[np.bool_]:
    return (at >= axis[0] - _EDGE) & (at <= axis[-1] + _EDGE)


def _cell(at: Array, axis: Array) -> tuple[NDArray[np.intp], Array]:
    """Return the index of the grid line below each value, and the share of the way to the next line."""
    position = np.interp(at, axis, np.arange(len(axis)))
    below = np.minimum(position.astype(int), len(axis) - 2)
    return below, position - below


def read_shakemap(path: Path, warn: Warn) -> ShakeMap:
    with located(path):
        content = read_bytes(path)
        if is_zip(content):
            archive = Archive(content)
            content = archive.read(choose_layer("XML file", archive.ending("grid.xml") or archive.ending(".xml"), None))
        root = parse_xml(content, prefixed(warn, path))
        event = root.find("event")
        if root.tag != "shakemap_grid" or event is None:
            raise InputError("this is not a ShakeMap grid.xml: it has no <shakemap_grid> with an <event>")
        with located("event"):
            lat, lon, magnitude, depth = (
                values.number(key, event.get(key)) for key in ("lat", "lon", "magnitude", "depth")
            )
            epicenter = geo_point(lat, lon)
        return ShakeMap(*_grid(root), epicenter, magnitude, depth)


def _grid(root: Element) -> tuple[Array, Array, Array]:
    """Return a ShakeMap's `lat`, `lon` and `mmi`."""
    lon, lat, mmi = _columns(root, ("LON", "LAT", "MMI"))
    lats, rows = np.unique(lat, return_inverse=True)
    lons, columns = np.unique(_near(lon, lon[0]), return_inverse=True)
    stated = root.find("grid_specification")
    sizes = [len(lats), len(lons)]
    if stated is not None:
        sizes = [values.whole_number(key, stated.get(key)) for key in ("nlat", "nlon")]
    if min(sizes) < 2 or sizes != [len(lats), len(lons)] or len(lats) * len(lons) != len(mmi):
        raise InputError(f"grid_data has {len(mmi):,} rows, which is no whole grid of {sizes[1]} by {sizes[0]}")
    grid = np.full(sizes, np.nan)
    grid[rows, columns] = mmi
    if not ((grid >= 0) & (grid <= 12)).all():
        raise InputError("grid_data has gaps, or an MMI that is not between 0 and 12")
    return lats, lons, grid


def _columns(root: Element, wanted: tuple[str, ...]) -> Array:
    fields = {
        field.get("name", "").strip().upper(): values.whole_number("a grid_field's index", field.get("index")) - 1
        for field in root.iter("grid_field")
    }
    missing = [name for name in wanted if name not in fields]
    if missing:
        raise InputError(f"it has no {listing(missing)} field, only {listing(fields, 20)}")
    lines = (root.findtext("grid_data") or "").strip().splitlines()
    if not lines:
        raise InputError("grid_data is empty")
    try:
        return np.loadtxt(lines, usecols=[fields[name] for name in wanted], ndmin=2, comments=None).T
    except (ValueError, OverflowError) as error:
        raise InputError(f"grid_data cannot be read: {error}") from None


def _near(lon: Array, middle: float) -> Array:
    """Shift longitudes by whole turns to within 180 degrees of `middle`."""
    return lon - 360 * np.round((lon - middle) / 360)
