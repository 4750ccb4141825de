"""One run of one solver on one instance, and what came of it."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.solver.generate import GENERATORS, generate
from benchmarks.solver.sisr import SisrFiles
from murarp_planner import Scenario, load_scenario
from murarp_planner.formats.top import load_top
from murarp_planner.model.compat import StrEnum

SOLVERS = ("hgsa", "sisr", "pyvrp", "ortools", "hgsa-paper")
OWN_SOLVERS = ("hgsa", "hgsa-paper")


@dataclass(frozen=True)
class InputFiles:
    data: Path | None  # the instance folder; generated scenarios need none
    sisr: SisrFiles | None

    def in_data(self, name: str = "") -> Path:
        if self.data is None:
            raise FileNotFoundError("no instance folder was given")
        return self.data / name


class Variant(StrEnum):
    PLAIN = ""
    NO_TURNS = "no turns"  # planned as if every turn radius were 0
    NO_REVISITS = "no revisits"
    TEN_RUNS = "ten runs"  # of hgsa-paper, each to its own end


@dataclass(frozen=True)
class Job:
    solver: str
    instance: str  # a generated scenario's name, or a TOP or scenario file relative to the instance folder
    seconds: float  # the time limit
    seed: int
    workers: int = 1
    turn_radius: float = 0.0  # for a TOP file
    headings: int | None = None
    variant: str = Variant.PLAIN
    stop_at: float | None = None  # cancel the search at this profit
    cancel_after: float | None = None  # s
    alone: bool = False  # no other job runs meanwhile, as is always so with several workers

    @property
    def is_top(self) -> bool:
        """Whether the instance is one of the team orienteering problem."""
        return self.instance.endswith(".txt")

    def scenario(self, files: InputFiles) -> Scenario:
        if self.instance in GENERATORS:
            return generate(self.instance)
        if self.is_top:
            return load_top(files.in_data(self.instance), turn_radius=self.turn_radius)
        return load_scenario(files.in_data(self.instance))


@dataclass(frozen=True)
class JobResult:
    profit: float = 0.0
    seconds: float = 0.0  # really used
    megabytes: float = 0.0  # the most that the process has held, earlier jobs included
    overruns: tuple[float, ...] = ()  # per route planned with no turns: the share of its endurance that it lacks
    fault: str = ""  # a run that failed, or whose answer was refused, earns nothing
