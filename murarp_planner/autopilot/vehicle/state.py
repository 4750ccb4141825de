"""What a vehicle reports about itself."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import Enum

from murarp_planner.autopilot.mission.items import Firmware

_SLOWEST_TRACK = 2.0  # m/s; below it the direction of travel is noise


class FlightMode(Enum):
    MISSION = "mission"  # PX4's Mission, ArduPilot's AUTO
    GUIDED = "guided"  # ArduCopter's, in which it may be armed from the ground
    OTHER = "another"


@dataclass(frozen=True, slots=True)
class VehicleIdentity:
    """What a vehicle says that it is."""

    firmware: Firmware
    fixed_wing: bool | None  # None if it does not say
    firmware_assumed: bool = False  # it names no autopilot
    unsupported: str = ""  # why no mission of ours suits it


@dataclass(frozen=True, slots=True)
class VehicleState:
    time: float  # s since the vehicle booted
    lat: float
    lon: float
    height: float  # m above home
    heading: float  # rad anticlockwise from true east: the track over the ground, or the nose when nearly still
    armed: bool
    airborne: bool
    battery: float | None  # share left, 0 to 1
    identity: VehicleIdentity
    mode: FlightMode = FlightMode.OTHER
    age: float = field(default=0.0, compare=False)  # s since the position was heard


def heading_of(east: float, north: float, compass_deg: float) -> float:
    """The planner's heading from a velocity over the ground and a compass bearing."""
    if math.hypot(east, north) >= _SLOWEST_TRACK or not math.isfinite(compass_deg):
        return math.atan2(north, east)
    return math.remainder(math.radians(90.0 - compass_deg), math.tau)
