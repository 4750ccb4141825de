"""Synthetic scenarios of the full model: unlike UAVs, sensor error and revisits."""

from dataclasses import replace
from pathlib import PurePath
from statistics import fmean

from benchmarks.solver.jobs import OURS, Job, Variant
from benchmarks.solver.session import Session
from benchmarks.solver.tables import counted, gain, gap, profits, select, table
from benchmarks.solver.top import hard_instances, mean_gap

_REGION = "scenarios/region_500x10.json"
_PROVINCE = "scenarios/region_5000x40.json"
_ANY_PROFIT = 1e-12


def _references(session: Session) -> dict[str, float]:
    rows = [row for row in session.rows("scenarios/reference.csv") if row["reference"]]
    return {f"scenarios/{row['scenario']}": float(row["reference"]) for row in session.thinned(rows)}


def _name(instance: str) -> str:
    return PurePath(instance).stem


def scenarios(session: Session) -> str:
    """The scenarios that have a reference value: 2 s, two workers, ten seeds (three for hgsa-paper)."""
    references = _references(session)
    seconds = session.limit(2)
    seeds = session.seed_range(10)
    solvers = [solver for solver in session.solvers if solver in OURS]
    results = session.run(
        Job(solver, instance, seconds, seed, workers=2)
        for instance in references
        for solver in solvers
        for seed in (seeds if solver == "hgsa" else seeds[:3])
    )
    rows = []
    for instance, reference in references.items():
        for solver in solvers:
            found = profits(results, instance=instance, solver=solver)
            worst = min(found)
            best = max(found)
            figures = (f"{value:.2f}" for value in (reference, worst, fmean(found), best))
            rows.append(
                [
                    f"{_name(instance)}, {solver}",
                    len(found),
                    *figures,
                    gain(worst, reference),
                    f"{gap(worst, best):.2f}%",
                ]
            )
    header = ["Scenario", "Seeds", "Reference", "Worst", "Mean", "Best", "Worst against reference", "Worst below best"]
    return table(f"Expected profit in {seconds:g} s, 2 workers:", header, rows)


def scale(session: Session) -> str:
    """500 targets in 3 s against 60 s, and 5,000 in 30 s against 300 s: two workers, one seed for the long runs."""
    rows = []
    seeds = session.seed_range()
    for instance, short, long in session.thinned([(_REGION, 3, 60), (_PROVINCE, 30, 300)]):
        jobs = [Job("hgsa", instance, session.limit(short), seed, workers=2) for seed in seeds]
        firsts = session.run(replace(job, stop_at=_ANY_PROFIT) for job in jobs).values()
        results = session.run(jobs).values()
        (patient,) = session.run([replace(jobs[0], seconds=session.limit(long))]).values()
        found = [result.profit for result in results]
        rows.append(
            [
                _name(instance),
                f"{max(result.seconds for result in firsts):.2f} s",
                f"{max(result.seconds for result in results):.2f} of {jobs[0].seconds:g} s",
                f"{max(result.megabytes for result in results):.0f} MB",
                f"{fmean(found):.1f}",
                f"{patient.profit:.1f} in {session.limit(long):g} s",
                f"{gap(fmean(found), patient.profit):.2f}%",
                f"{gap(min(found), patient.profit):.2f}%",
            ]
        )
    header = ["Scenario", "First plan", "Time used", "Memory", "Mean profit", "Long run", "Mean gap", "Worst gap"]
    return table(f"2 workers, {counted(len(seeds), 'seed')}; times and memory are the largest seen:", header, rows)


def cores(session: Session) -> str:
    """What the second core buys: one worker against two, each with the machine to itself."""
    hard = hard_instances(session)
    seeds = session.seed_range()
    limits = dict.fromkeys(_references(session), 2) | dict(session.thinned([(_REGION, 3), (_PROVINCE, 10)]))
    results = session.run(
        Job("hgsa", instance, session.limit(limit), seed, workers=workers, alone=workers == 1)
        for instance, limit in (dict.fromkeys(hard, 1) | limits).items()
        for seed in seeds
        for workers in (1, 2)
    )
    top = {job: result for job, result in results.items() if job.instance in hard}
    one, two = (mean_gap(select(top, workers=workers), hard) for workers in (1, 2))
    name = f"{counted(len(hard), 'hard TOP instance')} (gap)"
    rows = [[name, f"{session.limit(1):g} s", f"{one:.3f}%", f"{two:.3f}%", gain(100 - two, 100 - one)]]
    for instance, limit in limits.items():
        one, two = (fmean(profits(results, instance=instance, workers=workers)) for workers in (1, 2))
        rows.append([_name(instance), f"{session.limit(limit):g} s", f"{one:.2f}", f"{two:.2f}", gain(two, one)])
    return table(f"Means of {counted(len(seeds), 'seed')}:", ["Work", "Limit", "1 worker", "2 workers", "Gain"], rows)


def model(session: Session) -> str:
    """What the model buys: plans that ignore the turn radius, and plans without revisits. 2 s, one worker."""
    instances = _references(session)
    seconds = session.limit(2)
    seeds = session.seed_range()
    results = session.run(
        Job("hgsa", instance, seconds, seed, variant=variant)
        for instance in instances
        for seed in seeds
        for variant in (Variant.PLAIN, Variant.NO_TURNS, Variant.NO_REVISITS)
    )
    rows = []
    for instance in instances:
        runs = select(results, instance=instance)
        shares = [share for result in runs.values() for share in result.overruns]
        late = f"{sum(share > 1e-9 for share in shares)} of {len(shares)}"
        once, full = (fmean(profits(runs, variant=variant)) for variant in (Variant.NO_REVISITS, Variant.PLAIN))
        rows.append([_name(instance), late, f"{max([0, *shares]):.1%}", f"{once:.2f}", f"{full:.2f}", gain(full, once)])
    header = ["Scenario", "Straight-line routes that overrun", "Worst overrun", "No revisits", "Revisits", "Gain"]
    return table(f"{seconds:g} s, 1 worker, {counted(len(seeds), 'seed')}:", header, rows)


def stopping(session: Session) -> str:
    """Every scenario: the time that a limit of 2 s takes, and the wait for the plan after a cancel at 1 s."""
    rows = []
    seconds = session.limit(2)
    seeds = session.seed_range()
    for row in session.thinned(session.rows("scenarios/reference.csv")):
        jobs = [Job("hgsa", f"scenarios/{row['scenario']}", seconds, seed, workers=2) for seed in seeds]
        used, cancelled = (
            max(result.seconds for result in session.run(replace(job, cancel_after=after) for job in jobs).values())
            for after in (None, seconds / 2)
        )
        rows.append([_name(row["scenario"]), f"{used:.2f} s", f"{cancelled - seconds / 2:.2f} s"])
    header = ["Scenario", f"Time used of {seconds:g} s", "From cancel to plan"]
    return table(f"2 workers, the longest of {counted(len(seeds), 'seed')}:", header, rows)
