"""The one pre-flight check, for both firmwares and every link."""

from __future__ import annotations

from collections.abc import Iterator

from murarp_planner.autopilot.mission.fence import INCLUSIONS, FenceShape, fence_shapes, fitted_beside
from murarp_planner.autopilot.mission.geodesy import east_north, offset
from murarp_planner.autopilot.mission.items import FLOWN_TO, Firmware, Mission
from murarp_planner.autopilot.preflight import ardupilot, px4
from murarp_planner.autopilot.preflight.findings import Finding
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import Link, RefusedError
from murarp_planner.autopilot.vehicle.state import VehicleIdentity, VehicleState

_FARTHEST_FROM_HOME = 300.0  # m; a vehicle further away is another one, or was planned for another site
_FARTHEST_FROM_START = 100.0  # m, plus what the vehicle flies in the time below
OLDEST_PLAN = 20.0  # s after which a flying vehicle has left a plan behind
_PLANE_STRAY = 25.0  # m beside its polyline, in turns at its turn radius
_MULTIROTOR_STRAY = 3.0  # m
_CHECKS = {Firmware.PX4: px4.checks, Firmware.ARDUPILOT: ardupilot.checks}


def require_suited(mission: Mission, state: VehicleState, ahead: float = 0.0) -> None:
    """Raise RefusedError unless this vehicle, where it is, can take the mission.

    One in the air may be `ahead` seconds short of the mission's start.
    """
    identity = state.identity
    if identity.unsupported:
        raise RefusedError(identity.unsupported)
    if identity.firmware is not mission.firmware:
        raise RefusedError(f"the mission is for {mission.firmware}, and the vehicle runs {identity.firmware}")
    if identity.fixed_wing not in (None, mission.fixed_wing):
        planned = "plane" if mission.fixed_wing else "multirotor"
        shown = "plane" if identity.fixed_wing else "multirotor"
        raise RefusedError(f"the mission is for a {planned}, and the vehicle is a {shown}")
    if state.airborne:
        _require_suited_in_the_air(mission, state, ahead)
    else:
        _require_suited_on_the_ground(mission, state)


def _require_suited_in_the_air(mission: Mission, state: VehicleState, ahead: float) -> None:
    if mission.entry is None:
        raise RefusedError("the mission begins with a take-off, and the vehicle is in the air; plan again")
    distance = offset(state, mission.entry).distance
    if distance > _FARTHEST_FROM_START + (OLDEST_PLAN + ahead) * mission.top_speed:
        raise RefusedError(f"the vehicle is {distance:.0f} m from where the mission begins; plan again")


def _require_suited_on_the_ground(mission: Mission, state: VehicleState) -> None:
    if not mission.starts_on_ground:
        raise RefusedError("the mission begins in the air, and the vehicle is on the ground; plan again")
    if state.armed:
        raise RefusedError("the vehicle is armed on the ground, where a new mission could launch it; disarm it first")
    distance = offset(state, mission.home_item).distance
    if distance > _FARTHEST_FROM_HOME:
        raise RefusedError(f"the vehicle is {distance:.0f} m from the mission's home; check its system id and its home")


def require_set_up(link: Link, mission: Mission, fence: Geofence | None = None) -> list[str]:
    """Raise RefusedError with every blocking finding, or else return the others."""
    found = findings(link, mission, fence)
    blocking = [finding.text for finding in found if finding.blocking]
    if blocking:
        raise RefusedError("; ".join(blocking))
    return [finding.text for finding in found]


def require_not_rejected(link: Link, mission: Mission, fence: Geofence | None) -> None:
    """Raise RefusedError if PX4 would give up its old mission in the air, and then loiter rather than fly this one."""
    if mission.firmware is not Firmware.PX4:
        return
    if len(link.pull_fence(cached=True)) != link.fence_length():  # someone else has changed it
        link.pull_fence()
    for cached in (True, False):  # the operator may have mended the cause since it was read
        rejections = [found.text for found in findings(link, mission, fence, cached=cached) if found.rejected]
        if not rejections:
            return
    raise RefusedError("; ".join(rejections))


def findings(link: Link, mission: Mission, fence: Geofence | None = None, *, cached: bool = False) -> list[Finding]:
    """Judge the vehicle's parameters and geofence. With `fence`, the mission's shapes replace ours on board."""
    kept = fence.operators_items(mission.fence, cached=cached) if fence else []
    fitted = fitted_beside(kept, mission.fence) if fence else ()
    checks = list(_CHECKS[mission.firmware](mission, [*kept, *fitted] if mission.fence else []))
    wanted = dict.fromkeys(name for check in checks for name in check.parameters)
    values = link.parameters(wanted, cached=cached)
    found = list(_unknowns(mission, link.await_position().identity))
    if fence and len(fitted) < len(mission.fence):
        text = f"the geofence has room for only {len(fitted)} of the mission's {len(mission.fence)} items"
        cause = f"since the operator's areas to stay inside take {len(kept)}"
        found.append(Finding(f"{text}, {cause}: the farthest zones are left out"))
    if fence:
        found += _tight_areas(mission)
    if mission.firmware is Firmware.PX4:
        found += px4.fence_breaches(mission, kept if fence else link.pull_fence(cached=cached))
    unchecked: dict[str, list[str]] = {}
    for check in checks:
        missing = [name for name in check.parameters if name not in values]
        if missing:
            unchecked.setdefault(check.subject, []).extend(missing)
        else:
            found += check.evaluate(*(values[name] for name in check.parameters))
    if unchecked:
        listed = ", ".join(f"{subject} ({', '.join(dict.fromkeys(names))})" for subject, names in unchecked.items())
        found.append(Finding(f"not checked, since the vehicle did not give these parameters: {listed}"))
    return found


def _tight_areas(mission: Mission) -> Iterator[Finding]:
    """A zone has a clearance for the aircraft to stray in. An area to stay inside has none."""
    origin = mission.home_item
    line = [east_north(origin, item) for item in mission.items if item.command in FLOWN_TO]
    rooms = [FenceShape(area, origin).distance(*line) for area in fence_shapes(mission.fence, INCLUSIONS)]
    stray = _PLANE_STRAY if mission.fixed_wing else _MULTIROTOR_STRAY
    if rooms and min(rooms) < stray:
        yield Finding(
            f"the geofence may stop the mission, which comes within {max(min(rooms), 0):.0f} m of the edge of an area "
            f"to stay inside, and the aircraft strays by up to {stray:g} m: plan with more room, or do not send it"
        )


def _unknowns(mission: Mission, identity: VehicleIdentity) -> Iterator[Finding]:
    if identity.firmware_assumed:
        yield Finding(f"not checked: the vehicle names no autopilot, and is taken to run {identity.firmware}")
    if identity.fixed_wing is None:
        yield Finding("not checked: the vehicle does not say whether it is a plane or a multirotor")
    if mission.needs is None:
        yield Finding(
            "not checked, since the mission does not say what its plan counts on: climb and descent rates, battery "
            "failsafe, return-to-launch"
        )
