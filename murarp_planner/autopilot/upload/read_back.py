"""Finding out which mission a vehicle holds, and which item it is at."""

from __future__ import annotations

from dataclasses import dataclass

from murarp_planner.autopilot.mission.items import Mission, first_difference
from murarp_planner.autopilot.upload.ardupilot import adapted, starts_of
from murarp_planner.autopilot.upload.entry_point import on_course
from murarp_planner.autopilot.vehicle.link import Link, LinkError


@dataclass(frozen=True)
class LoadedMission:
    """What the vehicle has shown."""

    mission: Mission  # as adapted to it
    index: int  # of its current item, as it numbers them
    warnings: tuple[str, ...] = ()


def difference_on_board(link: Link, mission: Mission) -> str | None:
    return first_difference(mission.as_stored(), link.pull(), skip=mission.first_index)


def set_current_on_ground(link: Link, index: int) -> int:
    """Point a vehicle on the ground at an item. Neither autopilot reliably does so when it gets a mission."""
    for _ in range(link.timing.tries):
        if link.jump(index) is not None:
            return index
    raise LinkError(f"the vehicle did not show item {index} as its current one")


def being_flown(link: Link, mission: Mission) -> LoadedMission | None:
    """Find out, changing nothing, whether a vehicle in the air is flying this mission."""
    mission = adapted(link, mission)
    starts = starts_of(mission, link.pull())
    if not starts:
        return None
    index = link.current_index()
    if index is None:
        return LoadedMission(mission, starts[0], ("not checked: the vehicle does not tell which item it is flying to",))
    state = link.await_position()
    return LoadedMission(mission, index) if any(on_course(mission, index - start, state) for start in starts) else None
