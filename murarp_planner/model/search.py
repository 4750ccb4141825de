"""What a caller tells a search, and hears from it."""

import os
from dataclasses import dataclass

from murarp_planner.model.checks import number_field, whole_number
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.legs import MAX_HEADINGS

ALGORITHMS = ("hgsa", "hgsa-paper")
DEFAULT_TIME_LIMIT = 5.0  # s
MAX_WORKERS = 256


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    time_limit: float | None = None  # s; None is the default, or no limit where `iterations` is given
    iterations: int | None = None  # per worker
    seed: int = 0
    workers: int | None = None  # None is one per core
    headings: int | None = None  # size of the grid that every heading is held to; None leaves them free
    algorithm: str = ALGORITHMS[0]

    def __post_init__(self) -> None:
        number_field(self, "time_limit", optional=True, above=0)
        whole_number("seed", self.seed, at_least=0)
        for name, limit in (("iterations", 10**15), ("workers", MAX_WORKERS), ("headings", MAX_HEADINGS)):
            value = getattr(self, name)
            if value is not None and whole_number(name, value, at_least=1) > limit:
                raise LimitError(f"{name} is {value:,}; the limit is {limit:,}")
        if self.algorithm not in ALGORITHMS:
            raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {self.algorithm!r}")

    @property
    def seconds(self) -> float | None:
        return DEFAULT_TIME_LIMIT if self.time_limit is None and self.iterations is None else self.time_limit

    @property
    def worker_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or min(cores or 1, MAX_WORKERS)


@dataclass(frozen=True, slots=True)
class Progress:
    elapsed: float  # s
    fraction: float  # of the time limit or of the iterations, 0 to 1
    expected_profit: float  # of the best plan so far
    stage: str  # "genetic", "annealing" or "refining"
