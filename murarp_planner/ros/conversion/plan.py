"""MissionPlan, which holds a Plan whole, and the progress towards one."""

from dataclasses import fields
from typing import Any

from builtin_interfaces.msg import Time
from std_msgs.msg import Header

from murarp_planner import msg
from murarp_planner.action import PlanMission
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.plan import (
    Conflict,
    Height,
    Plan,
    Route,
    RouteStatus,
    Segment,
    SkipReason,
    TargetOutcome,
    Waypoint,
)
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.search import Progress
from murarp_planner.ros.names import MAP_FRAME

_STATUSES = {getattr(msg.Route, status.name): status for status in RouteStatus}
_RELAXATION_KINDS = {getattr(msg.Relaxation, kind.name): kind for kind in RelaxationKind}
_SKIP_REASONS = {getattr(msg.TargetOutcome, reason.name): reason for reason in SkipReason}


def _numbers(source: Any, kind: type) -> dict[str, Any]:
    """The float fields of the dataclass `kind`, read from one of its instances or from its message."""
    return {entry.name: float(getattr(source, entry.name)) for entry in fields(kind) if entry.type is float}


def plan_message(plan: Plan, stamp: Time) -> msg.MissionPlan:
    """`stamp` is when the plan takes effect."""
    frame = LocalFrame(plan.origin) if plan.origin else None
    message = msg.MissionPlan(
        header=Header(stamp=stamp, frame_id=MAP_FRAME),
        routes=[_route_message(route, frame) for route in plan.routes],
        targets=[_outcome_message(outcome) for outcome in plan.targets],
        conflicts=[msg.Conflict(uav=each.uav, other=each.other, **_numbers(each, Conflict)) for each in plan.conflicts],
        warnings=list(plan.warnings),
        **_numbers(plan, Plan),
    )
    if plan.origin:
        message.has_origin = True
        message.origin_latitude = plan.origin.lat
        message.origin_longitude = plan.origin.lon
    return message


def _route_message(route: Route, frame: LocalFrame | None) -> msg.Route:
    waypoints = [msg.Waypoint(target=point.target or "", **_numbers(point, Waypoint)) for point in route.waypoints]
    if frame:
        latitudes, longitudes = frame.unproject([point.x for point in waypoints], [point.y for point in waypoints])
        for point, latitude, longitude in zip(waypoints, latitudes.tolist(), longitudes.tolist(), strict=True):
            point.latitude = latitude
            point.longitude = longitude
    return msg.Route(
        uav=route.uav,
        status=getattr(msg.Route, route.status.name),
        reason=route.reason,
        relaxations=[_relaxation_message(relaxation) for relaxation in route.relaxations],
        wind_east=float(route.wind[0]),
        wind_north=float(route.wind[1]),
        has_home_elevation=route.home_elevation is not None,
        home_elevation=float(route.home_elevation or 0.0),
        waypoints=waypoints,
        segments=[msg.Segment(**_numbers(segment, Segment)) for segment in route.segments],
        heights=[msg.Height(**_numbers(height, Height)) for height in route.heights],
        **_numbers(route, Route),
    )


def _relaxation_message(relaxation: Relaxation) -> msg.Relaxation:
    return msg.Relaxation(
        kind=getattr(msg.Relaxation, relaxation.kind.name),
        zone=relaxation.zone or "",
        has_limit=relaxation.limit is not None,
        limit=relaxation.limit or 0.0,
    )


def _outcome_message(outcome: TargetOutcome) -> msg.TargetOutcome:
    skipped = getattr(msg.TargetOutcome, outcome.skipped.name if outcome.skipped else "NOT_SKIPPED")
    return msg.TargetOutcome(
        id=outcome.id, visits=int(outcome.visits), skipped=skipped, **_numbers(outcome, TargetOutcome)
    )


def plan_from(message: msg.MissionPlan) -> Plan:
    return Plan(
        routes=tuple(_route_from(route) for route in message.routes),
        targets=tuple(
            TargetOutcome(target.id, target.visits, target.chance_seen, _SKIP_REASONS.get(target.skipped))
            for target in message.targets
        ),
        origin=GeoPoint(message.origin_latitude, message.origin_longitude) if message.has_origin else None,
        conflicts=tuple(Conflict(each.uav, each.other, **_numbers(each, Conflict)) for each in message.conflicts),
        warnings=tuple(message.warnings),
        **_numbers(message, Plan),
    )


def _route_from(route: msg.Route) -> Route:
    return Route(
        uav=route.uav,
        status=_STATUSES[route.status],
        reason=route.reason,
        relaxations=tuple(_relaxation_from(relaxation) for relaxation in route.relaxations),
        wind=(route.wind_east, route.wind_north),
        home_elevation=route.home_elevation if route.has_home_elevation else None,
        waypoints=tuple(
            Waypoint(target=point.target or None, **_numbers(point, Waypoint)) for point in route.waypoints
        ),
        segments=tuple(Segment(**_numbers(segment, Segment)) for segment in route.segments),
        heights=tuple(Height(**_numbers(height, Height)) for height in route.heights),
        **_numbers(route, Route),
    )


def _relaxation_from(relaxation: msg.Relaxation) -> Relaxation:
    limit = relaxation.limit if relaxation.has_limit else None
    return Relaxation(_RELAXATION_KINDS[relaxation.kind], relaxation.zone or None, limit)


def feedback_message(progress: Progress) -> PlanMission.Feedback:
    return PlanMission.Feedback(stage=progress.stage, **_numbers(progress, Progress))


def progress_from(feedback: PlanMission.Feedback) -> Progress:
    return Progress(stage=feedback.stage, **_numbers(feedback, Progress))
