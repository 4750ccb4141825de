"""Where a plane can get to and back from, by a plain breadth-first search that shares no code with the planner.

A state is a cell of 16 m, one of 16 headings and one of 7 heights between 60 and 110 m above the ground. The plane
flies at 20 m/s, turns at 60 m, climbs at 3 m/s and sinks at 2 m/s.
"""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from murarp_planner import Point, Terrain

SPEED = 20.0
TURN_RADIUS = 60.0

_CELL = 16.0
_HEADINGS = 16
_LEVELS = 7
_LOWEST = 60.0
_HIGHEST = 110.0
_STEP = TURN_RADIUS * math.tau / _HEADINGS
_CLIMB = 3.0 * _STEP / SPEED
_SINK = 2.0 * _STEP / SPEED
_NEVER = 10_000  # steps


def round_trips(terrain: Terrain, home: Point, half_width: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the places within a square about `home` that have a round trip, and its seconds."""
    offsets = np.arange(-half_width, half_width, _CELL / 2)
    ground = terrain.elevation(*np.meshgrid(home.x + offsets, home.y + offsets))
    out = _steps_from_middle(ground, _CLIMB, _SINK)
    back = np.roll(_steps_from_middle(ground, _SINK, _CLIMB), _HEADINGS // 2, axis=2)
    steps = (out + back).min(axis=(2, 3))
    rows, columns = np.nonzero(steps < _NEVER)
    places = (np.column_stack([columns, rows]) + 0.5) * _CELL - half_width + (home.x, home.y)
    return places, steps[rows, columns] * _STEP / SPEED


@numba.njit
def _steps_from_middle(ground: NDArray[np.float64], rise: float, drop: float) -> NDArray[np.int16]:
    """`ground` has two samples to a cell."""
    cells = len(ground) // 2
    steps = np.full((cells, cells, _HEADINGS, _LEVELS), _NEVER, np.int16)
    middle = cells * _CELL / 2
    start = _ground_at(ground, middle, middle) + (_LOWEST + _HIGHEST) / 2
    frontier = [(middle, middle, start, heading) for heading in range(_HEADINGS)]
    depth = 0
    while frontier:
        depth += 1
        reached = frontier[:0]
        for x, y, z, heading in frontier:
            for turn in (0, 1, -1):
                bearing = (heading + turn / 2) * math.tau / _HEADINGS
                next_x = x + _STEP * math.cos(bearing)
                next_y = y + _STEP * math.sin(bearing)
                below = _ground_at(ground, next_x, next_y)
                for change in (rise, -drop, 0.0):
                    if not _LOWEST <= z + change - below < _HIGHEST:
                        continue
                    level = int((z + change - below - _LOWEST) / (_HIGHEST - _LOWEST) * _LEVELS)
                    state = (int(next_y / _CELL), int(next_x / _CELL), (heading + turn) % _HEADINGS, level)
                    if steps[state] == _NEVER:
                        steps[state] = depth
                        reached.append((next_x, next_y, z + change, (heading + turn) % _HEADINGS))
        frontier = reached
    return steps


@numba.njit
def _ground_at(ground: NDArray[np.float64], x: float, y: float) -> float:
    column, east = divmod(x / (_CELL / 2), 1.0)
    row, north = divmod(y / (_CELL / 2), 1.0)
    if not (0 <= column < len(ground) - 2 and 0 <= row < len(ground) - 2):
        return math.nan
    i = int(row)
    j = int(column)
    south_edge = ground[i, j] * (1 - east) + ground[i, j + 1] * east
    return float(south_edge * (1 - north) + (ground[i + 1, j] * (1 - east) + ground[i + 1, j + 1] * east) * north)
