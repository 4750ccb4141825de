"""The mean loss of each variant against the whole search, with its confidence interval."""

import math
from collections.abc import Collection, Sequence
from statistics import fmean, stdev, variance
from typing import NamedTuple

import numpy as np

from benchmarks.ablation.instances import FULL_MODEL, LARGE, TOP
from benchmarks.ablation.runs import WHOLE, Run

_STANDARD_ERRORS = 1.96  # in a 95% interval
_LEAST_SPREAD = 0.2  # %; an instance that every variant solves must not outweigh the rest


class Loss(NamedTuple):
    mean: float  # % of the whole search's profit; positive if the parts that were off help
    interval: float  # either way

    def __str__(self) -> str:
        return f"{self.mean:+.2f} ± {self.interval:.2f}"


def loss(runs: Sequence[Run], variant: str, instances: Collection[str]) -> Loss | None:
    """The mean over those instances that have two runs of both the variant and the whole search, if any has.

    Each is weighted by the inverse of its spread, so that the noisiest do not decide the result alone.
    """
    losses = []
    squared_errors = []
    weights = []
    for instance in instances:
        on_instance = [run for run in runs if run.instance == instance]
        whole = [run.profit for run in on_instance if run.variant == WHOLE]
        reduced = [run.profit for run in on_instance if run.variant == variant]
        if min(len(whole), len(reduced)) < 2:
            continue
        percent = 100 / fmean(whole)
        losses.append((fmean(whole) - fmean(reduced)) * percent)
        squared_errors.append((variance(whole) / len(whole) + variance(reduced) / len(reduced)) * percent**2)
        spread = stdev(run.profit for run in on_instance) * percent
        weights.append(1 / max(spread, _LEAST_SPREAD))
    if not losses:
        return None
    shares = np.divide(weights, sum(weights))
    return Loss(float(shares @ losses), _STANDARD_ERRORS * math.sqrt(shares**2 @ squared_errors))


def table(runs: Sequence[Run]) -> str:
    groups = ((*FULL_MODEL, *LARGE, *TOP), (*FULL_MODEL, *LARGE), TOP)
    lines = ["| Without | Runs | Loss, % | Full model | TOP |", "| --- | --: | --: | --: | --: |"]
    for variant in dict.fromkeys(run.variant for run in runs if run.variant != WHOLE):
        count = sum(1 for run in runs if run.variant == variant)
        cells = [str(loss(runs, variant, group) or "") for group in groups]
        lines.append(f"| {variant} | {count} | {' | '.join(cells)} |")
    return "\n".join(lines)
