"""What `plan` promises of the default solver."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest

from murarp_planner import Airborne, LimitError, Point, Scenario, SkipReason, Target, Uav, plan
from murarp_planner.solver.stages import annealing


def quick(scenario, **settings):
    return plan(scenario, **{"iterations": 2000, "workers": 1} | settings)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_same_seed_workers_and_iterations_give_the_same_plan(random_scenario, workers):
    scenario = random_scenario(0, 80, 5)
    first, again, other = (quick(scenario, workers=workers, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first != other


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("headings", [None, 6])
def test_a_warm_start_is_never_made_worse(random_scenario, seed, headings):
    scenario = random_scenario(seed, 50, 4)
    good = quick(scenario, iterations=4000, headings=headings)
    assert quick(scenario, iterations=1, headings=headings).expected_profit < good.expected_profit
    for settings in ({"iterations": 1}, {"iterations": 300}, {"cancel": lambda: True}):
        resumed = quick(scenario, headings=headings, warm_start=good, seed=9, **settings)
        assert resumed.expected_profit >= good.expected_profit - 1e-9


def test_a_warm_start_that_no_longer_fits_is_repaired(random_scenario):
    scenario = random_scenario(1, 40, 3)
    fleet = [replace(uav, endurance=0.7 * uav.endurance) for uav in scenario.fleet[1:]]
    changed = Scenario(fleet, scenario.targets[5:])
    resumed = quick(changed, warm_start=quick(scenario))
    assert resumed.expected_profit >= 0.97 * quick(changed).expected_profit
    assert all(route.duration <= uav.endurance for route, uav in zip(resumed.routes, fleet, strict=True))


@pytest.mark.parametrize(("weight", "length"), [(1e-3, 1), (1e6, 1), (1, 0.01), (1, 500), (1e6, 0.01)])
def test_units_of_weight_and_length_do_not_matter(random_scenario, weight, length):
    scenario = random_scenario(2, 30, 3)

    def moved(point):
        return point and Point(point.x * length, point.y * length)

    fleet = [
        replace(
            u, home=moved(u.home), landing=moved(u.landing), speed=u.speed * length, turn_radius=u.turn_radius * length
        )
        for u in scenario.fleet
    ]
    targets = [replace(t, position=moved(t.position), weight=t.weight * weight) for t in scenario.targets]
    scaled = quick(Scenario(fleet, targets), iterations=5000)
    assert scaled.expected_profit / weight == pytest.approx(quick(scenario, iterations=5000).expected_profit, rel=0.005)


def test_light_targets_count_beside_one_a_billion_times_heavier(random_scenario):
    scenario = random_scenario(3, 30, 2, errors=[0])
    light = [replace(target, weight=target.weight / 1000) for target in scenario.targets]
    heavy = Target("hospital", scenario.fleet[0].home, 1e6)
    alone = quick(Scenario(scenario.fleet, light), iterations=5000).expected_profit
    together = quick(Scenario(scenario.fleet, [heavy, *light]), iterations=5000).expected_profit
    assert together - 1e6 == pytest.approx(alone, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_no_uav_is_idle_while_a_visit_fits(random_scenario, seed):
    scenario = random_scenario(seed, 12, 6, reach=0.8, errors=[0.3])
    result = quick(scenario, iterations=200)
    open_targets = [t for t, outcome in zip(scenario.targets, result.targets, strict=True) if outcome.visits < 6]
    for uav, route in zip(scenario.fleet, result.routes, strict=True):
        assert route.visits or not quick(Scenario([uav], open_targets), iterations=200).expected_profit


def test_leaving_the_grid_buys_a_visit():
    bearing = math.radians(17)  # on no grid
    targets = [
        Target(str(step), Point(step * math.cos(bearing), step * math.sin(bearing))) for step in range(50, 951, 50)
    ]
    landing = Point(1000 * math.cos(bearing), 1000 * math.sin(bearing))
    scenario = Scenario([Uav("uav", Point(0, 0), 1, 5, 1000.01, 0, landing=landing)], targets)
    assert quick(scenario, headings=8).expected_profit < len(targets)
    assert quick(scenario).expected_profit == len(targets)


def test_a_route_leaves_the_near_targets_for_a_richer_place_far_away():
    near = [Target(f"near{i}", Point(-40 * i, 30 * (i % 2)), 1) for i in range(1, 30)]
    far = [Target(f"far{i}", Point(950 + i % 8, i // 8), 1) for i in range(40)]
    result = quick(Scenario([Uav("uav", Point(0, 0), 1, 0, 2000, 0)], near + far))
    assert set(result.routes[0].visits) >= {target.id for target in far}


def test_two_targets_in_one_place_buy_no_revisits():
    targets = [Target("school", Point(500, 0)), Target("clinic", Point(500, 1))]
    result = quick(Scenario([Uav("uav", Point(0, 0), 10, 0, 3000, 0.5)], targets))
    assert sorted(result.routes[0].visits) == ["clinic", "school"]


def test_targets_that_are_left_out_say_why():
    places = {"east": (400, 0, 5), "west": (-400, 0, 1), "beyond": (0, 600, 9)}
    targets = [Target(name, Point(x, y), weight) for name, (x, y, weight) in places.items()]
    result = quick(Scenario([Uav("uav", Point(0, 0), 1, 20, 1000, 0)], targets))
    assert [target.skipped for target in result.targets] == [None, SkipReason.NOT_WORTH_IT, SkipReason.OUT_OF_REACH]


def test_a_cancelled_search_gives_its_best_plan_so_far(random_scenario):
    heard = []
    result = quick(random_scenario(4, 60, 3), iterations=10**12, progress=heard.append, cancel=lambda: len(heard) > 2)
    profits = [progress.expected_profit for progress in heard]
    assert profits[:-1] == sorted(profits[:-1])
    assert profits[-1] == result.expected_profit >= profits[-2] * (1 - 1e-9) > 0
    assert heard[-1].fraction == 1


def test_a_limit_that_passes_during_set_up_still_gives_a_plan(random_scenario):
    assert plan(random_scenario(5, 30, 2), time_limit=1e-6, workers=1).expected_profit > 0


def test_too_many_headings_are_refused(random_scenario):
    with pytest.raises(LimitError, match="headings is 121; the limit is 120"):
        plan(random_scenario(0, 3, 1), headings=121)


def test_nothing_is_compiled_or_loaded_after_the_warm_up():
    script = """
import gc, numba
from murarp_planner import *

def compiled():
    kernels = (found for found in gc.get_objects() if type(found) is numba.core.registry.CPUDispatcher)
    return {(kernel.__name__, str(signature)) for kernel in kernels for signature in kernel.signatures}

warm_up()
before = compiled()
fleet = [Uav(str(k), Point(90 * k, 0), 10, 30 * k, 100 if k < 5 else 25, 0.1 * k) for k in range(7)]
scenario = Scenario(fleet, [Target(str(i), Point(i * 37 % 500, i * 91 % 400)) for i in range(60)])
plan(scenario, iterations=3000, headings=3, warm_start=plan(scenario, iterations=3000))
assert before and compiled() == before, compiled() - before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_three_workers_that_share_out_a_large_fleet_waste_few_of_their_iterations(random_scenario, monkeypatch):
    scenarios = [random_scenario(seed, 1200, 24, side=20_000, reach=0.6, radii=[0]) for seed in range(6, 12)]

    def total_profit(workers):
        """Of 9,000 iterations in all, however many workers share them."""
        return sum(
            quick(scenario, iterations=9000 // workers, workers=workers).expected_profit for scenario in scenarios
        )

    by_region = total_profit(workers=3)
    assert by_region > 0.99 * total_profit(workers=1)
    monkeypatch.setattr(annealing, "most_regions", lambda *_: 1)  # each worker anneals the whole plan
    assert by_region > total_profit(workers=3)


def test_workers_that_share_out_a_large_fleet_repeat(random_scenario):
    scenario = random_scenario(6, 1200, 24, side=20_000, reach=0.6, radii=[0])
    assert quick(scenario, workers=3) == quick(scenario, workers=3)


def test_a_uav_that_cannot_get_home_takes_no_visit_and_spoils_no_other_route():
    late = Uav("late", Point(0, 0), 10, 0, 3600, 0.1, airborne=Airborne(Point(1000, 0), math.pi), endurance_left=90)
    targets = [Target("on_the_way", Point(500, 0)), Target("aside", Point(0, 900))]
    scenario = Scenario([late, Uav("fresh", Point(0, 0), 10, 0, 3600, 0.1)], targets)
    for settings in ({"cancel": lambda: True}, {}):
        result = quick(scenario, **settings)
        assert not result.routes[0].visits
        assert result.expected_profit == pytest.approx(2 * (1 - 0.1**4))


def test_a_time_limit_that_is_far_away_changes_no_plan(random_scenario):
    scenario = random_scenario(0, 80, 5)
    assert quick(scenario, workers=2, time_limit=3600) == quick(scenario, workers=2)
