"""Feasibility checks: what a mission must satisfy before it is written or sent.

An acknowledgement proves little: PX4 stores missions that it then refuses to fly, and arms with a NaN altitude.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

from murarp_planner.autopilot.mission.fence import CIRCLES, FENCE_COMMANDS
from murarp_planner.autopilot.mission.geodesy import offset
from murarp_planner.autopilot.mission.items import (
    DEFAULT_MAX_ITEMS,
    FLOWN_TO,
    POSITIONED,
    Command,
    Firmware,
    Frame,
    Item,
    Mission,
    MissionError,
)

STEEPEST_GLIDE = 5.0  # degrees; PX4's default FW_LND_ANG
GLIDE_TOLERANCE = 0.1  # degrees that PX4 grants on top of it

_GATE_SPACING = 0.05  # m that PX4 wants between a gate and its neighbours
_HIGHEST = 10_000.0  # m above or below home
_LARGEST_PARAMETER = 2.0**31  # MAVLink sends some as 32-bit integers
_COMMANDS = {
    Firmware.PX4: frozenset(Command) - FENCE_COMMANDS - {Command.WITHIN_DISTANCE},
    Firmware.ARDUPILOT: frozenset(Command) - FENCE_COMMANDS - {Command.GATE},
}
_YAW = 3  # the index of param4; NaN there leaves the heading to PX4


def check_mission(mission: Mission, max_items: int = DEFAULT_MAX_ITEMS) -> None:
    """Raise MissionError with the first reason why `mission` must not be flown."""
    for problem in _problems(mission, max_items):
        raise MissionError(problem)


def _problems(mission: Mission, max_items: int) -> Iterator[str]:
    """The caller stops at the first problem, so each check may assume that those before it have passed."""
    count = len(mission.as_stored())
    if count > max_items:
        yield f"the mission has {count} items, and the autopilot holds {max_items}"
    if not _on_earth(mission.home_item):
        yield f"home {mission.home} is no place on Earth"
    if not 0 <= mission.start_delay < _LARGEST_PARAMETER:
        yield f"the launch delay is {mission.start_delay:g} s"
    for index, item in enumerate(mission.items, mission.first_index):
        yield from (f"item {index}: {problem}" for problem in _item_problems(item, mission))
    yield from _order_problems(mission)
    if mission.fixed_wing:
        yield from _approach_problems(mission)
    yield from _fence_problems(mission.fence)


def _on_earth(item: Item) -> bool:
    return abs(item.lat) <= 90 and abs(item.lon) <= 180 and abs(item.height) <= _HIGHEST


def _item_problems(item: Item, mission: Mission) -> Iterator[str]:
    px4 = mission.firmware is Firmware.PX4
    if item.command not in _COMMANDS[mission.firmware]:
        yield f"command {item.command} is not one that this planner uses on {mission.firmware}"
    for index, value in enumerate(item.values):
        free_yaw = px4 and index == _YAW and item.command in FLOWN_TO and math.isnan(value)
        if not (abs(value) < _LARGEST_PARAMETER or free_yaw):
            yield f"parameter {index + 1} is {value}"
    frame = Frame.ABOVE_HOME if item.command in POSITIONED else Frame.NO_POSITION
    if item.frame != frame:
        yield f"command {item.command} needs frame {frame.value}, not {item.frame}"
    if item.command in POSITIONED:
        if not _on_earth(item):
            yield f"latitude {item.lat}, longitude {item.lon}, height {item.height} m is no place on Earth"
        if item.lat == item.lon == 0:
            yield "latitude 0, longitude 0 is a placeholder"
        may_be_low = item.command == Command.LAND or (mission.over_terrain and item.command != Command.TAKEOFF)
        if item.height <= 0 and not may_be_low:
            yield f"its height of {item.height:g} m is not above home"
        if item.height == 0 and item.command == Command.WAYPOINT and not (px4 or mission.fixed_wing):
            yield "ArduCopter takes a height of exactly 0 to mean the height that it has"
    if item.command == Command.WITHIN_DISTANCE and item.param1 <= 0:
        yield f"the distance is {item.param1:g} m"
    if item.command == Command.SPEED and item.param2 <= 0:
        yield f"the speed is {item.param2:g} m/s"
    if item.command == Command.DELAY and item.param1 < 0:
        yield f"the delay is {item.param1:g} s"
    if item.command == Command.PHOTO and item.lat != 1:
        yield "parameter 5 must be 1, or the camera does not fire"


def _order_problems(mission: Mission) -> Iterator[str]:
    commands = [item.command for item in mission.items]
    placed = [item for item in mission.items if item.command in POSITIONED]
    if commands.count(Command.LAND) != 1 or commands[-1] != Command.LAND:
        yield "the mission must end in its only landing"
    if len(placed) < 2:
        yield "the mission is only a landing"
    if any(item.command == Command.TAKEOFF for item in placed[1:]):
        yield "the take-off is not the first item with a position"
    if placed[0].command not in (Command.TAKEOFF, Command.WAYPOINT):
        yield "the mission must begin with a take-off or a waypoint"
    if commands.count(Command.LAND_START) > 1:
        yield "the mission has more than one start of landing"
    for first, second in pairwise(placed):
        if Command.GATE in (first.command, second.command) and offset(first, second).distance < _GATE_SPACING:
            yield f"a camera gate is within {_GATE_SPACING} m of its neighbour at {first.lat}, {first.lon}"


def _approach_problems(mission: Mission) -> Iterator[str]:
    if mission.items[-2].command != Command.WAYPOINT:
        yield "a plane's landing must follow a waypoint"
    if mission.glide_slope <= 0:
        yield "a plane's approach must start above its landing point"
    if mission.glide_slope > STEEPEST_GLIDE + GLIDE_TOLERANCE:
        yield f"the glide slope is {mission.glide_slope:.1f} degrees; autopilots take at most {STEEPEST_GLIDE:g}"


def _fence_problems(fence: tuple[Item, ...]) -> Iterator[str]:
    for index, item in enumerate(fence):
        least_size = math.ulp(0) if item.command in CIRCLES else 3  # any radius above 0, or vertices
        has_size = least_size <= item.param1 < _LARGEST_PARAMETER
        if item.command not in FENCE_COMMANDS or not _on_earth(item) or not has_size:
            yield f"geofence item {index} is no part of a polygon or circle on Earth"
