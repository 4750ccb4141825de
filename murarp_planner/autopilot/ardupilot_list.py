"""How a mission goes into ArduPilot's list of items.

ArduPilot writes each item as it arrives over the list that it is flying. So a flying vehicle is sent its list again
with the part that it has yet to fly unchanged, and the new mission beside that. One jump then changes missions.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from murarp_planner.autopilot.items import FLOWN_TO, Command, Firmware, Item, Mission
from murarp_planner.autopilot.link import Link

_FIRST = 1  # home is item 0
_OURS = frozenset(Command)


def adapted(link: Link, mission: Mission, *, cached: bool = False) -> Mission:
    """The mission as this vehicle can take it.

    ArduPlane lands after a return-to-launch only by a start-of-landing item, but will not arm with one unless
    RTL_AUTOLAND is set. Files of earlier releases have that item, and a delay item that ArduPilot does not wait for.
    """
    if mission.firmware is not Firmware.ARDUPILOT:
        return mission
    items = [item for item in mission.items if item.command not in (Command.DELAY, Command.LAND_START)]
    if mission.fixed_wing and link.parameters(["RTL_AUTOLAND"], cached=cached).get("RTL_AUTOLAND"):
        items.insert(-2, Item(Command.LAND_START))
    return replace(mission, items=tuple(items), start_delay=mission.launch_delay)


def staged(stored: Sequence[Item], current: int, mission: Mission) -> tuple[list[Item], int]:
    """The list for a vehicle that is flying to item `current` of `stored`, and where the mission begins in it."""
    # Commands after the last waypoint reached may still be waiting for their turn.
    reached = max((index for index in range(current) if stored[index].command in FLOWN_TO), default=0)
    live_from = reached + 1 if stored and stored[reached].command == Command.LAND else reached
    landings = (index for index in range(current, len(stored)) if stored[index].command == Command.LAND)
    runs_in_order = all(item.command in _OURS for item in stored)  # another planner's may jump about
    kept = list(stored[: next(landings, len(stored)) + 1] if runs_in_order else stored) or [mission.home_item]
    end = _FIRST + len(mission.items)
    if runs_in_order and end <= live_from:
        return [*kept[:_FIRST], *mission.items, *kept[end:]], _FIRST
    return [*kept, *mission.items], len(kept)


def starts_of(mission: Mission, stored: Sequence[Item]) -> list[int]:
    """Every index at which `stored` holds the whole mission. PX4 holds nothing else."""
    count = len(mission.items)
    if mission.firmware is Firmware.PX4 and len(stored) != count:
        return []
    starts = range(mission.first_index, len(stored) - count + 1)
    return [start for start in starts if all(map(Item.matches, mission.items, stored[start : start + count]))]
