"""All that one worker's kernels share."""

import numpy as np

from murarp_planner.jit.rng import Rng
from murarp_planner.jit.struct import Flags, Float32s, Float32s2, Int32s, Int32s2, Ints, Struct
from murarp_planner.solver.operators.candidates import Candidates, make_candidates
from murarp_planner.solver.operators.neighbours import Neighbours, make_neighbours
from murarp_planner.solver.parameters import SolverParameters
from murarp_planner.solver.state.instance import Instance
from murarp_planner.solver.state.routes import Routes, make_routes

# Columns of SearchState.uav_terms. A visit to a target with the unseen value v may cost a UAV
# FREE_TIME + OVERRUN_PER_UNIT * v ticks.
FREE_TIME = 0
OVERRUN_PER_UNIT = 1
SENSOR_FACTOR = 2  # multiplies its costs when UAVs are compared, since a worse sensor earns less for the same time


class SearchState(Struct):
    instance: Instance
    parameters: SolverParameters
    routes: Routes
    neighbours: Neighbours
    candidates: Candidates
    rng: Rng
    stop_requested: int  # set from another thread
    iterations: int  # moves made so far
    # Moves start around the first `focus_target_count` of these targets, and on the routes of these UAVs.
    focus_targets: Int32s
    focus_target_count: int
    focus_uavs: Ints
    focus_uav_count: int
    # The annealing maximises profit less these two, in units per tick flown and per tick beyond a budget.
    time_price: float
    overrun_penalty: float
    # The best feasible routes since routes were last loaded.
    best_visits: Int32s2
    best_visit_count: Ints
    best_profit: int
    best_time: int
    differs_from_best: Flags  # per UAV, whether its committed route may not be the one in `best_visits`
    # Scratch space.
    forced_in: Ints  # per target, the last iteration in which it was forced into a route
    leg_bounds: Float32s  # per leg of one route
    removal_losses: Float32s  # per stop of one route
    uav_terms: Float32s2  # per candidate UAV
    drafts: Int32s2  # the visits of two routes that are being put together


def make_search_state(instance: Instance, parameters: SolverParameters, rng: Rng, cache_bytes: int) -> SearchState:
    routes = make_routes(instance, cache_bytes)
    fleet_size = len(instance.budget)
    capacity = routes.stops.shape[1]
    padded_capacity = routes.outline.shape[2]
    return SearchState(
        instance=instance,
        parameters=parameters,
        routes=routes,
        neighbours=make_neighbours(instance),
        candidates=make_candidates(routes),
        rng=rng,
        stop_requested=False,
        iterations=0,
        focus_targets=instance.wanted.copy(),
        focus_target_count=len(instance.wanted),
        focus_uavs=np.arange(fleet_size),
        focus_uav_count=fleet_size,
        time_price=0.0,
        overrun_penalty=0.0,
        best_visits=np.zeros((fleet_size, capacity), np.int32),
        best_visit_count=np.zeros(fleet_size, np.int64),
        best_profit=0,
        best_time=0,
        differs_from_best=np.ones(fleet_size, bool),
        forced_in=np.full(len(instance.weight), -1),
        leg_bounds=np.zeros(padded_capacity, np.float32),
        removal_losses=np.zeros(padded_capacity, np.float32),
        uav_terms=np.zeros((fleet_size, 3), np.float32),
        drafts=np.zeros((2, 2 * capacity), np.int32),
    )
