"""The benchmarks. Each takes the seeds of its scenarios, and returns a Markdown table."""

import resource
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

from benchmarks.airspace import synthetic
from benchmarks.airspace.measure import breaches, sample, time_in_wind
from benchmarks.airspace.trimming import trim
from benchmarks.solver.tables import gain, table
from murarp_planner import Plan, Scenario, Separation, Wind, plan, warm_up

_WIND_SPEED = 0.3 * synthetic.SPEED
_plan = partial(plan, workers=1)


def _checked(scenario: Scenario, result: Plan) -> Plan:
    if found := breaches(scenario, result):
        raise SystemExit(f"the sampled trajectory breaks a rule: {found}")
    return result


def _small(seed: int, **settings: float) -> tuple[Scenario, Wind, tuple]:
    """Return a scenario with no wind or zones, and a wind and zones to add to it."""
    rng = np.random.default_rng(seed)
    empty = synthetic.region(rng, 100, 4, 7000, **settings)
    zones = synthetic.zones(rng, 10, 7000, 1000, [uav.home for uav in empty.fleet], 400)
    return empty, Wind(_WIND_SPEED, rng.uniform(0, 360)), zones


def home(seeds: Sequence[int]) -> str:
    """How many UAVs get home in a wind of 30% of their airspeed."""
    rows = []
    for name, knows_wind, reserve in (("still air", False, 0.0), ("still air", False, 0.1), ("the wind", True, 0.0)):
        used = []
        for seed in seeds:
            empty, wind, _ = _small(seed, reserve=reserve)
            scenario = replace(empty, wind=wind) if knows_wind else empty
            tracks = sample(_checked(scenario, _plan(scenario, time_limit=0.5)))
            air = complex(*wind.velocity)
            used.append([time_in_wind(tracks[uav.id], uav.speed, air) / uav.endurance for uav in empty.fleet])
        lost = np.array(used) > 1 + 1e-5
        counts = f"{lost.any(axis=1).sum()} of {len(lost)}", f"{lost.sum()} of {lost.size}"
        rows.append((name, f"{reserve:.0%}", *counts, f"{np.mean(used):.1%}", f"{np.max(used):.1%}"))
    header = "Planned for", "Reserve", "Plans that lose a UAV", "UAVs lost", "Mean battery needed", "Most"
    return table("Each ground track, flown in the wind.", header, rows)


class _Profits(NamedTuple):
    trimmed: float
    ours: float


def blind(seeds: Sequence[int]) -> str:
    """Profit against planning blind and trimming afterwards."""
    profits: dict[str, list[_Profits]] = {}
    for seed in seeds:
        empty, wind, zones = _small(seed)
        unaware = _plan(empty, time_limit=2)
        for name, scenario in (
            ("wind", replace(empty, wind=wind)),
            ("10 zones", replace(empty, no_fly_zones=zones)),
            ("both", replace(empty, wind=wind, no_fly_zones=zones)),
        ):
            trimmed = _checked(scenario, trim(scenario, unaware)).expected_profit
            ours = _checked(scenario, _plan(scenario, time_limit=2)).expected_profit
            profits.setdefault(name, []).append(_Profits(trimmed, ours))
    rows = []
    for name, pairs in profits.items():
        trimmed, ours = np.mean(pairs, axis=0)
        ranked = sorted(pairs, key=lambda pair: pair.ours / pair.trimmed)
        extremes = (gain(pair.ours, pair.trimmed) for pair in (ranked[0], ranked[-1]))
        rows.append((name, f"{trimmed:.1f}", f"{ours:.1f}", gain(ours, trimmed), *extremes))
    return table("Mean expected profit.", ("Conditions", "Blind, trimmed", "Ours", "Gain", "Least", "Most"), rows)


def large_scenario(seed: int) -> Scenario:
    rng = np.random.default_rng(seed)
    empty = synthetic.region(rng, 200, 6, 8000, climb_rate=3, sink_rate=2)
    return replace(
        empty,
        wind=Wind(_WIND_SPEED, rng.uniform(0, 360)),
        no_fly_zones=synthetic.zones(rng, 10, 8000, 900, [uav.home for uav in empty.fleet], 900),
        terrain=synthetic.terrain(rng, 11_000, 600),
        separation=Separation(),
    )


class _Run(NamedTuple):
    profit: float
    seconds: float
    peak_memory: float  # MB, of the whole process


def _timed(seed: int, limit: float) -> _Run:
    scenario = large_scenario(seed)
    warm_up()
    started = time.monotonic()
    result = _plan(scenario, time_limit=limit)
    seconds = time.monotonic() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return _Run(_checked(scenario, result).expected_profit, seconds, peak)


def scale(seeds: Sequence[int]) -> str:
    """200 targets, 6 UAVs, wind, 10 zones, terrain and separation, at 10 s against 100 s."""
    rows = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for seed in seeds:
            quick = fresh.submit(_timed, seed, 10).result()
            slow = fresh.submit(_timed, seed, 100).result()
            profits = f"{quick.profit:.1f}", f"{slow.profit:.1f}", gain(quick.profit, slow.profit)
            rows.append((seed, *profits, f"{quick.seconds:.2f} s", f"{quick.peak_memory:.0f} MB"))
    header = "Scenario", "Profit at 10 s", "At 100 s", "Difference", "Time taken", "Peak memory"
    return table("Time and memory are those of the 10 s run.", header, rows)
