"""Measures what the search loses without each of its parts, in the same processor time."""

import argparse
import json
import random
from pathlib import Path

from benchmarks.ablation.instances import load_instances
from benchmarks.ablation.parts import PARTS
from benchmarks.ablation.runs import WHOLE, InstanceRunner, Run
from benchmarks.ablation.table import table
from murarp_planner import InputError, warm_up


def _variant(text: str) -> str:
    for part in text.split("+"):
        if part not in PARTS:
            raise argparse.ArgumentTypeError(f"no part is named {part!r}; choose from: {', '.join(PARTS)}")
    return text


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("log", type=Path, help="each run is added to this file, and the table is made from all in it")
    parser.add_argument("--data", type=Path, help="the instance folder; without it only generated scenarios are run")
    parser.add_argument("--large", action="store_true", help="also run three scenarios that need several seconds")
    parser.add_argument("--without", type=_variant, action="append", help="a part, or several joined by +; repeatable")
    parser.add_argument("--seconds", type=float, default=0.5, help="per run (default: %(default)s)")
    parser.add_argument("--seeds", type=int, default=8, help="0 only prints the table (default: %(default)s)")
    parser.add_argument("--first-seed", type=int, default=0, help="to add runs to a log, or to run on several cores")
    options = parser.parse_args(arguments)
    try:
        instances = load_instances(options.data, large=options.large)
    except InputError as error:
        parser.error(str(error))

    variants = options.without or list(PARTS)
    # Every variant is compared with the whole search, so more runs of that narrow all the intervals.
    whole_runs = round(len(variants) ** 0.5)
    runners = [InstanceRunner(name, scenario, options.seconds) for name, scenario in instances.items()]
    if options.seeds:
        warm_up()
    with options.log.open("a") as log:
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            for runner in runners:
                jobs = [(WHOLE, seed * len(PARTS) + extra) for extra in range(whole_runs)]
                jobs += [(variant, seed) for variant in variants]
                random.Random(seed).shuffle(jobs)  # the machine's speed drifts
                runs = [runner.run(variant, run_seed) for variant, run_seed in jobs]
                log.writelines(json.dumps(run._asdict()) + "\n" for run in runs)
                log.flush()
    print(table([Run(**json.loads(line)) for line in options.log.read_text().splitlines()]))


if __name__ == "__main__":
    main()
