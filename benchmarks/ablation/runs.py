"""Runs the solver with some parts switched off."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from benchmarks.ablation.parts import PARTS
from murarp_planner import Scenario, plan
from murarp_planner.solver.parameters import DEFAULT_PARAMETERS


class Run(NamedTuple):
    instance: str
    seconds: float  # the time limit
    seed: int
    is_off: dict[str, bool]  # per factor: the name of a part, or of several joined by "+"
    profit: float


@contextmanager
def switched_off(factors: Iterable[str]) -> Iterator[None]:
    changes: dict[str, float] = {}
    for factor in factors:
        for part in factor.split("+"):
            changes |= PARTS[part]
    defaults = {name: getattr(DEFAULT_PARAMETERS, name) for name in changes}
    for name, value in changes.items():
        setattr(DEFAULT_PARAMETERS, name, value)
    try:
        yield
    finally:
        for name, value in defaults.items():
            setattr(DEFAULT_PARAMETERS, name, value)


def run_once(instance: str, scenario: Scenario, seconds: float, seed: int, is_off: dict[str, bool]) -> Run:
    with switched_off(factor for factor, off in is_off.items() if off):
        result = plan(scenario, time_limit=seconds, seed=seed, workers=1)
    return Run(instance, seconds, seed, is_off, result.expected_profit)
