"""Separation between routes as they are really being flown, early or late."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from murarp_planner.airspace.encounters import conflicts
from murarp_planner.airspace.separation import delayed, with_conflicts
from murarp_planner.model.plan import Conflict, Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

Traffic = Sequence[tuple[Uav, Route]]  # UAVs in the air that a plan cannot steer, with their routes on its clock

_LENIENCE = 1.1  # planning widens the separation a little; a pass that it allowed must not ring an alarm
_LAUNCH_STEP = 10.0  # s
_LAUNCH_TRIES = 30


def conflicts_ahead(scenario: Scenario, traffic: Iterable[tuple[Uav, Route | None]]) -> tuple[Conflict, ...]:
    """The conflicts between the UAVs in the air, on routes that share one clock."""
    aloft = [(uav, route) for uav, route in traffic if uav.airborne and route and route.duration]
    if scenario.separation is None or len(aloft) < 2:
        return ()
    separation = replace(scenario.separation, horizontal=scenario.separation.horizontal / _LENIENCE)
    sky = Scenario(tuple(uav for uav, _ in aloft), (), separation=separation)
    return conflicts(sky, [route for _, route in aloft])


def with_conflicts_renewed(scenario: Scenario, plan: Plan) -> Plan:
    """For a plan in which a route was exchanged after the search had parted the UAVs."""
    outdated = with_conflicts(scenario, replace(plan, warnings=()), plan.conflicts).warnings
    plan = replace(plan, warnings=tuple(warning for warning in plan.warnings if warning not in outdated))
    return with_conflicts(scenario, plan, conflicts(scenario, plan.routes))


def clear_of_traffic(scenario: Scenario, plan: Plan, traffic: Traffic) -> Plan:
    """The search did not know the UAVs that are landing. Hold launches for them, and list what conflicts remain."""
    landing = dict(traffic)
    if scenario.separation is None or not landing:
        return plan
    sky = Scenario((*scenario.fleet, *landing), (), separation=scenario.separation)
    routes = list(plan.routes)

    def involving(names: set[str]) -> tuple[Conflict, ...]:
        return tuple(c for c in conflicts(sky, [*routes, *landing.values()]) if {c.uav, c.other} & names)

    for index, uav in enumerate(scenario.fleet):
        for _ in range(0 if uav.airborne else _LAUNCH_TRIES):
            if not involving({uav.id}):
                break
            routes[index] = delayed(routes[index], _LAUNCH_STEP)
    remaining = involving({uav.id for uav in landing})
    result = with_conflicts(scenario, replace(plan, routes=tuple(routes)), remaining)
    return replace(result, conflicts=(*plan.conflicts, *remaining))
