"""PyVRP and OR-Tools on a TOP instance. Each returns routes of target indices, and the seconds that it searched."""

import math
import time

import numpy as np

from murarp_planner import Scenario

Answer = tuple[list[list[int]], float]

_UNITS = 100_000  # whole units in one unit of length
# Both minimise length plus forgone prizes, so all prizes together are made worth this many times the fleet's range.
_PRIZE_WORTH = 10


class WholeNumbers:
    """Node 0 is the start, 1 the end, and the rest are the targets in reach. Rounding never lets a long route fit."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        uav = scenario.fleet[0]
        places = np.array([(p.x, p.y) for p in (uav.start, uav.end, *(t.position for t in scenario.targets))])
        lengths = np.linalg.norm(places[:, None] - places, axis=2)
        in_reach = np.flatnonzero(lengths[0, 2:] + lengths[2:, 1] <= uav.budget * (1 + 1e-9))
        self.targets: list[int] = np.random.default_rng(seed).permutation(in_reach).tolist()  # OR-Tools takes no seed
        nodes = [0, 1, *(target + 2 for target in self.targets)]
        self.lengths = np.ceil(lengths[np.ix_(nodes, nodes)] * _UNITS - 1e-6).astype(np.int64)
        self.vehicles = len(scenario.fleet)
        self.limit = math.floor(uav.budget * _UNITS + 1e-6)
        weights = [scenario.targets[target].weight for target in self.targets]
        worth = _PRIZE_WORTH * self.vehicles * self.limit / (sum(weights) or 1)
        self.prizes = {node: round(weight * worth) for node, weight in enumerate(weights, 2)}


def solve_with_pyvrp(scenario: Scenario, seconds: float, seed: int) -> Answer:
    import pyvrp

    problem = WholeNumbers(scenario, seed)
    if not problem.targets:
        return [], 0.0
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in problem.lengths],
        clients=[pyvrp.Client(node, prize=prize, required=False) for node, prize in problem.prizes.items()],
        depots=[pyvrp.Depot(0), pyvrp.Depot(1)],
        vehicle_types=[pyvrp.VehicleType(problem.vehicles, start_depot=0, end_depot=1, max_distance=problem.limit)],
        distance_matrices=[problem.lengths],
        duration_matrices=[np.zeros_like(problem.lengths)],
    )
    started = time.monotonic()
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    used = time.monotonic() - started
    routes = [route for route in best.routes() if route.is_feasible()]
    return [[problem.targets[stop.idx] for stop in route if stop.is_client()] for route in routes], used


def solve_with_ortools(scenario: Scenario, seconds: float, seed: int) -> Answer:
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver.routing_enums_pb2 import LocalSearchMetaheuristic

    problem = WholeNumbers(scenario, seed)
    if not problem.targets:
        return [], 0.0
    count = problem.vehicles
    nodes = pywrapcp.RoutingIndexManager(len(problem.lengths), count, [0] * count, [1] * count)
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
        index = routing.Start(vehicle)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            visits.append(problem.targets[nodes.IndexToNode(index) - 2])
        return visits

    return [route_of(vehicle) for vehicle in range(count)] if solution else [], used
