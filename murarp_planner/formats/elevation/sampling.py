"""The heights at a grid's samples: those of the finest mosaic that knows the ground there, or else the sea's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from murarp_planner.formats.elevation.deviations import bound_deviations
from murarp_planner.formats.elevation.grid import PlacedMosaic
from murarp_planner.formats.elevation.tile import Array, Window

HIGHEST_SHORE = 200.0  # m above the sea; beside higher ground, a gap is a void or a missing tile of land


class SampledHeights(NamedTuple):
    """The grids of a Terrain, and where they hold the sea in place of a gap."""

    elevations: Array
    peaks: Array
    deviations: Array
    sea: Array


class _MosaicPart(NamedTuple):
    """The part of a mosaic that lies under the grid."""

    pixels: Array
    columns: Array  # of each sample, with a pixel's centre at a whole number
    rows: Array
    inside: Array  # whether the sample lies on the mosaic
    half_cell: Array


def sample_mosaics(mosaics: Sequence[PlacedMosaic], sea_level: float | None) -> SampledHeights:
    shape = mosaics[0].columns.shape
    elevations, peaks = np.full((2, *shape), np.nan, np.float32)
    grounds = [ground for ground in map(_ground_under, mosaics) if ground]
    shares = [(ground, _fill(elevations, peaks, ground)) for ground in grounds]
    sea = np.zeros(shape, bool)
    if sea_level is not None:
        sea = np.isnan(peaks)
        for ground in grounds:  # pixel by pixel, so that a shore or an islet keeps its height
            flooded = ground._replace(pixels=np.nan_to_num(ground.pixels, nan=sea_level))
            shares.append((flooded, _fill(elevations, peaks, flooded)))
        open_sea = np.isnan(peaks)
        elevations[open_sea] = sea_level
        peaks[open_sea] = sea_level

    deviations = np.zeros(shape, np.float32)
    for ground, share in shares:
        # A mosaic's ground reaches into the cells between its own samples and those of the next.
        near = _widened(share)
        rim = near & ~share
        peaks[rim] = np.where(np.isnan(peaks[rim]), np.nan, np.fmax(peaks[rim], _look_up(ground, rim)[1]))
        own = bound_deviations(ground.pixels, ground.columns, ground.rows, np.where(near, elevations, np.nan))
        np.fmax(deviations, own, out=deviations)
    if sea_level is not None:
        no_shore = sea & _widened(peaks > sea_level + HIGHEST_SHORE)
        elevations[no_shore] = np.nan
        peaks[no_shore] = np.nan
    deviations[np.isnan(peaks)] = np.nan
    return SampledHeights(elevations, peaks, deviations, sea)


def _ground_under(placed: PlacedMosaic) -> _MosaicPart | None:
    mosaic, columns, rows, half_cell = placed
    inside = mosaic.contains(columns, rows)
    if not inside.any():
        return None
    pad_columns, pad_rows = np.ceil(half_cell).astype(int).tolist()
    window = Window(
        left=max(0, int(columns[inside].min()) - 2 * pad_columns - 1),
        right=min(mosaic.width, int(columns[inside].max()) + 2 * pad_columns + 2),
        top=max(0, int(rows[inside].min()) - 2 * pad_rows - 1),
        bottom=min(mosaic.height, int(rows[inside].max()) + 2 * pad_rows + 2),
    )
    return _MosaicPart(mosaic.read(window), columns - window.left - 0.5, rows - window.top - 0.5, inside, half_cell)


def _fill(elevations: Array, peaks: Array, ground: _MosaicPart) -> Array:
    """Give this ground's heights to the samples that have none, and return which those are.

    A sample just beside a gap has an elevation but no peak, so a later mosaic may still take it.
    """
    wanted = ground.inside & np.isnan(peaks)
    elevation, peak = _look_up(ground, wanted)
    better = np.isfinite(peak) | (np.isfinite(elevation) & np.isnan(elevations[wanted]))
    taken = np.zeros(wanted.shape, bool)
    taken[wanted] = better
    elevations[taken] = elevation[better]
    peaks[taken] = peak[better]
    return taken


def _widened(marked: Array) -> Array:
    """The marked samples and their eight neighbours."""
    wider = marked.copy()
    _raise_to_neighbours(wider, 1)
    _raise_to_neighbours(wider.T, 1)
    return wider


def _look_up(ground: _MosaicPart, wanted: Array) -> tuple[Array, Array]:
    """Return the ground at the wanted samples, and the highest pixel within half a cell of each."""
    pixels = ground.pixels
    height, width = pixels.shape

    # Interpolate bilinearly between the centres of the four pixels around each place.
    exact_column = np.clip(ground.columns[wanted], 0, width - 1)
    exact_row = np.clip(ground.rows[wanted], 0, height - 1)
    column = exact_column.astype(np.int32)
    row = exact_row.astype(np.int32)
    across = (exact_column - column).astype(np.float32)
    down = (exact_row - row).astype(np.float32)
    next_column = np.minimum(column + 1, width - 1)
    next_row = np.minimum(row + 1, height - 1)
    four_pixels = [(row, column), (row, next_column), (next_row, column), (next_row, next_column)]
    corners = [pixels[pixel] for pixel in four_pixels]
    top_left, top_right, bottom_left, bottom_right = corners
    upper = top_left * (1 - across) + top_right * across
    lower = bottom_left * (1 - across) + bottom_right * across
    elevations = upper * (1 - down) + lower * down

    # Those four cover half a pixel to each side of the place. For more, raise each pixel to its neighbours' height.
    more_columns, more_rows = np.maximum(np.ceil(ground.half_cell - 0.5 - 1e-6), 0).astype(int)
    if len(elevations) and (more_columns or more_rows):
        pixels = pixels.copy()
        _raise_to_neighbours(pixels.T, more_columns)
        _raise_to_neighbours(pixels, more_rows)
        corners = [pixels[pixel] for pixel in four_pixels]
    return elevations, np.max(corners, axis=0)


def _raise_to_neighbours(values: Array, rows: int) -> None:
    """Replace each value, in place, by the highest within this many rows of it."""
    for _ in range(rows):
        values[1:] = np.maximum(values[1:], values[:-1])
        values[:-1] = np.maximum(values[1:], values[:-1])
