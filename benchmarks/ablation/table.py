"""The mean loss of each variant against the whole search, with its confidence interval."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from statistics import fmean, variance
from typing import NamedTuple

from benchmarks.ablation.instances import FULL_MODEL, TOP
from benchmarks.ablation.runs import WHOLE, Run

_STANDARD_ERRORS = 1.96  # in a 95% interval


class Loss(NamedTuple):
    mean: float  # % of the whole search's profit; positive if the parts that were off help
    interval: float  # either way

    def __str__(self) -> str:
        return f"{self.mean:+.2f} ± {self.interval:.2f}"


def loss(runs: Sequence[Run], variant: str, instances: Collection[str]) -> Loss | None:
    """Instances count equally. None if none of them has two runs of both the variant and the whole search."""
    profits = defaultdict(list)
    for run in runs:
        profits[run.variant, run.instance].append(run.profit)
    losses = []
    squared_errors = []
    for instance in instances:
        whole = profits[WHOLE, instance]
        reduced = profits[variant, instance]
        if min(len(whole), len(reduced)) >= 2:
            percent = 100 / fmean(whole)
            losses.append((fmean(whole) - fmean(reduced)) * percent)
            squared_errors.append((variance(whole) / len(whole) + variance(reduced) / len(reduced)) * percent**2)
    if not losses:
        return None
    return Loss(fmean(losses), _STANDARD_ERRORS * math.sqrt(sum(squared_errors)) / len(losses))


def table(runs: Sequence[Run]) -> str:
    lines = ["| Without | Runs | Loss, % | Full model | TOP |", "| --- | --: | --: | --: | --: |"]
    for variant in dict.fromkeys(run.variant for run in runs if run.variant != WHOLE):
        count = sum(1 for run in runs if run.variant == variant)
        cells = [str(loss(runs, variant, group) or "") for group in ((*FULL_MODEL, *TOP), FULL_MODEL, TOP)]
        lines.append(f"| {variant} | {count} | {' | '.join(cells)} |")
    return "\n".join(lines)
