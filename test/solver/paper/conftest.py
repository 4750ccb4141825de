from dataclasses import replace

import pytest

from murarp_planner import Point, Scenario, Target, Uav
from murarp_planner.airspace import Airspace
from murarp_planner.planner import _problem
from murarp_planner.solver.paper.driver import load, tours_of
from murarp_planner.solver.paper.repair import repair
from murarp_planner.solver.paper.state import make_model, make_search
from murarp_planner.solver.problem import Tour


class Bench:
    """A search over targets (x, y, weight), by UAVs of speed 1 from the origin, whose rows a test writes and reads."""

    def __init__(self, targets, *, uavs=1, population=10, headings=8, **settings):
        uav = replace(Uav("uav", Point(0, 0), 1, 0, 1000, 0.5), **settings)
        self.scenario = Scenario(
            tuple(replace(uav, id=f"uav{index}") for index in range(uavs)),
            tuple(Target(str(index), Point(x, y), weight) for index, (x, y, weight) in enumerate(targets)),
        )
        self.airspace = Airspace(self.scenario)
        self.problem = _problem(self.scenario, self.airspace.leg_costs())
        self.search = make_search(make_model(self.problem, headings), population, seed=1)

    def write(self, row, *routes, heading=0.0):
        """Write and repair a chromosome."""
        load(self.search, row, [Tour(tuple(visits), (heading,) * (len(visits) + 2)) for visits in routes])
        repair(self.search, row, -1)

    def tours(self, row):
        return tours_of(self.search, row)

    def visits(self, row):
        return [list(tour.visits) for tour in self.tours(row)]

    def durations(self, row):
        """As the airspace lays the routes out, not as the search books them."""
        return [self.airspace.route(k, tour.visits, tour.headings).duration for k, tour in enumerate(self.tours(row))]


@pytest.fixture
def bench():
    return Bench


@pytest.fixture
def row_of_targets():
    return [(10 * (index + 1), 0, index + 1) for index in range(8)]
