from dataclasses import replace

import pytest

from murarp_planner import Point, Scenario, Target, Uav
from murarp_planner.airspace import Airspace
from murarp_planner.planner import _problem
from murarp_planner.solver.paper.driver import read_tours, write_tours
from murarp_planner.solver.paper.repair import ALL_UAVS, repair
from murarp_planner.solver.paper.state import make_model, make_search
from murarp_planner.solver.problem import Tour


class SmallSearch:
    """Targets (x, y, weight) and UAVs of speed 1 at the origin, with a search whose chromosomes a test can edit."""

    def __init__(self, targets, *, uavs=1, population=10, headings=8, **settings):
        uav = replace(Uav("uav", Point(0, 0), speed=1, turn_radius=0, endurance=1000, sensor_error=0.5), **settings)
        self.scenario = Scenario(
            tuple(replace(uav, id=f"uav{index}") for index in range(uavs)),
            tuple(Target(str(index), Point(x, y), weight) for index, (x, y, weight) in enumerate(targets)),
        )
        self.airspace = Airspace(self.scenario)
        self.problem = _problem(self.scenario, self.airspace.leg_costs())
        self.search = make_search(make_model(self.problem, headings), population, seed=1)

    def write(self, chromosome, *routes, heading=0.0):
        """Write and repair a chromosome."""
        write_tours(self.search, chromosome, [Tour(tuple(visits), (heading,) * (len(visits) + 2)) for visits in routes])
        repair(self.search, chromosome, ALL_UAVS)

    def tours(self, chromosome):
        return read_tours(self.search, chromosome)

    def visits(self, chromosome):
        return [list(tour.visits) for tour in self.tours(chromosome)]

    def durations(self, chromosome):
        """As the airspace builds the routes, not as the search stores them."""
        tours = self.tours(chromosome)
        return [self.airspace.route(uav, tour.visits, tour.headings).duration for uav, tour in enumerate(tours)]


@pytest.fixture
def small_search():
    return SmallSearch


@pytest.fixture
def row_of_targets():
    return [(10 * (index + 1), 0, index + 1) for index in range(8)]
