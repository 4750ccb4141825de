"""Plans the same seeded scenarios in this checkout and in another, in turn. Exits with 1 if any plan differs."""

import argparse
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.regression.cases import CASES

_HERE = Path(__file__).resolve().parents[2]
# The cases come from this checkout, and the planner from the one under test.
_SERVE = (
    "import sys; sys.path.insert(0, sys.argv[1]); import murarp_planner; sys.path.insert(0, sys.argv[2]); "
    "from benchmarks.regression.serve import main; main()"
)


class Answer(NamedTuple):
    digest: str
    seconds: float


class Checkout:
    def __init__(self, folder: Path) -> None:
        if not (folder / "murarp_planner" / "__init__.py").is_file():
            raise SystemExit(f"{folder} is not a checkout of murarp_planner")
        self._folder = folder
        command = [sys.executable, "-c", _SERVE, str(folder), str(_HERE)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def plan(self, case: str, seed: int) -> Answer:
        assert self._process.stdin and self._process.stdout
        print(seed, case, file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            raise SystemExit(f"{self._folder} failed on {case!r}, seed {seed}")
        digest, seconds = line.split()
        return Answer(digest, float(seconds))

    def close(self) -> None:
        self._process.communicate()


def compare(this: Checkout, other: Checkout, case: str, seeds: int, repeats: int) -> tuple[int, float]:
    """Return how many seeds gave the same plan, and this checkout's time over the other's.

    That is the median over pairs of runs that follow each other, since a machine's speed drifts.
    """
    identical = 0
    ratios = []
    for seed in range(seeds):
        digests = set()
        for repeat in range(repeats):
            order = (this, other) if (seed + repeat) % 2 else (other, this)
            answers = {checkout: checkout.plan(case, seed) for checkout in order}
            digests |= {answer.digest for answer in answers.values()}
            ratios.append(answers[this].seconds / answers[other].seconds)
        if len(digests) == 1:
            identical += 1
    return identical, statistics.median(ratios)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.regression", description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout of another commit, such as from `git worktree add`")
    parser.add_argument("--seeds", type=int, default=2, help="scenarios per case (default: %(default)s)")
    parser.add_argument("--repeats", type=int, default=1, help="runs of each, for a steadier ratio of times")
    parser.add_argument("--case", action="append", choices=CASES, help="only this case; may be repeated")
    options = parser.parse_args()
    if min(options.seeds, options.repeats) < 1:
        parser.error("--seeds and --repeats must be at least 1")

    other = Checkout(options.other.resolve())
    this = Checkout(_HERE)
    status = 0
    print("| Case | Identical plans | Processor time, this / other |\n| --- | --: | --: |")
    for case in options.case or CASES:
        identical, ratio = compare(this, other, case, options.seeds, options.repeats)
        print(f"| {case} | {identical} of {options.seeds} | {ratio:.3f} |", flush=True)
        if identical < options.seeds:
            status = 1
    this.close()
    other.close()
    return status


if __name__ == "__main__":
    sys.exit(main())
