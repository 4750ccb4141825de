"""`murarp publish`."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from murarp_planner.cli.scenario_options import (
    add_scenario_arguments,
    scenario_from_arguments,
    target_options,
    warning_printer,
)
from murarp_planner.cli.terminal import print_warning
from murarp_planner.formats.text import count
from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError
from murarp_planner.model.plan import SkipReason

if TYPE_CHECKING:
    from murarp_planner.ros.client import PlannerClient


def register(subparsers: Any) -> None:
    summary = "give a scenario, or only targets, to a running planner node"
    parser = subparsers.add_parser("publish", help=summary, description=summary)
    parser.set_defaults(run=run)
    add_scenario_arguments(parser, optional=True)
    add = parser.add_argument_group("ROS").add_argument
    add("--namespace", metavar="NS", default="", help="the planner node's namespace")
    add("--plan", action="store_true", help="then ask for a plan")
    add(
        "--lift-protections",
        action="store_true",
        help="remove the zones, limits, wind, separation and terrain that the scenario lacks, even in flight",
    )
    add("--timeout", metavar="S", type=float, default=30.0, help="wait this long for the node (default: %(default)g)")


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.ros.interfaces import require_ros

    timeout = number("--timeout", arguments.timeout, above=0)
    publish = _scenario_publisher(arguments) if arguments.scenario else _targets_publisher(arguments)
    require_ros()
    from murarp_planner.operations.summary import why_empty
    from murarp_planner.ros.client import PlannerClient
    from murarp_planner.ros.conversion.plan import plan_from

    with PlannerClient(arguments.namespace, timeout=timeout) as client:
        print(f"Published {publish(client)}.", flush=True)
        if arguments.plan:
            plan = plan_from(client.plan())
            for route in plan.routes:
                print(f"{route.uav}: {route.status}, {count(len(route.visits), 'visit')}")
            print(f"Expected profit {plan.expected_profit:,.6g}.")
            if not any(route.visits for route in plan.routes):
                print_warning(f"nothing is visited: {'; '.join(why_empty(plan))}")
            if plan.targets and all(outcome.skipped == SkipReason.OUT_OF_REACH for outcome in plan.targets):
                print_warning("no target is within any UAV's reach; are latitude and longitude swapped?")
            for warning in plan.warnings:
                print_warning(warning)
    return 0


def _scenario_publisher(arguments: argparse.Namespace) -> Callable[["PlannerClient"], str]:
    """Read the file now, before ROS starts. Return a function that publishes it, and says what it held."""
    scenario = scenario_from_arguments(arguments)

    def publish(client: "PlannerClient") -> str:
        client.publish_scenario(scenario, lift_protections=arguments.lift_protections, warn=print_warning)
        return f"{count(len(scenario.targets), 'target')} and {count(len(scenario.fleet), 'UAV')}"

    return publish


def _targets_publisher(arguments: argparse.Namespace) -> Callable[["PlannerClient"], str]:
    """As `_scenario_publisher`, for a file of targets alone."""
    from murarp_planner.formats.targets.reading import load_targets

    if not arguments.targets:
        raise InputError("give a SCENARIO, or --targets FILE")
    if arguments.lift_protections:
        raise InputError("--lift-protections needs a SCENARIO; targets alone lift nothing")
    if arguments.shakemap or arguments.epicenter or arguments.magnitude or arguments.depth_km:
        raise InputError("weights from the earthquake need a SCENARIO")
    targets, origin = load_targets(target_options(arguments), warning_printer(arguments))

    def publish(client: "PlannerClient") -> str:
        client.publish_targets(targets, origin)
        return count(len(targets), "target")

    return publish
