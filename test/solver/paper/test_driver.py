import math
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import murarp_planner
from murarp_planner import Airborne, LimitError, Point, RouteStatus, Scenario, Target, Uav
from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.paper.driver import solve
from murarp_planner.solver.problem import Tour
from murarp_planner.validation.validate import validate

plan = partial(murarp_planner.plan, algorithm="hgsa-paper", workers=1)
UAV = Uav("uav", Point(0, 0), 20, 60, 200, 0.2)


def scattered(seed, fleet=(UAV,), count=20):
    rows = np.random.default_rng(seed).uniform((-900, -900, 1), (900, 900, 10), (count, 3))
    return Scenario(fleet, tuple(Target(str(i), Point(x, y), weight) for i, (x, y, weight) in enumerate(rows)))


@pytest.mark.parametrize("seed", range(8))
def test_plans_for_mixed_fleets_pass_the_validator(seed):
    fleet = (
        replace(UAV, takeoff_heading=0.3, landing_heading=2.0, sensor_error=0.02),
        replace(UAV, id="flying", airborne=Airborne(Point(300, 200), 1.1), endurance_left=120, reserve=0.1),
        replace(UAV, id="rotor", turn_radius=0, landing=Point(500, 0), corner_time=3, sensor_error=(seed + 1) / 10),
        replace(UAV, id="flat", endurance_left=0),
    )
    scenario = scattered(seed, fleet, count=3 + 2 * seed)
    twin = replace(scenario.targets[0], id="twin", missed=0.5)
    scenario = replace(scenario, targets=(*scenario.targets, twin, replace(twin, id="done", missed=0)))
    result = plan(scenario, iterations=5000, seed=seed, headings=[None, 1, 5, 24][seed % 4])
    validate(scenario, result)
    assert result.expected_profit > 0
    assert result.route("uav").waypoints[-1].heading == pytest.approx(2.0)


def test_the_same_seed_workers_and_iterations_give_the_same_plan():
    first, again, other = (plan(scattered(0), iterations=3000, workers=2, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_more_workers_or_iterations_never_give_less():
    one, two, longer = (plan(scattered(0), iterations=n, workers=k) for n, k in ((150, 1), (150, 2), (20_000, 2)))
    assert one.expected_profit <= two.expected_profit < longer.expected_profit


def test_a_warm_start_is_never_lost():
    good = plan(scattered(1), iterations=20_000)
    assert plan(scattered(1), iterations=1, warm_start=good).expected_profit >= good.expected_profit


def test_closed_targets_are_left_out_even_of_a_warm_start(small_search, row_of_targets):
    problem = small_search(row_of_targets).problem
    problem = replace(problem, legs=replace(problem.legs, closed=np.arange(8) % 2 == 1))
    (tour,) = solve(problem, SearchSettings(iterations=3000, workers=1), SearchMonitor(), [Tour((7, 0), (0.0,) * 4)])
    assert set(tour.visits) == {0, 2, 4, 6}


def test_a_uav_that_cannot_get_home_takes_the_shortest_way():
    late = replace(UAV, airborne=Airborne(Point(0, 2000), -math.pi / 2), endurance_left=10)
    route = plan(scattered(0, (late,)), iterations=100).routes[0]
    assert (route.status, route.length) == (RouteStatus.ALARM, pytest.approx(2000))


def test_cancel_ends_the_search_and_progress_is_heard_on_the_calling_thread():
    heard = []
    threads = set()

    def listen(progress):
        heard.append(progress.expected_profit)
        threads.add(threading.current_thread())

    result = plan(scattered(0), iterations=10**12, workers=2, progress=listen, cancel=lambda: any(heard))
    assert heard == pytest.approx(sorted(heard))
    assert heard[-1] == pytest.approx(result.expected_profit)
    assert threads == {threading.current_thread()}


class SteppedMonitor(SearchMonitor):
    """Time passes only when the search asks whether it is cancelled, a second each time, so load cannot matter."""

    def __init__(self, seconds, progress):
        super().__init__(seconds, progress=progress)
        self.now = 0.0
        self.give_up_at = 3 * seconds  # so that a search that ignores its limit fails the test, and does not hang it

    @property
    def elapsed(self):
        return self.now

    def cancelled(self):
        self.now += 1
        return self.now >= self.give_up_at


@pytest.mark.parametrize("iterations", [None, 10**12])
def test_the_search_ends_at_its_time_limit_and_not_before(small_search, row_of_targets, iterations):
    problem = small_search(row_of_targets).problem
    heard = []
    solve(problem, SearchSettings(iterations=iterations, workers=2), SteppedMonitor(20, heard.append))
    assert heard[-1].elapsed == 20


def test_the_time_limit_ends_a_search_that_has_iterations_left():
    limit = 0.2
    heard = []

    def has_overrun():
        """Load can push three reports past the limit: one already under way, the search's last and the plan's."""
        return any(progress.elapsed > limit for progress in heard[:-3])

    result = plan(scattered(0), iterations=10**12, time_limit=limit, progress=heard.append, cancel=has_overrun)
    validate(scattered(0), result)
    assert not has_overrun()
    assert heard[-1].elapsed >= limit / 2  # the rest may be kept for building the routes


def test_a_problem_past_the_limit_is_refused():
    with pytest.raises(LimitError, match="at most 1,000 targets, not 1,001"):
        plan(scattered(0, count=1001))
