"""PyVRP and OR-Tools on a TOP instance."""

import math
import time
from typing import NamedTuple

import numpy as np

from murarp_planner import Scenario

_UNITS = 100_000  # whole units in one unit of length
# Both minimise length plus forgone prizes, so all prizes together are made worth this many times the fleet's range.
_PRIZE_WORTH = 10
_ROUNDING = 1e-6  # whole units; keeps floating-point error from tipping a length over a whole number
_START = 0
_END = 1
_FIRST_TARGET = 2


class Answer(NamedTuple):
    routes: list[list[int]]  # of target indices
    seconds: float  # that the solver searched


class IntegerInstance:
    """An instance in whole numbers, as both solvers need. Rounding never lets a route fit that is too long.

    The nodes are the start, the end, and then the targets in reach.
    """

    def __init__(self, scenario: Scenario, seed: int) -> None:
        uav = scenario.fleet[0]
        points = [uav.start, uav.end, *(target.position for target in scenario.targets)]
        places = np.array([(point.x, point.y) for point in points])
        lengths = np.linalg.norm(places[:, None] - places, axis=2)
        length_via_target = lengths[_START, _FIRST_TARGET:] + lengths[_FIRST_TARGET:, _END]
        in_reach = np.flatnonzero(length_via_target <= uav.budget * (1 + 1e-9))
        # OR-Tools takes no seed, so the order of the targets stands in for one.
        self.targets: list[int] = np.random.default_rng(seed).permutation(in_reach).tolist()
        nodes = [_START, _END, *(target + _FIRST_TARGET for target in self.targets)]
        self.lengths = np.ceil(lengths[np.ix_(nodes, nodes)] * _UNITS - _ROUNDING).astype(np.int64)
        self.vehicles = len(scenario.fleet)
        self.limit = math.floor(uav.budget * _UNITS + _ROUNDING)
        weights = [scenario.targets[target].weight for target in self.targets]
        prize_per_weight = _PRIZE_WORTH * self.vehicles * self.limit / (sum(weights) or 1)
        self.prizes = {node: round(weight * prize_per_weight) for node, weight in enumerate(weights, _FIRST_TARGET)}


def solve_with_pyvrp(scenario: Scenario, seconds: float, seed: int) -> Answer:
    import pyvrp

    problem = IntegerInstance(scenario, seed)
    if not problem.targets:
        return Answer([], 0.0)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in problem.lengths],
        clients=[pyvrp.Client(node, prize=prize, required=False) for node, prize in problem.prizes.items()],
        depots=[pyvrp.Depot(_START), pyvrp.Depot(_END)],
        vehicle_types=[
            pyvrp.VehicleType(problem.vehicles, start_depot=_START, end_depot=_END, max_distance=problem.limit)
        ],
        distance_matrices=[problem.lengths],
        duration_matrices=[np.zeros_like(problem.lengths)],
    )
    started = time.monotonic()
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    used = time.monotonic() - started
    routes = [route for route in best.routes() if route.is_feasible()]
    visits = [[problem.targets[stop.idx] for stop in route if stop.is_client()] for route in routes]
    return Answer(visits, used)


def solve_with_ortools(scenario: Scenario, seconds: float, seed: int) -> Answer:
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver.routing_enums_pb2 import LocalSearchMetaheuristic

    problem = IntegerInstance(scenario, seed)
    if not problem.targets:
        return Answer([], 0.0)
    count = problem.vehicles
    nodes = pywrapcp.RoutingIndexManager(len(problem.lengths), count, [_START] * count, [_END] * count)
    routing = pywrapcp.RoutingModel(nodes)
    lengths = routing.RegisterTransitMatrix(problem.lengths.tolist())
    routing.SetArcCostEvaluatorOfAllVehicles(lengths)
    routing.AddDimension(lengths, 0, problem.limit, True, "length")
    for node, prize in problem.prizes.items():
        routing.AddDisjunction([nodes.NodeToIndex(node)], prize)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(math.ceil(seconds * 1000))
    started = time.monotonic()
    solution = routing.SolveWithParameters(options)
    used = time.monotonic() - started

    def route_of(vehicle: int) -> list[int]:
        visits = []
        index = solution.Value(routing.NextVar(routing.Start(vehicle)))
        while not routing.IsEnd(index):
            visits.append(problem.targets[nodes.IndexToNode(index) - _FIRST_TARGET])
            index = solution.Value(routing.NextVar(index))
        return visits

    if not solution:
        return Answer([], used)
    return Answer([route_of(vehicle) for vehicle in range(count)], used)
