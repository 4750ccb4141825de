"""Whether a new plan is worth the change."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.objective import unseen_value
from murarp_planner.model.plan import Conflict, Plan, Route, RouteStatus
from murarp_planner.operations.replanning.problem import ReplanProblem
from murarp_planner.operations.replanning.remainder import with_safer_remainders
from murarp_planner.operations.replanning.traffic import clear_of_traffic
from murarp_planner.operations.settings import DEFAULT_MIN_GAIN
from murarp_planner.operations.tracking.conflicts import conflicts_ahead
from murarp_planner.operations.tracking.profit import is_over, profit_of_routes
from murarp_planner.validation.validate import validate_among

_WORTH_SAVING = 0.05  # share of the flight time left that a plan with the same profit must save
_ROUNDING = 1e-9  # share of a profit


@dataclass(frozen=True, slots=True)
class Decision:
    plan: Plan | None  # None keeps the current one
    reason: str


def decide(
    replan: ReplanProblem, found: Plan, *, min_gain: float = DEFAULT_MIN_GAIN, requested: bool = False
) -> Decision:
    """Judge the plan that a search found for `replan.scenario` against flying on.

    A change costs uploads and the crews' attention, so it must add the share `min_gain` to the profit still to come.
    """
    plan = _fit_to_fly(replan, found)
    plan = replace(plan, warnings=(*replan.warnings, *plan.warnings))
    if replan.current is None:
        return Decision(plan, "it is the first plan")
    if replan.faults or replan.changes:
        return Decision(plan, "; ".join([*replan.faults, *replan.changes]))
    if replan.set_aside.count < replan.current.set_aside.count:
        return Decision(plan, "an input that the last plan had to set aside can be planned for")
    ahead = _conflicts_of_flying_on(replan)
    if len(plan.conflicts) > len(ahead):
        return Decision(None, "a new plan would bring UAVs too near each other")
    if len(plan.conflicts) < len(ahead):
        return Decision(plan, f"{ahead[0].uav} and {ahead[0].other} were going to lose separation")
    if _alarm_count(plan.routes) < _alarm_count(replan.rest):
        return Decision(plan, "a UAV in alarm can land properly again")
    if requested and not any(uav.airborne for uav in replan.scenario.fleet):
        return Decision(plan, "nobody is in the air")
    before = profit_of_routes(replan.scenario, replan.rest)
    after = plan.expected_profit
    if after > before * (1 + min_gain + _ROUNDING):
        return Decision(plan, f"the expected profit still to come rises from {before:.6g} to {after:.6g}")
    if after >= before * (1 - _ROUNDING) and _has_pointless_visits(replan):
        flight_time = sum(route.duration for route in replan.rest)
        saved = flight_time - sum(route.duration for route in plan.routes)
        if requested or saved > _WORTH_SAVING * flight_time:
            return Decision(plan, "the current plan visits targets that are finished or gone")
    return Decision(None, f"a new plan would earn {after:.6g}, and the rest of the current one {before:.6g}")


def _has_pointless_visits(replan: ReplanProblem) -> bool:
    wanted = {target.id: target for target in replan.scenario.targets if unseen_value(target.weight, target.missed) > 0}
    return any(
        waypoint.target is not None and not is_over(waypoint, wanted.get(waypoint.target))
        for route in replan.rest
        for waypoint in route.waypoints
    )


def _fit_to_fly(replan: ReplanProblem, found: Plan) -> Plan:
    """Adjust the search's plan to the flights under way. Raise InvalidPlanError unless the result passes the validator.

    From the middle of a detour, a valley or a descent, a new way home can be worse than the one being flown.
    """
    kept = with_safer_remainders(replan.scenario, found, {rest.uav: rest for rest in replan.rest})
    if kept.routes != found.routes:
        with contextlib.suppress(InvalidPlanError):
            return _validated(replan, clear_of_traffic(replan.scenario, kept, replan.traffic))
    if not replan.traffic:
        return found  # `plan` has validated it
    return _validated(replan, clear_of_traffic(replan.scenario, found, replan.traffic))


def _validated(replan: ReplanProblem, plan: Plan) -> Plan:
    validate_among(replan.scenario, plan, replan.traffic)
    return plan


def _conflicts_of_flying_on(replan: ReplanProblem) -> list[Conflict]:
    """The conflicts that lie ahead on the current routes, of UAVs that a new plan could steer."""
    steered = {}
    for uav in replan.scenario.fleet:
        rest = replan.forecasts[uav.id].rest
        if uav.airborne and rest and rest.duration:
            steered[uav.id] = (uav, rest)
    ahead = conflicts_ahead(replan.scenario, [*steered.values(), *replan.traffic])
    return [conflict for conflict in ahead if conflict.uav in steered or conflict.other in steered]


def _alarm_count(routes: Iterable[Route]) -> int:
    return sum(1 for route in routes if route.status == RouteStatus.ALARM)
