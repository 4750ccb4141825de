"""Runs jobs on the machine's cores, and keeps their results so that an interrupted benchmark carries on."""

import csv
import json
import multiprocessing
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TypeVar

from benchmarks.solver.execute import run_job
from benchmarks.solver.jobs import OWN_SOLVERS, InputFiles, Job, JobResult
from murarp_planner import warm_up

Row = TypeVar("Row")


@dataclass(kw_only=True)
class Runner:
    """What a benchmark is given: the command line's options, and the means to run jobs."""

    files: InputFiles
    out: Path
    solvers: Sequence[str]
    seeds: int | None  # None leaves it to the benchmark
    every: int
    baselines_every: int
    time_scale: float
    processes: int
    faults: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.out.mkdir(parents=True, exist_ok=True)
        self._log = self.out / "results.jsonl"
        self._pool = ProcessPoolExecutor(self.processes, multiprocessing.get_context("spawn"))
        self._known = _read_log(self._log)

    @property
    def own_solvers(self) -> list[str]:
        """Those of the chosen solvers that are this project's."""
        return [solver for solver in self.solvers if solver in OWN_SOLVERS]

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def seed_range(self, default: int = 3) -> range:
        return range(self.seeds or default)

    def time_limit(self, seconds: float) -> float:
        return seconds * self.time_scale

    def sample(self, rows: Sequence[Row]) -> Sequence[Row]:
        """The instances that `--every` leaves."""
        return rows[:: self.every]

    def read_csv(self, name: str) -> list[dict[str, str]]:
        with self.files.in_data(name).open(newline="") as file:
            return list(csv.DictReader(file))

    def run(self, jobs: Iterable[Job]) -> dict[Job, JobResult]:
        """Run the jobs that have no result yet, in the order given, and return the results of all."""
        jobs = list(dict.fromkeys(jobs))
        missing = [job for job in jobs if job not in self._known]
        for algorithm in {job.solver for job in missing} & set(OWN_SOLVERS):
            warm_up(algorithm)  # compile once, and not beside a timed run
        alone = [job for job in missing if job.alone or job.workers > 1]
        together = [job for job in missing if job not in alone]
        batches = [together] + [[job] for job in alone]
        done = 0
        for batch in batches:
            futures = {self._pool.submit(run_job, job, self.files): job for job in batch}
            for future in as_completed(futures):
                self._keep(futures[future], future.result())
                done += 1
                _show_progress(done, len(missing))
        return {job: self._known[job] for job in jobs}

    def run_one(self, job: Job) -> JobResult:
        return self.run([job])[job]

    def _keep(self, job: Job, result: JobResult) -> None:
        self._known[job] = result
        with self._log.open("a") as log:
            log.write("\n" + json.dumps({"job": asdict(job), "result": asdict(result)}))
        if result.fault:
            self.faults.append(f"{job.solver} on {job.instance}, seed {job.seed}: {result.fault}")


def _read_log(path: Path) -> dict[Job, JobResult]:
    """The results of earlier calls. Runs that failed are left out, so that they are tried again."""
    if not path.exists():
        return {}
    results = {}
    for line in path.read_text().splitlines():
        try:
            entry = json.loads(line)
        except json.JSONDecodeError:  # cut off by an interruption
            continue
        if not entry["result"]["fault"]:
            results[Job(**entry["job"])] = JobResult(**entry["result"])
    return results


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\r{done} of {total} runs", end="\n" if done == total else "", file=sys.stderr)
