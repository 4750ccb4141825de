"""Runs the solver's benchmarks, and prints their tables as Markdown."""

import argparse
import importlib.util
import sys
from contextlib import closing
from pathlib import Path

from benchmarks.solver import scenarios, top, turning
from benchmarks.solver.jobs import SOLVERS
from benchmarks.solver.running import Files
from benchmarks.solver.session import Session
from benchmarks.solver.sisr import find_configuration
from murarp_planner.model.search import SearchSettings

BENCHMARKS = {
    benchmark.__name__.replace("_", "-"): benchmark
    for benchmark in (
        *(top.standard, top.standard_long, top.large, top.anytime, top.folder),
        *(turning.paper, turning.published, turning.optima),
        *(scenarios.scenarios, scenarios.scale, scenarios.cores, scenarios.model, scenarios.stopping),
    )
}
_WITH_PEERS = {"standard", "large", "anytime", "folder"}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.solver",
        description=__doc__,
        epilog="benchmarks:\n" + "".join(f"  {name:14} {run.__doc__}\n" for name, run in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="+", choices=BENCHMARKS, metavar="BENCHMARK")
    add("data", type=Path, help="the instance folder")
    add("--out", type=Path, required=True, help="folder for results and tables; runs that it already has are kept")
    add("--seeds", type=int, metavar="N", help="runs per instance (default: 3, or as the benchmark says)")
    add("--solvers", nargs="+", choices=SOLVERS, help="default: all, but sisr only with --sisr")
    add("--sisr", type=Path, metavar="BINARY", help="the SISR solver, with its config.json beside it or one folder up")
    add("--every", type=int, default=1, metavar="N", help="take one instance in every N")
    add("--baselines-every", type=int, default=1, metavar="N", help="the same, but not for hgsa and sisr")
    add("--time-scale", type=float, default=1.0, metavar="F", help="multiply every time limit")
    add("--processes", type=int, default=SearchSettings().worker_count, metavar="N", help="one-worker runs at a time")
    return parser


def _session(parser: argparse.ArgumentParser, options: argparse.Namespace) -> Session:
    numbers = {
        name: getattr(options, name) for name in ("seeds", "every", "baselines_every", "time_scale", "processes")
    }
    for name, value in numbers.items():
        if value is not None and not value > 0:
            parser.error(f"--{name.replace('_', '-')} must be above 0")
    solvers = options.solvers or [solver for solver in SOLVERS if solver != "sisr" or options.sisr]
    sisr = None
    if "sisr" in solvers:
        if not (options.sisr and options.sisr.is_file() and (configuration := find_configuration(options.sisr))):
            parser.error("--sisr must name the SISR binary, with its config.json beside it or one folder up")
        sisr = options.sisr, configuration
    needed = {"pyvrp", "ortools"} & set(solvers) if _WITH_PEERS & set(options.names) else set()
    for package in sorted(needed | ({"matplotlib"} if "anytime" in options.names else set())):
        if not importlib.util.find_spec(package):
            parser.error(f"{package} is missing: pip install -e '.[bench]'")
    return Session(files=Files(options.data, sisr), out=options.out, solvers=solvers, **numbers)


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    with closing(_session(parser, options)) as session:
        for name in options.names:
            try:
                text = BENCHMARKS[name](session).rstrip() + "\n"
            except OSError as error:
                parser.error(f"{name}: {error}")
            (options.out / f"{name}.md").write_text(text)
            print(text, flush=True)
    for fault in session.faults:
        print(f"fault: {fault}", file=sys.stderr)
    return 1 if session.faults else 0


if __name__ == "__main__":
    sys.exit(main())
