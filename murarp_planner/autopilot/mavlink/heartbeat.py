"""What a heartbeat says about a vehicle, and each autopilot's numbers for its flight modes."""

from __future__ import annotations

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.channel import name_of
from murarp_planner.autopilot.mavlink.connection import Message
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.vehicle.state import FlightMode, VehicleIdentity

_FIRMWARES = {mav.MAV_AUTOPILOT_PX4: Firmware.PX4, mav.MAV_AUTOPILOT_ARDUPILOTMEGA: Firmware.ARDUPILOT}
_MULTIROTORS = {
    mav.MAV_TYPE_QUADROTOR,
    mav.MAV_TYPE_COAXIAL,
    mav.MAV_TYPE_HELICOPTER,
    mav.MAV_TYPE_HEXAROTOR,
    mav.MAV_TYPE_OCTOROTOR,
    mav.MAV_TYPE_TRICOPTER,
    mav.MAV_TYPE_DODECAROTOR,
    mav.MAV_TYPE_DECAROTOR,
    mav.MAV_TYPE_GENERIC_MULTIROTOR,
}
_PX4_AUTO = 4  # the main mode
_PX4_AUTO_MISSION = 4  # its sub-mode
_ARDUPLANE_MODES = {FlightMode.MISSION: 10}
_ARDUCOPTER_MODES = {FlightMode.MISSION: 3, FlightMode.GUIDED: 4}


def identity_of(heartbeat: Message, expected: Firmware | None) -> VehicleIdentity:
    """`expected` is the firmware that the user has named, if any."""
    shown = _FIRMWARES.get(heartbeat.autopilot)
    plane = heartbeat.type == mav.MAV_TYPE_FIXED_WING
    known_kind = plane or heartbeat.type in _MULTIROTORS
    unsupported = ""
    if shown is None and heartbeat.autopilot != mav.MAV_AUTOPILOT_GENERIC:
        unsupported = f"the vehicle runs {name_of('MAV_AUTOPILOT', heartbeat.autopilot)}, not PX4 or ArduPilot"
    elif shown and expected and shown is not expected:
        unsupported = f"the vehicle runs {shown}, and the bridge's parameter `firmware` says {expected}"
    elif not known_kind and heartbeat.type != mav.MAV_TYPE_GENERIC:
        unsupported = f"the vehicle is a {name_of('MAV_TYPE', heartbeat.type)}, neither a plane nor a multirotor"
    return VehicleIdentity(
        firmware=shown or expected or Firmware.PX4,
        fixed_wing=plane if known_kind else None,
        firmware_assumed=shown is None,
        unsupported=unsupported,
    )


def mode_of(heartbeat: Message, identity: VehicleIdentity) -> FlightMode:
    if identity.firmware is Firmware.PX4:
        main_mode = (heartbeat.custom_mode >> 16) & 0xFF
        sub_mode = heartbeat.custom_mode >> 24
        in_mission = main_mode == _PX4_AUTO and sub_mode == _PX4_AUTO_MISSION
        return FlightMode.MISSION if in_mission else FlightMode.OTHER
    modes = _ardupilot_modes(identity)
    return next((mode for mode in modes if modes[mode] == heartbeat.custom_mode), FlightMode.OTHER)


def mode_parameters(mode: FlightMode, identity: VehicleIdentity) -> tuple[int, ...]:
    """The parameters of MAV_CMD_DO_SET_MODE."""
    if identity.firmware is Firmware.PX4:
        return (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, _PX4_AUTO, _PX4_AUTO_MISSION)
    return (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, _ardupilot_modes(identity)[mode])


def _ardupilot_modes(identity: VehicleIdentity) -> dict[FlightMode, int]:
    return _ARDUPLANE_MODES if identity.fixed_wing else _ARDUCOPTER_MODES
