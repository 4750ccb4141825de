"""Keeping the rest of a route that is being flown, where that is safer than the search's new way home."""

from collections.abc import Mapping
from dataclasses import replace

from murarp_planner.model.plan import Plan, Route, RouteStatus, SkipReason
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.operations.profit import missed_after, worth
from murarp_planner.operations.traffic import with_conflicts_renewed

_INSTANT = 1e-3  # s
_TOO_LOW = 15.0  # m below its route, by which a UAV has left it


def with_safer_remainders(scenario: Scenario, plan: Plan, remainders: Mapping[str, Route]) -> Plan:
    """`remainders` holds what is left of each UAV's current route when `plan` takes effect."""
    routes = tuple(
        _safer(uav, route, remainders.get(uav.id)) if route.status == RouteStatus.ALARM else route
        for uav, route in zip(scenario.fleet, plan.routes, strict=True)
    )
    return plan if routes == plan.routes else _with_routes(scenario, plan, routes)


def _safer(uav: Uav, alarmed: Route, rest: Route | None) -> Route:
    """`rest` was validated as a part of an earlier plan, which holds only for a UAV that is at its height."""
    height = uav.airborne.height if uav.airborne else None
    if rest is None or (height is not None and height < rest.heights[0].z - _TOO_LOW):
        return alarmed
    late = rest.duration + rest.margin_time - uav.budget
    if late <= _INSTANT:
        return rest  # with its own alarm, if it has one
    if rest.duration < alarmed.duration - _INSTANT:
        reason = f"the way back takes {late:.0f} s more than it may use"
        return rest if rest.status == RouteStatus.ALARM else replace(rest, status=RouteStatus.ALARM, reason=reason)
    return alarmed


def _with_routes(scenario: Scenario, plan: Plan, routes: tuple[Route, ...]) -> Plan:
    missed = missed_after(scenario, routes)
    visits = [visit for route in routes for visit in route.visits]
    outcomes = []
    for outcome in plan.targets:
        count = visits.count(outcome.id)
        skipped = None if count else outcome.skipped or SkipReason.NOT_WORTH_IT
        outcomes.append(replace(outcome, visits=count, chance_seen=1 - missed[outcome.id], skipped=skipped))
    changed = replace(plan, expected_profit=worth(scenario, routes), routes=routes, targets=tuple(outcomes))
    return with_conflicts_renewed(scenario, changed)
