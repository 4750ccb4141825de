"""What a coordinator must know before anything is flown."""

from dataclasses import KW_ONLY, dataclass

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.wording import format_time
from murarp_planner.model.plan import RouteStatus


@dataclass(frozen=True)
class Alert:
    kind: str  # the word that heads it
    text: str
    _: KW_ONLY
    urgent: bool = False
    uavs: tuple[str, ...] = ()  # whose sheets repeat it
    conflict: int | None = None  # index into Plan.conflicts


def find_alerts(briefing: Briefing) -> list[Alert]:
    """Return them with the urgent ones first."""
    plan = briefing.plan
    alerts = []
    for route in plan.routes:
        text = f"{route.uav}: {route.reason or route.status}"
        if route.status == RouteStatus.ALARM:
            alerts.append(Alert("Alarm", text, urgent=True, uavs=(route.uav,)))
        elif route.status == RouteStatus.GROUNDED:
            alerts.append(Alert("Grounded", text, uavs=(route.uav,)))
        elif route.status == RouteStatus.FLYING and route.reason:
            alerts.append(Alert("Warning", text, uavs=(route.uav,)))
    for index, conflict in enumerate(plan.conflicts):
        text = (
            f"{conflict.uav} and {conflict.other} are too close from {format_time(conflict.time)} to "
            f"{format_time(conflict.until)} after the start, at {_place(briefing, conflict.x, conflict.y)}, "
            f"{conflict.z:.0f} m above the home of {conflict.uav}"
        )
        alerts.append(Alert("Conflict", text, urgent=True, uavs=(conflict.uav, conflict.other), conflict=index))
    if not any(target.visits for target in briefing.targets):
        alerts.append(Alert("Warning", "No target is visited"))
    shown = {alert.text for alert in alerts}
    conflict_warnings = tuple(f"{conflict.uav} and {conflict.other} lose separation" for conflict in plan.conflicts)
    for warning in plan.warnings:
        if warning not in shown and not warning.startswith(conflict_warnings):
            named = tuple(route.uav for route in plan.routes if _mentions(warning, route.uav))
            alerts.append(Alert("Warning", warning, uavs=named))
    return sorted(alerts, key=lambda alert: not alert.urgent)


def _mentions(warning: str, uav: str) -> bool:
    return warning.startswith((f"{uav}:", f"{uav} ")) or repr(uav) in warning


def _place(briefing: Briefing, x: float, y: float) -> str:
    if not briefing.frame:
        return f"x {x:,.0f} m, y {y:,.0f} m"
    lon, lat = briefing.lon_lat([x], [y])[0]
    return f"{lat:.5f}, {lon:.5f}"
