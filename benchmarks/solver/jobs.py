"""One run of one solver on one instance, and what came of it."""

from dataclasses import dataclass
from pathlib import Path

from murarp_planner import Scenario, load_scenario
from murarp_planner.formats.top import load_top
from murarp_planner.model.compat import StrEnum

SOLVERS = ("hgsa", "sisr", "pyvrp", "ortools", "hgsa-paper")
OURS = ("hgsa", "hgsa-paper")


class Variant(StrEnum):
    PLAIN = ""
    NO_TURNS = "no turns"  # planned as if every turn radius were 0
    NO_REVISITS = "no revisits"
    TEN_RUNS = "ten runs"  # of hgsa-paper, each to its own end


@dataclass(frozen=True)
class Job:
    solver: str
    instance: str  # a TOP or scenario file, relative to the data folder
    seconds: float
    seed: int
    workers: int = 1
    turn_radius: float = 0.0  # for a TOP file
    headings: int | None = None
    variant: str = Variant.PLAIN
    stop_at: float | None = None  # cancel the search at this profit
    cancel_after: float | None = None  # s
    alone: bool = False  # no other job runs meanwhile, as is always so with several workers

    def scenario(self, data: Path) -> Scenario:
        path = data / self.instance
        return load_top(path, turn_radius=self.turn_radius) if path.suffix == ".txt" else load_scenario(path)


@dataclass(frozen=True)
class Result:
    profit: float = 0.0
    seconds: float = 0.0  # really used
    megabytes: float = 0.0  # the most that the process has held, earlier jobs included
    overruns: tuple[float, ...] = ()  # per route planned with no turns: the share of its endurance that it lacks
    fault: str = ""  # a run that failed, or whose answer was refused, earns nothing
