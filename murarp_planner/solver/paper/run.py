"""One run of Algorithm 1."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from murarp_planner.solver.paper.annealing import anneal
from murarp_planner.solver.paper.chromosome import copy_chromosome, is_over
from murarp_planner.solver.paper.genetic import breed, populate
from murarp_planner.solver.paper.parameters import Parameters
from murarp_planner.solver.paper.state import BEST, CURRENT, FIRST_MEMBER, RUN_BEST, Search


def run(search: Search, parameters: Parameters, *, from_best: bool = False) -> Iterator[str]:
    """Search, yielding the stage before each step. With `from_best`, the best so far joins the first population."""
    size = parameters.population
    parents = FIRST_MEMBER
    children = FIRST_MEMBER + size
    yield "genetic"
    search.profit[RUN_BEST] = -math.inf
    if from_best:
        copy_chromosome(search, BEST, parents)
        copy_chromosome(search, BEST, RUN_BEST)
    populate(search, parents + from_best, parents + size)
    best_profits = [search.profit[RUN_BEST]]
    while not has_slowed(best_profits, parameters.slow_generations):
        breed(search, parents, children, size, parameters.mutation_chance)
        if is_over(search):
            return
        keep_elites(search, parents, children, parameters)
        parents, children = children, parents
        best_profits.append(search.profit[RUN_BEST])
    for temperature in parameters.temperatures():
        yield "annealing"
        copy_chromosome(search, RUN_BEST, CURRENT)
        anneal(search, temperature, parameters.moves_per_temperature)


def load_kernels(search: Search) -> None:
    """Call each stage with nothing to do, so that a warm-up of any length compiles them all."""
    populate(search, 0, 0)
    breed(search, 0, 0, 0, 0.0)
    anneal(search, 1.0, 0)
    copy_chromosome(search, BEST, CURRENT)


def keep_elites(search: Search, parents: int, children: int, parameters: Parameters) -> None:
    """Population update (3.4): the fittest parents take the places of the least fit children."""

    def fittest_first(first: int) -> list[int]:
        rows = np.arange(first, first + parameters.population)
        return rows[np.lexsort((search.flight_time[rows], -search.profit[rows]))].tolist()

    for elite, weakest in zip(fittest_first(parents)[: parameters.elites], fittest_first(children)[::-1], strict=False):
        copy_chromosome(search, elite, weakest)


def has_slowed(best_profits: Sequence[float], generations: int) -> bool:
    """Adaptive switch (3.5): whether the best profit's growth has not risen in any of the last `generations`."""
    growth = np.diff(best_profits[-generations - 2 :])
    return len(growth) > generations and bool((np.diff(growth) <= 0).all())
