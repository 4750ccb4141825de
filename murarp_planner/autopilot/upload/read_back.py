"""Finding out which mission a vehicle holds, and which item it is at."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from murarp_planner.autopilot.mission.items import Firmware, Item, Mission, first_difference
from murarp_planner.autopilot.upload.ardupilot_list import adapt_to_vehicle
from murarp_planner.autopilot.upload.entry_point import on_course
from murarp_planner.autopilot.vehicle.link import Link, LinkError


@dataclass(frozen=True)
class LoadedMission:
    """A mission that a vehicle has shown that it holds."""

    mission: Mission  # as adapted to the vehicle
    index: int  # of its current item, as it numbers them
    warnings: tuple[str, ...] = ()


def difference_on_board(link: Link, mission: Mission) -> str | None:
    """Read the vehicle's list, and say how it differs from the mission. ArduPilot's home item is ignored."""
    return first_difference(mission.as_stored(), link.pull(), skip=mission.first_index)


def starts_of(mission: Mission, stored: Sequence[Item]) -> list[int]:
    """Every index at which `stored` holds the whole mission. PX4 holds nothing else."""
    count = len(mission.items)
    if mission.firmware is Firmware.PX4 and len(stored) != count:
        return []
    starts = range(mission.first_index, len(stored) - count + 1)
    return [start for start in starts if all(map(Item.matches, mission.items, stored[start : start + count]))]


def set_current_on_ground(link: Link, index: int) -> int:
    """Point a vehicle on the ground at an item. Neither autopilot reliably does so when it gets a mission."""
    for _ in range(link.timing.tries):
        if link.set_current(index) is not None:
            return index
    raise LinkError(f"the vehicle did not show item {index} as its current one")


def being_flown(link: Link, mission: Mission) -> LoadedMission | None:
    """Find out, changing nothing, whether a vehicle in the air is flying this mission."""
    mission = adapt_to_vehicle(link, mission)
    starts = starts_of(mission, link.pull())
    if not starts:
        return None
    index = link.current_index()
    if index is None:
        return LoadedMission(mission, starts[0], ("not checked: the vehicle does not tell which item it is flying to",))
    state = link.await_position()
    if any(on_course(mission, index - start, state) for start in starts):
        return LoadedMission(mission, index)
    return None
