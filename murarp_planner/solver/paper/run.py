"""One run of Algorithm 1: a genetic algorithm until its progress slows, then simulated annealing from its best."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from murarp_planner.solver.paper.annealing import anneal
from murarp_planner.solver.paper.chromosome import copy_chromosome
from murarp_planner.solver.paper.fitness import must_stop
from murarp_planner.solver.paper.genetic import breed, populate
from murarp_planner.solver.paper.parameters import PaperParameters
from murarp_planner.solver.paper.state import BEST, CURRENT, FIRST_MEMBER, RUN_BEST, PaperSearch


def run(search: PaperSearch, parameters: PaperParameters, *, from_best: bool = False) -> Iterator[str]:
    """Search, and yield the stage's name before the genetic stage and before each temperature.

    With `from_best`, the best chromosome so far joins the first population.
    """
    size = parameters.population
    first_parent = FIRST_MEMBER
    first_child = FIRST_MEMBER + size

    yield "genetic"
    search.profit[RUN_BEST] = -math.inf
    first_random = first_parent
    if from_best:
        copy_chromosome(search, BEST, first_parent)
        copy_chromosome(search, BEST, RUN_BEST)
        first_random += 1
    populate(search, first_random, first_parent + size)
    best_profits = [search.profit[RUN_BEST]]
    while not has_slowed(best_profits, parameters.slow_generations):
        breed(search, first_parent, first_child, size, parameters.mutation_chance)
        if must_stop(search):
            return
        keep_elites(search, first_parent, first_child, parameters)
        first_parent, first_child = first_child, first_parent
        best_profits.append(search.profit[RUN_BEST])

    for temperature in parameters.temperatures():
        yield "annealing"
        copy_chromosome(search, RUN_BEST, CURRENT)
        anneal(search, temperature, parameters.moves_per_temperature)


def keep_elites(search: PaperSearch, first_parent: int, first_child: int, parameters: PaperParameters) -> None:
    """Population update (3.4): the fittest parents take the places of the least fit children."""

    def fittest_first(first: int) -> list[int]:
        members = np.arange(first, first + parameters.population)
        order = np.lexsort((search.flight_time[members], -search.profit[members]))  # the last key decides first
        return members[order].tolist()

    elites = fittest_first(first_parent)[: parameters.elites]
    weakest_first = reversed(fittest_first(first_child))
    for elite, child in zip(elites, weakest_first, strict=False):
        copy_chromosome(search, elite, child)


def has_slowed(best_profits: Sequence[float], generations: int) -> bool:
    """Adaptive switch (3.5): whether the best profit's growth has not risen in any of the last `generations`."""
    needed = generations + 2  # a change of growth takes three profits
    if len(best_profits) < needed:
        return False
    growth = np.diff(best_profits[-needed:])
    return bool((np.diff(growth) <= 0).all())


def load_kernels(search: PaperSearch) -> None:
    """Call each stage with nothing to do, so that a warm-up of any length compiles them all."""
    populate(search, 0, 0)
    breed(search, 0, 0, 0, 0.0)
    anneal(search, 1.0, 0)
    copy_chromosome(search, BEST, CURRENT)
