import numpy as np

from murarp_planner import Point, Scenario, Target, Uav
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.planner import _problem
from murarp_planner.solver.headings import node_grids
from murarp_planner.solver.state.instance import make_instance
from murarp_planner.solver.state.table_sharing import share_tables
from murarp_planner.solver.state.travel_times import make_travel_times, table_offset


def test_shared_tables_are_those_that_each_cache_would_have_priced_itself():
    uav = Uav("uav", Point(0, 0), speed=10, turn_radius=50, endurance=900, sensor_error=0)
    scenario = Scenario([uav], [Target(str(x), Point(x, x % 170)) for x in range(100, 700, 100)])
    problem = _problem(scenario, Airspace(scenario).leg_costs())
    instance = make_instance(problem, problem.reachable, node_grids(problem.legs, 12))
    alone, *caches = (make_travel_times(instance, 2**20) for _ in range(4))
    legs = [(0, 1), (2, 5), (4, 3)]

    def table(cache, leg):
        offset = table_offset(cache, 0, *leg)
        return cache.ticks[offset : offset + 12 * instance.padded_headings]

    for cache, leg in zip(caches, legs, strict=True):
        table(cache, leg)
    share_tables(caches)
    for cache in caches:
        assert np.count_nonzero(cache.offsets) == len(legs)
        for leg in legs:
            np.testing.assert_array_equal(table(cache, leg), table(alone, leg))
