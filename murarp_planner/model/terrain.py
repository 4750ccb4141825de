"""The ground under a scenario."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.model.checks import instance, number_field
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import Point

DEFAULT_CLEARANCE = 50.0  # m
MAX_CELLS = 4096 * 4096
LOWEST_GROUND = -12_000.0  # m
HIGHEST_GROUND = 9_000.0  # m


@dataclass(frozen=True, eq=False, kw_only=True)
class Terrain:
    """Elevations on a square grid in the local frame, in metres above the model's datum (usually sea level).

    `elevations[row, column]` is at `corner` + `spacing` * (column, row), so rows run from south to north. NaN is a gap.
    """

    elevations: NDArray[np.float32] = field(repr=False)
    corner: Point
    spacing: float  # m
    clearance: float = DEFAULT_CLEARANCE  # least height above the ground, m
    ceiling: float | None = None  # m above the ground; flight above it is reported
    peaks: NDArray[np.float32] | None = field(default=None, repr=False)  # highest ground that each sample stands for
    # The most by which the file's own ground differs from `elevation`, in the cells around each sample.
    deviations: NDArray[np.float32] | None = field(default=None, repr=False)
    source: str = ""  # the file or folder that it was read from, or several joined by colons
    sea_level: float | None = None  # m; the elevation that reading gave to the source's gaps

    def __post_init__(self) -> None:
        instance("corner", self.corner, Point)
        number_field(self, "spacing", above=0)
        number_field(self, "clearance", at_least=0, at_most=HIGHEST_GROUND)
        number_field(self, "ceiling", optional=True, above=self.clearance)
        number_field(self, "sea_level", optional=True, at_least=LOWEST_GROUND, at_most=HIGHEST_GROUND)
        object.__setattr__(self, "elevations", _grid("elevations", self.elevations))
        for name in ("peaks", "deviations"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _grid(name, getattr(self, name)))
                if getattr(self, name).shape != self.elevations.shape:
                    raise InputError(f"{name} must have the shape of elevations")

    def elevation(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
        """Interpolate the ground bilinearly. It is NaN beside a gap and off the grid."""
        rows, columns = self.elevations.shape
        u = (np.asarray(x, float) - self.corner.x) / self.spacing
        v = (np.asarray(y, float) - self.corner.y) / self.spacing
        inside = (u >= 0) & (u <= columns - 1) & (v >= 0) & (v <= rows - 1)
        column = np.minimum(np.where(inside, u, 0).astype(int), columns - 2)
        row = np.minimum(np.where(inside, v, 0).astype(int), rows - 2)
        u = u - column
        v = v - row
        grid = self.elevations
        south = grid[row, column] * (1 - u) + grid[row, column + 1] * u
        north = grid[row + 1, column] * (1 - u) + grid[row + 1, column + 1] * u
        return np.where(inside, south * (1 - v) + north * v, np.nan)


def _grid(name: str, values: ArrayLike) -> NDArray[np.float32]:
    try:
        grid = np.array(values, np.float32, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a table of numbers") from None
    if grid.ndim != 2 or min(grid.shape) < 2:
        raise InputError(f"{name} must have at least 2 rows and 2 columns, not the shape {grid.shape}")
    if grid.size > MAX_CELLS:
        raise LimitError(f"{name} has {grid.size:,} cells; the limit is {MAX_CELLS:,}")
    if (wrong := grid[(grid < LOWEST_GROUND) | (grid > HIGHEST_GROUND)]).size:
        raise InputError(f"{name} holds {wrong[0]:g}, which is no height in metres on Earth; a gap must be NaN")
    grid.flags.writeable = False
    return grid
