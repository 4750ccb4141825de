"""Runs the solver with some parts switched off, for the same processor time as with all."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from benchmarks.ablation.parts import PARTS
from murarp_planner import Scenario, plan
from murarp_planner.solver.parameters import DEFAULT_PARAMETERS

WHOLE = ""  # the variant in which nothing is switched off
_PILOT_ITERATIONS = 3000


class Run(NamedTuple):
    variant: str  # the names of the parts that were off, joined by "+"
    instance: str
    seed: int
    profit: float
    seconds: float  # of processor time


@contextmanager
def switched_off(variant: str) -> Iterator[None]:
    changes: dict[str, float] = {}
    for part in filter(None, variant.split("+")):
        changes |= PARTS[part]
    defaults = {name: getattr(DEFAULT_PARAMETERS, name) for name in changes}
    for name, value in changes.items():
        setattr(DEFAULT_PARAMETERS, name, value)
    try:
        yield
    finally:
        for name, value in defaults.items():
            setattr(DEFAULT_PARAMETERS, name, value)


class InstanceRunner:
    """Limits runs by iterations, at the speed that the variant has shown so far.

    A time limit would count the wall clock, and so depend on what else the machine is doing.
    """

    def __init__(self, name: str, scenario: Scenario, seconds: float) -> None:
        self._name = name
        self._scenario = scenario
        self._seconds = seconds
        self._iterations: dict[str, float] = {}  # per variant, that fill the time

    def run(self, variant: str, seed: int) -> Run:
        if not self._iterations:
            self._iterations[WHOLE] = _PILOT_ITERATIONS
            for _ in range(2):  # the first pilot is mostly set-up
                self._iterations[WHOLE] *= self._seconds / self._timed(WHOLE, seed).seconds
        self._iterations.setdefault(variant, self._iterations[WHOLE])
        run = self._timed(variant, seed)
        self._iterations[variant] *= (self._seconds / run.seconds) ** 0.5  # half the correction, since times are noisy
        return run

    def _timed(self, variant: str, seed: int) -> Run:
        iterations = max(1, round(self._iterations[variant]))
        started = time.process_time()
        with switched_off(variant):
            result = plan(self._scenario, iterations=iterations, seed=seed, workers=1)
        return Run(variant, self._name, seed, result.expected_profit, time.process_time() - started)
