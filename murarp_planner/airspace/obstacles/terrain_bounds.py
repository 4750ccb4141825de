"""Upper bounds of the ground: at a place, over a disc, and along a corridor."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.legs.vehicle_data import Flyer, Relief
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.model.terrain import Terrain

Array = NDArray[np.float64]

_SAMPLES_ACROSS, _SAMPLES_ALONG = 6, 64  # about as many bound a corridor's half-width, and at most its length


def build_relief(terrain: Terrain | None) -> Relief:
    """Grid k has blocks of 2^k samples, each with the highest ground in it and in its eight neighbours."""
    if terrain is None:
        none = np.empty((0, 0), np.float32)
        return Relief(bounds=none.ravel(), grids=np.empty((0, 3), int), elevations=none, west=0, south=0, spacing=1)
    blocks = terrain.elevations if terrain.peaks is None else np.maximum(terrain.elevations, terrain.peaks)
    blocks = np.where(np.isnan(blocks), np.float32(np.inf), blocks)
    bounds: list[NDArray[np.float32]] = []
    grids = []
    while True:
        wide = np.pad(blocks, 1, constant_values=np.inf)
        across = np.maximum(np.maximum(wide[:, :-2], wide[:, 2:]), wide[:, 1:-1])
        grids.append((sum(grid.size for grid in bounds), *blocks.shape))
        bounds.append(np.maximum(np.maximum(across[:-2], across[2:]), across[1:-1]).ravel())
        if max(blocks.shape) <= 2:
            break
        even = wide[1 : 1 + len(blocks) + len(blocks) % 2, 1 : 1 + blocks.shape[1] + blocks.shape[1] % 2]
        rows = np.maximum(even[::2], even[1::2])
        blocks = np.maximum(rows[:, ::2], rows[:, 1::2])
    return Relief(
        bounds=np.concatenate(bounds),
        grids=np.array(grids),
        elevations=terrain.elevations,
        west=terrain.corner.x,
        south=terrain.corner.y,
        spacing=terrain.spacing,
    )


@inline_kernel
def reach(relief: Relief, grid: int) -> float:
    """How far about a place the bound from this grid holds."""
    return ((1 << grid) - 0.5) * relief.spacing


@inline_kernel
def ground_bound(relief: Relief, grid: int, x: float, y: float) -> float:
    inverse = 1 / relief.spacing
    column = int(np.floor((x - relief.west) * inverse + 0.5)) >> grid
    row = int(np.floor((y - relief.south) * inverse + 0.5)) >> grid
    if not (0 <= row < relief.grids[grid, 1] and 0 <= column < relief.grids[grid, 2]):
        return math.inf
    return np.float64(relief.bounds[relief.grids[grid, 0] + row * relief.grids[grid, 2] + column])


@kernel
def elevation(relief: Relief, x: float, y: float) -> float:
    """As `Terrain.elevation`."""
    grid = relief.elevations
    u = (x - relief.west) / relief.spacing
    v = (y - relief.south) / relief.spacing
    if not (0 <= u < grid.shape[1] - 1 and 0 <= v < grid.shape[0] - 1):
        return math.nan
    column = int(u)
    row = int(v)
    u = u - column
    v = v - row
    south = grid[row, column] * (1 - u) + grid[row, column + 1] * u
    return south * (1 - v) + (grid[row + 1, column] * (1 - u) + grid[row + 1, column + 1] * u) * v


@inline_kernel
def _grid_for(relief: Relief, spacing: float) -> int:
    """The coarsest grid whose samples, set this far apart or less in a square pattern, leave nothing out."""
    grid = 0
    while grid + 1 < len(relief.grids) and math.sqrt(2) * reach(relief, grid + 1) <= spacing:
        grid += 1
    return grid


@kernel
def highest_around(relief: Relief, places: Array, radius: float, out: Array) -> None:
    """Bound the known ground within `radius` of each place, and half a sample at least; else give NaN."""
    for index in range(len(places)):
        for grid in range(_grid_for(relief, radius / _SAMPLES_ACROSS), -1, -1):
            step = math.sqrt(2) * reach(relief, grid)
            count = int(radius / step + 0.5)
            highest = -math.inf
            whole = True
            for row in range(-count, count + 1):
                for column in range(-count, count + 1):
                    if max(abs(row) - 0.5, 0.0) ** 2 + max(abs(column) - 0.5, 0.0) ** 2 <= (radius / step) ** 2:
                        x = places[index, 0] + column * step
                        y = places[index, 1] + row * step
                        bound = ground_bound(relief, grid, x, y)
                        highest, whole = (max(highest, bound), whole) if bound < math.inf else (highest, False)
            out[index] = highest if highest > -math.inf else math.nan
            if whole:  # else a gap hides the rest of its block, and a finer grid sees more
                break


def ground_bounds(relief: Relief, places: ArrayLike, radius: float = 0.0) -> Array:
    """`highest_around`, for Python."""
    points = np.array(places, float, ndmin=2, order="C")
    highest = np.empty(len(points))
    highest_around(relief, points, float(radius), highest)
    return highest


@kernel
def corridor(flyer: Flyer, x: float, y: float, dx: float, dy: float, width: float) -> tuple[float, float, float]:
    """Bound every track that stays within `width` of a straight.

    Return the heights from which it clears the terrain by climbing from the start and by sinking to the end, and the
    least time that it takes. The ground within `width` of an end is left out of that end's height.
    """
    relief = flyer.relief
    length = math.sqrt(dx * dx + dy * dy)
    east, north = (dx / length, dy / length) if length else (1.0, 0.0)
    pace = 1 / (flyer.airspeed + flyer.wind_x * east + flyer.wind_y * north)
    outside_disc = width / (flyer.airspeed + math.hypot(flyer.wind_x, flyer.wind_y))
    grid = _grid_for(relief, max(2 * width / _SAMPLES_ACROSS, 2 * length / _SAMPLES_ALONG))
    step = math.sqrt(2) * reach(relief, grid)
    start = end = -math.inf
    for station in range(-int(width / step + 0.5), int((length + width) / step + 0.5) + 1):
        along = station * step
        beyond = max(0.0, -along - step / 2, along - length - step / 2)
        count = int(math.sqrt(max(width * width - beyond * beyond, 0.0)) / step + 0.5)
        highest = -math.inf
        for lane in range(-count, count + 1):
            aside = lane * step
            bound = ground_bound(relief, grid, x + along * east - aside * north, y + along * north + aside * east)
            highest = max(highest, bound)
        start = max(start, highest - flyer.climb * max((along - step / 2) * pace, outside_disc))
        end = max(end, highest - flyer.sink * max((length - along - step / 2) * pace, outside_disc))
    return start + flyer.clearance, end + flyer.clearance, length * pace
