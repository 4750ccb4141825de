"""Writing a plan's missions to a directory."""

from collections.abc import Sequence
from pathlib import Path

from murarp_planner.autopilot.files.qgc_plan import plan_text
from murarp_planner.autopilot.files.waypoints import waypoints_text
from murarp_planner.autopilot.items import DEFAULT_MAX_ITEMS, Firmware
from murarp_planner.autopilot.missions import RouteMissions, build_missions
from murarp_planner.formats.files import safe_file_name, write_atomically
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario

_FOLDERS = {Firmware.PX4: ".", Firmware.ARDUPILOT: "ardupilot"}


def write_missions(scenario: Scenario, plan: Plan, directory: Path, max_items: int = DEFAULT_MAX_ITEMS) -> list[str]:
    """Build and save a plan's missions, and return the warnings. A plan in local metres has none."""
    return save_missions(build_missions(scenario, plan, max_items), directory)


def save_missions(built: Sequence[RouteMissions], directory: Path) -> list[str]:
    """Write UAV.plan and UAV.waypoints for PX4, and the same under ardupilot/. Return the warnings."""
    warnings = []
    for entry in built:
        warnings += entry.warnings
        if entry.problem:
            warnings.append(f"{entry.uav}: NO MISSION was written: {entry.problem}")
        for firmware, mission in entry.missions.items():
            folder, name = directory / _FOLDERS[firmware], safe_file_name(entry.uav)
            write_atomically(folder / f"{name}.plan", plan_text(mission))
            write_atomically(folder / f"{name}.waypoints", waypoints_text(mission))
    return list(dict.fromkeys(warnings))  # both UAVs of a conflict warn of it
