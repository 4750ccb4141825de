"""Each target's nearest targets, found when first asked for."""

import math

import numpy as np

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.struct import Flags, Floats, Int32s, Int32s2, Struct
from murarp_planner.solver.state.instance import Instance

_MOST_NEIGHBOURS = 100  # no parameter can ask for more


class Neighbours(Struct):
    instance: Instance
    nearest: Int32s2  # per target, nearest first: itself, as a rule
    known: Flags  # per target, whether its row is filled
    squared_distances: Floats  # scratch space for one row


def make_neighbours(instance: Instance) -> Neighbours:
    target_count = len(instance.weight)
    width = min(_MOST_NEIGHBOURS, len(instance.wanted))
    return Neighbours(
        instance=instance,
        nearest=np.zeros((target_count, width), np.int32),
        known=np.zeros(target_count, bool),
        squared_distances=np.zeros(width),
    )


@kernel
def find_neighbours(neighbours: Neighbours, target: int) -> None:
    """Fill the target's row, by a sweep east and west that ends where no nearer target can lie."""
    if neighbours.known[target]:
        return
    neighbours.known[target] = True
    wanted = neighbours.instance.wanted  # sorted from west to east
    x = neighbours.instance.x
    y = neighbours.instance.y
    nearest = neighbours.nearest[target]
    squares = neighbours.squared_distances
    for rank in range(len(squares)):
        squares[rank] = math.inf

    east = 0
    while wanted[east] != target:
        east += 1
    west = east - 1
    while True:
        to_west = x[target] - x[wanted[west]] if west >= 0 else math.inf
        to_east = x[wanted[east]] - x[target] if east < len(wanted) else math.inf
        across = min(to_west, to_east)
        if across * across >= squares[-1]:
            return
        if to_west < to_east:
            other = wanted[west]
            west -= 1
        else:
            other = wanted[east]
            east += 1
        square = across * across + (y[other] - y[target]) ** 2
        rank = len(squares) - 1
        if square < squares[rank]:  # one step of an insertion sort
            while rank and squares[rank - 1] > square:
                squares[rank] = squares[rank - 1]
                nearest[rank] = nearest[rank - 1]
                rank -= 1
            squares[rank] = square
            nearest[rank] = other


@kernel
def mark_neighbours(neighbours: Neighbours, targets: Int32s, count: int, marks: Flags) -> None:
    """Set `marks` for the `count` nearest of each of the targets."""
    for target in targets:
        find_neighbours(neighbours, int(target))
        for neighbour in neighbours.nearest[target, :count]:
            marks[neighbour] = True
