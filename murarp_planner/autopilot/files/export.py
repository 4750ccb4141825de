"""Writing a plan's missions to a directory."""

from collections.abc import Sequence
from pathlib import Path

from murarp_planner.autopilot.building.missions import RouteMissions
from murarp_planner.autopilot.files.qgc_plan import plan_text
from murarp_planner.autopilot.files.waypoints import waypoints_text
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.formats.files import safe_file_name, write_atomically

_FOLDERS = {Firmware.PX4: ".", Firmware.ARDUPILOT: "ardupilot"}


def save_missions(built: Sequence[RouteMissions], directory: Path) -> list[str]:
    """Write UAV.plan and UAV.waypoints for PX4, and the same under ardupilot/. Return the warnings."""
    warnings = []
    for entry in built:
        warnings += entry.warnings
        if entry.problem:
            warnings.append(f"{entry.uav}: NO MISSION was written: {entry.problem}")
        for firmware, mission in entry.missions.items():
            folder = directory / _FOLDERS[firmware]
            name = safe_file_name(entry.uav)
            write_atomically(folder / f"{name}.plan", plan_text(mission))
            write_atomically(folder / f"{name}.waypoints", waypoints_text(mission))
    return list(dict.fromkeys(warnings))  # both UAVs of a conflict warn of it
