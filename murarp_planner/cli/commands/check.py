"""`murarp check`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from murarp_planner.cli import terminal
from murarp_planner.cli.scenario_options import add_scenario_arguments, scenario_from_arguments
from murarp_planner.formats.text import count
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario


def register(subparsers: Any) -> None:
    summary = "check a scenario, and a saved plan against it"
    parser = subparsers.add_parser("check", help=summary, description=summary)
    parser.set_defaults(run=run)
    add_scenario_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", type=Path, nargs="?", help="a plan.json, or its folder")
    parser.add_argument("--plan", metavar="PLAN", type=Path, dest="plan_option", help="the same, after other options")
    parser.add_argument("--list", action="store_true", help="print every target as it was read")


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.airspace import check_environment
    from murarp_planner.formats.files import located
    from murarp_planner.formats.plan_json import load_plan
    from murarp_planner.validation.validate import validate

    path = arguments.plan or arguments.plan_option
    plan = load_plan(path) if path else None
    scenario = scenario_from_arguments(arguments, origin=plan.origin if plan else None)
    with located(arguments.scenario):
        check_environment(scenario)
    if arguments.list:
        print(*terminal.table(_target_rows(scenario)), sep="\n")
    print(f"The scenario is valid: {_contents(scenario)}.", flush=True)
    if plan:
        try:
            validate(scenario, plan)
        except InvalidPlanError as fault:
            raise InvalidPlanError(f"{path} must not be flown in this scenario: {fault}") from None
        flown = _as_flown(scenario, plan)
        print(terminal.plan_summary(scenario, flown), flush=True)
        for warning in flown.warnings:
            terminal.print_warning(warning)
        print("The plan is valid.")
    return 0


def _as_flown(scenario: Scenario, plan: Plan) -> Plan:
    """Separation depends on the missions, so show their launch times, and add their warnings."""
    if scenario.separation is None:
        return plan
    from murarp_planner.autopilot.building.missions import build_missions, plan_as_flown

    built = build_missions(scenario, plan)
    warnings = dict.fromkeys(warning for entry in built for warning in entry.warnings)  # both UAVs warn of a conflict
    problems = [f"{entry.uav}: it has NO MISSION: {entry.problem}" for entry in built if entry.problem]
    return replace(plan_as_flown(plan, built), warnings=(*plan.warnings, *warnings, *problems))


def _contents(scenario: Scenario) -> str:
    weight = sum(target.weight for target in scenario.targets)
    parts = [count(len(scenario.fleet), "UAV"), f"{count(len(scenario.targets), 'target')} of weight {weight:,.10g}"]
    if scenario.no_fly_zones:
        parts.append(count(len(scenario.no_fly_zones), "no-fly zone"))
    parts += [
        name for name in ("wind", "terrain", "separation", "max_height", "operating_area") if getattr(scenario, name)
    ]
    return ", ".join(parts)


def _target_rows(scenario: Scenario) -> list[tuple[str, ...]]:
    from murarp_planner.geometry.frame import LocalFrame

    frame = LocalFrame(scenario.origin) if scenario.origin else None
    axes = ("lat", "lon") if frame else ("x", "y")
    rows: list[tuple[str, ...]] = [("Target", *axes, "Weight", "Name")]
    for target in scenario.targets:
        if frame:
            geo = frame.to_geo(target.position)
            place = (f"{geo.lat:.6f}", f"{geo.lon:.6f}")
        else:
            place = (f"{target.position.x:.10g}", f"{target.position.y:.10g}")
        rows.append((target.id, *place, f"{target.weight:.10g}", target.name))
    return rows
