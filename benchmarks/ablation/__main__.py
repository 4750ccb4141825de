"""Measures what the search loses without each of its parts, within the same time limit."""

import argparse
import json
import random
from pathlib import Path

from benchmarks.ablation.instances import load_instances
from benchmarks.ablation.parts import PARTS
from benchmarks.ablation.runs import Run, run_once
from benchmarks.ablation.table import table
from murarp_planner import InputError, warm_up

_MANY_FACTORS = 4  # with more, each is off less often, so that the search stays near its usual self


def _factor(text: str) -> str:
    for part in text.split("+"):
        if part not in PARTS:
            raise argparse.ArgumentTypeError(f"no part is named {part!r}; choose from: {', '.join(PARTS)}")
    return text


def _read(log: Path) -> list[Run]:
    lines = log.read_text().splitlines() if log.exists() else []
    return [Run(**json.loads(line)) for line in lines]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("log", type=Path, help="each run is added to this file, and the table is made from all in it")
    parser.add_argument("--data", type=Path, help="the instance folder; without it only generated scenarios are run")
    parser.add_argument("--large", action="store_true", help="also run three scenarios that need several seconds")
    parser.add_argument("--without", type=_factor, action="append", help="a part, or several joined by +; repeatable")
    parser.add_argument("--seconds", type=float, default=0.5, help="per run (default: %(default)s)")
    parser.add_argument("--seeds", type=int, default=150, help="0 only prints the table (default: %(default)s)")
    parser.add_argument("--first-seed", type=int, default=0, help="to add runs to a log, or to run on several cores")
    return parser


def _add_runs(options: argparse.Namespace) -> None:
    factors = options.without or list(PARTS)
    if any(run.seconds != options.seconds or list(run.is_off) != factors for run in _read(options.log)):
        raise InputError(f"{options.log} holds runs with other parts or another time limit")
    instances = load_instances(options.data, large=options.large)
    off_chance = 0.25 if len(factors) > _MANY_FACTORS else 0.5
    warm_up()
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        draws = random.Random(seed)
        for name, scenario in instances.items():
            is_off = {factor: draws.random() < off_chance for factor in factors}
            run = run_once(name, scenario, options.seconds, seed, is_off)
            with options.log.open("a") as log:
                log.write(json.dumps(run._asdict()) + "\n")


def main(arguments: list[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    try:
        if options.seeds:
            _add_runs(options)
    except InputError as error:
        parser.error(str(error))
    runs = _read(options.log)
    if not runs:
        parser.error(f"{options.log} holds no runs")
    print(table(runs))


if __name__ == "__main__":
    main()
