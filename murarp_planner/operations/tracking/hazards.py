"""What is wrong with a flight: the alarms for the operator, and the faults that call for a new plan."""

from collections.abc import Iterator

from murarp_planner.model.plan import Conflict, RouteStatus
from murarp_planner.operations.alarms import Alarm, AlarmKind
from murarp_planner.operations.tracking.changes import same_settings
from murarp_planner.operations.tracking.contact import Absence
from murarp_planner.operations.tracking.plan_in_force import PlanInForce
from murarp_planner.operations.tracking.route_matching import ON_ROUTE
from murarp_planner.operations.tracking.route_parts import end_time
from murarp_planner.operations.tracking.uav_tracker import UavTracker

_WORSE = 10.0  # s more that a way back must lack before a shorter one is sought again


def alarms_of(tracker: UavTracker, absence: Absence | None, current: PlanInForce | None, now: float) -> Iterator[Alarm]:
    name = tracker.uav.id
    if absence == Absence.CUT_OFF or (absence and tracker.airborne):
        yield from _alarms_of_unheard(tracker, absence, now)
        return
    if tracker.missed_plan and tracker.route and not (absence or tracker.landing()):
        yield Alarm(AlarmKind.OUTDATED, name, "may not have received the plan, and may be on an earlier route")
    overrun = tracker.overrun(now)
    if not tracker.airborne:
        if absence == Absence.BAD_STATUS and tracker.route:
            yield Alarm(AlarmKind.ENDURANCE, name, "must not be launched: its newest status was refused")
        elif absence != Absence.DROPPED and overrun:
            text = f"must not be launched: its route needs {overrun:.0f} s more than it may use"
            yield Alarm(AlarmKind.ENDURANCE, name, text)
        return
    if current and _is_set_aside(tracker, current):
        state = "is planned with its earlier settings" if name in current.fleet else "is in the air with no route"
        yield Alarm(AlarmKind.OUTDATED, name, f"{state}: no plan can be made for those that it reports")
    if tracker.route and tracker.route.status == RouteStatus.ALARM:
        yield Alarm(AlarmKind.ENDURANCE, name, f"cannot land as planned: {tracker.route.reason}")
    elif overrun:
        yield Alarm(AlarmKind.ENDURANCE, name, f"needs {overrun:.0f} s more than it may use to finish its route")
    if not (tracker.on_route or tracker.landing()):
        yield Alarm(AlarmKind.OFF_ROUTE, name, f"is more than {ON_ROUTE:.0f} m off its route")


def _alarms_of_unheard(tracker: UavTracker, absence: Absence, now: float) -> Iterator[Alarm]:
    name = tracker.uav.id
    place = f"({tracker.uav.start.x:.0f}, {tracker.uav.start.y:.0f})"
    if absence == Absence.DROPPED:
        yield Alarm(AlarmKind.LOST, name, f"dropped out of the fleet in the air, at {place}")
    elif absence == Absence.CUT_OFF:
        yield Alarm(AlarmKind.SILENT, name, f"{absence.value}, and may be in the air")
    else:
        yield Alarm(AlarmKind.SILENT, name, f"is silent; it was last heard in the air, at {place}")
    if tracker.near_new_zone and tracker.route and tracker.progress + tracker.age(now) < end_time(tracker.route):
        yield Alarm(
            AlarmKind.OUTDATED, name, "cannot be given a new route, and a new no-fly zone or limit lies on its own"
        )
    elif tracker.unconfirmed:
        yield Alarm(AlarmKind.OUTDATED, name, "may not have received its newest route, and be on an earlier one")


def conflict_alarm(conflict: Conflict) -> Alarm:
    place = f"({conflict.x:.0f}, {conflict.y:.0f})"
    text = f"is going to lose separation from {conflict.other} in {conflict.time:.0f} s, at {place}"
    return Alarm(AlarmKind.CONFLICT, conflict.uav, text, conflict.other)


def _is_set_aside(tracker: UavTracker, current: PlanInForce) -> bool:
    """Whether it still reports the settings that the current plan could not be made for."""
    return any(uav.id == tracker.uav.id and same_settings(uav, tracker.uav) for uav in current.set_aside.uavs)


def fault_of(tracker: UavTracker, absence: Absence | None, current: PlanInForce, now: float) -> str | None:
    """Why this UAV cannot fly on with the current plan, if it cannot."""
    name = tracker.uav.id
    has_planned_route = tracker.route is not None and name in current.fleet
    if absence:
        return absence.value if has_planned_route else None
    if tracker.landing():
        return None
    if tracker.in_doubt:
        return "lacks the endurance for its route" if _lacks_endurance(tracker, current, now) else None
    if tracker.missed_plan:
        return "may not have received the plan"
    if name in current.landing and tracker.on_route:
        if now >= current.time_zero:  # before then, its landing may be minutes away
            return None
    elif tracker.airborne and not has_planned_route:
        return None if _is_set_aside(tracker, current) else "is in the air with no route in the plan"
    elif tracker.airborne and not tracker.on_route:
        return None if tracker.joining(now) else "is off its route"
    return "lacks the endurance for its route" if _lacks_endurance(tracker, current, now) else None


def _lacks_endurance(tracker: UavTracker, current: PlanInForce, now: float) -> bool:
    """An alarm route is known to overrun. It counts again once it has got worse, and outlasts the battery."""
    allowed = 0.0
    if tracker.route and tracker.route.status == RouteStatus.ALARM:
        uav = current.fleet.get(tracker.uav.id)
        if uav is None or uav.endurance_left is None:
            return False
        known_lack = tracker.route.duration + tracker.route.margin_time - uav.endurance_left
        allowed = uav.reserve * uav.endurance + (known_lack + _WORSE if known_lack > 0 else 0.0)
    return tracker.overrun(now) > allowed
