"""Upper bounds of the ground, at a place and over a disc.

The DEM becomes a pyramid of grids. In grid k a cell covers 2^k by 2^k samples, and holds the highest ground in itself
and its eight neighbours. So one look-up bounds the ground for some distance in every direction, and a track far above
the ground is checked in a few long strides on a coarse grid. A gap in the DEM, and all beyond it, is infinitely high.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.struct import Float32s, Float32s2, Ints2, Struct
from murarp_planner.model.terrain import Terrain

Array = NDArray[np.float64]

SAMPLES_ACROSS = 6  # about as many look-ups span a disc's radius: more give a tighter bound, and take longer

_GRID_COLUMNS = 3
_OFFSET, _ROW_COUNT, _COLUMN_COUNT = range(_GRID_COLUMNS)


class TerrainBounds(Struct):
    cells: Float32s  # of all grids, the finest first, row by row
    grids: Ints2  # for each grid, its offset in `cells` and its shape; there are none without terrain
    elevations: Float32s2  # the DEM itself
    west: float
    south: float
    spacing: float  # m between the DEM's samples


def build_terrain_bounds(terrain: Terrain | None) -> TerrainBounds:
    if terrain is None:
        empty = np.empty((0, 0), np.float32)
        no_grids = np.empty((0, _GRID_COLUMNS), int)
        return TerrainBounds(cells=empty.ravel(), grids=no_grids, elevations=empty, west=0, south=0, spacing=1)
    blocks = terrain.elevations if terrain.peaks is None else np.maximum(terrain.elevations, terrain.peaks)
    blocks = np.where(np.isnan(blocks), np.float32(np.inf), blocks)
    cells: list[NDArray[np.float32]] = []
    grids = []
    while True:
        rows, columns = blocks.shape
        grids.append((sum(grid.size for grid in cells), rows, columns))
        padded = np.pad(blocks, 1, constant_values=np.inf)
        across = np.maximum(np.maximum(padded[:, :-2], padded[:, 2:]), padded[:, 1:-1])
        cells.append(np.maximum(np.maximum(across[:-2], across[2:]), across[1:-1]).ravel())
        if max(rows, columns) <= 2:
            break
        even_sized = padded[1 : 1 + rows + rows % 2, 1 : 1 + columns + columns % 2]
        row_pairs = np.maximum(even_sized[::2], even_sized[1::2])
        blocks = np.maximum(row_pairs[:, ::2], row_pairs[:, 1::2])
    return TerrainBounds(
        cells=np.concatenate(cells),
        grids=np.array(grids),
        elevations=terrain.elevations,
        west=terrain.corner.x,
        south=terrain.corner.y,
        spacing=terrain.spacing,
    )


@inline_kernel
def has_terrain(terrain: TerrainBounds) -> bool:
    return len(terrain.grids) > 0


@inline_kernel
def bound_radius(terrain: TerrainBounds, grid: int) -> float:
    """How far about a place the bound from this grid holds."""
    return ((1 << grid) - 0.5) * terrain.spacing


@inline_kernel
def ground_bound(terrain: TerrainBounds, grid: int, x: float, y: float) -> float:
    """No ground within `bound_radius` of the place is higher than this."""
    inverse = 1 / terrain.spacing
    column = int(np.floor((x - terrain.west) * inverse + 0.5)) >> grid
    row = int(np.floor((y - terrain.south) * inverse + 0.5)) >> grid
    if not (0 <= row < terrain.grids[grid, _ROW_COUNT] and 0 <= column < terrain.grids[grid, _COLUMN_COUNT]):
        return math.inf
    return np.float64(terrain.cells[terrain.grids[grid, _OFFSET] + row * terrain.grids[grid, _COLUMN_COUNT] + column])


@kernel
def elevation(terrain: TerrainBounds, x: float, y: float) -> float:
    """As `Terrain.elevation`: the DEM's bilinear interpolation, or NaN outside it."""
    samples = terrain.elevations
    rows, columns = samples.shape
    u = (x - terrain.west) / terrain.spacing
    v = (y - terrain.south) / terrain.spacing
    if not (0 <= u < columns - 1 and 0 <= v < rows - 1):
        return math.nan
    column = int(u)
    row = int(v)
    u = u - column
    v = v - row
    south = samples[row, column] * (1 - u) + samples[row, column + 1] * u
    return south * (1 - v) + (samples[row + 1, column] * (1 - u) + samples[row + 1, column + 1] * u) * v


@inline_kernel
def covering_step(terrain: TerrainBounds, grid: int) -> float:
    """Look-ups in this grid that are this far apart, in a square pattern, leave no ground out."""
    return math.sqrt(2) * bound_radius(terrain, grid)


@inline_kernel
def coarsest_grid(terrain: TerrainBounds, max_step: float) -> int:
    """The coarsest grid whose `covering_step` is at most `max_step`, or else the finest."""
    grid = 0
    while grid + 1 < len(terrain.grids) and covering_step(terrain, grid + 1) <= max_step:
        grid += 1
    return grid


@kernel
def _bound_discs(terrain: TerrainBounds, places: Array, radius: float, out: Array) -> None:
    for index in range(len(places)):
        x = places[index, 0]
        y = places[index, 1]
        for grid in range(coarsest_grid(terrain, radius / SAMPLES_ACROSS), -1, -1):
            step = covering_step(terrain, grid)
            count = int(radius / step + 0.5)
            highest = -math.inf
            has_gap = False
            for row in range(-count, count + 1):
                for column in range(-count, count + 1):
                    if max(abs(row) - 0.5, 0.0) ** 2 + max(abs(column) - 0.5, 0.0) ** 2 <= (radius / step) ** 2:
                        bound = ground_bound(terrain, grid, x + column * step, y + row * step)
                        if bound < math.inf:
                            highest = max(highest, bound)
                        else:
                            has_gap = True
            out[index] = highest if highest > -math.inf else math.nan
            if not has_gap:  # a gap hides the rest of its cell, and a finer grid would see more
                break


def ground_bounds(terrain: TerrainBounds, places: ArrayLike, radius: float = 0.0) -> Array:
    """Bound the known ground within `radius` of each place, and half a sample at least. NaN where none is known."""
    points = np.array(places, float, ndmin=2, order="C")
    highest = np.empty(len(points))
    _bound_discs(terrain, points, float(radius), highest)
    return highest
