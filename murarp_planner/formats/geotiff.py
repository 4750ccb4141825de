"""Reads a GeoTIFF elevation model, in any CRS, onto a grid in the local frame."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.terrain import DEFAULT_CLEARANCE, HIGHEST_GROUND, LOWEST_GROUND, Terrain

SURROUND = 5_000.0  # m read beyond the places given, for turns and detours
MAX_PIXELS = 50_000_000  # in the part that is read

_MAX_SAMPLES = 1_500_000
_LATTICE = 16  # samples between those that are projected exactly
_UNITS = {"": 1.0, "m": 1.0, "metre": 1.0, "meter": 1.0, "metres": 1.0, "meters": 1.0}
_UNITS |= {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937, "ftus": 1200 / 3937}

Array = NDArray[Any]


def read_terrain(
    path: str | Path,
    origin: GeoPoint | None,
    around: Sequence[Point],
    *,
    clearance: float = DEFAULT_CLEARANCE,
    ceiling: float | None = None,
) -> Terrain:
    """Read the part of the first band that surrounds the places `around`.

    Without an `origin`, the file's own coordinates are the scenario's x and y.
    """
    try:
        import rasterio
    except ImportError:
        raise InputError(f"{path}: reading terrain needs rasterio: pip install 'murarp_planner[terrain]'") from None
    file = Path(path).absolute()
    if not file.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Other drivers, such as VRT, can name further files and URLs.
            with rasterio.open(file, driver="GTiff") as source:
                corner, spacing, elevations, peaks = _resample(source, origin, around)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: cannot be read as a GeoTIFF: {error.__cause__ or error}") from None
    except InputError as error:
        raise error.within(str(path)) from None
    return Terrain(
        elevations=elevations,
        peaks=peaks,
        corner=corner,
        spacing=spacing,
        clearance=clearance,
        ceiling=ceiling,
        source=str(file),
    )


class _Pixels:
    """Maps local metres to a file's columns and rows, in which a pixel's centre is at a half."""

    def __init__(self, source: Any, origin: GeoPoint | None) -> None:
        if source.transform.is_identity or source.transform.is_degenerate:
            raise InputError("it is not georeferenced")
        self._inverse = ~source.transform
        self._transformer = None
        self._middle = None
        if origin is None:
            if source.crs and (source.crs.is_geographic or _metres_per_unit(source.crs) != 1):
                raise InputError("its coordinates are not metres, so the scenario needs positions as lat and lon")
            return
        if not source.crs or not (source.crs.is_geographic or source.crs.is_projected):
            raise InputError("it has no CRS, so it cannot be placed under positions given as lat and lon")
        import pyproj

        local = pyproj.CRS(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, datum="WGS84")
        try:
            crs = pyproj.CRS(source.crs.to_wkt()).to_2d()
            self._transformer = pyproj.Transformer.from_crs(local, crs, always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"its CRS cannot be used: {error}") from None
        if source.crs.is_geographic:
            self._middle = (source.bounds.left + source.bounds.right) / 2

    def __call__(self, x: Array, y: Array) -> Array:
        if self._transformer:
            x, y = self._transformer.transform(x, y)
        with np.errstate(invalid="ignore"):
            if self._middle is not None:  # a file may run past the antimeridian
                x = (x - self._middle + 180) % 360 - 180 + self._middle
            a, b, c, d, e, f = self._inverse[:6]
            return np.array([a * x + b * y + c, d * x + e * y + f])


def _metres_per_unit(crs: Any) -> float:
    return float(crs.linear_units_factor[1]) if crs.is_projected else 1.0


def _resample(source: Any, origin: GeoPoint | None, around: Sequence[Point]) -> tuple[Point, float, Array, Array]:
    if source.count >= 3 and source.dtypes[0] == "uint8":
        raise InputError("it is a colour picture, not an elevation model")
    if not around:
        raise InputError("terrain needs at least one place to be read around")
    places = np.array([(place.x, place.y) for place in around])
    pixels = _Pixels(source, origin)
    at = pixels(*places.T)
    covered = ((at >= 0) & (at <= [[source.width], [source.height]])).all(axis=0)
    if not covered.any():
        raise InputError("it covers none of the scenario's places")
    x, y = places[covered][0]
    near = pixels(np.array([x, x + 1, x]), np.array([y, y, y + 1]))
    per_metre = near[:, 1:] - near[:, :1]
    low = places[covered].min(axis=0) - SURROUND
    high = places[covered].max(axis=0) + SURROUND
    # No part of the file lies much farther off than its own diagonal.
    diagonal = 1.5 * math.hypot(source.width, source.height) / np.linalg.svd(per_metre)[1].min()
    low = np.maximum(low, (x - diagonal, y - diagonal))
    high = np.minimum(high, (x + diagonal, y + diagonal))
    finest = 0.5 / np.hypot(*per_metre.T).max()
    spacing = float(max(finest, math.sqrt(np.prod(high - low) / _MAX_SAMPLES)))
    columns, rows = _sample_pixels(pixels, low, spacing, np.ceil((high - low) / spacing).astype(int) + 1)
    inside = (columns >= 0) & (columns <= source.width) & (rows >= 0) & (rows <= source.height)
    if min(inside.any(axis=0).sum(), inside.any(axis=1).sum()) < 2:
        raise InputError("it covers too little of the scenario's area")
    (south, north), (west, east) = (np.flatnonzero(inside.any(axis=axis))[[0, -1]] for axis in (1, 0))
    crop = np.s_[south : north + 1, west : east + 1]
    reach = np.abs(per_metre).sum(axis=1) * spacing / 2
    inside = inside[crop]
    elevations, peaks = np.full((2, *inside.shape), np.nan, np.float32)
    elevations[inside], peaks[inside] = _look_up(source, columns[crop][inside], rows[crop][inside], reach)
    return Point(low[0] + west * spacing, low[1] + south * spacing), spacing, elevations, peaks


def _sample_pixels(pixels: _Pixels, low: Array, spacing: float, counts: Array) -> Array:
    """Project a lattice and interpolate between its points: projecting every sample would take seconds."""
    step = max(1, min(_LATTICE, int(500 / spacing)))
    axes = (start + np.arange(count // step + 2) * step * spacing for start, count in zip(low, counts, strict=True))
    at = pixels(*np.meshgrid(*axes))
    with np.errstate(invalid="ignore"):
        whole, part = np.divmod(np.arange(counts[0]), step)
        at = at[:, :, whole] + np.diff(at, axis=2)[:, :, whole] * (part / step)
        whole, part = np.divmod(np.arange(counts[1]), step)
        return at[:, whole] + np.diff(at, axis=1)[:, whole] * (part / step)[:, None]


def _look_up(source: Any, columns: Array, rows: Array, reach: Array) -> tuple[Array, Array]:
    """Return the ground at these places, and the highest pixel within `reach` columns and rows of each."""
    pad = np.ceil(reach).astype(int) + 1
    left = max(0, int(columns.min()) - pad[0])
    top = max(0, int(rows.min()) - pad[1])
    right = min(source.width, int(columns.max()) + pad[0] + 1)
    bottom = min(source.height, int(rows.max()) + pad[1] + 1)
    ground = _read(source, left, right, top, bottom)
    height, width = ground.shape
    u = np.clip(columns - left - 0.5, 0, width - 1)
    v = np.clip(rows - top - 0.5, 0, height - 1)
    column = u.astype(np.int32)
    row = v.astype(np.int32)
    u = (u - column).astype(np.float32)
    v = (v - row).astype(np.float32)
    next_column = np.minimum(column + 1, width - 1)
    next_row = np.minimum(row + 1, height - 1)
    corners = [ground[r, c] for r in (row, next_row) for c in (column, next_column)]
    elevations = (corners[0] * (1 - u) + corners[1] * u) * (1 - v) + (corners[2] * (1 - u) + corners[3] * u) * v
    # The four pixels about a sample cover half a pixel to each side of it; the rest takes a running maximum.
    spread = np.maximum(np.ceil(reach - 0.5 - 1e-6), 0).astype(int)
    if spread.any():
        for view, steps in ((ground.T, spread[0]), (ground, spread[1])):
            for _ in range(steps):
                view[1:] = np.maximum(view[1:], view[:-1])
                view[:-1] = np.maximum(view[1:], view[:-1])
        corners = [ground[r, c] for r in (row, next_row) for c in (column, next_column)]
    return elevations, np.max(corners, axis=0)


def _read(source: Any, left: int, right: int, top: int, bottom: int) -> Array:
    """Return a window in metres, with NaN in its gaps."""
    if (count := int(right - left) * int(bottom - top)) > MAX_PIXELS:
        raise LimitError(f"the part under the scenario has {count:,} pixels; the limit is {MAX_PIXELS:,}: coarsen it")
    unit = (source.units[0] or "").strip().lower()
    if unit not in _UNITS:
        raise InputError(f"its heights are in {source.units[0]!r}, not metres or feet")
    with np.errstate(over="ignore"):
        raw = source.read(1, window=((top, bottom), (left, right)), masked=True, out_dtype=np.float32).filled(np.nan)
        raw[raw == -9999] = np.nan  # the usual mark of a gap, often not declared
        raw *= source.scales[0] * _UNITS[unit]
    raw += source.offsets[0] * _UNITS[unit]
    raw[(raw < LOWEST_GROUND) | (raw > HIGHEST_GROUND)] = np.nan
    return raw
