"""Dubins curves of the band's radius between two poses, as pieces, and whether pieces clear the zones."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import HeightBand
from murarp_planner.airspace.legs.columns import CURVATURE, HEADING, LENGTH, X, Y
from murarp_planner.airspace.legs.paths import pose_after, write_piece
from murarp_planner.airspace.obstacles.collision import arc_blocked, straight_blocked
from murarp_planner.geometry.dubins import LEFT, RIGHT, inner_tangent, outer_tangent
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]

# A table of curves has a row for each way to turn, fly straight and turn again.
CURVE_TYPES = 4
CURVE_PIECES = 3
CURVE_COLUMNS = 6
FIRST_TURN, STRAIGHT, LAST_TURN, FIRST_SIDE, LAST_SIDE, CURVE_LENGTH = range(CURVE_COLUMNS)


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


@inline_kernel
def pose_of(piece: Array) -> Pose:
    return Pose(piece[X], piece[Y], piece[HEADING])


@kernel
def solve_curves(radius: float, start: Pose, goal: Pose, curves: Array) -> None:
    """Fill a table of curves, in metres. One that does not exist is infinitely long."""
    x = (goal.x - start.x) / radius
    y = (goal.y - start.y) / radius
    start_sine = math.sin(start.heading)
    start_cosine = math.cos(start.heading)
    goal_sine = math.sin(goal.heading)
    goal_cosine = math.cos(goal.heading)
    for row in range(CURVE_TYPES):
        first = RIGHT if row & 1 else LEFT
        last = RIGHT if row & 2 else LEFT
        # The offset between the centres of the two turns.
        dx = x + first * start_sine - last * goal_sine
        dy = y - first * start_cosine + last * goal_cosine
        if first == last:
            first_turn, straight, last_turn = outer_tangent(dx, dy, first, start.heading, goal.heading)
        else:
            first_turn, straight, last_turn = inner_tangent(dx, dy, first, start.heading, goal.heading)
        curves[row, FIRST_TURN] = radius * first_turn
        curves[row, STRAIGHT] = radius * straight
        curves[row, LAST_TURN] = radius * last_turn
        curves[row, FIRST_SIDE] = first
        curves[row, LAST_SIDE] = last
        curves[row, CURVE_LENGTH] = radius * (first_turn + straight + last_turn)


@inline_kernel
def shortest_curve(curves: Array) -> int:
    best = 0
    for row in range(1, CURVE_TYPES):
        best = row if curves[row, CURVE_LENGTH] < curves[best, CURVE_LENGTH] else best
    return best


@kernel
def write_curve(radius: float, start: Pose, curve: Array, longest_piece: float, pieces: Array) -> int:
    """Write a curve's pieces, cut so that none is too long, and return their number, or -1 if they do not fit."""
    x, y, heading = start
    count = 0
    for part in range(CURVE_PIECES):
        if curve[part] <= 0:
            continue
        curvature = (curve[FIRST_SIDE], 0.0, curve[LAST_SIDE])[part] / radius
        cuts = int(curve[part] / longest_piece) + 1
        if count + cuts > len(pieces):
            return -1
        length = curve[part] / cuts
        for _ in range(cuts):
            write_piece(pieces[count], x, y, heading, length, curvature)
            x, y, heading = pose_after(x, y, heading, length, curvature)
            count += 1
    return count


@kernel
def pieces_blocked(band: HeightBand, pieces: Array) -> bool:
    """Whether any piece comes too near a zone."""
    if not len(band.zone_edges.edges):
        return False
    for row in range(len(pieces)):
        x, y, heading = pose_of(pieces[row])
        length = pieces[row, LENGTH]
        curvature = pieces[row, CURVATURE]
        east = math.cos(heading)
        north = math.sin(heading)
        if curvature == 0:
            blocked = straight_blocked(band.zone_edges, x, y, length * east, length * north, 0.0)
        else:
            side = math.copysign(1.0, curvature)
            centre = (x - north / curvature, y + east / curvature)
            final = heading + curvature * length
            first = (side * north, -side * east)
            last = (side * math.sin(final), -side * math.cos(final))
            if side == RIGHT:
                first, last = last, first
            blocked = arc_blocked(band.zone_edges, centre, side / curvature, first, last, abs(curvature) * length)
        if blocked:
            return True
    return False
