"""The problem as the kernels read it.

Times are whole *ticks* and profits whole *units*. A route's totals are updated millions of times by adding and taking
away, and with whole numbers they never drift.
"""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.simd import INT_LANES
from murarp_planner.jit.struct import Flags, Float32s, Float32s2, Floats, Floats2, Int32s, Ints, Struct
from murarp_planner.model.legs import LegCosts
from murarp_planner.solver.leg_function import LegFunction
from murarp_planner.solver.problem import Problem

UNFLYABLE_TICKS = 2**29  # ticks of a leg that cannot be flown; three of them still fit an int32
PROFIT_TOLERANCE = 1024  # units; profits that differ by less are equal but for rounding

# Columns of Instance.line_bound. No way over the offset (dx, dy) takes fewer ticks than
#     hypot(PACE_XX * dx + PACE_XY * dy, PACE_YY * dy) + DRIFT_X * dx + DRIFT_Y * dy - ROUNDING
PACE_XX = 0
PACE_XY = 1
PACE_YY = 2
DRIFT_X = 3
DRIFT_Y = 4
ROUNDING = 5  # covers the error of working in float32

_TICKS_IN_LONGEST_BUDGET = 2**28
_BUDGET_ROUNDING = 8  # ticks; keeps a route that is exactly as long as its budget, whichever way its legs were rounded
_PROFIT_BITS = 60  # of the sum of all weights, which must fit an int64
_LEAST_EXPONENT = -1000  # that a float64 holds with room to spare


class Instance(Struct):
    """Nodes are numbered as in model.legs.LegCosts: the targets, then each UAV's start and end."""

    legs: LegFunction
    tick: float  # s
    profit_unit: float  # in the scenario's weights
    # Per node.
    headings: Floats2  # those that the search chooses from
    padded_headings: int  # their number, rounded up to whole SIMD vectors; 1 where headings do not matter
    positions: Floats2
    x: Float32s  # from the middle of the site, so that float32 is precise enough
    y: Float32s
    # Per UAV.
    kind: Ints  # UAVs of one kind share their leg times
    budget: Ints  # ticks; negative for one that may visit nothing
    airborne: Flags
    sensor_error: Floats
    same_place: Floats
    line_bound: Float32s2
    worst_sensor_first: Ints  # the UAVs in the order in which every allowed set of revisits keeps to the floor
    # Per target.
    weight: Floats  # units
    missed: Floats
    is_wanted: Flags  # it is worth a visit, and may be in reach
    wanted: Int32s  # those targets, from west to east
    revisit_floor: float


def make_instance(problem: Problem, wanted: NDArray[np.bool_], headings: NDArray[np.float64]) -> Instance:
    legs = problem.legs
    tick = max(legs.budget.max(), 1e-9) / _TICKS_IN_LONGEST_BUDGET
    weight = np.where(wanted, problem.weight, 0.0)
    _, exponent = math.frexp(weight.sum())
    profit_unit = 2.0 ** max(exponent - _PROFIT_BITS, _LEAST_EXPONENT)  # a power of two keeps whole weights exact

    depots = np.ones(2 * len(legs.budget), bool)
    site = legs.positions[np.append(wanted, depots)]
    x, y = (legs.positions - site.mean(axis=0)).T
    indices = np.flatnonzero(wanted).astype(np.int32)
    heading_count = headings.shape[1]
    return Instance(
        legs=LegFunction(function=legs.function, data=legs.data),
        tick=tick,
        profit_unit=profit_unit,
        headings=headings,
        padded_headings=1 if heading_count == 1 else math.ceil(heading_count / INT_LANES) * INT_LANES,
        positions=legs.positions,
        x=x,
        y=y,
        kind=legs.kind,
        budget=np.where(legs.budget < 0, -1, np.maximum(legs.budget, 0) / tick + _BUDGET_ROUNDING),
        airborne=legs.airborne,
        sensor_error=problem.sensor_error,
        same_place=problem.same_place,
        line_bound=_line_bound(legs, tick, site_width=np.ptp(site, axis=0).max()),
        worst_sensor_first=np.argsort(-problem.sensor_error, kind="stable"),
        weight=weight / profit_unit,
        missed=problem.missed,
        is_wanted=wanted,
        wanted=indices[np.argsort(x[indices], kind="stable")],
        revisit_floor=problem.revisit_floor,
    )


def _line_bound(legs: LegCosts, tick: float, site_width: float) -> NDArray[np.float32]:
    # The triangular factor of a QR decomposition gives the same lengths as the matrix, with one product fewer.
    triangle = np.asarray(np.linalg.qr(legs.pace, mode="r"))
    rows, columns = np.triu_indices(2)
    pace = triangle[:, rows, columns] / tick
    rounding = 1e-6 * (_TICKS_IN_LONGEST_BUDGET + site_width * np.abs(pace).sum(axis=1))
    return np.column_stack([pace, legs.drift / tick, rounding]).astype(np.float32)
