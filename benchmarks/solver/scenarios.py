"""Benchmarks on the generated scenarios, which use the full model: a mixed fleet, sensor error and revisits."""

from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from benchmarks.solver.generate import GENERATORS
from benchmarks.solver.jobs import Job, Variant
from benchmarks.solver.runner import Runner
from benchmarks.solver.tables import TOLERANCE, counted, gain, gap, longest_time, profits, select, table
from benchmarks.solver.top import hard_instances, mean_gap


class LargeScenario(NamedTuple):
    name: str
    seconds: float  # the limit that `scale` measures
    long_seconds: float  # the limit of the run that it compares with
    cores_seconds: float  # the limit in `cores`


_SMALL_SCENARIOS = ("towns_50x4", "district_80x3", "towns_150x6")
_LARGE_SCENARIOS = (
    LargeScenario("towns_500x10", seconds=3, long_seconds=60, cores_seconds=3),
    LargeScenario("towns_5000x40", seconds=30, long_seconds=300, cores_seconds=10),
)
_SECONDS = 2  # the limit on a small scenario
_LONG_SECONDS = 10  # the limit of the run that it is compared with
_PAPER_SEEDS = 3  # hgsa-paper is far enough behind for these to show it
_ANY_PROFIT = 1e-12  # a search that stops at this profit stops at its first plan


def scenarios(runner: Runner) -> str:
    """The three small scenarios: 2 s, two workers, ten seeds (three for hgsa-paper), against one run of 10 s."""
    seconds = runner.time_limit(_SECONDS)
    long_seconds = runner.time_limit(_LONG_SECONDS)
    seeds = runner.seed_range(10)
    rows = []
    for name in runner.sample(_SMALL_SCENARIOS):
        long_profit = runner.run_one(Job("hgsa", name, long_seconds, seed=0, workers=2)).profit
        for solver in runner.own_solvers:
            solver_seeds = seeds if solver == "hgsa" else seeds[:_PAPER_SEEDS]
            found = profits(runner.run(Job(solver, name, seconds, seed, workers=2) for seed in solver_seeds))
            worst = min(found)
            best = max(found)
            figures = [f"{value:.2f}" for value in (long_profit, worst, fmean(found), best)]
            spread = f"{gap(worst, best):.2f}%"
            rows.append([f"{name}, {solver}", len(found), *figures, gain(worst, long_profit), spread])
    header = ["Scenario", "Seeds", "Long run", "Worst", "Mean", "Best", "Worst against long run", "Worst below best"]
    caption = f"Expected profit in {seconds:g} s, 2 workers; the long run is hgsa in {long_seconds:g} s:"
    return table(caption, header, rows)


def scale(runner: Runner) -> str:
    """500 targets in 3 s against 60 s, and 5,000 in 30 s against 300 s: two workers, one seed for the long runs."""
    rows = []
    seeds = runner.seed_range()
    for scenario in runner.sample(_LARGE_SCENARIOS):
        seconds = runner.time_limit(scenario.seconds)
        long_seconds = runner.time_limit(scenario.long_seconds)
        jobs = [Job("hgsa", scenario.name, seconds, seed, workers=2) for seed in seeds]
        first_plans = runner.run(replace(job, stop_at=_ANY_PROFIT) for job in jobs)
        results = runner.run(jobs)
        long_profit = runner.run_one(replace(jobs[0], seconds=long_seconds)).profit
        found = profits(results)
        rows.append(
            [
                scenario.name,
                f"{longest_time(first_plans):.2f} s",
                f"{longest_time(results):.2f} of {seconds:g} s",
                f"{max(result.megabytes for result in results.values()):.0f} MB",
                f"{fmean(found):.1f}",
                f"{long_profit:.1f} in {long_seconds:g} s",
                f"{gap(fmean(found), long_profit):.2f}%",
                f"{gap(min(found), long_profit):.2f}%",
            ]
        )
    header = ["Scenario", "First plan", "Time used", "Memory", "Mean profit", "Long run", "Mean gap", "Worst gap"]
    return table(f"2 workers, {counted(len(seeds), 'seed')}; times and memory are the largest seen:", header, rows)


def cores(runner: Runner) -> str:
    """One worker against two, each with the machine to itself. With DATA, also on the hard TOP instances."""
    rows = [_cores_on_top(runner)] if runner.files.data else []
    limits = dict.fromkeys(runner.sample(_SMALL_SCENARIOS), float(_SECONDS))
    for scenario in runner.sample(_LARGE_SCENARIOS):
        limits[scenario.name] = scenario.cores_seconds
    for name, limit in limits.items():
        seconds = runner.time_limit(limit)
        results = runner.run(_one_and_two_workers(runner, name, seconds))
        one = fmean(profits(results, workers=1))
        two = fmean(profits(results, workers=2))
        rows.append([name, f"{seconds:g} s", f"{one:.2f}", f"{two:.2f}", gain(two, one)])
    caption = f"Means of {counted(len(runner.seed_range()), 'seed')}:"
    return table(caption, ["Work", "Limit", "1 worker", "2 workers", "Gain"], rows)


def _cores_on_top(runner: Runner) -> list[str]:
    best = hard_instances(runner)
    seconds = runner.time_limit(1)
    results = runner.run(job for instance in best for job in _one_and_two_workers(runner, instance, seconds))
    one = mean_gap(select(results, workers=1), best)
    two = mean_gap(select(results, workers=2), best)
    name = f"{counted(len(best), 'hard TOP instance')} (gap)"
    return [name, f"{seconds:g} s", f"{one:.3f}%", f"{two:.3f}%", gain(100 - two, 100 - one)]


def _one_and_two_workers(runner: Runner, instance: str, seconds: float) -> list[Job]:
    return [
        Job("hgsa", instance, seconds, seed, workers=workers, alone=workers == 1)
        for seed in runner.seed_range()
        for workers in (1, 2)
    ]


def model(runner: Runner) -> str:
    """The full model against plans that ignore the turn radius, and plans without revisits: 2 s, one worker."""
    names = runner.sample(_SMALL_SCENARIOS)
    seconds = runner.time_limit(_SECONDS)
    seeds = runner.seed_range()
    results = runner.run(
        Job("hgsa", name, seconds, seed, variant=variant)
        for name in names
        for seed in seeds
        for variant in (Variant.PLAIN, Variant.NO_TURNS, Variant.NO_REVISITS)
    )
    rows = []
    for name in names:
        runs = select(results, instance=name)
        shares = [share for result in runs.values() for share in result.overruns]
        overruns = [share for share in shares if share > TOLERANCE]
        without_revisits = fmean(profits(runs, variant=Variant.NO_REVISITS))
        with_revisits = fmean(profits(runs, variant=Variant.PLAIN))
        rows.append(
            [
                name,
                f"{len(overruns)} of {len(shares)}",
                f"{max(overruns, default=0):.1%}",
                f"{without_revisits:.2f}",
                f"{with_revisits:.2f}",
                gain(with_revisits, without_revisits),
            ]
        )
    header = ["Scenario", "Straight-line routes that overrun", "Worst overrun", "No revisits", "Revisits", "Gain"]
    return table(f"{seconds:g} s, 1 worker, {counted(len(seeds), 'seed')}:", header, rows)


def stopping(runner: Runner) -> str:
    """Every scenario: the time that a limit of 2 s takes, and the wait for the plan after a cancel at 1 s."""
    rows = []
    seconds = runner.time_limit(_SECONDS)
    cancel_after = seconds / 2
    seeds = runner.seed_range()
    for name in runner.sample(list(GENERATORS)):
        jobs = [Job("hgsa", name, seconds, seed, workers=2) for seed in seeds]
        used = longest_time(runner.run(jobs))
        cancelled = runner.run(replace(job, cancel_after=cancel_after) for job in jobs)
        wait = longest_time(cancelled) - cancel_after
        rows.append([name, f"{used:.2f} s", f"{wait:.2f} s"])
    header = ["Scenario", f"Time used of {seconds:g} s", "From cancel to plan"]
    return table(f"2 workers, the longest of {counted(len(seeds), 'seed')}:", header, rows)
