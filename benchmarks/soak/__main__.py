"""Flies seeded missions with mishaps, and prints what the judge found as Markdown. Exits with 1 on any fault."""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.soak.judge import Findings, judge
from benchmarks.soak.mission import SoakMission
from murarp_planner import warm_up

_FAULTS = ("underground", "too high", "zone", "separation", "battery", "not home", "Path", "error")


def fly(seed: int, max_height: float | None = None) -> tuple[Findings, Counter[str]]:
    with tempfile.TemporaryDirectory() as folder:
        record = SoakMission(seed, Path(folder), max_height).run()
    findings = judge(record)
    for kind, text in findings.faults:
        print(f"seed {seed}: {kind}: {text}", file=sys.stderr, flush=True)
    return findings, record.mishaps + Counter({"plans": record.plans, "flights": len(record.flights)})


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--missions", type=int, default=1000, metavar="N")
    parser.add_argument("--first-seed", type=int, default=0, metavar="N")
    parser.add_argument("--jobs", type=int, default=None, metavar="N", help="processes (default: one per core)")
    parser.add_argument("--max-height", type=float, metavar="M", help="the height limit (default: none)")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs, initializer=warm_up) as pool:
        seeds = range(options.first_seed, options.first_seed + options.missions)
        results = list(pool.map(partial(fly, max_height=options.max_height), seeds))
    all_findings = [findings for findings, _ in results]
    faults = Counter(kind for findings in all_findings for kind, _ in findings.faults)
    excused = sum((findings.excused for findings in all_findings), Counter())
    events = sum((counts for _, counts in results), Counter())
    rows = {
        "Missions": len(results),
        "Hours flown": round(sum(findings.flight_time for findings in all_findings) / 3600),
        **{name.capitalize(): count for name, count in sorted(events.items())},
        **{f"FAULT: {kind}": faults[kind] for kind in _FAULTS},
        "Zones entered that came too late to avoid": excused["zone"],
        "Losses of separation that were reported": excused["separation"],
        "Least height above the ground away from the depots, m": round(min(each.least_height for each in all_findings)),
    }
    print("| Count | |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value:,} |")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
