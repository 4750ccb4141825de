"""What the search books move by move, against a recomputation from the routes alone."""

import numpy as np
import pytest

from murarp_planner import Wind
from murarp_planner.airspace import Airspace
from murarp_planner.planner import _problem
from murarp_planner.solver.headings import node_grids, route_nodes
from murarp_planner.solver.leg_function import LegFunction, leg_times
from murarp_planner.solver.operators.moves import ruin_and_recreate
from murarp_planner.solver.operators.recreate import cheapest_leg
from murarp_planner.solver.parameters import DEFAULT_PARAMETERS
from murarp_planner.solver.stages.solution import NO_VISITS
from murarp_planner.solver.stages.worker import Worker
from murarp_planner.solver.state.instance import make_instance
from murarp_planner.solver.state.labels import NODE
from murarp_planner.solver.state.routes import commit, insert_visit, roll_back

CASES = [(1, None, 2**24), (5, None, 2**24), (8, Wind(4, 70), 2**24), (16, None, 2**24), (8, None, 1)]


class Rig:
    def __init__(self, scenario, headings, cache_bytes):
        self.scenario, self.legs = scenario, Airspace(scenario).leg_costs()
        problem = _problem(scenario, self.legs)
        self.instance = make_instance(problem, problem.reachable, node_grids(self.legs, headings))
        worker = Worker(self.instance, DEFAULT_PARAMETERS, 0, 0, cache_bytes)
        worker.load([NO_VISITS] * len(scenario.fleet))
        self.search, self.routes = worker.search, worker.search.routes
        self.search.overrun_penalty = 1 / self.instance.profit_unit / self.instance.budget.max()

    def visits(self):
        return [self.routes.stops[k, 1 : self.routes.size[k] - 1, NODE].tolist() for k in range(len(self.legs.kind))]

    def ticks(self, uav, visits):
        grids, nodes = self.instance.headings, route_nodes(self.legs, uav, visits).tolist()
        function, table = LegFunction(function=self.legs.function, data=self.legs.data), np.empty(grids.shape[1] ** 2)
        times = np.zeros(grids.shape[1])
        for origin, goal in zip(nodes, nodes[1:], strict=False):
            leg_times(function, uav, origin, goal, grids[origin], grids[goal], table)
            times = (times[:, None] + table.reshape(len(times), -1)).min(axis=0)
        return times.min() / self.instance.tick

    def profit(self):
        missed = np.ones(len(self.scenario.targets))
        for uav, visits in zip(self.scenario.fleet, self.visits(), strict=True):
            np.multiply.at(missed, np.array(visits, int), uav.sensor_error)
        return sum(target.weight * (1 - chance) for target, chance in zip(self.scenario.targets, missed, strict=True))


@pytest.fixture(params=CASES, ids=str)
def rig(request, random_scenario):
    headings, wind, cache_bytes = request.param
    return Rig(random_scenario(headings, 40, 5, wind=wind), headings, cache_bytes)


def test_every_move_books_its_true_change_and_can_be_taken_back(rig):
    changed = 0
    for move in range(150):
        before = rig.visits()
        rig.search.iterations += 1
        ruin_and_recreate(rig.search)
        changed += rig.visits() != before
        if move % 3:
            commit(rig.routes)
        else:
            roll_back(rig.routes)
            assert rig.visits() == before
        assert rig.routes.objective.profit * rig.instance.profit_unit == pytest.approx(rig.profit(), rel=1e-12)
        for uav, visits in enumerate(rig.visits()):
            assert rig.routes.time[uav] == pytest.approx(rig.ticks(uav, visits), abs=len(visits) + 1)
            assert all(a != b for a, b in zip(visits, visits[1:], strict=False))
    assert changed > 100


def test_the_bounds_never_hide_the_cheapest_insertion_and_its_price_is_exact(rig):
    for target in rig.instance.wanted[::3].tolist():
        for uav, visits in enumerate(rig.visits()):
            legs = [leg for leg in range(len(visits) + 1) if target not in visits[max(0, leg - 1) : leg + 1]]
            times = [rig.ticks(uav, [*visits[:leg], target, *visits[leg:]]) for leg in legs]
            before = int(rig.routes.time[uav])
            leg, price = cheapest_leg(rig.search, uav, target, 2.0**28)
            if min(times, default=np.inf) - before > 2**28:
                assert leg == -1
                continue
            assert before + price == pytest.approx(min(times), abs=len(visits) + 2)
            insert_visit(rig.routes, uav, leg + 1, target)
            assert rig.routes.time[uav] == before + price
            roll_back(rig.routes)
