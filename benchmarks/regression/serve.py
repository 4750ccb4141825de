"""Runs in each checkout: reads `seed case` lines, and answers each with the plan's digest and its processor time."""

import hashlib
import sys
import time

from benchmarks.regression.cases import CASES
from murarp_planner import warm_up


def main() -> None:
    for line in sys.stdin:
        seed, name = line.strip().split(" ", 1)
        warm_up(CASES[name].algorithm)
        started = time.process_time()
        result = CASES[name].run(int(seed))
        seconds = time.process_time() - started
        # The text of a float holds all its bits, so equal digests mean plans that are equal in every field.
        print(hashlib.sha256(repr(result).encode()).hexdigest(), seconds, flush=True)


if __name__ == "__main__":
    main()
