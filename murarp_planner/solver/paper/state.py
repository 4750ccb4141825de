"""The data that the kernels work on, and the encoding of a chromosome (3.1.1).

A *chromosome* is a plan: one *route* per UAV. A route is a list of *genes*: its start, its visits and its end. A gene
is a node, numbered as in model/legs.py, with a heading. A *site* is a gene's index in its route.

Kernels allocate nothing, so a worker keeps all its chromosomes in fixed arrays. Arguments named `chromosome` and
`route` are indices into those arrays.
"""

import math

import numpy as np

from murarp_planner.jit.rng import Rng, seeded_rng
from murarp_planner.jit.struct import Flags, Flags2, Floats, Floats2, Int32s2, Ints, Struct
from murarp_planner.model.errors import LimitError
from murarp_planner.solver.leg_function import LegFunction
from murarp_planner.solver.problem import Problem

MAX_TARGETS = 1000
MAX_UAVS = 50
_MAX_VISITS = 2000  # per route
_SMALLEST_ERROR = 1e-300  # stands in for a sensor error of 0, which has no logarithm

DEPOT_GENES = 2  # a route's start and end
NO_TARGET = -1

# Columns of PaperModel.end_headings
START = 0
END = 1

# The chromosomes of a search
BEST = 0  # of all runs
RUN_BEST = 1  # of this run; the paper's C.best
CURRENT = 2  # where annealing stands
TRIAL = 3  # a changed copy, not yet accepted
FIRST_MEMBER = 4  # two populations start here, which take turns as parents and children


class PaperModel(Struct):
    """The problem, shared by every worker. Problem and LegCosts explain the fields that have no comment here."""

    legs: LegFunction
    uav_count: int
    positions: Floats2
    budget: Floats
    airborne: Flags
    end_headings: Floats2
    weight: Floats
    missed: Floats
    sensor_error: Floats
    same_place: Floats
    revisit_floor: float
    grid: Floats  # rad; the headings to choose from, evenly spaced from 0
    in_reach: Flags2  # per UAV and target


class PaperSearch(Struct):
    """One worker's chromosomes. The route of a chromosome's UAV has the index chromosome * uav_count + uav."""

    model: PaperModel
    nodes: Int32s2  # per route and site
    headings: Floats2  # per route and site; angles, not grid indices, since a fixed end may lie off the grid
    gene_count: Ints  # per route, its start and end included
    duration: Floats  # s, per route
    profit: Floats  # per chromosome: Fit1
    flight_time: Floats  # s, per chromosome: Fit2
    rng: Rng
    iterations_left: int
    stopped: int  # set to 1 by the supervising thread
    missed: Floats  # scratch, per target: the chance that the passes counted so far all miss it
    least_error: Floats  # scratch, per target: of the sensors of those passes
    marked: Flags  # scratch, per target; all false between operators
    times: Floats  # scratch, s; two per grid heading


def make_model(problem: Problem, headings: int) -> PaperModel:
    legs = problem.legs
    target_count = len(problem.weight)
    uav_count = len(problem.sensor_error)
    for name, count, limit in (("targets", target_count, MAX_TARGETS), ("UAVs", uav_count, MAX_UAVS)):
        if count > limit:
            raise LimitError(f"hgsa-paper takes at most {limit:,} {name}, not {count:,}; use the default algorithm")
    return PaperModel(
        legs=LegFunction(function=legs.function, data=legs.data),
        uav_count=uav_count,
        positions=legs.positions,
        budget=legs.budget,
        airborne=legs.airborne,
        end_headings=legs.end_headings,
        weight=problem.weight,
        missed=problem.missed,
        sensor_error=problem.sensor_error,
        same_place=problem.same_place,
        revisit_floor=problem.revisit_floor,
        grid=np.arange(headings) * math.tau / headings,
        in_reach=np.array([_in_reach(problem, uav) for uav in range(uav_count)]),
    )


def _in_reach(problem: Problem, uav: int) -> Flags:
    """The paper's circle around the depot (3.1.2), narrowed to the targets from which the UAV can still land.

    It goes by the straight-line bound of LegCosts, and leaves out targets that are closed or can earn nothing.
    """
    fits = problem.slack[:, uav] >= 0
    can_earn = (problem.weight > 0) & (problem.missed >= problem.revisit_floor)
    return fits & can_earn & ~problem.legs.closed


def make_search(model: PaperModel, population: int, seed: int, worker: int = 0, longest_tour: int = 0) -> PaperSearch:
    """Allocate a worker's arrays. `longest_tour` is the most visits that a route of the warm start has."""
    chromosomes = FIRST_MEMBER + 2 * population
    routes = chromosomes * model.uav_count
    target_count = len(model.weight)
    worst_error = max(model.sensor_error.max(), _SMALLEST_ERROR)
    most_passes = math.floor(1 + math.log(model.revisit_floor) / math.log(worst_error))
    # Until it is repaired, a child's route is up to twice as long as a feasible one.
    most_visits = min(2 * target_count * most_passes, _MAX_VISITS)
    capacity = DEPOT_GENES + max(most_visits, longest_tour)
    return PaperSearch(
        model=model,
        nodes=np.zeros((routes, capacity), np.int32),
        headings=np.zeros((routes, capacity)),
        gene_count=np.zeros(routes, np.int64),
        duration=np.zeros(routes),
        profit=np.full(chromosomes, -math.inf),
        flight_time=np.zeros(chromosomes),
        rng=seeded_rng(seed, worker),
        iterations_left=np.iinfo(np.int64).max,
        stopped=0,
        missed=np.zeros(target_count),
        least_error=np.ones(target_count),
        marked=np.zeros(target_count, np.bool_),
        times=np.zeros(2 * len(model.grid)),
    )
