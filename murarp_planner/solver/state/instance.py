"""The problem as the kernels read it: times in whole ticks and profits in whole points, so that sums never drift."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.simd import INT_LANES
from murarp_planner.jit.struct import Flags, Float32s, Float32s2, Floats, Floats2, Int32s, Ints, Struct
from murarp_planner.solver.leg_function import LegFunction
from murarp_planner.solver.problem import Problem

NEVER = 2**29  # ticks of a leg that cannot be flown; three of them still fit an int32
EQUAL_POINTS = 1024  # profits that differ by less are equal but for rounding
# Columns of Instance.metric.
PACE_XX, PACE_XY, PACE_YY, DRIFT_X, DRIFT_Y, ROUNDING = range(6)

_TICKS_IN_LONGEST_BUDGET = 2**28
_SPARE_TICKS = 8  # keeps a route that is exactly as long as its budget, whichever way its legs were rounded


class Instance(Struct):
    legs: LegFunction
    headings: Floats2  # per node, the headings that the search chooses from
    lanes: int  # their number, rounded up to whole vectors
    tick: float  # s
    point: float  # in units of weight
    kind: Ints
    budget: Ints  # ticks
    airborne: Flags
    sensor_error: Floats
    same_place: Floats
    metric: Float32s2  # per UAV, the straight-line bound in ticks
    positions: Floats2
    x: Float32s  # per node, from the middle of the site
    y: Float32s
    weight: Floats  # points
    missed: Floats
    revisit_floor: float
    wanted: Int32s  # targets that are worth a visit and may be in reach, from west to east
    is_wanted: Flags
    worst_first: Ints  # UAVs by sensor error; in this order, every allowed set of revisits keeps to the floor


def make_instance(problem: Problem, wanted: NDArray[np.bool_], headings: NDArray[np.float64]) -> Instance:
    legs = problem.legs
    tick = max(legs.budget.max(), 1e-9) / _TICKS_IN_LONGEST_BUDGET
    weight = np.where(wanted, problem.weight, 0.0)
    point = 2.0 ** max(math.frexp(weight.sum())[1] - 60, -1000)  # a power of two keeps whole weights exact
    used = legs.positions[np.append(wanted, np.ones(2 * len(legs.budget), bool))]
    centred = legs.positions - used.mean(axis=0)
    pace = np.reshape(np.linalg.qr(legs.pace, mode="r"), (-1, 4))[:, [0, 1, 3]] / tick
    rounding = 1e-6 * (_TICKS_IN_LONGEST_BUDGET + np.ptp(used, axis=0).max() * np.abs(pace).sum(axis=1))
    indices = np.flatnonzero(wanted).astype(np.int32)
    count = headings.shape[1]
    return Instance(
        legs=LegFunction(function=legs.function, data=legs.data),
        headings=headings,
        lanes=1 if count == 1 else -(-count // INT_LANES) * INT_LANES,
        tick=tick,
        point=point,
        kind=legs.kind,
        budget=np.where(legs.budget < 0, -1, np.maximum(legs.budget, 0) / tick + _SPARE_TICKS),
        airborne=legs.airborne,
        sensor_error=problem.sensor_error,
        same_place=problem.same_place,
        metric=np.column_stack([pace, legs.drift / tick, rounding]),
        positions=legs.positions,
        x=centred[:, 0],
        y=centred[:, 1],
        weight=weight / point,
        missed=problem.missed,
        revisit_floor=problem.revisit_floor,
        wanted=indices[np.argsort(centred[indices, 0], kind="stable")],
        is_wanted=wanted,
        worst_first=np.argsort(-problem.sensor_error, kind="stable"),
    )
