"""How far a file's own ground can be from the grid that was sampled from it.

Both are bilinear: the ground between its pixels' centres, and the grid between its samples. Take the box round a cell
of the grid, along the file's axes, and cut it at every row and column of pixels. The difference is bilinear on each
piece, so it is largest at a corner. Where the grid is turned against the file, a small term for its twist is added.
"""

from typing import NamedTuple

import numpy as np

from murarp_planner.formats.elevation.tile import Array

_ROUNDING = 0.05  # m, for single precision and for a projection that is taken as linear over short distances
_NODES_AT_ONCE = 100_000  # few enough to stay in the processor's cache


class _Cuts(NamedTuple):
    """Where cells' boxes are cut along one of the file's axes. The arrays are indexed by cut, then by cell."""

    pixels: Array  # the first lies before the box, and the last may lie beyond it
    weights: Array  # of each pixel against the one before it; for the first cut, of the second pixel against the first
    offsets: Array  # in pixels from the cell's first corner
    needed: Array  # false for a cut that only fills up the array
    longest: Array  # per cell, the most pixels between two cuts


def bound_deviations(ground: Array, columns: Array, rows: Array, elevations: Array) -> Array:
    """Return for each sample the most by which `ground` differs from the grid, in the four cells around the sample.

    `columns` and `rows` place the samples on `ground`, where a pixel's centre is at a whole number. Cells with an
    unknown corner are left out, and so are the gaps in the ground.
    """
    height, width = elevations.shape
    by_cell = np.zeros((height + 1, width + 1), np.float32)  # with a border, so that every sample has four cells
    known = np.isfinite(_corners(elevations).sum(axis=0))
    rows_at_once = max(1, _NODES_AT_ONCE // (width * _nodes_per_cell(columns, rows, known)))
    for first in range(0, height - 1, rows_at_once):
        last = min(first + rows_at_once, height - 1)
        wanted = known[first:last]
        if wanted.any():
            corners = (_corners(grid[first : last + 1]) for grid in (columns, rows, elevations))
            cells = (np.compress(wanted.ravel(), corner.reshape(4, -1), axis=1) for corner in corners)
            by_cell[first + 1 : last + 1, 1:-1][wanted] = _bound_cells(ground, *cells)
    return np.where(np.isnan(elevations), np.nan, _corners(by_cell).max(axis=0) + _ROUNDING)


def _corners(grid: Array) -> Array:
    """Stack each cell's south-west, south-east, north-west and north-east corner."""
    return np.array([grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]])


def _nodes_per_cell(columns: Array, rows: Array, known: Array) -> int:
    if not known.any():
        return 1
    row, column = np.unravel_index(known.argmax(), known.shape)
    cell = np.s_[row : row + 2, column : column + 2]
    return int(np.ptp(columns[cell]) + 3) * int(np.ptp(rows[cell]) + 3)


def _bound_cells(ground: Array, columns: Array, rows: Array, heights: Array) -> Array:
    """Bound the difference in cells that are given by the columns, rows and heights of their four corners."""
    across = _cut(columns, ground.shape[1])
    down = _cut(rows, ground.shape[0])
    pixels = ground.take(down.pixels[:, None] * ground.shape[1] + across.pixels)
    at_nodes = _interpolate(pixels, down.weights[:, None])
    at_nodes = _interpolate(at_nodes.swapaxes(0, 1), across.weights[:, None]).swapaxes(0, 1)

    # Invert the map from shares of the cell, east and north, to columns and rows.
    columns_east, columns_north = (columns[1:3] - columns[0]).astype(np.float32)
    rows_east, rows_north = (rows[1:3] - rows[0]).astype(np.float32)
    area = columns_east * rows_north - columns_north * rows_east
    east_per_column = rows_north / area
    east_per_row = -columns_north / area
    north_per_column = -rows_east / area
    north_per_row = columns_east / area
    east = east_per_column * across.offsets + (east_per_row * down.offsets)[:, None]
    north = north_per_column * across.offsets + (north_per_row * down.offsets)[:, None]

    rise_east, rise_north, rise_across = heights[1:] - heights[0]
    twist = rise_across - rise_east - rise_north
    difference = np.abs(at_nodes - heights[0] - east * (rise_east + twist * north) - north * rise_north)
    largest = np.where(down.needed[:, None] & across.needed & ~np.isnan(difference), difference, 0).max(axis=(0, 1))

    # A parabola c x^2 leaves its chord of length d by c d^2 / 4.
    bend = np.abs(east_per_column * north_per_column) * across.longest**2
    bend += np.abs(east_per_row * north_per_row) * down.longest**2
    return largest + np.abs(twist) * bend / 4


def _cut(corners: Array, pixel_count: int) -> _Cuts:
    before = np.floor(corners.min(axis=0))
    from_before = (corners - before).astype(np.float32)
    low = from_before.min(axis=0)
    high = from_before.max(axis=0)
    steps = np.arange(int(high.max()) + 2, dtype=np.float32)[:, None]
    weights = np.minimum(high - (steps - 1), 1)
    weights[0] = low
    return _Cuts(
        pixels=np.clip(before.astype(np.intp) + steps.astype(np.intp), 0, pixel_count - 1),
        weights=weights,
        offsets=np.minimum(np.maximum(steps, low), high) - from_before[0],
        needed=steps - 1 < high,
        longest=np.minimum(high - low, 1),
    )


def _interpolate(pixels: Array, weights: Array) -> Array:
    """Turn the heights of pixels into those at the cuts, along the first axis."""
    rises = np.diff(pixels, axis=0)
    later = np.where(
        weights[1:] < 1, pixels[:-1] + rises * weights[1:], pixels[1:]
    )  # a pixel beside a gap still counts
    return np.concatenate([pixels[:1] + rises[:1] * weights[:1], later])
