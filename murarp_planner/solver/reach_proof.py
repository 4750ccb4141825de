"""Proves that no UAV can visit a target. That the search found no trip there is not enough."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.legs import LegCosts
from murarp_planner.model.reach import ReachFacts
from murarp_planner.solver.reachability import trip_slack, within_reach

_SMOOTH_RANGE = 4  # turn radii. Over more than this, a Dubins path's length has no jumps as its headings turn.


def proven_out_of_reach(legs: LegCosts, targets: NDArray[np.intp], facts: ReachFacts) -> NDArray[np.bool_]:
    """For each of `targets`, whether one of three arguments rules out every UAV.

    1. Even a trip in straight lines takes too long.
    2. Zones shut the target off.
    3. The legs are shortest paths, so no trip beats the direct one, and that is too long on a fine grid of headings.
       Turning a heading changes each leg by at most two turn radii per radian, which `within_reach` allows for.
    """
    slack = trip_slack(replace(legs, budget=facts.moving_time))
    may_fit = (slack[targets] >= 0) & ~facts.shut_off

    depots = legs.positions[len(legs.closed) :].reshape(-1, 2, 2)
    to_nearer_depot = np.linalg.norm(legs.positions[targets, None, None] - depots, axis=-1).min(axis=-1)
    grid_decides = facts.legs_are_shortest & (to_nearer_depot > _SMOOTH_RANGE * legs.turn_radius)
    to_try = np.full(slack.shape, -np.inf)
    to_try[targets] = np.where(may_fit & grid_decides, slack[targets], -np.inf)
    fits = within_reach(legs, to_try, headings=None)[targets]
    return np.asarray(~(fits | (may_fit & ~grid_decides).any(axis=1)))
