"""Team orienteering instances flown on Dubins curves, with headings held to a grid."""

from statistics import fmean

from benchmarks.solver.jobs import OURS, Job, Variant
from benchmarks.solver.session import Session
from benchmarks.solver.tables import counted, gap, table

_NO_LIMIT = 3600.0  # s


def _job(row: dict[str, str], solver: str, seconds: float, seed: int, variant: str = Variant.PLAIN) -> Job:
    instance = f"top/chao/{row['instance']}.txt"
    radius = float(row["turn_radius"])
    headings = int(row["headings"])
    return Job(solver, instance, seconds, seed, turn_radius=radius, headings=headings, variant=variant)


def _cell(row: dict[str, str]) -> str:
    return f"{row['instance']} (radius {row['turn_radius']}, {row['headings']} headings)"


def _against(name: str, found: list[float], values: list[float]) -> list[object]:
    gaps = [gap(profit, value) for profit, value in zip(found, values, strict=True)]
    above = sum(value < -1e-9 for value in gaps)
    below = sum(value > 1e-9 for value in gaps)
    return [name, above, len(gaps) - above - below, below, f"{fmean(gaps):.2f}%", f"{max(gaps):.1f}%"]


_AGAINST = ["Above", "Equal", "Below", "Mean gap", "Worst gap"]


def paper(session: Session) -> str:
    """The cells of the paper's Tables 3 and 4: one run of 1 s on one worker, against reference and published values."""
    rows = session.thinned(session.rows("top/paper_results.csv"))
    seconds = session.limit(1)
    seeds = session.seed_range()
    solvers = [solver for solver in session.solvers if solver in OURS]
    cells = [(row, seed) for seed in seeds for row in rows]
    results = session.run(_job(row, solver, seconds, seed) for row, seed in cells for solver in solvers)
    found = {solver: [results[_job(row, solver, seconds, seed)].profit for row, seed in cells] for solver in solvers}
    lines = [
        _against(f"{solver} against the {name}", found[solver], [float(row[column]) for row, _ in cells])
        for solver in solvers
        for name, column in (("reference", "reference"), ("paper", "paper"))
    ]
    caption = f"{counted(len(rows), 'cell')}, {seconds:g} s, 1 worker, {counted(len(seeds), 'seed')}:"
    text = table(caption, ["Runs", *_AGAINST], lines)
    for (row, seed), profit in zip(cells, found.get("hgsa", ()), strict=False):
        if profit < float(row["reference"]):
            text += f"\n- hgsa, seed {seed}: {profit:g} of {row['reference']} on {_cell(row)}"
    return text


def published(session: Session) -> str:
    """hgsa-paper by the paper's protocol, the best of ten runs, beside Tables 3 and 4. No clock is involved."""
    rows = session.thinned(session.rows("top/paper_results.csv"))
    seed = 0
    results = session.run(jobs := [_job(row, "hgsa-paper", _NO_LIMIT, seed, Variant.TEN_RUNS) for row in rows])
    parts = []
    summary = []
    for number, setting, name in (("3", "turn_radius", "Radius {}"), ("4", "headings", "{} headings")):
        cells = [(row, results[job].profit) for row, job in zip(rows, jobs, strict=True) if row["table"] == number]
        if cells:
            texts = {(row["instance"], row[setting]): f"{profit:g} / {row['paper']}" for row, profit in cells}
            instances, columns = (list(dict.fromkeys(keys)) for keys in zip(*texts, strict=True))
            lines = ([instance, *(texts.get((instance, column), "") for column in columns)] for instance in instances)
            header = ["Instance", *map(name.format, columns)]
            parts.append(table(f"Table {number}, as hgsa-paper / published:", header, lines))
            summary.append(
                _against(f"Table {number}", [p for _, p in cells], [float(row["paper"]) for row, _ in cells])
            )
    return "\n".join([table("hgsa-paper against the published values:", ["Cells", *_AGAINST], summary), *parts])


def optima(session: Session) -> str:
    """Instances with proven optima on a heading grid: 1 s, one worker. A profit above the optimum is a fault."""
    rows = session.thinned(session.rows("top/dubins_optima.csv"))
    seconds = session.limit(1)
    seeds = session.seed_range()
    cells = [(row, _job(row, "hgsa", seconds, seed)) for seed in seeds for row in rows]
    results = session.run(job for _, job in cells)
    session.faults += [
        f"hgsa exceeds the optimum of {_cell(row)}"
        for row, job in cells
        if results[job].profit > float(row["optimum"]) + 1e-9
    ]
    line = _against("hgsa", [results[job].profit for _, job in cells], [float(row["optimum"]) for row, _ in cells])
    caption = f"{len(rows)} proven optima, {seconds:g} s, 1 worker, {counted(len(seeds), 'seed')}:"
    return table(caption, ["Runs", *_AGAINST], [line])
