"""The objective, expected profit, and the rules for when another pass over a target counts.

    expected profit = sum over targets of  weight * (chance of having missed it before - that chance after)

Each pass multiplies a target's chance of having been missed by the UAV's sensor error. All of the planner works out
profit through this module. Only the validator has its own arithmetic, so that it can catch a mistake made here.

The first four functions take numbers or arrays. The solver also compiles them, so they must stay plain arithmetic.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav

Array = NDArray[np.float64]
Numbers = TypeVar("Numbers", float, Array)

PASS_ACCURACY = 10.0  # m; two positions this near are the same place to a camera


def missed_after_pass(missed: Numbers, sensor_error: float) -> Numbers:
    """The chance that a target is still unseen after one more pass."""
    return missed * sensor_error


def unseen_value(weight: Numbers, missed: Numbers) -> Numbers:
    """What a target can still earn: the profit of a pass that cannot fail."""
    return weight * missed


def pass_profit(unseen: Numbers, sensor_error: float) -> Numbers:
    """What one more pass earns from a target whose unseen value is `unseen`."""
    return unseen * (1 - sensor_error)


def target_profit(weight: Numbers, missed_before: Numbers, missed_after: Numbers) -> Numbers:
    """What a target earns when its chance of having been missed falls."""
    return weight * (missed_before - missed_after)


def missed_after_routes(missed: Array, visits: Iterable[ArrayLike], sensor_errors: Iterable[float]) -> Array:
    """Each target's chance of being unseen after the routes. `visits` holds each route's indices into `missed`."""
    after = missed.copy()
    for route, sensor_error in zip(visits, sensor_errors, strict=True):
        np.multiply.at(after, np.asarray(route, np.intp), sensor_error)  # unlike *=, this counts a revisit
    return after


def expected_profit(weight: Array, missed_before: Array, missed_after: Array) -> float:
    """The sum of `target_profit` over all targets."""
    return float(weight @ (missed_before - missed_after))


def available_profit(targets: Sequence[Target]) -> float:
    """The expected profit of seeing every target for certain."""
    return sum((unseen_value(target.weight, target.missed) for target in targets), start=0.0)


def same_place_radius(uav: Uav) -> float:
    """Between two visits to a target, a UAV must visit one that is farther from it than this.

    Otherwise two targets in one place would buy free revisits by alternating. The radius shrinks with the UAV's
    range, so that a problem drawn in small units means the same.
    """
    return min(PASS_ACCURACY, uav.speed * uav.endurance / 1000)


def revisit_floor(threshold: float) -> float:
    """A target that has been passed is visited again only while its chance of having been missed is at least this."""
    return threshold * (1 - 1e-9)  # 0.1 ** 3 is not below 0.001, whatever rounding says
