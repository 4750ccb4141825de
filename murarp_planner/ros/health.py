"""What the planner node says of itself on /diagnostics."""

from murarp_planner.formats.text import listing
from murarp_planner.model.plan import Plan, RouteStatus
from murarp_planner.msg import ErrorCode
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.ros.diagnostics import ERROR, OK, WARN, Health
from murarp_planner.ros.errors import PlannerError


def inputs_health(monitor: MissionMonitor) -> Health:
    inputs = monitor.inputs
    telemetry = monitor.inputs.telemetry
    counts = {"targets": len(inputs.targets.items) if inputs.targets else 0, "uavs": len(telemetry.fleet())}
    if errors := inputs.errors():
        return Health(ERROR, "; ".join(map(str, errors)), {**counts, "error_code": errors[0].code})
    try:
        inputs.check()
    except PlannerError as error:
        waiting = error.code in (ErrorCode.NO_TARGETS, ErrorCode.NO_FLEET)
        return Health(WARN if waiting else ERROR, str(error), {**counts, "error_code": error.code})
    timeout = monitor.settings().fleet_timeout
    stale = [f"{r.uav.id} is left out: its status is stale" for r in telemetry.fleet() if telemetry.age(r) > timeout]
    warnings = [*stale, *monitor.warnings()]
    return Health(WARN if warnings else OK, "; ".join(warnings) or "complete", {**counts, "error_code": ErrorCode.NONE})


def plan_health(plan: Plan | None) -> Health:
    if plan is None:
        return Health(OK, "no plan yet")
    values = {
        "expected_profit": f"{plan.expected_profit:.6g}",
        "targets_visited": sum(outcome.visits > 0 for outcome in plan.targets),
        "uavs_flying": sum(bool(route.waypoints) for route in plan.routes),
    }
    if alarms := [f"{route.uav}: {route.reason}" for route in plan.routes if route.status is RouteStatus.ALARM]:
        return Health(ERROR, "; ".join(alarms), values)
    return Health(WARN if plan.warnings else OK, "; ".join(plan.warnings) or "published", values)


def mission_health(monitor: MissionMonitor, refused_observations: str) -> Health:
    mission = monitor.mission
    values = {"observations": mission.observations, "alarms": len(monitor.alarms)}
    if faults := [*map(str, monitor.alarms), *filter(None, [refused_observations])]:
        return Health(ERROR, "; ".join(faults), values)
    listed = {target.id for target in mission.scenario.targets} if mission.scenario else set()
    if unknown := [name for name in mission.pass_log.passes if name not in listed]:
        return Health(WARN, f"observed, but not among the targets: {listing(unknown)}", values)
    return Health(OK, monitor.decision or "no alarm", values)
