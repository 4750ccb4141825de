"""How a mission goes into ArduPilot's list of items.

ArduPilot writes each item as it arrives over the list that it is flying. So a flying vehicle gets a new mission
beside the part that it has yet to fly, and setting the current item then changes missions.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from murarp_planner.autopilot.mission.items import FLOWN_TO, Command, Firmware, Item, Mission
from murarp_planner.autopilot.vehicle.link import Link, LinkError

_FIRST = 1  # home is item 0
_OUR_COMMANDS = frozenset(Command)


def adapt_to_vehicle(link: Link, mission: Mission) -> Mission:
    """The mission as this vehicle can take it, by the parameters that the pre-flight check has read.

    ArduPlane lands after a return-to-launch only by a DO_LAND_START item, but will not arm with one unless
    RTL_AUTOLAND is set. Files of earlier releases have that item, and a delay item that ArduPilot does not wait for.
    """
    if mission.firmware is not Firmware.ARDUPILOT:
        return mission
    items = [item for item in mission.items if item.command not in (Command.DELAY, Command.LAND_START)]
    if mission.fixed_wing and link.parameters(["RTL_AUTOLAND"], cached=True).get("RTL_AUTOLAND"):
        items.insert(-2, Item(Command.LAND_START))  # before the final approach and the landing
    return replace(mission, items=tuple(items), start_delay=mission.launch_delay)


def free_place(stored: Sequence[Item], current: int, mission: Mission) -> int:
    """The index from which the mission can be written while the vehicle flies to item `current`."""
    if not all(item.command in _OUR_COMMANDS for item in stored):  # another planner's mission may jump about
        return len(stored)
    # Commands after the last waypoint reached may still be waiting for their turn.
    reached = max((index for index in range(current) if stored[index].command in FLOWN_TO), default=0)
    first_in_use = reached + 1 if stored[reached].command == Command.LAND else reached
    if _FIRST + len(mission.items) <= first_in_use:
        return _FIRST
    after_landings = (index + 1 for index in range(current, len(stored)) if stored[index].command == Command.LAND)
    return next(after_landings, len(stored))


def remove_old_land_starts(link: Link, mission: Mission, start: int) -> None:
    """A return-to-launch lands by the nearest DO_LAND_START item, so only the one in this mission may stay."""
    stored = link.pull_changes(start)
    own = range(start, start + len(mission.items))

    def stale(items: Sequence[Item]) -> list[int]:
        return [index for index, item in enumerate(items) if item.command == Command.LAND_START and index not in own]

    if not stale(stored):
        return
    for index in stale(stored):
        link.push_part(index, [mission.items[-2]])  # any other item would do, since none of these is flown again
    if stale(link.pull_changes(start)):
        raise LinkError("the vehicle did not overwrite it")
