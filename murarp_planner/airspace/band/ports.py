"""Ports: the poses over a target at which links begin and end.

A leg that arrives through a port can be followed by any that leaves through it. A target has up to two, at one height,
and on opposite headings along the contour if it can. Their headings are on the solver's grid of 8.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.curves import pieces_blocked
from murarp_planner.airspace.band.heights import HeightBand, Interval, carry, is_empty
from murarp_planner.airspace.band.lattice import Lattice
from murarp_planner.airspace.band.network import PORTS_PER_TARGET
from murarp_planner.airspace.band.samples import BandSamples
from murarp_planner.airspace.band.wave import SOURCE_HEADING, SOURCE_HEIGHT, SOURCE_X, SOURCE_Y, source_easing
from murarp_planner.airspace.legs.columns import HEADING, PIECE_COLUMNS, X, Y
from murarp_planner.airspace.legs.paths import pose_after, write_piece
from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.memory import stack_table

Array = NDArray[np.float64]

_AXES = np.arange(4) * math.pi / 4
_HEIGHT_SHARES = (0.5, 0.3, 0.7, 0.1, 0.9)  # tried in turn; a summit needs a low one, and a gully a high
_WINDOW = 100.0  # m; the part of a deeper band in which ports are sought first
_ESCAPE_RADII = 10  # a pose is a dead end unless so many turn radii can be flown on from it
_MAX_POSES = 32
_MAX_TRIES = 3000

_STEP_COLUMNS = 3
_LOW, _HIGH, _NEXT_MOVE = range(_STEP_COLUMNS)


def port_window(band: HeightBand, altitude: float) -> float:
    """The metres above the floor from which ports are sought, for planes that cruise at `altitude`.

    Legs are priced through the ports. In the middle of a deep band, those would cost a climb that nobody needs.
    """
    highest = max(0.0, band.max_height - band.clearance - _WINDOW)
    return float(np.clip(altitude - band.clearance - _WINDOW / 2, 0.0, highest))


def ports_over(band: HeightBand, lattice: Lattice, x: float, y: float, window: float = 0.0) -> list[Array]:
    """The target's ports, as sources of a wave. It has none if no plane can both get there and get away.

    `window` is from `port_window`.
    """
    around = 2 * band.radius * np.column_stack([np.cos(_AXES), np.sin(_AXES)])
    samples = BandSamples(band, np.array([x, y]) + np.concatenate([[(0, 0)], around, -around]))
    floor = samples.floor[0]
    roof = samples.roof[0]
    if not floor <= roof:
        return []
    unevenness = np.abs(samples.floor[1:] - floor).reshape(2, -1).sum(axis=0)
    flattest_first = _AXES[np.argsort(unevenness, kind="stable")]
    best: list[Array] = []
    for height in _heights_to_try(floor, roof, window):
        found = []
        for axis in flattest_first:
            pair = [np.array([x, y, heading, height, math.inf, -math.inf]) for heading in (axis, axis + math.pi)]
            pair = [
                port for port in pair if leads_on(band, lattice, port, False) and leads_on(band, lattice, port, True)
            ]
            if len(pair) == PORTS_PER_TARGET:
                return pair
            found += pair
        if len(found) > len(best):
            best = found
    return best[:PORTS_PER_TARGET]


def _heights_to_try(floor: float, roof: float, window: float) -> list[float]:
    """Those in the window, and then the rest of the band from the floor up."""
    in_band = [floor + share * (roof - floor) for share in _HEIGHT_SHARES]
    if roof - floor <= _WINDOW:
        return in_band
    bottom = min(floor + window, roof - _WINDOW)
    return [bottom + share * _WINDOW for share in _HEIGHT_SHARES] + sorted(in_band)


@kernel
def leads_on(band: HeightBand, lattice: Lattice, source: Array, backwards: bool) -> bool:
    """Whether a short depth-first search finds a way on from a wave's source, or with `backwards` a way to it.

    `poses` and `steps` are its stack: for each depth, where it is, the heights there, and the move to try next.
    """
    length = lattice.move_length
    wanted = min(_MAX_POSES, int(_ESCAPE_RADII * band.radius / length) + 2)
    easing = source_easing(source, backwards)
    poses = stack_table(_MAX_POSES, PIECE_COLUMNS)
    steps = stack_table(_MAX_POSES, _STEP_COLUMNS)
    piece = stack_table(1, PIECE_COLUMNS)
    write_piece(poses[0], source[SOURCE_X], source[SOURCE_Y], source[SOURCE_HEADING], 0.0, 0.0)
    steps[0, _LOW] = source[SOURCE_HEIGHT]
    steps[0, _HIGH] = source[SOURCE_HEIGHT]
    steps[0, _NEXT_MOVE] = 0
    depth = 0
    for _ in range(_MAX_TRIES):
        while steps[depth, _NEXT_MOVE] == len(lattice.turns):
            if depth == 0:
                return False
            depth -= 1
        curvature = lattice.curvatures[int(steps[depth, _NEXT_MOVE])]
        steps[depth, _NEXT_MOVE] += 1
        near = poses[depth]
        x, y, heading = pose_after(near[X], near[Y], near[HEADING], -length if backwards else length, curvature)
        if backwards:
            write_piece(piece[0], x, y, heading, length, curvature)
        else:
            write_piece(piece[0], near[X], near[Y], near[HEADING], length, curvature)
        flown = -(depth + 1) * length if backwards else depth * length
        heights = carry(band, piece[0], easing, flown, Interval(steps[depth, _LOW], steps[depth, _HIGH]), backwards)
        if is_empty(heights) or pieces_blocked(band, piece):
            continue
        depth += 1
        if depth == wanted:
            return True
        write_piece(poses[depth], x, y, heading, 0.0, 0.0)
        steps[depth, _LOW] = heights.low
        steps[depth, _HIGH] = heights.high
        steps[depth, _NEXT_MOVE] = 0
    return False
