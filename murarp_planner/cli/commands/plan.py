"""`murarp plan`."""

import argparse
import dataclasses
import gc
import importlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from murarp_planner.cli import terminal
from murarp_planner.cli.scenario_options import add_scenario_arguments, scenario_from_arguments
from murarp_planner.formats.files import located
from murarp_planner.model.checks import number
from murarp_planner.model.errors import MurarpError
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.search import ALGORITHMS, DEFAULT_TIME_LIMIT, SearchSettings

_LONGEST_LOAD = 5.0  # s; loading the compiled planner never takes this long, so by then it is being compiled


def register(subparsers: Any) -> None:
    summary = "plan the routes, and write the plan, its report and its missions"
    parser = subparsers.add_parser("plan", help=summary, description=summary)
    parser.set_defaults(run=run)
    parser.add_argument("--out", metavar="DIR", type=Path, default=Path("out"), help="output folder (default: out)")
    parser.add_argument(
        "--max-items", metavar="N", type=int, default=500, help="mission items that an autopilot holds (default: 500)"
    )
    add_scenario_arguments(parser)
    add = parser.add_argument_group("search").add_argument
    add("--time-limit", metavar="S", type=float, help=f"seconds of planning (default: {DEFAULT_TIME_LIMIT:g})")
    add("--iterations", metavar="N", type=int, help="stop after N iterations per worker, for a repeatable plan")
    add("--seed", metavar="N", type=int, default=0, help="random seed (default: 0)")
    add("--workers", metavar="N", type=int, help="search threads (default: one per core)")
    add("--headings", metavar="N", type=int, help="hold every heading to a grid of N (default: free)")
    add("--algorithm", choices=ALGORITHMS, default=ALGORITHMS[0], help="default: %(default)s")
    add("--warm-start", metavar="PLAN", type=Path, help="start from an earlier plan.json")
    add = parser.add_argument_group("report").add_argument
    add(
        "--base-map",
        metavar="TILES",
        help="URL or path of map tiles, with {z}/{x}/{y} (default: none, for offline use)",
    )
    add("--base-map-credit", metavar="TEXT", default="", help="the attribution that the tiles' licence asks for")


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.cli.output_folder import PLAN_FILE

    gc.set_threshold(100_000)  # loading and writing make many objects and few cycles
    try:
        scenario, result, warnings = _plan_and_write(arguments)
    except (MurarpError, OSError, KeyboardInterrupt):
        if os.path.isfile(arguments.out / PLAN_FILE):  # noqa: PTH113 (Path's may raise)
            terminal.print_warning(f"no new plan: the files in {arguments.out} are from an earlier run")
        raise
    print(terminal.plan_summary(scenario, result), flush=True)
    for warning in (*result.warnings, *warnings):
        terminal.print_warning(warning)
    print(terminal.printable(f"Wrote the plan to {arguments.out}; open {arguments.out / 'report.html'}"))
    return 0


def _plan_and_write(arguments: argparse.Namespace) -> tuple[Scenario, Plan, list[str]]:
    from murarp_planner.cli.output_folder import prepare_folder
    from murarp_planner.formats.plan_json import load_plan
    from murarp_planner.report.base_map import BaseMap

    settings = SearchSettings(
        **{field.name: getattr(arguments, field.name) for field in dataclasses.fields(SearchSettings)}
    )
    base_map = BaseMap(arguments.base_map, arguments.base_map_credit) if arguments.base_map else None
    number("--max-items", arguments.max_items, at_least=1)
    notes: list[str] = []
    inputs: list[Path] = []
    scenario = scenario_from_arguments(arguments, notes, files=inputs)
    earlier = load_plan(arguments.warm_start) if arguments.warm_start else None
    if earlier and not _has_visit_in(earlier, scenario):
        terminal.print_warning(f"{arguments.warm_start}: none of its visits has a UAV and a target of this scenario")
    prepare_folder(arguments.out, inputs)

    from murarp_planner.planner import plan, warm_up

    with _explained_wait("compiling the planner, which takes a minute or two once; `murarp warm-up` does it ahead"):
        warm_up(settings.algorithm)
    gc.freeze()  # otherwise every full collection walks all of Numba
    # The search leaves the interpreter idle, so the writers load meanwhile.
    threading.Thread(target=importlib.import_module, args=("murarp_planner.cli.outputs",)).start()
    with _deferred_interrupt() as interrupted:
        progress = terminal.show_progress if sys.stderr.isatty() else None
        try:
            with located(arguments.scenario):
                options = dataclasses.asdict(settings)
                result = plan(scenario, **options, warm_start=earlier, progress=progress, cancel=interrupted.is_set)
        finally:
            if progress:
                terminal.clear_progress()
        if interrupted.is_set():
            terminal.print_warning("interrupted: this is the best plan so far")
        from murarp_planner.cli.outputs import write_outputs

        title = arguments.scenario.stem
        flown, warnings = write_outputs(
            scenario, result, arguments.out, title=title, base_map=base_map, notes=notes, max_items=arguments.max_items
        )
    return scenario, flown, warnings


def _has_visit_in(plan: Plan, scenario: Scenario) -> bool:
    uavs = {uav.id for uav in scenario.fleet}
    targets = {target.id for target in scenario.targets}
    return any(route.uav in uavs and not targets.isdisjoint(route.visits) for route in plan.routes)


@contextmanager
def _explained_wait(message: str) -> Iterator[None]:
    """Print the message if the block takes long."""
    timer = threading.Timer(_LONGEST_LOAD, terminal.print_warning, [message])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. A second one interrupts."""
    interrupted = threading.Event()

    def note(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
