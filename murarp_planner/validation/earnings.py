"""What a plan says that it earns, and the rules on looking at a target again."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.objective import revisit_floor, same_place_radius
from murarp_planner.model.plan import Plan, SkipReason
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import columns, require, require_all

_REASONS = tuple(SkipReason)


def check_new_passes(uav: Uav, visited: Sequence[Target]) -> None:
    """Between two visits to a target, the UAV must have been somewhere else."""
    radius = same_place_radius(uav)
    previous: dict[str, int] = {}
    for position, target in enumerate(visited):
        if target.id in previous:
            here = target.position
            between = (visited[i].position for i in range(previous[target.id] + 1, position))
            require(
                any(math.hypot(place.x - here.x, place.y - here.y) > radius * (1 - 1e-9) for place in between),
                f"it visits {target.id} again without having left it",
            )
        previous[target.id] = position


def check_earnings(scenario: Scenario, plan: Plan, visits: Sequence[NDArray[np.int64]]) -> None:
    """`visits` holds the indices of each UAV's targets."""
    targets = scenario.targets
    outcomes = plan.targets
    require(
        [outcome.id for outcome in outcomes] == [target.id for target in targets],
        "the plan's targets are not the scenario's, in its order",
    )
    weight, before = columns("target", targets, "weight", "missed")
    seen = np.concatenate(visits)
    errors = np.repeat([uav.sensor_error for uav in scenario.fleet], [len(indices) for indices in visits])
    count = np.bincount(seen, minlength=len(targets))
    missed = before.copy()
    np.multiply.at(missed, seen, errors)

    # The most lenient order of a target's passes leaves its best sensor for last.
    order = np.lexsort((errors, seen))
    earlier = order[1:][np.diff(seen[order]) == 0]
    missed_at_last_pass = before.copy()
    np.multiply.at(missed_at_last_pass, seen[earlier], errors[earlier])
    floor = revisit_floor(scenario.revisit_threshold)
    require_all(
        (count == 0) | (missed_at_last_pass >= floor * (1 - 1e-12)),
        lambda i: f"target {targets[i].id} is visited when its chance of having been missed is below the threshold",
    )

    said_count, said_chance = columns("target", outcomes, "visits", "chance_seen")
    require_all(
        said_count == count, lambda i: f"target {targets[i].id} reports {outcomes[i].visits} visits but gets {count[i]}"
    )
    require_all(
        np.abs(said_chance - (1 - missed)) <= 1e-9,
        lambda i: f"target {targets[i].id} reports a chance of {said_chance[i]} but has {1 - missed[i]}",
    )
    for outcome, visited, finished in zip(outcomes, count.tolist(), (before < floor).tolist(), strict=True):
        if visited:
            fits = outcome.skipped is None
        elif outcome.skipped == SkipReason.ALREADY_SEEN:
            fits = finished
        else:
            fits = outcome.skipped in _REASONS
        if not fits:
            raise InvalidPlanError(
                f"target {outcome.id} has {visited} visits, and {outcome.skipped} as its reason for none"
            )
    profit = float(weight @ (before - missed))
    require(
        math.isclose(plan.expected_profit, profit, rel_tol=1e-9, abs_tol=1e-14 * weight[count > 0].sum()),
        f"the plan reports a profit of {plan.expected_profit} but earns {profit}",
    )
