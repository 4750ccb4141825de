"""Which limit the schedule follows, on a clock that the test sets."""

import pytest

from murarp_planner.airspace import Airspace
from murarp_planner.model.search import SearchSettings
from murarp_planner.planner import _problem
from murarp_planner.solver.headings import node_grids
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.parameters import DEFAULT_PARAMETERS, EDUCATION_COOLING
from murarp_planner.solver.stages.solution import NO_VISITS, scale_of
from murarp_planner.solver.stages.worker_pool import WorkerPool
from murarp_planner.solver.state.instance import make_instance


class SetClock(SearchMonitor):
    elapsed = 0.0


@pytest.mark.parametrize(("seconds_taken", "used"), [(50, 0.1), (105, 0.1), (500, 0.51)])
def test_the_schedule_follows_whichever_limit_comes_first(random_scenario, seconds_taken, used):
    scenario = random_scenario(0, 10, 1)
    problem = _problem(scenario, Airspace(scenario).leg_costs())
    instance = make_instance(problem, problem.reachable, node_grids(problem.legs, 8))
    monitor = SetClock(1000)
    settings = SearchSettings(iterations=100, time_limit=1000, workers=1)
    with WorkerPool(instance, settings, monitor, DEFAULT_PARAMETERS) as pool:
        [first] = pool.run(lambda worker: worker.load([NO_VISITS]))
        tenth = pool.effort(0.1)
        assert (tenth.iterations, tenth.seconds) == pytest.approx((10, 98), abs=0.01)
        monitor.elapsed = seconds_taken
        pool.run(lambda worker: worker.anneal(tenth, scale_of(first, instance, DEFAULT_PARAMETERS), EDUCATION_COOLING))
        assert pool.used == pytest.approx(used, abs=0.001)
