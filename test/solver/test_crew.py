"""Which limit the schedule follows, on a clock that the test sets."""

import pytest

from murarp_planner.airspace.airspace import Airspace
from murarp_planner.model.search import Settings
from murarp_planner.planner import _problem
from murarp_planner.solver.clock import Clock
from murarp_planner.solver.crew import Crew
from murarp_planner.solver.headings import node_grids
from murarp_planner.solver.instance import make_instance
from murarp_planner.solver.worker import EDUCATING, NO_VISITS


class SetClock(Clock):
    elapsed = 0.0


@pytest.mark.parametrize(("seconds_taken", "used"), [(50, 0.1), (105, 0.1), (500, 0.51)])
def test_the_schedule_follows_whichever_limit_comes_first(random_scenario, seconds_taken, used):
    scenario = random_scenario(0, 10, 1)
    problem = _problem(scenario, Airspace(scenario).leg_costs())
    instance = make_instance(problem, problem.reachable, node_grids(problem.legs, 8))
    clock = SetClock(1000)
    with Crew(instance, Settings(iterations=100, time_limit=1000, workers=1), clock) as crew:
        [first] = crew.run(lambda worker: worker.load([NO_VISITS]))
        tenth = crew.effort(0.1)
        assert (tenth.iterations, tenth.seconds) == pytest.approx((10, 98), abs=0.01)
        clock.elapsed = seconds_taken
        crew.run(lambda worker: worker.anneal(tenth, worker.scale(first), EDUCATING))
        assert crew.used == pytest.approx(used, abs=0.001)
