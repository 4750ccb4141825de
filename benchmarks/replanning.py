"""What replanning earns and how long it takes, on a synthetic site of 100 targets and 4 UAVs. Prints Markdown."""

import argparse
import math
import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from murarp_planner import GeoPoint, NoFlyZone, Plan, Point, Scenario, Separation, Target, Uav, Wind, plan, warm_up
from murarp_planner.formats.elevation.reading import read_terrain
from murarp_planner.operations.replanning.problem import ReplanProblem, prepare_problem
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.driver import SimulatedMission

if TYPE_CHECKING:
    from murarp_planner.ros.client import PlannerClient

ORIGIN = GeoPoint(33.2, 103.9)  # in latitude and longitude, the node also builds the autopilots' missions
FIRST_ITERATIONS = 200_000
REPLAN_ITERATIONS = 1000  # far fewer, so that no gain comes from merely searching on
LOSS = {"uav1": 300.0}  # s after the launch
LEAD = 4.0  # s from the start of a search until its plan takes effect, about as with the node's defaults
NO_REPLANNING = ControllerSettings()
# The iterations end each search, so that the figures do not depend on the machine. With `upload_time`, that is LEAD.
REPLANNING = ControllerSettings(
    auto_replan=True, iterations=REPLAN_ITERATIONS, workers=1, replan_interval=30, replan_time_limit=2, upload_time=1.8
)


def site() -> Scenario:
    rng = random.Random(1)
    targets = [
        Target(f"t{i}", Point(rng.uniform(0, 14_000), rng.uniform(0, 14_000)), rng.randint(1, 10)) for i in range(100)
    ]
    homes = [Point(x, y) for x in (4000, 10_000) for y in (4000, 10_000)]
    # Speed, turn radius, endurance and sensor error.
    kinds = [(25, 200, 1500, 0.1), (17, 100, 1200, 0.2), (17, 100, 1200, 0.1), (25, 200, 1500, 0.2)]
    fleet = [Uav(f"uav{i + 1}", home, *kinds[i], reserve=0.1) for i, home in enumerate(homes)]
    return Scenario(tuple(fleet), tuple(targets))


def hills(file: Path) -> Path:
    import rasterio

    pixel = 0.001  # degrees
    side = 400  # pixels
    column, row = np.meshgrid(*[np.arange(side)] * 2)
    place = rasterio.Affine(pixel, 0, ORIGIN.lon - 0.12, 0, -pixel, ORIGIN.lat + 0.27)
    with rasterio.open(file, "w", "GTiff", side, side, 1, "EPSG:4326", place, "float32") as model:
        model.write(1000 + 80 * np.sin(column / 16) * np.cos(row / 18), 1)
    return file


def with_wind_zones_and_terrain(scenario: Scenario, folder: Path) -> Scenario:
    terrain = read_terrain(hills(folder / "hills.tif"), ORIGIN, [target.position for target in scenario.targets])
    centres = [(7000, 7000), (2000, 7000), (12_000, 7000), (7000, 2000), (7000, 12_000)]
    return replace(
        scenario,
        fleet=tuple(replace(uav, climb_rate=3, sink_rate=2) for uav in scenario.fleet),
        wind=Wind(4, 250),
        no_fly_zones=tuple(NoFlyZone(id=f"z{i}", center=Point(*at), radius=600) for i, at in enumerate(centres)),
        terrain=terrain,
        separation=Separation(),
    )


def mean(values: list[float]) -> str:
    return f"{statistics.mean(values):.1f} ± {statistics.stdev(values) / math.sqrt(len(values)):.1f}"


def profit(seeds: int) -> None:
    """Collected against expected profit, and replanning against flying the first plan with the same luck."""
    plain = site()
    poor = replace(plain, fleet=tuple(replace(uav, sensor_error=0.4) for uav in plain.fleet))
    first = {scenario: plan(scenario, iterations=FIRST_ITERATIONS, workers=1) for scenario in (plain, poor)}
    print(f"| Sensor error | Expected profit | Collected, mean of {50 * seeds} seeds |\n|---|---|---|")
    for name, scenario in (("0.1 and 0.2", plain), ("0.4", poor)):
        missions = (SimulatedMission(scenario, NO_REPLANNING, seed=seed, step=1e4) for seed in range(50 * seeds))
        collected = [mission.launch(first[scenario]).fly().fleet.collected for mission in missions]
        print(f"| {name} | {first[scenario].expected_profit:.1f} | {mean(collected)} |")
    print(f"\n| Case, {seeds} seeds | First plan | Replanned | Gain | Searches | Changes | Least reserve left |")
    print("|---" * 7 + "|")
    for name, scenario, losses in (
        ("Sensor error 0.1 and 0.2", plain, {}),
        ("The same, one UAV lost after 300 s", plain, LOSS),
        ("Sensor error 0.4", poor, {}),
    ):
        print(f"| {name} | {' | '.join(gain_figures(scenario, first[scenario], losses, seeds))} |", flush=True)


def gain_figures(scenario: Scenario, first: Plan, losses: dict[str, float], seeds: int) -> list[str]:
    """One row of the table: each seed is flown without replanning, and with it."""

    def fly(settings: ControllerSettings) -> list[SimulatedMission]:
        missions = (SimulatedMission(scenario, settings, seed=seed, losses=losses, step=5) for seed in range(seeds))
        return [mission.launch(first).fly() for mission in missions]

    before = [mission.fleet.collected for mission in fly(NO_REPLANNING)]
    replanned = fly(REPLANNING)
    after = [mission.fleet.collected for mission in replanned]
    gains = [100 * (new - old) / statistics.mean(before) for old, new in zip(before, after, strict=True)]
    vehicles = [vehicle for mission in replanned for vehicle in mission.fleet.uavs.values()]
    reserve = min(vehicle.left / (vehicle.uav.reserve * vehicle.uav.endurance) for vehicle in vehicles)
    searches = statistics.mean(mission.searches for mission in replanned)
    changes = statistics.mean(mission.plan_changes for mission in replanned)
    return [mean(before), mean(after), f"{mean(gains)}%", f"{searches:.0f}", f"{changes:.0f}", f"{reserve:.1%}"]


def moments(scenario: Scenario, count: int) -> Iterator[ReplanProblem]:
    """The mission every 20 s from its first minute on, with all four UAVs in the air."""
    run = SimulatedMission(scenario, ControllerSettings(time_limit=3)).launch()
    for index in range(count):
        run.fly(until=60.0 + 20 * index)
        replan = prepare_problem(run.planner.monitor.mission, run.now, LEAD)
        yield replace(replan, scenario=replace(replan.scenario, terrain=scenario.terrain))


def through_the_node(client: "PlannerClient", scenario: Scenario) -> float:
    """Seconds from a request until the new plan and every Path have arrived, with the node's default parameters."""
    client.publish_scenario(scenario)
    before = client.plan()
    # Any change to an aircraft makes the node publish what it finds, which is the slower case.
    client.publish_scenario(replace(scenario, fleet=[replace(uav, reserve=0.1001) for uav in scenario.fleet]))
    started = time.monotonic()
    after = client.plan()
    client.paths(after)
    assert after.header.stamp != before.header.stamp
    return time.monotonic() - started


def total_profit(replans: list[ReplanProblem], time_limit: float) -> float:
    plans = (plan(replan.scenario, time_limit=time_limit, warm_start=replan.warm_start) for replan in replans)
    return sum(found.expected_profit for found in plans)


def speed(seeds: int) -> None:
    from murarp_planner.ros import demo
    from murarp_planner.ros.client import PlannerClient
    from murarp_planner.ros.settings import NodeSettings

    namespace = demo.isolate()
    limit = NodeSettings().replan_time_limit
    print(f"| Conditions, {seeds} moments | Median | Longest | Profit against a 5 s search |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        still = replace(site(), origin=ORIGIN)
        real = with_wind_zones_and_terrain(still, Path(folder))
        for name, scenario in (("Still air", still), ("Wind, 5 zones, terrain, separation", real)):
            replans = list(moments(scenario, seeds))
            with demo.running(["node"], namespace), PlannerClient(namespace, timeout=600) as client:
                times = [through_the_node(client, replan.scenario) for replan in replans]
            quick = total_profit(replans[:3], limit)
            slow = total_profit(replans[:3], 5)
            figures = f"{statistics.median(times):.2f} s | {max(times):.2f} s | {quick / slow:.1%}"
            print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.replanning", description=__doc__)
    parser.add_argument("benchmark", choices=("profit", "speed"))
    parser.add_argument("--seeds", type=int, default=20, metavar="N", help="at least 2 (default: %(default)s)")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("--seeds must be at least 2")
    warm_up()
    {"profit": profit, "speed": speed}[options.benchmark](options.seeds)
