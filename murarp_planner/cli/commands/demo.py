"""`murarp demo`."""

import argparse
import contextlib
import signal
import subprocess
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from murarp_planner.cli import terminal
from murarp_planner.model.checks import number
from murarp_planner.model.errors import MurarpError
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.search import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from murarp_planner.ros.client import PlannerClient

_NODE_START_TIMEOUT = 900  # s; the node may have to compile the planner
_USUAL_NODE_START = 15  # s; a longer wait is explained


def register(subparsers: Any) -> None:
    summary = "start the ROS 2 node, plan an example through it, and draw the result"
    parser = subparsers.add_parser("demo", help=summary, description=summary)
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", type=Path, nargs="?", help="default: synthetic targets near Jiuzhaigou")
    add("--out", metavar="DIR", type=Path, default=Path("out", "demo"), help="output folder (default: %(default)s)")
    add("--time-limit", metavar="S", type=float, default=DEFAULT_TIME_LIMIT, help="default: %(default)g")
    add("--simulate", action="store_true", help="then fly a simulated fleet, lose a UAV, and replan in the air")


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.cli.outputs import write_outputs
    from murarp_planner.formats.scenario_file import load_scenario
    from murarp_planner.ros import demo
    from murarp_planner.ros.installation import share_directory
    from murarp_planner.ros.interfaces import require_ros

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the node is ended too
    number("--time-limit", arguments.time_limit, above=0)
    namespace = demo.isolate()
    require_ros()
    from murarp_planner.ros.client import PlannerClient

    example = share_directory() / "config" / "jiuzhaigou.yaml"
    scenario = load_scenario(arguments.scenario or example, warn=terminal.print_warning)
    if not arguments.scenario:
        _say(f"The example is the paper's fleet with synthetic targets near Jiuzhaigou: {example}")
    _say("Starting the planner node.")
    with demo.running(["node"], namespace) as node, PlannerClient(namespace) as client:
        _wait_for(client, node)
        scenario, plan = _plan(client, scenario, arguments.time_limit)
    title = arguments.scenario.stem if arguments.scenario else "Jiuzhaigou (synthetic targets)"
    flown, warnings = write_outputs(scenario, plan, arguments.out, title=title)
    _say(f"\n{terminal.plan_summary(scenario, flown)}\n")
    for warning in (*plan.warnings, *warnings):
        terminal.print_warning(warning)
    _say(f"The plot is {arguments.out / 'plan.png'}, and the map is {arguments.out / 'report.html'}")
    if arguments.simulate:
        from murarp_planner.ros.demo_flight import fly

        fly(arguments.scenario or example, scenario, f"{namespace}_flight", arguments.time_limit, _say)
    return 0


def _say(text: str) -> None:
    print(text, flush=True)


def _wait_for(client: "PlannerClient", node: subprocess.Popen[bytes]) -> None:
    for waited in range(_NODE_START_TIMEOUT):
        if node.poll() is not None:
            break
        if waited == _USUAL_NODE_START:
            _say("Still waiting: the first start compiles the planner, which can take a few minutes.")
        with contextlib.suppress(TimeoutError):
            return client.wait_until_ready(1.0)
    raise MurarpError("the planner node did not become ready")


def _plan(client: "PlannerClient", scenario: Scenario, time_limit: float) -> tuple[Scenario, Plan]:
    """Return the plan that the node makes, with the scenario in that plan's frame."""
    from murarp_planner.geometry.frame import LocalFrame
    from murarp_planner.operations.inputs.area_text import area_text, read_area
    from murarp_planner.operations.inputs.terrain import TerrainCache, TerrainSource
    from murarp_planner.ros.conversion.inputs import scenario_from, scenario_messages
    from murarp_planner.ros.conversion.plan import plan_from

    client.publish_scenario(scenario)
    _say(f"Published {len(scenario.targets)} targets and {len(scenario.fleet)} UAVs.")
    _say(f"Calling the plan service, with a time limit of {time_limit:g} s.")
    message = client.plan(time_limit)
    for uav, path in client.paths(message).items():
        _say(f"Received {uav}/path: {len(path.poses):,} poses.")
    plan = plan_from(message)
    from_topics = scenario_from(scenario_messages(scenario), LocalFrame(plan.origin) if plan.origin else None)
    terrain = None
    if source := TerrainSource.of(scenario.terrain):
        _, terrain = TerrainCache().under(from_topics, source)
    area = read_area(area_text(scenario.operating_area, scenario.origin), plan.origin)
    whole = replace(
        from_topics,
        terrain=terrain,
        separation=scenario.separation,
        max_height=scenario.max_height,
        permissions=scenario.permissions,
        operating_area=area.area if area else None,
        ground_elevation=scenario.ground_elevation,
        revisit_threshold=scenario.revisit_threshold,
    )
    return whole, plan
