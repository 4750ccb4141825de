"""Mission items in MAVLink's terms: what files hold and links send."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from murarp_planner.autopilot.mission.geodesy import offset
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.errors import InputError

DEFAULT_MAX_ITEMS = 500  # what PX4 holds on most boards
MOST_ITEMS = 65_535  # MAVLink counts them in 16 bits


class MissionError(InputError):
    """A route cannot become a mission, or a mission must not be flown."""


class Firmware(StrEnum):
    PX4 = "px4"
    ARDUPILOT = "ardupilot"


class Command(IntEnum):
    """The mission commands that this planner writes."""

    WAYPOINT = 16  # MAV_CMD_NAV_WAYPOINT; param1 is the hold time, param2 the acceptance radius
    LAND = 21  # MAV_CMD_NAV_LAND
    TAKEOFF = 22  # MAV_CMD_NAV_TAKEOFF; param1 is a plane's least pitch
    DELAY = 93  # MAV_CMD_NAV_DELAY; param1 is the seconds
    WITHIN_DISTANCE = 114  # MAV_CMD_CONDITION_DISTANCE; what follows waits until the next waypoint is within param1
    SPEED = 178  # MAV_CMD_DO_CHANGE_SPEED; param1 is the SpeedType, param2 the speed
    LAND_START = 189  # MAV_CMD_DO_LAND_START; a return-to-launch may go on from here
    PHOTO = 203  # MAV_CMD_DO_DIGICAM_CONTROL; param5 fires the shutter
    GATE = 4501  # MAV_CMD_CONDITION_GATE; what follows waits until the vehicle passes this position
    INCLUSION_VERTEX = 5001  # MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION; param1 is the number of vertices
    EXCLUSION_VERTEX = 5002  # MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION; param1 is the number of vertices
    INCLUSION_CIRCLE = 5003  # MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION; param1 is the radius
    EXCLUSION_CIRCLE = 5004  # MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION; param1 is the radius


class Frame(IntEnum):
    SEA_LEVEL = 0  # MAV_FRAME_GLOBAL
    NO_POSITION = 2  # MAV_FRAME_MISSION
    ABOVE_HOME = 3  # MAV_FRAME_GLOBAL_RELATIVE_ALT


class SpeedType(IntEnum):
    AIRSPEED = 0
    GROUND_SPEED = 1


FLOWN_TO = frozenset({Command.TAKEOFF, Command.WAYPOINT, Command.LAND})
POSITIONED = FLOWN_TO | {Command.GATE}

# Autopilots store only what they use, so only the parameters with these indices come back as they were sent.
_STORED_PARAMS: dict[int, tuple[int, ...]] = {
    Command.WAYPOINT: (0,),
    Command.DELAY: (0,),
    Command.WITHIN_DISTANCE: (0,),
    Command.SPEED: (0, 1),
    Command.INCLUSION_VERTEX: (0,),
    Command.EXCLUSION_VERTEX: (0,),
    Command.INCLUSION_CIRCLE: (0,),
    Command.EXCLUSION_CIRCLE: (0,),
}
# MAV_FRAME_GLOBAL_INT and MAV_FRAME_GLOBAL_RELATIVE_ALT_INT mean the same as the frames without _INT.
_FRAME_SYNONYMS = {5: Frame.SEA_LEVEL, 6: Frame.ABOVE_HOME}
_DEGREE_RESOLUTION = 2e-7  # positions are stored in steps of 1e-7 degrees
_HEIGHT_RESOLUTION = 0.02  # m; ArduPilot stores centimetres


@dataclass(frozen=True, slots=True)
class Item:
    """One command. Without a position, `lat`, `lon` and `height` are its parameters 5 to 7."""

    command: int
    frame: int = Frame.NO_POSITION
    params: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    lat: float = 0.0
    lon: float = 0.0
    height: float = 0.0

    @classmethod
    def from_values(cls, command: int, frame: int, values: Sequence[float]) -> Item:
        """Build an item from the seven parameters that files and messages carry."""
        first, second, third, fourth, lat, lon, height = values
        return cls(command, _FRAME_SYNONYMS.get(frame, frame), (first, second, third, fourth), lat, lon, height)

    @property
    def param1(self) -> float:
        return self.params[0]

    @property
    def param2(self) -> float:
        return self.params[1]

    @property
    def values(self) -> tuple[float, ...]:
        return (*self.params, self.lat, self.lon, self.height)

    def matches(self, stored: Item) -> bool:
        """Whether `stored`, read back from a vehicle, is this item."""
        if stored.command != self.command:
            return False
        if not all(_close(self.params[i], stored.params[i]) for i in _STORED_PARAMS.get(self.command, ())):
            return False
        if self.frame == Frame.NO_POSITION:
            return self.command != Command.PHOTO or stored.lat == self.lat  # parameter 5 fires the shutter
        return (
            stored.frame == self.frame
            and abs(stored.lat - self.lat) <= _DEGREE_RESOLUTION
            and abs(stored.lon - self.lon) <= _DEGREE_RESOLUTION
            and abs(stored.height - self.height) <= _HEIGHT_RESOLUTION
        )


def _close(sent: float, stored: float) -> bool:
    return math.isclose(sent, stored, rel_tol=1e-6, abs_tol=1e-3)


@dataclass(frozen=True, slots=True)
class Needs:
    """What the plan counts on from the aircraft and its failsafes. The items do not tell."""

    climb_rate: float = 0.0  # m/s; 0 if the plan sets none
    sink_rate: float = 0.0  # m/s
    turn_radius: float = 0.0  # m
    reserve: float = 0.0  # share of a full battery that is left on landing, at the least
    return_zones: tuple[str, ...] = ()  # the no-fly zones that a straight return from the route may cross
    return_height: float = 0.0  # m above home at which every straight return clears the ground; 0 without terrain
    return_must_climb: bool = False  # a level return from somewhere on the route would not clear it
    return_leaves_area: bool = False  # a straight return from the route may leave the operating area
    max_height: float = 0.0  # m above the ground that the plan keeps under; 0 if it has no limit
    return_ceiling: float = 0.0  # m above home up to which every straight return keeps under `max_height`


@dataclass(frozen=True, slots=True)
class Mission:
    """What one vehicle is to fly. Heights are metres above `home`, the place where it is armed."""

    items: tuple[Item, ...]
    firmware: Firmware
    fixed_wing: bool
    home: tuple[float, float, float]  # latitude, longitude, and elevation where known, else 0
    fence: tuple[Item, ...] = ()
    over_terrain: bool = False  # the heights follow an elevation model, so they may be below home
    flight_time: float | None = None  # s of endurance that it needs as flown, the wind's margin included
    endurance: float | None = None  # s on a full battery of the aircraft that it was planned for
    endurance_left: float | None = None  # s, where it was planned for a battery that is not full
    needs: Needs | None = None  # None where a file does not say
    start_delay: float = 0.0  # s of launch delay that no item holds, since ArduPilot would not wait for one

    @property
    def starts_on_ground(self) -> bool:
        return any(item.command == Command.TAKEOFF for item in self.items)

    @property
    def entry(self) -> Item | None:
        """The waypoint at which a flying vehicle joins; None for a mission that takes off."""
        waypoints = (item for item in self.items if item.command == Command.WAYPOINT)
        return None if self.starts_on_ground else next(waypoints, None)

    @property
    def launch_delay(self) -> float:
        """Seconds from the plan's start to the take-off, whether an item holds them or not."""
        return self.start_delay + sum(item.param1 for item in self.items[:1] if item.command == Command.DELAY)

    @property
    def top_speed(self) -> float:
        return max((item.param2 for item in self.items if item.command == Command.SPEED), default=0.0)

    @property
    def first_index(self) -> int:
        """Where `items` begin in the vehicle's list: ArduPilot keeps home at index 0."""
        return 1 if self.firmware is Firmware.ARDUPILOT else 0

    @property
    def home_item(self) -> Item:
        return Item.from_values(Command.WAYPOINT, Frame.SEA_LEVEL, (0.0, 0.0, 0.0, 0.0, *self.home))

    @property
    def glide_slope(self) -> float:
        """The angle of the last leg in degrees, for a mission that ends in a waypoint and a landing."""
        approach, touchdown = self.items[-2:]
        return math.degrees(math.atan2(approach.height - touchdown.height, offset(approach, touchdown).distance))

    def as_stored(self) -> tuple[Item, ...]:
        """The list as the vehicle numbers it."""
        return (self.home_item,) * self.first_index + self.items


def first_difference(sent: Sequence[Item], stored: Sequence[Item], skip: int = 0) -> str | None:
    """Say how a list read back differs from the one sent, or None if it does not. `skip` items are ignored."""
    if len(sent) != len(stored):
        return f"the vehicle holds {len(stored)} items, not {len(sent)}"
    for index in range(skip, len(sent)):
        if not sent[index].matches(stored[index]):
            return f"item {index} came back as {stored[index]}, not {sent[index]}"
    return None
