"""A plan in which routes were exchanged after the search, with all that follows from them brought up to date."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from murarp_planner.airspace import height_warnings
from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.deconfliction.schedule import schedule_launches, with_conflicts, without_conflicts
from murarp_planner.model.plan import Plan, Route, SkipReason
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.operations.tracking.profit import missed_after, profit_of_routes


def with_routes(scenario: Scenario, plan: Plan, routes: Sequence[Route], traffic: Traffic = ()) -> Plan:
    """The plan with these routes, and with its launch delays, profit, conflicts and warnings worked out again."""
    result = replace(plan, routes=schedule_launches(scenario, routes, traffic))
    changed = [index for index, route in enumerate(plan.routes) if route != result.routes[index]]
    if any(plan.routes[index].visits != result.routes[index].visits for index in changed):
        result = _with_profit(scenario, result)
    outdated = height_warnings(scenario, [plan.routes[index] for index in changed])
    renewed = height_warnings(scenario, [result.routes[index] for index in changed])
    result = replace(result, warnings=(*(text for text in plan.warnings if text not in outdated), *renewed))
    aloft = [route for uav, route in zip(scenario.fleet, result.routes, strict=True) if uav.airborne]
    return with_conflicts(scenario, without_conflicts(scenario, result), conflicts(scenario, aloft, traffic))


def _with_profit(scenario: Scenario, plan: Plan) -> Plan:
    missed = missed_after(scenario, plan.routes)
    visits = Counter(visit for route in plan.routes for visit in route.visits)
    outcomes = []
    for outcome in plan.targets:
        count = visits[outcome.id]
        skipped = None if count else outcome.skipped or SkipReason.NOT_WORTH_IT
        outcomes.append(replace(outcome, visits=count, chance_seen=1 - missed[outcome.id], skipped=skipped))
    return replace(plan, expected_profit=profit_of_routes(scenario, plan.routes), targets=tuple(outcomes))
