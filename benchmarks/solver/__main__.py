"""Runs the solver's benchmarks, and prints their tables as Markdown."""

import argparse
import importlib.util
import sys
from contextlib import closing
from pathlib import Path

from benchmarks.solver import scenarios, top, turning
from benchmarks.solver.jobs import SOLVERS, InputFiles
from benchmarks.solver.runner import Runner
from benchmarks.solver.sisr import SisrFiles, find_configuration
from murarp_planner.model.search import SearchSettings

BENCHMARKS = {
    "standard": top.standard,
    "standard-long": top.standard_long,
    "large": top.large,
    "anytime": top.anytime,
    "folder": top.folder,
    "paper": turning.paper,
    "published": turning.published,
    "optima": turning.optima,
    "scenarios": scenarios.scenarios,
    "scale": scenarios.scale,
    "cores": scenarios.cores,
    "model": scenarios.model,
    "stopping": scenarios.stopping,
}
_WITH_PEERS = {"standard", "large", "anytime", "folder"}
_WITHOUT_DATA = {"scenarios", "scale", "cores", "model", "stopping"}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.solver",
        usage="%(prog)s BENCHMARK [BENCHMARK ...] [DATA] --out OUT [options]",
        description=__doc__,
        epilog="benchmarks:\n" + "".join(f"  {name:14} {run.__doc__}\n" for name, run in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="+", metavar="BENCHMARK", help="see below; then DATA, the instance folder, if one needs it")
    add("--out", type=Path, required=True, help="folder for results and tables; runs that it already has are kept")
    add("--seeds", type=int, metavar="N", help="runs per instance (default: 3, or as the benchmark says)")
    add("--solvers", nargs="+", choices=SOLVERS, help="default: all, but sisr only with --sisr")
    add("--sisr", type=Path, metavar="BINARY", help="the SISR solver, with its config.json beside it or one folder up")
    add("--every", type=int, default=1, metavar="N", help="take one instance in every N")
    add("--baselines-every", type=int, default=1, metavar="N", help="the same, but not for hgsa and sisr")
    add("--time-scale", type=float, default=1.0, metavar="F", help="multiply every time limit")
    add("--processes", type=int, default=SearchSettings().worker_count, metavar="N", help="one-worker runs at a time")
    return parser


def _parse_options(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Read and check the command line. The last of several words is DATA, unless it names a benchmark."""
    options = parser.parse_args()
    options.data = None
    if len(options.names) > 1 and options.names[-1] not in BENCHMARKS:
        options.data = Path(options.names.pop())
        if not options.data.is_dir():
            parser.error(f"{options.data} is neither a benchmark nor a folder")
    for name in options.names:
        if name not in BENCHMARKS:
            parser.error(f"no benchmark is named {name}; choose from {', '.join(BENCHMARKS)}")
        if options.data is None and name not in _WITHOUT_DATA:
            parser.error(f"{name} needs DATA, the instance folder")
    for name in ("seeds", "every", "baselines_every", "time_scale", "processes"):
        value = getattr(options, name)
        if value is not None and not value > 0:
            parser.error(f"--{name.replace('_', '-')} must be above 0")
    if not options.solvers:
        options.solvers = [solver for solver in SOLVERS if solver != "sisr" or options.sisr]
    return options


def _find_sisr(parser: argparse.ArgumentParser, binary: Path | None) -> SisrFiles:
    configuration = find_configuration(binary) if binary and binary.is_file() else None
    if not binary or not configuration:
        parser.error("--sisr must name the SISR binary, with its config.json beside it or one folder up")
    return SisrFiles(binary, configuration)


def _require_packages(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    needed = set()
    if _WITH_PEERS & set(options.names):
        needed = {"pyvrp", "ortools"} & set(options.solvers)
    if "anytime" in options.names:
        needed.add("matplotlib")
    for package in sorted(needed):
        if not importlib.util.find_spec(package):
            parser.error(f"{package} is missing: pip install -e '.[bench]'")


def main() -> int:
    parser = _parser()
    options = _parse_options(parser)
    sisr = _find_sisr(parser, options.sisr) if "sisr" in options.solvers else None
    _require_packages(parser, options)
    runner = Runner(
        files=InputFiles(options.data, sisr),
        out=options.out,
        solvers=options.solvers,
        seeds=options.seeds,
        every=options.every,
        baselines_every=options.baselines_every,
        time_scale=options.time_scale,
        processes=options.processes,
    )
    with closing(runner):
        for name in options.names:
            try:
                text = BENCHMARKS[name](runner).rstrip() + "\n"
            except OSError as error:
                parser.error(f"{name}: {error}")
            (options.out / f"{name}.md").write_text(text)
            print(text, flush=True)
    for fault in runner.faults:
        print(f"fault: {fault}", file=sys.stderr)
    return 1 if runner.faults else 0


if __name__ == "__main__":
    sys.exit(main())
