"""Random scenarios, judged by what the sampled trajectory shows and by nothing that the planner says."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.airspace import synthetic
from benchmarks.airspace.measure import breaches
from benchmarks.airspace.trimming import trim
from murarp_planner import Airborne, NoFlyZone, Point, Scenario, Separation, Target, Uav, Wind, plan
from murarp_planner.geometry.trajectory import route_at

FEATURES = ("wind", "no_fly_zones", "terrain", "separation")


def random_scenario(seed, features=FEATURES):
    rng = np.random.default_rng(seed)
    depots = [Point(*rng.uniform([-1500, -300], [1500, 300])) for _ in range(2)]
    fleet = []
    for k in range(3):
        settings = {"climb_rate": rng.uniform(2, 5), "sink_rate": rng.uniform(1.5, 3)} if rng.random() < 0.6 else {}
        hovers = rng.random() < 0.3
        fleet.append(
            Uav(
                f"u{k}",
                depots[rng.integers(2)],
                rng.uniform(14, 28),
                0 if hovers else rng.uniform(30, 120),
                rng.uniform(500, 900),
                rng.choice([0, 0.1, 0.3]),
                type="multirotor" if hovers else "fixed_wing",
                landing=depots[rng.integers(2)],
                reserve=rng.choice([0, 0.1]),
                corner_time=4 * hovers,
                takeoff_time=rng.choice([0, 10]),
                landing_time=rng.choice([0, 15]),
                **settings,
            )
        )
    targets = [Target(f"t{i}", Point(*rng.uniform(-2500, 2500, 2)), rng.uniform(1, 9)) for i in range(20)]
    environment = {
        "wind": Wind(rng.uniform(1, 8), rng.uniform(0, 360), margin=rng.choice([0, 2])),
        "no_fly_zones": synthetic.zones(rng, 5, 2200, 450, depots, 500),
        "terrain": synthetic.terrain(rng, 4500, rng.uniform(100, 600), spacing=60),
        "separation": Separation(rng.choice([60, 200]), rng.choice([15, 30]), layers=rng.choice([1, 8])),
    }
    return Scenario(fleet, targets, **{name: environment[name] for name in features})


def quick(scenario, **settings):
    return plan(scenario, iterations=100, workers=1, **settings)


def in_flight(scenario, first, share):
    """Return the scenario with each UAV where `first` has it after that share of its flight."""
    fleet = []
    for uav, route in zip(scenario.fleet, first.routes, strict=True):
        if route.waypoints:
            at = route_at(route, route.launch_delay + share * route.duration)
            state = Airborne(Point(at.x[0], at.y[0]), at.heading[0], at.z[0])
            uav = replace(uav, airborne=state, endurance_left=uav.endurance - share * route.duration)
        fleet.append(uav)
    return replace(scenario, fleet=fleet)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("feature", FEATURES)
def test_each_rule_holds_alone(feature, seed):
    scenario = random_scenario(seed, [feature])
    result = quick(scenario)
    assert result.expected_profit > 0
    assert breaches(scenario, result) == []


@pytest.mark.parametrize("seed", range(10, 20))
def test_all_rules_hold_together_and_after_a_replan_in_the_air(seed):
    scenario = random_scenario(seed)
    first = quick(scenario)
    assert first.expected_profit > 0
    assert breaches(scenario, first) == []
    later = in_flight(scenario, first, (seed % 10 + 0.5) / 10)
    assert breaches(later, quick(later, warm_start=first)) == []


@pytest.mark.parametrize("seed", range(20, 26))
def test_a_uav_that_is_replanned_on_its_route_can_still_land_within_its_battery(seed):
    """From the take-off run to the last seconds of the approach."""
    scenario = random_scenario(seed)
    scenario = replace(scenario, fleet=[replace(uav, landing_time=0) for uav in scenario.fleet])
    first = quick(scenario)
    for share in (0.003, 0.02, 0.87, 0.96, 0.995):
        later = in_flight(scenario, first, share)
        for uav, route in zip(later.fleet, plan(later, iterations=1, workers=1, warm_start=first).routes, strict=True):
            assert "hit the ground" not in route.reason
            assert route.duration <= (uav.endurance_left or uav.endurance) + 1e-3


@pytest.mark.parametrize(
    ("feature", "signs"),
    [
        ("wind", ["airspeed", "turns", "needs"]),
        ("no_fly_zones", ["in a zone"]),
        ("terrain", ["ground"]),
        ("separation", ["too near"]),
    ],
)
def test_the_samples_expose_a_plan_that_ignores_a_rule(feature, signs):
    found = " ".join(
        line
        for seed in range(3)
        for line in breaches(random_scenario(seed, [feature]), quick(random_scenario(seed, [])))
    )
    assert [sign for sign in signs if sign not in found] == []


def test_the_trimmed_baseline_keeps_what_it_can_of_a_blind_plan():
    uav = Uav("u", Point(0, 0), 20, 0, 205, 0.1, landing=Point(4000, 0))
    targets = [Target("on", Point(1000, 0), 1), Target("shut", Point(2000, 100), 5), Target("off", Point(3000, 300), 2)]
    empty = Scenario([uav], targets)
    zone = NoFlyZone(id="z", center=Point(2000, 100), radius=20)
    blind = quick(empty)
    assert blind.routes[0].visits == ("on", "shut", "off")
    assert trim(replace(empty, no_fly_zones=[zone]), blind).routes[0].visits == ("on", "off")
    slowed = trim(replace(empty, wind=Wind(0.4, 90)), blind)  # 200 s at 20 m/s become 204.1 s
    assert (slowed.routes[0].visits, slowed.expected_profit) == (("on", "shut"), pytest.approx(5.4))
