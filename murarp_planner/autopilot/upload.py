"""Putting a mission on a vehicle and starting it, over any link."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from murarp_planner.autopilot.checks import GLIDE_TOLERANCE
from murarp_planner.autopilot.items import Command, Firmware, Mission, first_difference, offset
from murarp_planner.autopilot.link import Link, LinkError, Telemetry, UnconfirmedError
from murarp_planner.model.errors import MurarpError

_FARTHEST_FROM_HOME = 300.0  # m; a vehicle further away is another one, or was planned for another site
_FARTHEST_FROM_START = 100.0  # m, plus what the vehicle flies in the time below
_LATEST_START = 20.0  # s
_ATTEMPTS = 3
_SETTLING = 0.5  # s in which the autopilot checks a new mission or changes mode


class RefusedError(MurarpError):
    """The vehicle is in no state for this, so nothing was sent."""


class UnverifiedError(LinkError):
    """The vehicle may hold the new mission, but that could not be shown."""


def upload(link: Link, mission: Mission, ahead: float = 0.0, *, sent_before: bool = False) -> None:
    """Send a checked `mission`, read it back and compare. Nothing is armed and no mode is changed.

    A flying vehicle is `ahead` seconds short of the mission's start. `sent_before` follows an UnverifiedError.
    After RefusedError or a plain LinkError the vehicle keeps its old mission. After UnverifiedError nobody knows.
    """
    state = telemetry_of(link)
    if sent_before and _is_flying(link, mission):
        return
    _check_vehicle(mission, state, ahead)
    if not state.airborne:  # in the air the answers would cost time, and the limits were checked before take-off
        _check_limits(link, mission)
    failure = LinkError()
    touched = False
    for _ in range(_ATTEMPTS):
        try:
            if not (touched and _is_flying(link, mission)):
                _send(link, mission, ahead)
        except UnverifiedError as error:
            failure, touched = error, True
        except LinkError as error:
            failure = error
        except RefusedError:
            if not touched:
                raise
        else:
            return
    raise UnverifiedError(str(failure)) if touched else failure


def holds(link: Link, mission: Mission) -> bool:
    return _difference(link, mission) is None


def launch(link: Link, mission: Mission, before_arming: Callable[[], None] = lambda: None) -> None:
    """Arm and take off now. The caller has waited out the launch delay, which an armed PX4 would not sit through."""
    if mission.firmware is not Firmware.PX4:
        raise RefusedError("only PX4 is started from here; start this vehicle from its ground station")
    state = telemetry_of(link)
    if state.airborne:
        raise RefusedError("the vehicle is already in the air")
    _check_vehicle(mission, state)
    if difference := _difference(link, mission):
        raise RefusedError(f"the vehicle's mission was changed after the upload: {difference}")
    link.set_current(1 if mission.launch_delay else 0)
    link.enter_mission_mode()
    time.sleep(_SETTLING)
    before_arming()
    link.arm()


def _is_flying(link: Link, mission: Mission) -> bool:
    """Sending it again would turn the vehicle back to photos that it has taken since. ArduPilot needs its index set."""
    return mission.firmware is Firmware.PX4 and telemetry_of(link).airborne and holds(link, mission)


def telemetry_of(link: Link) -> Telemetry:
    state = link.telemetry()
    if state is None:
        raise LinkError("the vehicle is silent or has no position")
    return state


def _send(link: Link, mission: Mission, ahead: float) -> None:
    state = telemetry_of(link)
    _check_vehicle(mission, state, ahead)
    entry = _entry_index(mission, state)
    try:
        link.push(mission.as_stored(), entry)
    except UnconfirmedError:
        pass  # the read-back tells
    except LinkError as error:
        if mission.firmware is Firmware.ARDUPILOT:
            raise UnverifiedError(f"{error}, and ArduPilot overwrites its mission item by item") from error
        raise
    else:
        _enter(link, mission, entry)
    try:
        difference = _difference(link, mission)
    except LinkError as error:
        raise UnverifiedError(f"the mission was sent, but not read back: {error}") from error
    if difference:
        raise UnverifiedError(difference)


def _enter(link: Link, mission: Mission, sent_entry: int) -> None:
    """Point a flying vehicle at the right item: it moved during the upload, and ArduPilot keeps its old index."""
    state = link.telemetry()
    if state is None or not state.airborne:
        return
    entry = _entry_index(mission, state)
    if entry != sent_entry or mission.firmware is Firmware.ARDUPILOT:
        try:
            link.set_current(entry)
        except LinkError as error:
            raise UnverifiedError(f"the mission was sent, but not entered at item {entry}: {error}") from error


def _entry_index(mission: Mission, state: Telemetry) -> int:
    """The first item to fly. A vehicle would turn back for a waypoint that it passed while the plan was on its way."""
    entry = 0
    if state.airborne and (previous := mission.entry):
        left = offset(previous, state)[0]
        for index, item in enumerate(mission.items[:-2]):
            if item.command == Command.SPEED:
                continue
            if item.command != Command.WAYPOINT or mission.items[index + 1].command == Command.PHOTO:
                break
            left -= offset(previous, item)[0]
            if left < 0 or math.cos(offset(state, item)[1] - state.heading) > 0:
                break
            entry, previous = index + 1, item
    return mission.first_index + entry


def _difference(link: Link, mission: Mission) -> str | None:
    return first_difference(mission.as_stored(), link.pull(), skip=mission.first_index)


def _check_vehicle(mission: Mission, state: Telemetry, ahead: float = 0.0) -> None:
    if state.firmware is not mission.firmware:
        raise RefusedError(f"the mission is for {mission.firmware}, and the vehicle runs {state.firmware}")
    if state.fixed_wing not in (None, mission.fixed_wing):
        raise RefusedError(
            f"the mission is for a {'plane' if mission.fixed_wing else 'multirotor'}; the vehicle is none"
        )
    if state.airborne:
        if mission.entry is None:
            raise RefusedError("the mission begins with a take-off, and the vehicle is in the air; plan again")
        farthest = _FARTHEST_FROM_START + (_LATEST_START + ahead) * mission.top_speed
        if (distance := offset(state, mission.entry)[0]) > farthest:
            raise RefusedError(f"the vehicle is {distance:.0f} m from where the mission begins; plan again")
    elif not mission.starts_on_ground:
        raise RefusedError("the mission begins in the air, and the vehicle is on the ground; plan again")
    elif state.armed:
        raise RefusedError("the vehicle is armed on the ground, where a new mission could launch it; disarm it first")
    elif (distance := offset(state, mission.home_item)[0]) > _FARTHEST_FROM_HOME:
        raise RefusedError(f"the vehicle is {distance:.0f} m from the mission's home; check its system id and its home")


def _check_limits(link: Link, mission: Mission) -> None:
    """PX4 takes such a mission without a word, and then flies it slower than planned, or not at all."""
    if mission.firmware is not Firmware.PX4:
        return
    name = "FW_AIRSPD_MAX" if mission.fixed_wing else "MPC_XY_VEL_MAX"
    if (fastest := link.parameter(name)) is not None and fastest < mission.top_speed - 0.01:
        raise RefusedError(f"the mission needs {mission.top_speed:g} m/s, and the vehicle's {name} is {fastest:g}")
    steepest = link.parameter("FW_LND_ANG") if mission.fixed_wing else None
    if steepest is not None and steepest + GLIDE_TOLERANCE < mission.glide_slope:
        raise RefusedError(
            f"the glide slope is {mission.glide_slope:.1f} degrees, and the vehicle's FW_LND_ANG is {steepest:g}"
        )
