"""The genetic stage. Children get whole routes by crossover or mutation, and a short annealing educates them."""

import numpy as np

from murarp_planner.solver.stages.breeding import Breeder
from murarp_planner.solver.stages.population import Population
from murarp_planner.solver.stages.worker import EDUCATING, FROM_SCRATCH, Scale, Solution, Worker
from murarp_planner.solver.stages.workers import Crew, best_of

_ITERATIONS_PER_LEG = 30  # of a lesson
_SHORTEST_LESSON, _LONGEST_LESSON = 0.005, 0.018  # shares of the effort
_LESSONS_PER_MEMBER = 5
_MOST_MEMBERS = 12
_FOUNDING = 0.35  # the most of the lessons that go to plans made from scratch
_MUTATION = 0.5
_ROUTES_EDUCATED = 4  # of a child, as a rule
_REACH = 8  # neighbours of each of their visits, at which its education starts moves
_PATIENCE = 8  # children per member or route that may be born without a better plan


def evolve(crew: Crew, breeder: Breeder, starts: list[Solution], scale: Scale, end: float) -> Solution:
    """Breed until the share `end` of the effort is used, or until the best has stopped improving."""
    lesson = _lesson(crew, starts[0])
    workers = len(crew.workers)
    lessons = (end - crew.used) * workers / lesson
    population = Population(int(np.clip(lessons / _LESSONS_PER_MEMBER, 1, _MOST_MEMBERS)), len(crew.instance.weight))
    founders = min(population.size, _FOUNDING * lessons)
    flying = sum(len(route) > 0 for route in starts[0].visits)
    child_lesson = lesson * min(1.0, _ROUTES_EDUCATED / max(1, flying))

    def found(worker: Worker) -> Solution:
        worker.load(breeder.founder(worker.random), noise=2.0)
        return worker.anneal(crew.effort(lesson), scale, FROM_SCRATCH)

    def breed(worker: Worker) -> Solution:
        father, mother = (parent.visits for parent in population.parents(worker.random))
        child = father if worker.random.random() < _MUTATION else breeder.crossover(father, mother, worker.random)
        if all(map(np.array_equal, father, child)):
            child = breeder.mutant(father, worker, worker.random)
        uavs = breeder.disturbed(father, child)
        filled = worker.load(child, noise=0.3).visits
        worker.focus(uavs, [plan[uav] for plan in (father, filled) for uav in uavs], _REACH)
        return worker.anneal(crew.effort(child_lesson), scale, EDUCATING)

    for start in starts:
        population.add(start)
    best = best_of(starts)
    born = 0
    improved = 0
    while crew.used + lesson <= end and born - improved < _PATIENCE * max(flying, _MOST_MEMBERS):
        founding = born < founders
        for child in crew.run(found if founding else breed):
            born += 1
            population.add(child)
            if founding or child.profit > best.profit:
                improved = born
            best = best_of([best, child])
    return best


def _lesson(crew: Crew, solution: Solution) -> float:
    """The share of the effort that educates a whole plan like this one."""
    legs = sum(len(route) + 1 for route in solution.visits)
    iterations = crew.workers[0].search.iterations / max(crew.used, 1e-9)  # that the whole effort will allow
    return float(np.clip(_ITERATIONS_PER_LEG * legs / max(iterations, 1), _SHORTEST_LESSON, _LONGEST_LESSON))
