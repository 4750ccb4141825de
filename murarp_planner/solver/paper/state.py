"""The data that the kernels work on."""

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

# Rows of a search's chromosomes. Parents and children follow these.
BEST, RUN_BEST, CURRENT, TRIAL, FIRST_MEMBER = range(5)


class Model(Struct):
    """The problem, shared by every worker. Its fields are those of Problem and LegCosts."""

    legs: LegFunction
    uavs: int
    positions: Floats2
    budget: Floats
    airborne: Flags
    end_headings: Floats2
    weight: Floats
    missed: Floats
    sensor_error: Floats
    same_place: Floats
    revisit_floor: float
    grid: Floats
    in_reach: Flags2  # per UAV and target


class Search(Struct):
    """One worker. A chromosome is a row, and its route for a UAV is number row * uavs + uav."""

    model: Model
    nodes: Int32s2  # per route: start, visits, end
    headings: Floats2  # per route; angles, not grid indices, since a fixed end may lie off the grid
    genes: Ints  # per route, its two ends included
    duration: Floats  # per route
    profit: Floats  # per row: Fit1
    flight_time: Floats  # per row: Fit2
    rng: Rng
    iterations_left: int
    stopped: int  # set by the supervising thread
    missed: Floats  # scratch, per target
    least_error: Floats  # scratch, per target: of the sensors that pass it
    marks: Ints  # scratch, per target; zero between operators
    times: Floats  # scratch, two per grid heading


def make_model(problem: Problem, headings: int) -> Model:
    legs = problem.legs
    targets = len(problem.weight)
    uavs = len(problem.sensor_error)
    for name, count, limit in (("targets", targets, MAX_TARGETS), ("UAVs", uavs, MAX_UAVS)):
        if count > limit:
            raise LimitError(f"hgsa-paper takes at most {limit:,} {name}, not {count:,}; use the default algorithm")
    return Model(
        legs=LegFunction(function=legs.function, data=legs.data),
        uavs=uavs,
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
        in_reach=np.array([_in_reach(problem, uav) for uav in range(uavs)]),
    )


def _in_reach(problem: Problem, uav: int) -> Flags:
    """The paper's circle around the depot (3.1.2), narrowed to the targets from which the UAV can still land."""
    legs = problem.legs
    targets = len(problem.weight)
    places, start, end = legs.positions[:targets], *legs.positions[targets + 2 * uav :][:2]
    least = sum(np.linalg.norm(offsets @ legs.pace[uav].T, axis=1) for offsets in (places - start, end - places))
    fits = least + legs.drift[uav] @ (end - start) <= legs.budget[uav] * (1 + 1e-9)
    return fits & ~legs.closed & (problem.weight > 0) & (problem.missed >= problem.revisit_floor)


def make_search(model: Model, population: int, seed: int, worker: int = 0, longest_tour: int = 0) -> Search:
    rows = FIRST_MEMBER + 2 * population
    targets = len(model.weight)
    passes = 1 + math.log(model.revisit_floor) / math.log(max(model.sensor_error.max(), 1e-300))
    # A stitched route is up to twice as long as a feasible one until it is repaired.
    room = 2 + max(min(2 * targets * math.floor(passes), _MAX_VISITS), longest_tour)
    return Search(
        model=model,
        nodes=np.zeros((rows * model.uavs, room), np.int32),
        headings=np.zeros((rows * model.uavs, room)),
        genes=np.zeros(rows * model.uavs, np.int64),
        duration=np.zeros(rows * model.uavs),
        profit=np.full(rows, -math.inf),
        flight_time=np.zeros(rows),
        rng=seeded_rng(seed, worker),
        iterations_left=np.iinfo(np.int64).max,
        stopped=0,
        missed=np.zeros(targets),
        least_error=np.ones(targets),
        marks=np.zeros(targets, np.int64),
        times=np.zeros(2 * len(model.grid)),
    )
