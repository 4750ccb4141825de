"""A plan in one line, for the answer to a request and for the log."""

from collections import Counter

from murarp_planner.formats.export.wording import SKIP_TITLES
from murarp_planner.formats.text import count, listing
from murarp_planner.model.plan import Plan, RouteStatus, SkipReason


def describe(plan: Plan) -> str:
    visited = sum(1 for outcome in plan.targets if outcome.visits)
    flying = sum(1 for route in plan.routes if route.waypoints)
    summary = (
        f"{flying} of {len(plan.routes)} UAVs visit {visited} of {len(plan.targets)} targets, "
        f"for an expected profit of {plan.expected_profit:.6g}"
    )
    reasons = [] if visited else why_empty(plan)
    return "; ".join([summary, *reasons, *plan.warnings])


def why_empty(plan: Plan) -> list[str]:
    """Why a plan visits nothing: what became of the targets, and what holds the UAVs back."""
    skipped = Counter(outcome.skipped for outcome in plan.targets)
    fates = [_fate(reason, skipped[reason]) for reason in SKIP_TITLES if skipped[reason]]
    uavs_by_reason: dict[str, list[str]] = {}
    for route in plan.routes:
        if route.reason and route.status != RouteStatus.FLYING:
            uavs_by_reason.setdefault(route.reason, []).append(route.uav)
    return [
        ", ".join(fates) or "the list of targets is empty",
        *(f"{listing(uavs)}: {reason}" for reason, uavs in uavs_by_reason.items()),
    ]


def _fate(reason: SkipReason, number: int) -> str:
    if reason == SkipReason.NO_WAY_FOUND:
        return f"no way was found to {count(number, 'target')}"
    return f"{count(number, 'target')} {'is' if number == 1 else 'are'} {SKIP_TITLES[reason].lower()}"
