"""How each part of the controller is doing, in a line for the operator. The planner node shows it on /diagnostics."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

from murarp_planner.formats.text import listing
from murarp_planner.model.plan import RouteStatus
from murarp_planner.operations.errors import Code, PlannerError

if TYPE_CHECKING:  # the bridge reports its health too, and need not load the planner for that
    from murarp_planner.operations.controller import MissionController
    from murarp_planner.operations.monitor import MissionMonitor


class Severity(Enum):
    OK = auto()
    WARN = auto()
    ERROR = auto()


@dataclass(frozen=True)
class Health:
    level: Severity
    message: str
    values: Mapping[str, object] = field(default_factory=dict)


def planner_health(controller: MissionController[Any], values: Mapping[str, object]) -> Health:
    """`values` are shown with it."""
    if controller.replanner.request:
        return Health(Severity.OK, "planning", values)
    if fault := controller.replanner.fault:
        return Health(Severity.ERROR, str(fault), {**values, "error_code": fault.code})
    if not controller.ready:
        return Health(Severity.WARN, "warming up", values)
    return Health(Severity.OK, "ready", values)


def inputs_health(monitor: MissionMonitor) -> Health:
    inputs = monitor.inputs
    fleet = inputs.telemetry.fleet()
    counts = {"targets": len(inputs.targets.items) if inputs.targets else 0, "uavs": len(fleet)}

    def health(level: Severity, message: str, code: int = Code.NONE) -> Health:
        return Health(level, message, {**counts, "error_code": int(code)})

    if errors := inputs.errors():
        return health(Severity.ERROR, "; ".join(map(str, errors)), errors[0].code)
    try:
        inputs.check()
    except PlannerError as error:
        waiting = error.code in (Code.NO_TARGETS, Code.NO_FLEET)
        return health(Severity.WARN if waiting else Severity.ERROR, str(error), error.code)
    timeout = monitor.settings().fleet_timeout
    stale = [report.uav.id for report in fleet if inputs.telemetry.age(report) > timeout]
    warnings = [f"{name} is left out: its status is stale" for name in stale] + monitor.warnings()
    if warnings:
        return health(Severity.WARN, "; ".join(warnings))
    return health(Severity.OK, "complete")


def plan_health(controller: MissionController[Any]) -> Health:
    published = controller.replanner.published
    if published is None:
        return Health(Severity.OK, "no plan yet")
    plan = published.in_force.plan
    values = {
        "expected_profit": f"{plan.expected_profit:.6g}",
        "targets_visited": sum(1 for outcome in plan.targets if outcome.visits),
        "uavs_flying": sum(1 for route in plan.routes if route.waypoints),
    }
    alarms = [f"{route.uav}: {route.reason}" for route in plan.routes if route.status is RouteStatus.ALARM]
    if alarms:
        return Health(Severity.ERROR, "; ".join(alarms), values)
    if plan.warnings:
        return Health(Severity.WARN, "; ".join(plan.warnings), values)
    return Health(Severity.OK, "published", values)


def mission_health(monitor: MissionMonitor, refused_observations: str) -> Health:
    """`refused_observations` says what was wrong with the last message of observations, if anything was."""
    mission = monitor.mission
    values = {"observations": mission.observations, "alarms": len(monitor.alarms)}
    faults = [str(alarm) for alarm in monitor.alarms]
    if refused_observations:
        faults.append(refused_observations)
    if faults:
        return Health(Severity.ERROR, "; ".join(faults), values)
    listed = {target.id for target in mission.scenario.targets} if mission.scenario else set()
    unknown = [name for name in mission.pass_log.passes if name not in listed]
    if unknown:
        return Health(Severity.WARN, f"observed, but not among the targets: {listing(unknown)}", values)
    return Health(Severity.OK, monitor.decision or "no alarm", values)
