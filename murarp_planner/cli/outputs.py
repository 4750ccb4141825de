"""The files that `murarp plan` leaves in its output folder."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from murarp_planner.autopilot.building.missions import build_missions, plan_as_flown
from murarp_planner.autopilot.files.export import save_missions
from murarp_planner.autopilot.mission.items import DEFAULT_MAX_ITEMS
from murarp_planner.cli.output_folder import PLAN_FILE, TRAJECTORY_FILE, replacing
from murarp_planner.formats.plan_json import save_plan
from murarp_planner.formats.trajectory_csv import write_trajectory
from murarp_planner.model.checks import whole_number
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.report.base_map import BaseMap
from murarp_planner.report.results import write_results
from murarp_planner.validation.validate import validate


def export_plan(
    scenario: Scenario,
    plan: Plan,
    folder: str | os.PathLike[str],
    *,
    title: str = "",
    max_items: int = DEFAULT_MAX_ITEMS,
) -> list[str]:
    """Validate a plan, and write all that `murarp plan` does. Return the warnings about its missions and the folder.

    `title` heads the report. `max_items` is the number of mission items that an autopilot holds.
    """
    whole_number("max_items", max_items, at_least=1)
    validate(scenario, plan)
    _, warnings = write_outputs(scenario, plan, Path(folder), title=title, max_items=max_items)
    return warnings


def write_outputs(
    scenario: Scenario,
    plan: Plan,
    folder: Path,
    *,
    title: str = "",
    base_map: BaseMap | None = None,
    notes: Sequence[str] = (),
    max_items: int = DEFAULT_MAX_ITEMS,
) -> tuple[Plan, list[str]]:
    """Replace an earlier run's outputs with this plan's. The report adds `notes`.

    Return the plan as the report shows it, which has the missions' launch times, and the warnings.
    """
    built = build_missions(scenario, plan, max_items)
    flown = plan_as_flown(plan, built)
    warnings: list[str] = []
    with replacing(folder, warnings) as draft:
        save_plan(plan, draft / PLAN_FILE)
        write_trajectory(plan, draft / TRAJECTORY_FILE)
        warnings += save_missions(built, draft / "missions")
        warned = replace(flown, warnings=(*plan.warnings, *warnings, *notes))
        write_results(scenario, warned, draft, title=title, base_map=base_map)
    return flown, warnings
