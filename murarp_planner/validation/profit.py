"""The revisit rules, and the figures that a plan reports.

- Between two visits to a target, a UAV visits one that is somewhere else.
- No pass is made once a target's chance of having been missed is below the revisit threshold.
- The plan lists the scenario's targets in order, each with its true number of visits and chance of being seen.
- A target has a reason for being skipped if and only if it has no visit. `already_seen` must be true of it.
- The plan's expected profit is what its visits earn.

The profit is worked out here without the formulas of model/objective.py, so as to catch a mistake in them.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.objective import revisit_floor, same_place_radius
from murarp_planner.model.plan import Plan, SkipReason, TargetOutcome
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Floats, finite_columns, require, require_all

_REASONS = tuple(SkipReason)


def check_revisits(uav: Uav, visited: Sequence[Target]) -> None:
    """Between two visits to a target, the UAV must have been somewhere else."""
    radius = same_place_radius(uav)
    last_visit: dict[str, int] = {}  # by target id, an index into `visited`
    for index, target in enumerate(visited):
        if target.id in last_visit:
            here = target.position
            between = (visited[i].position for i in range(last_visit[target.id] + 1, index))
            has_left = any(math.hypot(place.x - here.x, place.y - here.y) > radius * (1 - 1e-9) for place in between)
            require(has_left, f"it visits {target.id} again without having left it")
        last_visit[target.id] = index


def check_profit(scenario: Scenario, plan: Plan, visits: Sequence[NDArray[np.int64]]) -> None:
    """`visits` holds the indices of each UAV's targets."""
    targets = scenario.targets
    require(
        [outcome.id for outcome in plan.targets] == [target.id for target in targets],
        "the plan's targets are not the scenario's, in its order",
    )
    weight, missed_before = finite_columns("target", targets, "weight", "missed")
    # These two have an entry for each pass of the whole fleet.
    pass_target = np.concatenate(visits)
    pass_error = np.repeat([uav.sensor_error for uav in scenario.fleet], [len(indices) for indices in visits])
    visit_count = np.bincount(pass_target, minlength=len(targets))
    missed_after = missed_before.copy()
    np.multiply.at(missed_after, pass_target, pass_error)

    floor = revisit_floor(scenario.revisit_threshold)
    missed_at_last_pass = _missed_at_last_pass(missed_before, pass_target, pass_error)
    require_all(
        (visit_count == 0) | (missed_at_last_pass >= floor * (1 - 1e-12)),
        lambda i: f"target {targets[i].id} is visited when its chance of having been missed is below the threshold",
    )

    _check_outcomes(plan.targets, visit_count, chance_seen=1 - missed_after)
    finished = missed_before < floor
    for outcome, count, was_finished in zip(plan.targets, visit_count.tolist(), finished.tolist(), strict=True):
        _check_skip_reason(outcome, count, was_finished)

    profit = float(weight @ (missed_before - missed_after))
    require(
        math.isclose(plan.expected_profit, profit, rel_tol=1e-9, abs_tol=1e-14 * weight[visit_count > 0].sum()),
        f"the plan reports a profit of {plan.expected_profit} but earns {profit}",
    )


def _missed_at_last_pass(missed_before: Floats, pass_target: NDArray[np.int64], pass_error: Floats) -> Floats:
    """Each target's chance of having been missed just before its last pass.

    The passes are taken in the order most lenient to the plan, which leaves the best sensor for last.
    """
    order = np.lexsort((pass_error, pass_target))  # by target, and its best sensor first
    all_but_best = order[1:][np.diff(pass_target[order]) == 0]
    missed = missed_before.copy()
    np.multiply.at(missed, pass_target[all_but_best], pass_error[all_but_best])
    return missed


def _check_outcomes(outcomes: Sequence[TargetOutcome], visit_count: NDArray[np.int64], chance_seen: Floats) -> None:
    reported_count, reported_chance = finite_columns("target", outcomes, "visits", "chance_seen")
    require_all(
        reported_count == visit_count,
        lambda i: f"target {outcomes[i].id} reports {outcomes[i].visits} visits but gets {visit_count[i]}",
    )
    require_all(
        np.abs(reported_chance - chance_seen) <= 1e-9,
        lambda i: f"target {outcomes[i].id} reports a chance of {reported_chance[i]} but has {chance_seen[i]}",
    )


def _check_skip_reason(outcome: TargetOutcome, visits: int, was_finished: bool) -> None:
    if visits:
        fits = outcome.skipped is None
    elif outcome.skipped == SkipReason.ALREADY_SEEN:
        fits = was_finished
    else:
        fits = outcome.skipped in _REASONS
    if not fits:
        raise InvalidPlanError(f"target {outcome.id} has {visits} visits, and {outcome.skipped} as its reason for none")
