"""The moves that a wave spreads by, and the cells in which it counts two poses as the same.

All moves are equally long, and turn by whole headings. Poses stay exact: only the bookkeeping is done by cells.
"""

import math

import numpy as np

from murarp_planner.airspace.band.heights import HeightBand
from murarp_planner.airspace.band.samples import sample_counts
from murarp_planner.geometry.trajectory import advance
from murarp_planner.jit.kernels import inline_kernel
from murarp_planner.jit.struct import Floats, Floats2, Floats3, Ints, Struct

HEADINGS = 16
HEADING_STEP = math.tau / HEADINGS
NO_STATE = -1

_FINEST_TURN = 2  # headings that the sharpest move turns by, at least; with fewer, tracks would only weave more
_COARSEST_TURN = 4  # and at most
_CELLS_PER_MOVE = 1.42  # a move must leave its cell, also along the diagonal


class Lattice(Struct):
    move_length: float
    turns: Ints  # per move, the headings that it turns by; the straight comes first
    curvatures: Floats
    sample_counts: Ints
    offsets: Floats3  # per move and sample, metres ahead and to the left of its start
    directions: Floats2  # per heading, its unit vector
    cell: float  # m
    columns: int
    rows: int


def build_lattice(band: HeightBand, finest_cell: float) -> Lattice:
    """The finest lattice for the band's turn radius whose cells are no smaller than `finest_cell`."""
    arc_per_heading = band.radius * HEADING_STEP
    needed = finest_cell * _CELLS_PER_MOVE
    sharpest = int(np.clip(math.ceil(needed / arc_per_heading), _FINEST_TURN, _COARSEST_TURN))
    move_length = max(needed, sharpest * arc_per_heading)
    turns = np.array([0, 1, -1, sharpest, -sharpest])
    curvatures = turns * HEADING_STEP / move_length
    counts = sample_counts(band, np.full(len(turns), move_length), curvatures)
    along = np.arange(1, counts.max() + 1) * move_length / counts[:, None]
    ahead, left, _ = advance(0.0, 0.0, 0.0, curvatures[:, None], along)
    angles = np.arange(HEADINGS) * HEADING_STEP
    cell = move_length / _CELLS_PER_MOVE
    dem_rows, dem_columns, _ = band.ground.shape
    return Lattice(
        move_length=move_length,
        turns=turns,
        curvatures=curvatures,
        sample_counts=counts,
        offsets=np.stack([ahead, left], axis=2),
        directions=np.column_stack([np.cos(angles), np.sin(angles)]),
        cell=cell,
        columns=int(dem_columns * band.spacing / cell) + 1,
        rows=int(dem_rows * band.spacing / cell) + 1,
    )


@inline_kernel
def state_of(lattice: Lattice, east: float, north: float, heading: int) -> int:
    """The index of a cell and heading, or NO_STATE. The place is measured from the DEM's corner."""
    inverse = 1 / lattice.cell
    column = int(east * inverse)
    row = int(north * inverse)
    if not (0 <= column < lattice.columns and 0 <= row < lattice.rows):
        return NO_STATE
    return (row * lattice.columns + column) * HEADINGS + (heading & (HEADINGS - 1))
