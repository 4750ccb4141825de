"""SRTM height files: .hgt, also in a zip archive or gzipped.

A file is a square of big-endian 16-bit metres, in rows from north to south, with -32768 for a void. It covers one
degree, and only its name tells which: N42E013 is the centre of its south-west pixel. Neighbours share their edges.
"""

import contextlib
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np

from murarp_planner.formats.elevation.tile import Array, Tile, Window
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint

SRTM_SUFFIXES = (".hgt", ".hgt.gz", ".zip")

_NAME = re.compile(r"(?<![a-z])([ns])(\d\d)_?([ew])(\d\d\d)(?!\d)", re.IGNORECASE)
_PIXEL = np.dtype(">i2")
_SIDES = {side * side * _PIXEL.itemsize: side for side in (1201, 3601)}  # by the file's size: 3 and 1 arc seconds
_VOID = -32768


def srtm_tiles(file: Path) -> list[Tile]:
    """An archive may hold several."""
    with _readable():
        if file.suffix.lower() != ".zip":
            with _opened(file, None) as content:
                return [_tile(file, None, content.seek(0, io.SEEK_END))]
        with zipfile.ZipFile(file) as archive:
            members = [entry for entry in archive.infolist() if _is_height_file(entry.filename)]
    if not members:
        raise InputError("the archive holds no .hgt file: if it holds a GeoTIFF, unpack that")
    return [_tile(file, entry.filename, entry.file_size) for entry in members]


def _is_height_file(member: str) -> bool:
    name = PurePosixPath(member).name
    return name.lower().endswith(".hgt") and not name.startswith(".")  # macOS adds hidden files of the same name


def named_corner(name: str) -> GeoPoint | None:
    """The south-west corner that a file's name gives. It tells where a tile lies without opening it."""
    match = _NAME.search(name)
    if match is None:
        return None
    north_or_south, lat, east_or_west, lon = match.groups()
    south = int(lat) if north_or_south in "Nn" else -int(lat)
    west = int(lon) if east_or_west in "Ee" else -int(lon)
    return GeoPoint(south, west) if -90 <= south < 90 and -180 <= west < 180 else None


@cache
def _wgs84() -> Any:
    from rasterio.crs import CRS

    return CRS.from_epsg(4326)


def _tile(file: Path, member: str | None, size: int) -> Tile:
    from rasterio import Affine

    what = f"its {member}" if member else "it"
    corner = named_corner(PurePosixPath(member or "").name) or named_corner(file.name)
    if corner is None:
        raise InputError(f"{what} is not named for its place, as N42E013.hgt is, and nothing else tells where it lies")
    if size not in _SIDES:
        sizes = " or ".join(f"{known:,}" for known in _SIDES)
        raise InputError(f"{what} has {size:,} bytes, but an SRTM tile has {sizes}: download it again")
    side = _SIDES[size]
    step = 1 / (side - 1)
    return Tile(
        width=side,
        height=side,
        transform=Affine(step, 0, corner.lon - step / 2, 0, -step, corner.lat + 1 + step / 2),
        crs=_wgs84(),
        file=file,
        read=partial(_read, file, member, side),
    )


def _read(file: Path, member: str | None, side: int, window: Window) -> Array:
    with _readable(), _opened(file, member) as content:
        # All of it, since an archive's checksum is tested only at the end.
        pixels = np.frombuffer(content.read(side * side * _PIXEL.itemsize + 1), _PIXEL).reshape(side, side)
    part = pixels[window.top : window.bottom, window.left : window.right]
    return np.where(part == _VOID, np.nan, part).astype(np.float32)


@contextlib.contextmanager
def _opened(file: Path, member: str | None) -> Iterator[IO[bytes] | gzip.GzipFile]:
    if member:
        with zipfile.ZipFile(file) as archive, archive.open(member) as content:
            yield content
    else:
        with gzip.GzipFile(file) if file.suffix.lower() == ".gz" else file.open("rb") as whole:
            yield whole


@contextlib.contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"cannot be read as an SRTM tile: {error}") from None
