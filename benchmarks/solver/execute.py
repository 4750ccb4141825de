"""Carries out one job, in a worker process."""

import resource
import time
from dataclasses import replace
from unittest import mock

from benchmarks.solver.checks import overruns, plan_profit, top_profit
from benchmarks.solver.jobs import OWN_SOLVERS, InputFiles, Job, JobResult, Variant
from benchmarks.solver.peers import solve_with_ortools, solve_with_pyvrp
from benchmarks.solver.sisr import solve_with_sisr
from murarp_planner import Progress, Scenario, plan, warm_up
from murarp_planner.solver.paper import driver
from murarp_planner.solver.paper.parameters import PUBLISHED

_PUBLISHED_RUNS = 10  # the paper reports the best of this many


def run_job(job: Job, files: InputFiles) -> JobResult:
    try:
        scenario = job.scenario(files)
        result = _run_own_solver(job, scenario) if job.solver in OWN_SOLVERS else _run_peer(job, scenario, files)
    except Exception as error:  # one solver's failure is a result, and must not end the others' runs
        return JobResult(fault=f"{type(error).__name__}: {error}")
    peak_kibibytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return replace(result, megabytes=peak_kibibytes * 1024 / 1e6)


def _run_peer(job: Job, scenario: Scenario, files: InputFiles) -> JobResult:
    if job.solver == "sisr" and files.sisr:
        answer = solve_with_sisr(files.sisr, files.in_data(job.instance), job.seconds)
    else:
        solve = {"pyvrp": solve_with_pyvrp, "ortools": solve_with_ortools}[job.solver]
        answer = solve(scenario, job.seconds, job.seed)
    return JobResult(top_profit(scenario, answer.routes), answer.seconds)


def _simplified(scenario: Scenario, variant: str) -> Scenario:
    """The scenario without the part of the model that the variant leaves out."""
    if variant == Variant.NO_TURNS:
        return replace(scenario, fleet=tuple(replace(uav, turn_radius=0) for uav in scenario.fleet))
    if variant == Variant.NO_REVISITS:
        return replace(scenario, revisit_threshold=1)
    return scenario


def _run_own_solver(job: Job, full_scenario: Scenario) -> JobResult:
    scenario = _simplified(full_scenario, job.variant)
    reports: list[Progress] = []

    def should_cancel() -> bool:
        if job.cancel_after is not None:
            return time.monotonic() - started >= job.cancel_after
        if job.stop_at is None or not reports:
            return False
        return reports[-1].expected_profit >= job.stop_at * (1 - 1e-9)

    warm_up(job.solver)
    runs = _PUBLISHED_RUNS if job.variant == Variant.TEN_RUNS else None
    with mock.patch.object(driver, "PUBLISHED", replace(PUBLISHED, runs=runs)):  # `plan` has no setting for this
        started = time.monotonic()
        result = plan(
            scenario,
            time_limit=job.seconds,
            seed=job.seed,
            workers=job.workers,
            headings=job.headings,
            algorithm=job.solver,
            progress=reports.append,
            cancel=should_cancel,
        )
        seconds = time.monotonic() - started
    profit = plan_profit(scenario, result, job.headings, top=job.is_top)
    if job.variant == Variant.NO_TURNS:
        return JobResult(profit, seconds, overruns=overruns(full_scenario, result))
    return JobResult(profit, seconds)
