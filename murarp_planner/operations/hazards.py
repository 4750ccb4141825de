"""What is wrong with a flight: the alarms for the operator, and the faults that call for a new plan."""

from collections.abc import Iterator

from murarp_planner.model.plan import RouteStatus
from murarp_planner.operations.alarms import Alarm, AlarmKind
from murarp_planner.operations.changes import same_airframe
from murarp_planner.operations.contact import Absence
from murarp_planner.operations.course import end_time
from murarp_planner.operations.decision import PlanInForce
from murarp_planner.operations.flight import ON_ROUTE, Flight

_WORSE = 10.0  # s more that a way back must lack before a shorter one is sought again


def alarms_of(flight: Flight, absence: Absence | None, current: PlanInForce | None, now: float) -> Iterator[Alarm]:
    name = flight.uav.id
    if absence == Absence.CUT_OFF or (absence and flight.airborne):
        yield from _alarms_of_unheard(flight, absence, now)
        return
    if flight.missed_plan and flight.route and not (absence or flight.landing()):
        yield Alarm(AlarmKind.OUTDATED, name, "may not have received the plan, and may be on an earlier route")
    if not flight.airborne:
        if absence == Absence.BAD_STATUS and flight.route:
            yield Alarm(AlarmKind.ENDURANCE, name, "must not be launched: its newest status was refused")
        elif absence != Absence.DROPPED and (overrun := flight.overrun(now)):
            text = f"must not be launched: its route needs {overrun:.0f} s more than it may use"
            yield Alarm(AlarmKind.ENDURANCE, name, text)
        return
    if current and _is_set_aside(flight, current):
        state = "is planned with its earlier settings" if name in current.fleet else "is in the air with no route"
        yield Alarm(AlarmKind.OUTDATED, name, f"{state}: no plan can be made for those that it reports")
    if flight.route and flight.route.status == RouteStatus.ALARM:
        yield Alarm(AlarmKind.ENDURANCE, name, f"cannot land as planned: {flight.route.reason}")
    elif overrun := flight.overrun(now):
        yield Alarm(AlarmKind.ENDURANCE, name, f"needs {overrun:.0f} s more than it may use to finish its route")
    if not (flight.on_route or flight.landing()):
        yield Alarm(AlarmKind.OFF_ROUTE, name, f"is more than {ON_ROUTE:.0f} m off its route")


def _alarms_of_unheard(flight: Flight, absence: Absence, now: float) -> Iterator[Alarm]:
    name = flight.uav.id
    place = f"({flight.uav.start.x:.0f}, {flight.uav.start.y:.0f})"
    if absence == Absence.DROPPED:
        yield Alarm(AlarmKind.LOST, name, f"dropped out of the fleet in the air, at {place}")
    elif absence == Absence.CUT_OFF:
        yield Alarm(AlarmKind.SILENT, name, f"{absence.value}, and may be in the air")
    else:
        yield Alarm(AlarmKind.SILENT, name, f"is silent; it was last heard in the air, at {place}")
    if flight.near_new_zone and flight.route and flight.progress + flight.age(now) < end_time(flight.route):
        yield Alarm(AlarmKind.OUTDATED, name, "cannot be given a new route, and a new no-fly zone lies on its own")
    elif flight.unconfirmed:
        yield Alarm(AlarmKind.OUTDATED, name, "may not have received its newest route, and be on an earlier one")


def _is_set_aside(flight: Flight, current: PlanInForce) -> bool:
    """Whether it still reports the settings that the current plan could not be made for."""
    return any(uav.id == flight.uav.id and same_airframe(uav, flight.uav) for uav in current.set_aside.uavs)


def fault_of(flight: Flight, absence: Absence | None, current: PlanInForce, now: float) -> str | None:
    """Why this UAV cannot fly on with the current plan, if it cannot."""
    name = flight.uav.id
    has_planned_route = flight.route is not None and name in current.fleet
    if absence:
        return absence.value if has_planned_route else None
    if flight.landing():
        return None
    if flight.in_doubt:
        return "lacks the endurance for its route" if _lacks_endurance(flight, current, now) else None
    if flight.missed_plan:
        return "may not have received the plan"
    if name in current.landing and flight.on_route:
        if now >= current.time_zero:  # before then, its landing may be minutes away
            return None
    elif flight.airborne and not has_planned_route:
        return None if _is_set_aside(flight, current) else "is in the air with no route in the plan"
    elif flight.airborne and not flight.on_route:
        return None if flight.joining(now) else "is off its route"
    return "lacks the endurance for its route" if _lacks_endurance(flight, current, now) else None


def _lacks_endurance(flight: Flight, current: PlanInForce, now: float) -> bool:
    """An alarm route is known to overrun. It counts again once it has got worse, and outlasts the battery."""
    allowed = 0.0
    if flight.route and flight.route.status == RouteStatus.ALARM:
        uav = current.fleet.get(flight.uav.id)
        if uav is None or uav.endurance_left is None:
            return False
        known = flight.route.duration + flight.route.margin_time - uav.endurance_left
        allowed = uav.reserve * uav.endurance + (known + _WORSE if known > 0 else 0.0)
    return flight.overrun(now) > allowed
