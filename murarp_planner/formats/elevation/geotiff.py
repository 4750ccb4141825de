"""A GeoTIFF whose first band holds elevations."""

import contextlib
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from murarp_planner.formats.elevation.tile import Array, Tile, Window
from murarp_planner.model.errors import InputError

_GAP_VALUE = -9999  # the usual mark of a gap, often not declared
_UNITS = {"": 1.0, "m": 1.0, "metre": 1.0, "meter": 1.0, "metres": 1.0, "meters": 1.0}
_UNITS |= {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937, "ftus": 1200 / 3937}


def geotiff_tile(file: Path) -> Tile:
    with _opened(file) as source:
        if source.transform.is_identity or source.transform.is_degenerate:
            _refuse_picture(source)
            raise InputError("it is not georeferenced")
        return Tile(
            width=source.width,
            height=source.height,
            transform=source.transform,
            crs=source.crs,
            file=file,
            read=partial(_read, file),
            is_8_bit=source.dtypes[0] in ("uint8", "int8"),
        )


@contextlib.contextmanager
def _opened(file: Path) -> Iterator[Any]:
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Other drivers, such as VRT, can name further files and URLs.
            with rasterio.open(file, driver="GTiff") as source:
                yield source
    except rasterio.errors.RasterioError as error:
        raise InputError(f"cannot be read as a GeoTIFF: {error.__cause__ or error}") from None


def _refuse_picture(source: Any) -> None:
    first_band = source.colorinterp[0].name
    if first_band == "palette":
        raise InputError("it is a picture with a palette of colours, such as a land cover map, not an elevation model")
    if first_band == "red" or (source.count >= 3 and source.dtypes[0] == "uint8"):
        raise InputError("it is a colour picture, not an elevation model")


def _read(file: Path, window: Window) -> Array:
    with _opened(file) as source, np.errstate(over="ignore"):
        _refuse_picture(source)
        unit = (source.units[0] or "").strip().lower()
        if unit not in _UNITS:
            raise InputError(f"its heights are in {source.units[0]!r}, not metres or feet")
        spans = ((window.top, window.bottom), (window.left, window.right))
        heights = source.read(1, window=spans, masked=True, out_dtype=np.float32).filled(np.nan)
        heights[heights == _GAP_VALUE] = np.nan
        heights *= source.scales[0] * _UNITS[unit]
        heights += source.offsets[0] * _UNITS[unit]
        return heights
