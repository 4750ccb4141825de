"""Whole missions, judged by what the simulated aircraft did and not by the planner's books."""

import math
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import InputError, NoFlyZone, Point, Separation, Wind, plan
from murarp_planner.model.terrain import Terrain
from murarp_planner.operations.alarms import AlarmKind
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.driver import SimulatedMission
from murarp_planner.operations.simulation.fleet import SimulatedFleet, X

BLIND = ControllerSettings()
# A plan takes effect 4 s after its search begins.
REPLANNING = ControllerSettings(auto_replan=True, iterations=150, workers=1, replan_time_limit=2, upload_time=1.8)


def test_telemetry_alone_shows_every_pass_once(site, first_plan):
    scenario = site()
    first = first_plan(scenario)
    mission = SimulatedMission(scenario, BLIND, verdicts=False, step=7).launch(first).fly().planner.monitor.mission
    assert [len(mission.pass_log.passes.get(t.id, ())) for t in first.targets] == [t.visits for t in first.targets]
    assert sum(t.weight * (1 - t.missed) for t in mission.targets()) == pytest.approx(first.expected_profit)


def test_the_mean_collected_profit_is_the_expected_one(site, first_plan):
    scenario = site()
    first = first_plan(scenario)
    runs = (SimulatedMission(scenario, BLIND, seed=seed, step=1000) for seed in range(200))
    collected = [run.launch(first).fly().fleet.collected for run in runs]
    assert np.std(collected) > 1
    assert abs(np.mean(collected) - first.expected_profit) < 3 * np.std(collected) / math.sqrt(200)


def test_the_others_take_over_from_a_lost_uav(site, first_plan):
    scenario = site(vehicle={"reserve": 0})
    scenario = replace(scenario, fleet=[replace(uav, sensor_error=0, endurance=900) for uav in scenario.fleet])
    first = first_plan(scenario)
    lost = max(first.routes, key=lambda route: len(route.visits)).uav
    blind, replanned = (
        SimulatedMission(scenario, settings, losses={lost: 20}, step=5).launch(first).fly()
        for settings in (BLIND, REPLANNING)
    )
    assert replanned.fleet.collected > blind.fleet.collected
    assert [(a.kind, a.uav) for a in replanned.planner.monitor.alarms] == [(AlarmKind.SILENT, lost)]


def test_a_simulated_uav_that_is_sent_too_far_crashes(site, first_plan):
    scenario = site()
    weak = replace(scenario, fleet=[replace(uav, endurance_left=100) for uav in scenario.fleet])
    assert all(
        vehicle.crashed
        for vehicle in SimulatedMission(weak, BLIND).launch(first_plan(scenario)).fly().fleet.uavs.values()
    )
    with pytest.raises(InputError, match="no UAV 'ghost' to lose"):
        SimulatedFleet(scenario, losses={"ghost": 1})


def hills():
    x, y = np.meshgrid(*[np.arange(-6000, 8000, 100.0)] * 2)
    return Terrain(
        elevations=900 + 150 * np.exp(-((x - 500) ** 2 + (y - 1800) ** 2) / 700**2),
        corner=Point(-6000, -6000),
        spacing=100,
    )


@pytest.mark.parametrize("seed", range(3))
def test_replanning_in_wind_among_zones_over_hills_brings_everyone_home_apart(site, first_plan, from_file, seed):
    zone = NoFlyZone(id="heliport", center=Point(-500, 1200), radius=300, clearance=20)
    environment = {
        "wind": Wind(4, 110 * seed, 0.5),
        "no_fly_zones": [zone],
        "terrain": hills(),
        "separation": Separation(),
    }
    scenario = site(seed, vehicle={"climb_rate": 3, "sink_rate": 2, "takeoff_time": 5}, **environment)
    scenario = from_file(scenario)
    run = SimulatedMission(scenario, REPLANNING, seed=seed, step=4).launch(first_plan(scenario))
    fleet = run.fleet
    ground = scenario.terrain.elevation
    flown = {name: [] for name in fleet.uavs}
    while (start := fleet.time) < run.fly(until=run.elapsed + 1).fleet.time:
        for name, vehicle in fleet.uavs.items():
            flown[name] += [[*vehicle.at(t)[1:4], vehicle.airborne(t)] for t in np.arange(start, fleet.time, 0.5)]

    assert run.plan_changes
    assert fleet.largest_jump < 2
    assert fleet.seen == {target.id for target in run.planner.monitor.mission.targets() if target.missed == 0}
    places = []
    for uav, vehicle in zip(scenario.fleet, fleet.uavs.values(), strict=True):
        assert vehicle.left >= uav.reserve * uav.endurance - 0.5
        assert vehicle.at(fleet.time)[1:3] == pytest.approx((uav.home.x, uav.home.y), abs=0.01)
        x, y, z, airborne = np.array(flown[uav.id]).T
        z = np.where(airborne, z + ground(uav.home.x, uav.home.y), np.nan)
        assert np.hypot(x + 500, y - 1200).min() > 319
        assert np.nanmin((z - ground(x, y))[np.hypot(x - uav.home.x, y - uav.home.y) > 1200]) > 49
        places.append((x, y, z))
    dx, dy, dz = np.subtract(*places)
    assert not np.any((np.hypot(dx, dy) < 60) & (np.abs(dz) < 15))


@pytest.mark.parametrize("seed", range(2))
def test_a_uav_that_is_off_its_route_is_not_chased_by_one_plan_after_another(site, first_plan, seed):
    scenario = site(seed, vehicle={"reserve": 0.2})
    scenario = replace(scenario, fleet=scenario.fleet[:1])
    slow_link = replace(REPLANNING, upload_time=21.8, replan_interval=12)
    run = SimulatedMission(scenario, slow_link, step=4).launch(first_plan(scenario)).fly(until=100)
    plane = run.fleet.uavs["plane"]
    plane.track[:, X] += 300
    run.fly()
    assert not plane.crashed
    assert plane.at(run.fleet.time)[1:3] == pytest.approx((0, 0), abs=0.01)
    assert run.plan_changes <= 6


def test_a_simulated_mission_gets_the_fallback_as_the_node_does(site, first_plan):
    def fails_with_targets(replan, **options):
        if replan.scenario.targets:
            raise ZeroDivisionError("a fault")
        return plan(replan.scenario, **options)

    scenario = site()
    run = SimulatedMission(scenario, BLIND, solver=fails_with_targets).launch(first_plan(scenario)).fly(until=60)
    run.planner.settings = replace(REPLANNING, separation=True)  # the routes are now unsafe
    run.fly(until=62)
    assert run.plan_changes == 1
    assert "straight back, because a whole plan failed" in run.planner.monitor.mission.current.plan.warnings[0]
