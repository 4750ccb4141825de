"""Runs a benchmark of wind, zones and terrain on seeded synthetic scenarios, and prints its table as Markdown."""

import argparse

from benchmarks.airspace.runs import blind, home, scale


def main() -> None:
    benchmarks = {"home": (home, 20), "blind": (blind, 10), "scale": (scale, 1)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.airspace", description=__doc__)
    names = "; ".join(f"{name}: {run.__doc__}" for name, (run, _) in benchmarks.items())
    parser.add_argument("benchmark", choices=benchmarks, help=names.replace("%", "%%"))
    parser.add_argument("--seeds", type=int, nargs="+", help="the scenarios to generate (default: as in the docs)")
    arguments = parser.parse_args()
    run, count = benchmarks[arguments.benchmark]
    print(run(arguments.seeds or range(count)))


if __name__ == "__main__":
    main()
