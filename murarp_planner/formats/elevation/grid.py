"""The square grid in the local frame on which mosaics are sampled."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from murarp_planner.formats.elevation.mosaic import Mosaic
from murarp_planner.formats.elevation.placement import ToPixels
from murarp_planner.formats.elevation.tile import Array
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point

SURROUND = 5_000.0  # m read beyond the places given, for turns and detours

_MAX_SAMPLES = 1_500_000  # in the local grid; a larger area gets a coarser one
_LATTICE = 16  # samples between those that are projected exactly
_LONGEST_LATTICE_STEP = 500  # m; over more, the projection is not linear enough


class PlacedMosaic(NamedTuple):
    """A mosaic, and where each sample of the grid lies on it."""

    mosaic: Mosaic
    columns: Array
    rows: Array
    half_cell: Array  # of the grid, in the mosaic's columns and rows


class Grid(NamedTuple):
    corner: Point
    spacing: float
    mosaics: list[PlacedMosaic]  # the finest first


def lay_out_grid(mosaics: Sequence[Mosaic], origin: GeoPoint | None, places: Array, *, beyond_tiles: bool) -> Grid:
    """A grid round the places, twice as fine as the finest pixels unless that is too many samples.

    Unless `beyond_tiles`, it leaves out the places and the margins that no mosaic covers.
    """
    maps = [ToPixels(mosaic, origin) for mosaic in mosaics]
    on_mosaic = [mosaic.contains(*to_pixels(*places.T)) for mosaic, to_pixels in zip(mosaics, maps, strict=True)]
    if not np.any(on_mosaic):
        raise InputError("it covers none of the scenario's places")
    covered = places[np.any(on_mosaic, axis=0)]
    scales = [to_pixels.per_metre(*covered[0]) for to_pixels in maps]

    wanted = places if beyond_tiles else covered
    low = wanted.min(axis=0) - SURROUND
    high = wanted.max(axis=0) + SURROUND
    if len(mosaics) == 1 and not beyond_tiles:  # no part of it lies much farther off than its own diagonal
        fewest_per_metre = np.linalg.svd(scales[0])[1].min()
        diagonal = 1.5 * math.hypot(mosaics[0].width, mosaics[0].height) / fewest_per_metre
        low = np.maximum(low, covered[0] - diagonal)
        high = np.minimum(high, covered[0] + diagonal)
    half_pixels = [0.5 / np.hypot(*per_metre.T).max() for per_metre in scales]  # m
    spacing = float(max(min(half_pixels), math.sqrt(np.prod(high - low) / _MAX_SAMPLES)))
    counts = np.ceil((high - low) / spacing).astype(int) + 1

    placed = []
    for index in np.argsort(half_pixels, kind="stable"):
        columns, rows = _sample_pixels(maps[index], low, spacing, counts)
        placed.append(PlacedMosaic(mosaics[index], columns, rows, np.abs(scales[index]).sum(axis=1) * spacing / 2))
    grid = Grid(Point(*low), spacing, placed)
    return grid if beyond_tiles else _cropped(grid)


def _cropped(grid: Grid) -> Grid:
    inside = np.any([each.mosaic.contains(each.columns, each.rows) for each in grid.mosaics], axis=0)
    rows = np.flatnonzero(inside.any(axis=1))
    columns = np.flatnonzero(inside.any(axis=0))
    if min(len(rows), len(columns)) < 2:
        raise InputError("it covers too little of the scenario's area")
    crop = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return Grid(
        Point(grid.corner.x + columns[0] * grid.spacing, grid.corner.y + rows[0] * grid.spacing),
        grid.spacing,
        [each._replace(columns=each.columns[crop], rows=each.rows[crop]) for each in grid.mosaics],
    )


def _sample_pixels(to_pixels: ToPixels, low: Array, spacing: float, counts: Array) -> Array:
    """Return the column and the row at each sample of a grid that has `counts` samples east and north of `low`.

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
