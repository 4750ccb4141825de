"""All that one worker's kernels share."""

import numpy as np

from murarp_planner.jit.rng import Rng
from murarp_planner.jit.struct import Flags, Float32s, Float32s2, Int32s, Int32s2, Ints, Struct
from murarp_planner.solver.operators.candidates import Shortlist, make_shortlist
from murarp_planner.solver.operators.neighbours import Neighbours, make_neighbours
from murarp_planner.solver.state.instance import Instance
from murarp_planner.solver.state.routes import Routes, make_routes


class Search(Struct):
    instance: Instance
    routes: Routes
    neighbours: Neighbours
    shortlist: Shortlist
    rng: Rng
    halted: int  # set from another thread
    iterations: int
    # Where the moves strike: around the first `centre_count` of these targets, and on these UAVs' routes.
    centres: Int32s
    centre_count: int
    focus: Ints
    focus_count: int
    # What the search maximises is profit, less these prices in points per tick.
    time_price: float
    overrun_price: float
    # The best feasible routes since they were loaded.
    best_visits: Int32s2
    best_size: Ints
    best_profit: int
    best_time: int
    unsaved: Flags  # routes that may differ from those
    # Scratch space.
    pinned: Ints  # per target, the last iteration in which it was forced into a route
    bounds: Float32s  # per leg
    losses: Float32s  # per stop
    terms: Float32s2  # per listed UAV
    drafts: Int32s2  # two routes


def make_search(instance: Instance, rng: Rng, cache_bytes: int) -> Search:
    routes = make_routes(instance, cache_bytes)
    fleet = len(instance.budget)
    capacity = routes.stops.shape[1]
    return Search(
        instance=instance,
        routes=routes,
        neighbours=make_neighbours(instance),
        shortlist=make_shortlist(routes),
        rng=rng,
        halted=0,
        iterations=0,
        centres=instance.wanted.copy(),
        centre_count=len(instance.wanted),
        focus=np.arange(fleet),
        focus_count=fleet,
        time_price=0.0,
        overrun_price=0.0,
        best_visits=np.zeros((fleet, capacity), np.int32),
        best_size=np.zeros(fleet, np.int64),
        best_profit=0,
        best_time=0,
        unsaved=np.ones(fleet, bool),
        pinned=np.full(len(instance.weight), -1),
        bounds=np.zeros(routes.track.shape[2], np.float32),
        losses=np.zeros(routes.track.shape[2], np.float32),
        terms=np.zeros((fleet, 3), np.float32),
        drafts=np.zeros((2, 2 * capacity), np.int32),
    )
