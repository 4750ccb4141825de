"""HGSA: a genetic stage, an adaptive switch, annealing, and then headings refined off the grid."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.simd import INT_LANES
from murarp_planner.model.legs import MAX_HEADINGS, LegCosts
from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.headings import grids_through, node_grids, passable_grids
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.parameters import (
    DEFAULT_PARAMETERS,
    EDUCATION_COOLING,
    HOT_COOLING,
    POLISH_COOLING,
    WARM_COOLING,
    SolverParameters,
)
from murarp_planner.solver.problem import Problem, Tour
from murarp_planner.solver.stages.annealing import anneal_plan, most_regions
from murarp_planner.solver.stages.breeding import Breeder
from murarp_planner.solver.stages.genetic import evolve
from murarp_planner.solver.stages.refinement import exact_tours, refine_off_grid
from murarp_planner.solver.stages.solution import NO_VISITS, Scale, Solution, best_of, scale_of
from murarp_planner.solver.stages.worker import Worker
from murarp_planner.solver.stages.worker_pool import WorkerPool
from murarp_planner.solver.state.instance import make_instance

_FIRST_PLAN_SECONDS = 0.05  # even a search that starts too late gives a greedy plan
_SPACING_SAMPLE = 100  # targets, at most, whose distance to the nearest other is measured


def solve(
    problem: Problem,
    settings: SearchSettings,
    monitor: SearchMonitor,
    warm_start: Sequence[Tour] | None = None,
    parameters: SolverParameters = DEFAULT_PARAMETERS,
) -> list[Tour]:
    """Return a tour for each UAV that fits its budget. They earn no less than `warm_start`, if that still fits."""
    legs = problem.legs
    wanted = problem.reachable & (problem.weight > 0) & (problem.missed >= problem.revisit_floor)
    off_grid = bool(legs.turn_radius.any()) and settings.headings is None
    heading_count = _heading_count(legs, wanted, settings, warm_start or (), parameters)
    if off_grid and warm_start:
        grids = grids_through(legs, heading_count, warm_start, rotation=0.0)
    elif off_grid:
        grids = passable_grids(legs, heading_count)
    else:
        grids = node_grids(legs, heading_count)

    with WorkerPool(make_instance(problem, wanted, grids), settings, monitor, parameters) as pool:
        best = _first_plan(pool, warm_start)
        if not wanted.any():
            return exact_tours(pool, legs, best, off_grid=off_grid)
        end_share = pool.end_share - (parameters.refinement_share if off_grid else 0.0)
        best, scale = _search(pool, problem, best, end_share)
        pool.stage = "refining"
        if off_grid:
            return refine_off_grid(pool, problem, best, scale)
        return exact_tours(pool, legs, best, off_grid=False)


def _first_plan(pool: WorkerPool, warm_start: Sequence[Tour] | None) -> Solution:
    """Fill the warm start, or empty routes, greedily on every worker."""
    visits = [NO_VISITS] * len(pool.instance.budget)
    if warm_start:
        visits = [np.array(tour.visits, np.int32) for tour in warm_start]

    def fill(worker: Worker) -> Solution:
        return worker.load(visits, noise=pool.parameters.first_plan_noise if worker.index else 0.0)

    return best_of(pool.run(fill, least_seconds=_FIRST_PLAN_SECONDS))


def _search(pool: WorkerPool, problem: Problem, first_plan: Solution, end_share: float) -> tuple[Solution, Scale]:
    """Run the genetic and the annealing stage, until `end_share` of the effort is used."""
    parameters = pool.parameters
    breeder = Breeder(pool.instance, problem.slack >= 0, parameters)
    scale = scale_of(first_plan, pool.instance, parameters)
    effort = pool.effort(parameters.pilot_share)
    pilots = pool.run(lambda worker: worker.anneal(effort, scale, EDUCATION_COOLING))
    best = best_of(pilots)

    scale = scale_of(best, pool.instance, parameters)
    is_large = most_regions(best, parameters) > 1
    genetic_share = parameters.genetic_share_if_large if is_large else parameters.genetic_share
    best = evolve(pool, breeder, pilots, scale, genetic_share * end_share)

    pool.stage = "annealing"
    share = end_share - parameters.polish_share - pool.used
    cooling = HOT_COOLING if share > parameters.reheat_share * end_share else WARM_COOLING
    best = anneal_plan(pool, best, share, scale, cooling)

    scale = scale_of(best, pool.instance, parameters)
    best = anneal_plan(pool, best, end_share - pool.used, scale, POLISH_COOLING)
    return best, scale


def _heading_count(
    legs: LegCosts,
    wanted: NDArray[np.bool_],
    settings: SearchSettings,
    warm_start: Sequence[Tour],
    parameters: SolverParameters,
) -> int:
    """The size of the grid: more headings where turns matter more, and enough to hold those of the warm start."""
    if not legs.turn_radius.any():
        return 1
    if settings.headings:
        return settings.headings

    places = legs.positions[: len(wanted)][wanted]
    count = INT_LANES  # one SIMD vector; fewer headings would be no faster
    crowded_spacing = parameters.crowded_spacing * legs.turn_radius.max()
    if 1 < len(places) <= parameters.most_crowded_targets and _median_spacing(places) < crowded_spacing:
        count *= 2
    if len(places) <= parameters.few_targets:
        count *= 2
    tight_count = np.count_nonzero(wanted[list(legs.heading_weights)])
    if len(places) <= parameters.most_tight_targets and tight_count > parameters.tight_share * len(places):
        count = max(count, parameters.tight_headings)

    passes = Counter(visit for tour in warm_start for visit in tour.visits)
    most_passes = max(passes.values(), default=0)  # each may have a heading of its own
    count = max(count, math.ceil(most_passes / INT_LANES) * INT_LANES)
    return min(count, MAX_HEADINGS)


def _median_spacing(places: NDArray[np.float64]) -> float:
    sample = places[:: 1 + len(places) // _SPACING_SAMPLE]
    dx, dy = (sample[:, None] - places).T
    nearest_other = np.partition(np.hypot(dx, dy), 1, axis=0)[1]  # the nearest of all is the place itself
    return float(np.median(nearest_other))
