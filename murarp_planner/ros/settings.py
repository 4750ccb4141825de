"""The planner node's parameters: the controller's, and those of its files and messages."""

from dataclasses import dataclass

from murarp_planner.autopilot.mission.items import DEFAULT_MAX_ITEMS, MOST_ITEMS
from murarp_planner.model.errors import InputError
from murarp_planner.operations.settings import DEFAULT_PATH_ERROR, DEFAULT_PATH_INTERVAL, ControllerSettings, parameter
from murarp_planner.ros.names import MAP_FRAME, WGS84_FRAME


@dataclass(frozen=True)
class NodeSettings(ControllerSettings):
    scenario: str = parameter("", "A scenario file to load at the start; messages replace its parts", read_only=True)
    state_file: str = parameter("", "Where to save the mission, and to resume it from; empty: nowhere", read_only=True)
    frame_id: str = parameter(MAP_FRAME, "The name of the frame that Paths and markers are in", read_only=True)
    path_max_interval: float = parameter(DEFAULT_PATH_INTERVAL, "Most seconds between two poses of a Path", (0.1, 3600))
    path_max_error: float = parameter(
        DEFAULT_PATH_ERROR, "Most metres between an arc and the chords of its Path", (0.001, 100)
    )
    max_mission_items: int = parameter(DEFAULT_MAX_ITEMS, "Mission items that an autopilot holds", (1, MOST_ITEMS))

    def __post_init__(self) -> None:
        super().__post_init__()
        name = self.frame_id
        if name == WGS84_FRAME or name.split() != [name] or name.startswith("/"):
            raise InputError(
                f"frame_id must be a name with no space and no leading slash, other than {WGS84_FRAME!r}, not {name!r}"
            )
