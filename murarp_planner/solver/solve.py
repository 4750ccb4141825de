"""HGSA: a genetic stage, an adaptive switch, annealing, and then headings refined off the grid."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.jit.simd import INT_LANES
from murarp_planner.model.legs import MAX_HEADINGS, LegCosts
from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.headings import grids_through, node_grids
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.problem import Problem, Tour
from murarp_planner.solver.stages.annealing import cool, is_large
from murarp_planner.solver.stages.breeding import Breeder
from murarp_planner.solver.stages.genetic import evolve
from murarp_planner.solver.stages.refinement import exact_tours, leave_grid
from murarp_planner.solver.stages.worker import EDUCATING, FROM_SCRATCH, POLISHING, SETTLING, Scale, Solution
from murarp_planner.solver.stages.workers import Crew, best_of
from murarp_planner.solver.state.instance import make_instance

# Shares of the effort.
_PILOT = 0.01
_POLISH = 0.05
_REFINEMENT = 0.12
_GENETIC = 0.75
_GENETIC_IF_LARGE = 0.3

_CROWDED = 2.5  # turn radii between nearest targets
_FEW_TARGETS = 25
_MANY_TARGETS = 1000
_FIRST_PLAN_GRACE = 0.05  # s; even a search that starts too late gives a greedy plan


def solve(
    problem: Problem, settings: SearchSettings, monitor: SearchMonitor, warm_start: Sequence[Tour] | None = None
) -> list[Tour]:
    legs = problem.legs
    wanted = problem.reachable & (problem.weight > 0) & (problem.missed >= problem.revisit_floor)
    curved = bool(legs.turn_radius.any())
    free = curved and settings.headings is None
    count = (settings.headings or _grid_size(legs, wanted, warm_start or ())) if curved else 1
    grids = grids_through(legs, count, warm_start, 0.0) if free and warm_start else node_grids(legs, count)
    earlier = [tour.visits for tour in warm_start] if warm_start else [()] * len(legs.budget)
    first = [np.array(visits, np.int32) for visits in earlier]

    with Crew(make_instance(problem, wanted, grids), settings, monitor) as crew:
        starts = crew.run(lambda worker: worker.load(first, noise=0.5 * bool(worker.index)), _FIRST_PLAN_GRACE)
        best = best_of(starts)
        if wanted.any():
            end = crew.end - (_REFINEMENT if free else 0.0)
            best, scale = _search(crew, Breeder(crew.instance, problem.spare >= 0), best, end)
        crew.stage = "refining"
        if free and wanted.any():
            return leave_grid(crew, problem, best, scale)
        return exact_tours(crew, legs, best, free=free)


def _search(crew: Crew, breeder: Breeder, best: Solution, end: float) -> tuple[Solution, Scale]:
    scale = crew.workers[0].scale(best)
    effort = crew.effort(_PILOT)
    starts = crew.run(lambda worker: worker.anneal(effort, scale, EDUCATING))
    best = best_of(starts)
    scale = crew.workers[0].scale(best)
    large = is_large(best)
    best = evolve(crew, breeder, starts, scale, (_GENETIC_IF_LARGE if large else _GENETIC) * end)

    crew.stage = "annealing"
    share = end - _POLISH - crew.used
    best = cool(crew, best, share, scale, FROM_SCRATCH if share > 0.5 * end else SETTLING)
    scale = crew.workers[0].scale(best)
    return cool(crew, best, end - crew.used, scale, POLISHING), scale


def _grid_size(legs: LegCosts, wanted: NDArray[np.bool_], warm_start: Sequence[Tour]) -> int:
    """More headings where turns matter more, and enough to hold every heading of the warm start."""
    places = legs.positions[: len(wanted)][wanted]
    count = INT_LANES
    if 1 < len(places) <= _MANY_TARGETS:
        distances = np.hypot(*(places[:: 1 + len(places) // 100, None] - places).T)
        spacing = np.median(np.partition(distances, 1, axis=0)[1])
        count *= 2 if spacing < _CROWDED * legs.turn_radius.max() else 1
    if len(places) <= _FEW_TARGETS:
        count *= 2
    revisits = max(Counter(visit for tour in warm_start for visit in tour.visits).values(), default=0)
    return min(max(count, -(-revisits // INT_LANES) * INT_LANES), MAX_HEADINGS)
