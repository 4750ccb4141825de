"""Selects and summarises results, and formats them as Markdown tables."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from benchmarks.solver.jobs import Job, JobResult

Results = Mapping[Job, JobResult]

TOLERANCE = 1e-9  # a smaller difference is rounding error


def select(results: Results, **fields: object) -> dict[Job, JobResult]:
    """The results of the jobs that have these values in these fields."""

    def matches(job: Job) -> bool:
        return all(getattr(job, name) == value for name, value in fields.items())

    return {job: result for job, result in results.items() if matches(job)}


def profits(results: Results, **fields: object) -> list[float]:
    return [result.profit for result in select(results, **fields).values()]


def mean_seconds(results: Results) -> str:
    return f"{fmean(result.seconds for result in results.values()):.2f} s"


def longest_time(results: Results) -> float:
    return max(result.seconds for result in results.values())


def gap(profit: float, best: float) -> float:
    """Percent short of `best`; negative above it."""
    return 100 * (best - profit) / best if best else 0.0


def gain(profit: float, base: float) -> str:
    """Percent above `base`, with its sign."""
    return f"{0.0 - gap(profit, base):+.2f}%"  # a plain minus would print no gain as -0.00


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    alignments = ["---"] + ["--:"] * (len(header) - 1)
    lines = [header, alignments, *rows]
    return f"{caption}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
