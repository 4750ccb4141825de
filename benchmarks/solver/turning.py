"""Benchmarks on team orienteering instances flown on Dubins curves, with headings held to a grid."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from benchmarks.solver.jobs import Job, Variant
from benchmarks.solver.runner import Runner
from benchmarks.solver.tables import TOLERANCE, counted, gap, table

_NO_LIMIT = 3600.0  # s
_COMPARISON_HEADER = ["Above", "Equal", "Below", "Mean gap", "Worst gap"]

Case = Mapping[str, str]  # a row of a CSV file: an instance, a turn radius, a number of headings, and known profits


def paper(runner: Runner) -> str:
    """The cells of the paper's Tables 3 and 4: one run of 1 s on one worker, against reference and published values."""
    cases = runner.sample(runner.read_csv("top/paper_results.csv"))
    seconds = runner.time_limit(1)
    seeds = runner.seed_range()
    solvers = runner.own_solvers
    runs = [(case, seed) for seed in seeds for case in cases]
    results = runner.run(_job(case, solver, seconds, seed) for case, seed in runs for solver in solvers)
    found = {solver: [results[_job(case, solver, seconds, seed)].profit for case, seed in runs] for solver in solvers}
    rows = []
    for solver in solvers:
        for column in ("reference", "paper"):
            known = [float(case[column]) for case, _ in runs]
            rows.append(_comparison(f"{solver} against the {column}", found[solver], known))
    caption = f"{counted(len(cases), 'cell')}, {seconds:g} s, 1 worker, {counted(len(seeds), 'seed')}:"
    text = table(caption, ["Runs", *_COMPARISON_HEADER], rows)
    for (case, seed), profit in zip(runs, found.get("hgsa", ()), strict=False):
        if profit < float(case["reference"]):
            text += f"\n- hgsa, seed {seed}: {profit:g} of {case['reference']} on {_describe(case)}"
    return text


def published(runner: Runner) -> str:
    """hgsa-paper by the paper's protocol, the best of ten runs, beside Tables 3 and 4. No time limit is involved."""
    cases = runner.sample(runner.read_csv("top/paper_results.csv"))
    tables = []
    summary = []
    for number, setting, title in (("3", "turn_radius", "Radius {}"), ("4", "headings", "{} headings")):
        table_cases = [case for case in cases if case["table"] == number]
        if not table_cases:
            continue
        jobs = [_job(case, "hgsa-paper", _NO_LIMIT, seed=0, variant=Variant.TEN_RUNS) for case in table_cases]
        results = runner.run(jobs)
        found = [results[job].profit for job in jobs]
        tables.append(_beside_published(number, setting, title, table_cases, found))
        summary.append(_comparison(f"Table {number}", found, [float(case["paper"]) for case in table_cases]))
    summary_table = table("hgsa-paper against the published values:", ["Cells", *_COMPARISON_HEADER], summary)
    return "\n".join([summary_table, *tables])


def _beside_published(number: str, setting: str, title: str, cases: Sequence[Case], found: Sequence[float]) -> str:
    """One of the paper's tables: a row per instance, and a column per value of `setting`, headed by `title`."""
    cells: dict[str, dict[str, str]] = {}
    for case, profit in zip(cases, found, strict=True):
        instance_cells = cells.setdefault(case["instance"], {})
        instance_cells[case[setting]] = f"{profit:g} / {case['paper']}"
    values = list(dict.fromkeys(case[setting] for case in cases))
    header = ["Instance", *(title.format(value) for value in values)]
    rows = [[instance, *(cells[instance].get(value, "") for value in values)] for instance in cells]
    return table(f"Table {number}, as hgsa-paper / published:", header, rows)


def optima(runner: Runner) -> str:
    """Instances with proven optima on a heading grid: 1 s, one worker. A profit above the optimum is a fault."""
    cases = runner.sample(runner.read_csv("top/dubins_optima.csv"))
    seconds = runner.time_limit(1)
    seeds = runner.seed_range()
    runs = [(case, _job(case, "hgsa", seconds, seed)) for seed in seeds for case in cases]
    results = runner.run(job for _, job in runs)
    for case, job in runs:
        if results[job].profit > float(case["optimum"]) + TOLERANCE:
            runner.faults.append(f"hgsa exceeds the optimum of {_describe(case)}")
    found = [results[job].profit for _, job in runs]
    known = [float(case["optimum"]) for case, _ in runs]
    caption = f"{len(cases)} proven optima, {seconds:g} s, 1 worker, {counted(len(seeds), 'seed')}:"
    return table(caption, ["Runs", *_COMPARISON_HEADER], [_comparison("hgsa", found, known)])


def _job(case: Case, solver: str, seconds: float, seed: int, variant: str = Variant.PLAIN) -> Job:
    instance = f"top/chao/{case['instance']}.txt"
    radius = float(case["turn_radius"])
    headings = int(case["headings"])
    return Job(solver, instance, seconds, seed, turn_radius=radius, headings=headings, variant=variant)


def _describe(case: Case) -> str:
    return f"{case['instance']} (radius {case['turn_radius']}, {case['headings']} headings)"


def _comparison(name: str, found: Sequence[float], known: Sequence[float]) -> list[object]:
    """A table row under _COMPARISON_HEADER, which compares each profit found with its known value."""
    gaps = [gap(profit, value) for profit, value in zip(found, known, strict=True)]
    above = sum(value < -TOLERANCE for value in gaps)
    below = sum(value > TOLERANCE for value in gaps)
    equal = len(gaps) - above - below
    return [name, above, equal, below, f"{fmean(gaps):.2f}%", f"{max(gaps):.1f}%"]
