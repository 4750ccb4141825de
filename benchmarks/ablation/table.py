"""The loss of profit without each factor, by least squares over runs in which the factors were off at random."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.ablation.instances import TOP
from benchmarks.ablation.runs import Run

_STANDARD_ERRORS = 1.96  # in a 95% interval
_LEAST_SPREAD = 0.2  # %; an instance that every run solves must not outweigh the rest


class Fit(NamedTuple):
    """One instance's result. Losses are % of its mean profit, and positive where the factor helps."""

    losses: np.ndarray
    variances: np.ndarray  # of those estimates
    spread: float  # the standard deviation of a run that the factors do not explain


def fit(runs: Sequence[Run], factors: Sequence[str]) -> Fit | None:
    """None while the runs are too few to tell the factors apart."""
    design = np.array([[1.0, *(run.is_off[factor] for factor in factors)] for run in runs])
    degrees_of_freedom = len(runs) - design.shape[1]
    if degrees_of_freedom < 2 or np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    profits = np.array([run.profit for run in runs])
    shortfalls = 100 * (1 - profits / profits.mean())
    inverse = np.linalg.inv(design.T @ design)
    coefficients = inverse @ design.T @ shortfalls
    residuals = shortfalls - design @ coefficients
    variance = residuals @ residuals / degrees_of_freedom
    return Fit(coefficients[1:], variance * inverse.diagonal()[1:], math.sqrt(variance))


def mean_loss(fits: Sequence[Fit], factor: int) -> str:
    """Instances are weighted by the inverse of their spread, so that the noisiest do not decide the result alone."""
    if not fits:
        return ""
    weights = np.array([1 / max(each.spread, _LEAST_SPREAD) for each in fits])
    weights /= weights.sum()
    mean = weights @ [each.losses[factor] for each in fits]
    variance = weights**2 @ [each.variances[factor] for each in fits]
    return f"{mean:+.3f} ± {_STANDARD_ERRORS * math.sqrt(variance):.3f}"


def table(runs: Sequence[Run]) -> str:
    factors = list(runs[0].is_off)
    top = []
    full_model = []
    for instance in dict.fromkeys(run.instance for run in runs):
        fitted = fit([run for run in runs if run.instance == instance], factors)
        if fitted:
            (top if instance in TOP else full_model).append(fitted)
    if not top and not full_model:
        return f"{len(runs)} runs are too few for {len(factors)} factors; add seeds."
    lines = [f"{len(runs):,} runs of {runs[0].seconds:g} s:", ""]
    lines += ["| Without | Loss, % | Full model | TOP |", "| --- | --: | --: | --: |"]
    for index, factor in enumerate(factors):
        cells = [mean_loss(fits, index) for fits in (full_model + top, full_model, top)]
        lines.append(f"| {factor} | {' | '.join(cells)} |")
    return "\n".join(lines)
