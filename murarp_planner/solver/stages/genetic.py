"""The genetic stage. Children get whole routes by crossover or mutation, and a short annealing improves each.

That annealing is the child's *education*, as in hybrid genetic search.
"""

import numpy as np

from murarp_planner.solver.parameters import EDUCATION_COOLING, HOT_COOLING
from murarp_planner.solver.stages.breeding import Breeder
from murarp_planner.solver.stages.population import Population
from murarp_planner.solver.stages.solution import Scale, Solution, best_of
from murarp_planner.solver.stages.worker import Worker
from murarp_planner.solver.stages.worker_pool import WorkerPool


def evolve(pool: WorkerPool, breeder: Breeder, pilots: list[Solution], scale: Scale, end_share: float) -> Solution:
    """Breed from the pilots' plans and some new ones, and return the best plan.

    The stage ends when `end_share` of the effort is used, or by the adaptive switch: the best stopped improving.
    """
    parameters = pool.parameters
    flying_count = pilots[0].flying_count
    education = _education_share(pool, pilots[0])
    child_education = education * min(1.0, parameters.educated_routes / max(1, flying_count))
    educations = (end_share - pool.used) * len(pool.workers) / education
    size = int(np.clip(educations / parameters.educations_per_member, 1, parameters.largest_population))
    new_members = min(size, parameters.new_member_share * educations)
    patience = parameters.patience * max(flying_count, parameters.largest_population)

    population = Population(size)
    for pilot in pilots:
        population.add(pilot)

    def make_new_member(worker: Worker) -> Solution:
        worker.load(breeder.seed_routes(worker.random), noise=parameters.new_member_noise)
        return worker.anneal(pool.effort(education), scale, HOT_COOLING)

    def make_child(worker: Worker) -> Solution:
        parent, donor = population.draw_parents(worker.random)
        child = breeder.child(parent.visits, donor.visits, worker.random)
        uavs = breeder.routes_to_educate(parent.visits, child)
        filled = worker.load(child, noise=parameters.child_noise)
        old_and_new = [plan.visits[uav] for plan in (parent, filled) for uav in uavs]
        worker.focus(uavs, old_and_new, parameters.educated_neighbours)
        return worker.anneal(pool.effort(child_education), scale, EDUCATION_COOLING)

    best = best_of(pilots)
    made = 0
    last_improvement = 0
    while pool.used + education <= end_share and made - last_improvement < patience:
        is_filling = made < new_members
        for solution in pool.run(make_new_member if is_filling else make_child):
            made += 1
            population.add(solution)
            if is_filling or solution.profit > best.profit:
                last_improvement = made
            best = best_of([best, solution])
    return best


def _education_share(pool: WorkerPool, solution: Solution) -> float:
    """The share of the effort that educates a whole plan like this one, at the speed that the pilot showed."""
    parameters = pool.parameters
    legs = sum(len(route) + 1 for route in solution.visits)
    moves_in_whole_effort = pool.workers[0].search.iterations / max(pool.used, 1e-9)
    share = parameters.education_moves_per_leg * legs / max(moves_in_whole_effort, 1)
    return float(np.clip(share, parameters.shortest_education, parameters.longest_education))
