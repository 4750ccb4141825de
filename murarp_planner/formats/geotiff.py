"""Reads a GeoTIFF elevation model, in any CRS, onto a grid in the local frame."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.elevation.deviations import bound_deviations
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.terrain import DEFAULT_CLEARANCE, HIGHEST_GROUND, LOWEST_GROUND, Terrain

SURROUND = 5_000.0  # m read beyond the places given, for turns and detours
MAX_PIXELS = 50_000_000  # in the part that is read

_MAX_SAMPLES = 1_500_000  # in the local grid; a larger area gets a coarser one
_LATTICE = 16  # samples between those that are projected exactly
_LONGEST_LATTICE_STEP = 500  # m; over more, the projection is not linear enough
_GAP_VALUE = -9999  # the usual mark of a gap, often not declared
_UNITS = {"": 1.0, "m": 1.0, "metre": 1.0, "meter": 1.0, "metres": 1.0, "meters": 1.0}
_UNITS |= {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937, "ftus": 1200 / 3937}

Array = NDArray[Any]


class _Grid(NamedTuple):
    """The fields of a Terrain that come from the file."""

    corner: Point
    spacing: float
    elevations: Array
    peaks: Array
    deviations: Array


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
                grid = _resample(source, origin, around)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: cannot be read as a GeoTIFF: {error.__cause__ or error}") from None
    except InputError as error:
        raise error.within(str(path)) from None
    return Terrain(
        elevations=grid.elevations,
        peaks=grid.peaks,
        deviations=grid.deviations,
        corner=grid.corner,
        spacing=grid.spacing,
        clearance=clearance,
        ceiling=ceiling,
        source=str(file),
    )


class _ToPixels:
    """Maps local metres to a file's columns and rows, in which a pixel's centre is at a half."""

    def __init__(self, source: Any, origin: GeoPoint | None) -> None:
        if source.transform.is_identity or source.transform.is_degenerate:
            raise InputError("it is not georeferenced")
        self._inverse = ~source.transform
        self._transformer = None
        self._middle_lon = None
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
            self._middle_lon = (source.bounds.left + source.bounds.right) / 2

    def __call__(self, x: Array, y: Array) -> Array:
        if self._transformer:
            x, y = self._transformer.transform(x, y)
        with np.errstate(invalid="ignore"):
            if self._middle_lon is not None:  # a file may run past the antimeridian
                x = (x - self._middle_lon + 180) % 360 - 180 + self._middle_lon
            a, b, c, d, e, f = self._inverse[:6]
            return np.array([a * x + b * y + c, d * x + e * y + f])


def _metres_per_unit(crs: Any) -> float:
    return float(crs.linear_units_factor[1]) if crs.is_projected else 1.0


def _resample(source: Any, origin: GeoPoint | None, around: Sequence[Point]) -> _Grid:
    """Sample the file on a square grid in the local frame, twice as fine as its pixels unless that is too many."""
    if source.count >= 3 and source.dtypes[0] == "uint8":
        raise InputError("it is a colour picture, not an elevation model")
    if not around:
        raise InputError("terrain needs at least one place to be read around")
    places = np.array([(place.x, place.y) for place in around])
    to_pixels = _ToPixels(source, origin)
    covered = places[_is_inside(source, *to_pixels(*places.T))]
    if not len(covered):
        raise InputError("it covers none of the scenario's places")

    x, y = covered[0]
    stepped = to_pixels(np.array([x, x + 1, x]), np.array([y, y, y + 1]))
    per_metre = stepped[:, 1:] - stepped[:, :1]  # the change of column and of row, by a metre east and a metre north
    # No part of the file lies much farther off than its own diagonal.
    fewest_per_metre = np.linalg.svd(per_metre)[1].min()
    diagonal = 1.5 * math.hypot(source.width, source.height) / fewest_per_metre
    low = np.maximum(covered.min(axis=0) - SURROUND, (x - diagonal, y - diagonal))
    high = np.minimum(covered.max(axis=0) + SURROUND, (x + diagonal, y + diagonal))
    half_pixel = 0.5 / np.hypot(*per_metre.T).max()  # m
    spacing = float(max(half_pixel, math.sqrt(np.prod(high - low) / _MAX_SAMPLES)))

    counts = np.ceil((high - low) / spacing).astype(int) + 1
    columns, rows = _sample_pixels(to_pixels, low, spacing, counts)
    inside = _is_inside(source, columns, rows)
    grid_rows = np.flatnonzero(inside.any(axis=1))
    grid_columns = np.flatnonzero(inside.any(axis=0))
    if min(len(grid_rows), len(grid_columns)) < 2:
        raise InputError("it covers too little of the scenario's area")
    south = grid_rows[0]
    west = grid_columns[0]
    crop = np.s_[south : grid_rows[-1] + 1, west : grid_columns[-1] + 1]
    inside = inside[crop]

    half_cell = np.abs(per_metre).sum(axis=1) * spacing / 2  # of the grid, in the file's columns and rows
    columns = columns[crop]
    rows = rows[crop]
    ground, left, top = _read_around(source, columns[inside], rows[inside], half_cell)
    columns = columns - left - 0.5
    rows = rows - top - 0.5
    elevations, peaks = np.full((2, *inside.shape), np.nan, np.float32)
    elevations[inside], peaks[inside] = _look_up(ground, columns[inside], rows[inside], half_cell)
    deviations = bound_deviations(ground, columns, rows, elevations)
    deviations[np.isnan(peaks)] = np.nan
    corner = Point(low[0] + west * spacing, low[1] + south * spacing)
    return _Grid(corner, spacing, elevations, peaks, deviations)


def _is_inside(source: Any, columns: Array, rows: Array) -> Array:
    return (columns >= 0) & (columns <= source.width) & (rows >= 0) & (rows <= source.height)


def _sample_pixels(to_pixels: _ToPixels, low: Array, spacing: float, counts: Array) -> Array:
    """Return the file's column and row at each sample of a grid that has `counts` samples east and north of `low`.

    Only a lattice is projected, and the rest interpolated: projecting every sample would take seconds.
    """
    step = max(1, min(_LATTICE, int(_LONGEST_LATTICE_STEP / spacing)))
    axes = (start + np.arange(count // step + 2) * step * spacing for start, count in zip(low, counts, strict=True))
    at = to_pixels(*np.meshgrid(*axes))
    with np.errstate(invalid="ignore"):
        whole, part = np.divmod(np.arange(counts[0]), step)
        at = at[:, :, whole] + np.diff(at, axis=2)[:, :, whole] * (part / step)
        whole, part = np.divmod(np.arange(counts[1]), step)
        return at[:, whole] + np.diff(at, axis=1)[:, whole] * (part / step)[:, None]


def _read_around(source: Any, columns: Array, rows: Array, half_cell: Array) -> tuple[Array, int, int]:
    """Return the pixels around these places, and the column and row of the first."""
    pad_columns, pad_rows = np.ceil(half_cell).astype(int) + 1
    left = max(0, int(columns.min()) - pad_columns)
    top = max(0, int(rows.min()) - pad_rows)
    right = min(source.width, int(columns.max()) + pad_columns + 1)
    bottom = min(source.height, int(rows.max()) + pad_rows + 1)
    return _read(source, left, right, top, bottom), left, top


def _look_up(ground: Array, columns: Array, rows: Array, half_cell: Array) -> tuple[Array, Array]:
    """Return the ground at these places, and the highest pixel within `half_cell` columns and rows of each."""
    height, width = ground.shape

    # Interpolate bilinearly between the centres of the four pixels around each place.
    exact_column = np.clip(columns, 0, width - 1)
    exact_row = np.clip(rows, 0, height - 1)
    column = exact_column.astype(np.int32)
    row = exact_row.astype(np.int32)
    across = (exact_column - column).astype(np.float32)
    down = (exact_row - row).astype(np.float32)
    next_column = np.minimum(column + 1, width - 1)
    next_row = np.minimum(row + 1, height - 1)
    four_pixels = [(row, column), (row, next_column), (next_row, column), (next_row, next_column)]
    corners = [ground[pixel] for pixel in four_pixels]
    top_left, top_right, bottom_left, bottom_right = corners
    upper = top_left * (1 - across) + top_right * across
    lower = bottom_left * (1 - across) + bottom_right * across
    elevations = upper * (1 - down) + lower * down

    # Those four cover half a pixel to each side of the place. For more, raise each pixel to its neighbours' height.
    more_columns, more_rows = np.maximum(np.ceil(half_cell - 0.5 - 1e-6), 0).astype(int)
    if more_columns or more_rows:
        ground = ground.copy()
        _raise_to_neighbours(ground.T, more_columns)
        _raise_to_neighbours(ground, more_rows)
        corners = [ground[pixel] for pixel in four_pixels]
    return elevations, np.max(corners, axis=0)


def _raise_to_neighbours(ground: Array, rows: int) -> None:
    """Replace each height, in place, by the highest within this many rows of it."""
    for _ in range(rows):
        ground[1:] = np.maximum(ground[1:], ground[:-1])
        ground[:-1] = np.maximum(ground[1:], ground[:-1])


def _read(source: Any, left: int, right: int, top: int, bottom: int) -> Array:
    """Return a window in metres, with NaN in its gaps."""
    count = int(right - left) * int(bottom - top)
    if count > MAX_PIXELS:
        raise LimitError(f"the part under the scenario has {count:,} pixels; the limit is {MAX_PIXELS:,}: coarsen it")
    unit = (source.units[0] or "").strip().lower()
    if unit not in _UNITS:
        raise InputError(f"its heights are in {source.units[0]!r}, not metres or feet")
    with np.errstate(over="ignore"):
        raw = source.read(1, window=((top, bottom), (left, right)), masked=True, out_dtype=np.float32).filled(np.nan)
        raw[raw == _GAP_VALUE] = np.nan
        raw *= source.scales[0] * _UNITS[unit]
    raw += source.offsets[0] * _UNITS[unit]
    raw[(raw < LOWEST_GROUND) | (raw > HIGHEST_GROUND)] = np.nan
    return raw
