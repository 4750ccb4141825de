"""`murarp cancel`."""

import argparse
from typing import Any

from murarp_planner.model.checks import number


def register(subparsers: Any) -> None:
    summary = "end the search that a running planner node is busy with"
    parser = subparsers.add_parser("cancel", help=summary, description=summary)
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("--namespace", metavar="NS", default="", help="the planner node's namespace")
    add("--timeout", metavar="S", type=float, default=30.0, help="wait this long for the node (default: %(default)g)")


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.ros.interfaces import require_ros

    timeout = number("--timeout", arguments.timeout, above=0)
    require_ros()
    from murarp_planner.ros.client import PlannerClient

    with PlannerClient(arguments.namespace, timeout=timeout) as client:
        print("The search is ended. The current plan stays in force." if client.cancel() else "No search is under way.")
    return 0
