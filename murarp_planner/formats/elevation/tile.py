"""One raster of an elevation model, whose pixels are read only when they are needed."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]


class Window(NamedTuple):
    """Columns from `left` up to `right`, and rows from `top` up to `bottom`."""

    left: int
    right: int
    top: int
    bottom: int


@dataclass(frozen=True, kw_only=True)
class Raster:
    """Where a table of pixels lies."""

    width: int
    height: int
    transform: Any  # rasterio's Affine, from a column and a row to coordinates; a pixel's centre is at a half
    crs: Any  # rasterio's CRS, or None

    @property
    def is_geographic(self) -> bool:
        return bool(self.crs and self.crs.is_geographic)

    def contains(self, columns: Array, rows: Array) -> Array:
        return (columns >= 0) & (columns <= self.width) & (rows >= 0) & (rows <= self.height)


@dataclass(frozen=True, kw_only=True)
class Tile(Raster):
    file: Path
    read: Callable[[Window], Array]  # gives metres in single precision, with NaN in the gaps
    is_8_bit: bool = False
