"""Benchmarks on instances of the team orienteering problem (TOP), which the peers can solve too."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from benchmarks.solver.jobs import Job
from benchmarks.solver.runner import Runner
from benchmarks.solver.tables import TOLERANCE, Results, counted, gap, mean_seconds, profits, select, table

HARD = ("p4.2.m", "p4.3.p", "p4.4.r", "p5.2.z", "p5.4.z", "p6.2.l", "p7.2.t", "p7.4.q")
_MAIN_SOLVERS = ("hgsa", "sisr")  # the others are baselines, which --baselines-every runs on a sample
_ANYTIME_LIMITS = (0.1, 0.3, 1.0, 3.0)  # s

BestKnown = Mapping[str, float]  # profit by instance file


def best_known(runner: Runner, **columns: str) -> dict[str, float]:
    """The instances whose rows in best_known.csv have these values in these columns."""
    rows = [row for row in runner.read_csv("top/best_known.csv") if columns.items() <= row.items()]
    return {f"top/{row['set']}/{row['instance']}.txt": float(row["best_known"]) for row in runner.sample(rows)}


def hard_instances(runner: Runner) -> dict[str, float]:
    values = {row["instance"]: float(row["best_known"]) for row in runner.read_csv("top/best_known.csv")}
    return {f"top/chao/{name}.txt": values[name] for name in runner.sample(HARD)}


def mean_gap(results: Results, best: BestKnown) -> float:
    return fmean(gap(result.profit, best[job.instance]) for job, result in results.items())


def standard(runner: Runner) -> str:
    """The 157 standard instances of Chao et al.: 1 s, one worker, every solver."""
    return _side_by_side(runner, "standard instances", best_known(runner, standard_157="yes"), runner.time_limit(1))


def large(runner: Runner) -> str:
    """The large instances of Dang et al.: 5 s, one worker, every solver."""
    return _side_by_side(runner, "large instances", best_known(runner, set="dang"), runner.time_limit(5))


def standard_long(runner: Runner) -> str:
    """The standard instances: 5 s, two workers. A search is cancelled once it has the best known value."""
    best = best_known(runner, standard_157="yes")
    seconds = runner.time_limit(5)
    results = runner.run(
        Job("hgsa", instance, seconds, seed, workers=2, stop_at=value)
        for seed in runner.seed_range()
        for instance, value in best.items()
    )
    return _gap_table(f"{len(best)} standard instances, {seconds:g} s, 2 workers", results, best, ["hgsa"])


def folder(runner: Runner) -> str:
    """Any folder of TOP files (.txt) or of scenario files: 1 s, one worker. Gaps are to the best that any run found."""
    data = runner.files.in_data()
    paths = sorted(path for path in data.iterdir() if path.suffix in (".txt", ".json", ".yaml", ".yml"))
    if not paths:
        raise FileNotFoundError(f"{data} has no TOP or scenario file")
    names = runner.sample([path.name for path in paths])
    seconds = runner.time_limit(1)
    all_top = all(path.suffix == ".txt" for path in paths)
    solvers = runner.solvers if all_top else runner.own_solvers
    results = runner.run(
        Job(solver, name, seconds, seed) for seed in runner.seed_range() for name in names for solver in solvers
    )
    best = {name: max(profits(results, instance=name)) for name in names}
    return _gap_table(f"{counted(len(names), 'instance')}, {seconds:g} s, 1 worker", results, best, solvers)


def anytime(runner: Runner) -> str:
    """Quality against time on eight hard standard instances, as a table and as quality_against_time.png."""
    best = hard_instances(runner)
    limits = [runner.time_limit(limit) for limit in _ANYTIME_LIMITS]
    seeds = runner.seed_range()
    results = runner.run(
        Job(solver, instance, limit, seed)
        for seed in seeds
        for limit in limits
        for instance in best
        for solver in runner.solvers
    )
    gaps = {
        solver: [mean_gap(select(results, solver=solver, seconds=limit), best) for limit in limits]
        for solver in runner.solvers
    }
    caption = f"Mean gap on {counted(len(best), 'hard instance')}, 1 worker, {counted(len(seeds), 'seed')}"
    _plot(caption, limits, gaps, runner.out / "quality_against_time.png")
    rows = ([solver, *(f"{value:.2f}%" for value in values)] for solver, values in gaps.items())
    return table(f"{caption}:", ["Solver", *(f"{limit:g} s" for limit in limits)], rows)


def _side_by_side(runner: Runner, title: str, best: BestKnown, seconds: float) -> str:
    """Run the solvers in turn on each instance. If the baselines get only a sample, that has a table of its own."""
    sample = {instance: best[instance] for instance in list(best)[:: runner.baselines_every]}
    results = runner.run(
        Job(solver, instance, seconds, seed)
        for seed in runner.seed_range()
        for instance in best
        for solver in runner.solvers
        if solver in _MAIN_SOLVERS or instance in sample
    )
    caption = f"{len(best)} {title}, {seconds:g} s, 1 worker"
    if sample == best:
        return _gap_table(caption, results, best, runner.solvers)
    main_solvers = [solver for solver in runner.solvers if solver in _MAIN_SOLVERS]
    sample_caption = f"One in every {runner.baselines_every} of them ({len(sample)})"
    full_table = _gap_table(caption, results, best, main_solvers)
    sample_table = _gap_table(sample_caption, results, sample, runner.solvers)
    return f"{full_table}\n{sample_table}"


def _gap_table(caption: str, results: Results, best: BestKnown, solvers: Sequence[str]) -> str:
    seeds = sorted({job.seed for job in results})
    rows = []
    for solver in solvers:
        runs = {job: result for job, result in select(results, solver=solver).items() if job.instance in best}
        gaps = [gap(result.profit, best[job.instance]) for job, result in runs.items()]
        by_seed = ", ".join(f"{mean_gap(select(runs, seed=seed), best):.3f}" for seed in seeds)
        matched = f"{sum(value <= TOLERANCE for value in gaps)} of {len(gaps)}"
        rows.append([solver, f"{fmean(gaps):.3f}%", by_seed, f"{max(gaps):.2f}%", matched, mean_seconds(runs)])
    header = ["Solver", "Mean gap", "By seed, %", "Worst gap", "Runs at the best known", "Mean time used"]
    return table(f"{caption}, {counted(len(seeds), 'seed')}:", header, rows)


def _plot(title: str, limits: Sequence[float], gaps: Mapping[str, Sequence[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    colours = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#555555")
    for (solver, values), colour, marker in zip(gaps.items(), colours, "osD^v", strict=False):
        axes.plot(limits, values, color=colour, marker=marker, label=solver)
    axes.set(xscale="log", title=title, xlabel="Time limit, s", ylabel="Gap to the best known value, %")
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    all_gaps = [value for values in gaps.values() for value in values]
    axes.set_ylim(bottom=min(0, *all_gaps), top=2 * max(0.1, *all_gaps))
    axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=120)
