"""Runs a benchmark of max_height over real elevation models, and prints its table as Markdown."""

import argparse
from pathlib import Path

from benchmarks.height_limit.runs import davos, reach, scale


def main() -> None:
    benchmarks = {"davos": (davos, 10.0), "reach": (reach, 10.0), "scale": (scale, 18.0)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.height_limit", description=__doc__)
    names = "; ".join(f"{name}: {run.__doc__}" for name, (run, _) in benchmarks.items())
    parser.add_argument("benchmark", choices=benchmarks, help=names)
    parser.add_argument("folder", type=Path, help="holds the elevation models that the docs name")
    parser.add_argument("--time-limit", type=float, help="seconds for each first plan (default: as in the docs)")
    arguments = parser.parse_args()
    run, time_limit = benchmarks[arguments.benchmark]
    print(run(arguments.folder, arguments.time_limit or time_limit))


if __name__ == "__main__":
    main()
