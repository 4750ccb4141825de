"""The three benchmarks. Each returns its table as Markdown."""

import resource
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.height_limit.reference import round_trips
from benchmarks.height_limit.sites import DAVOS, OETZTAL, PLANE, SITES, height_range, scenario_over
from murarp_planner import Airborne, NoFlyZone, Plan, Point, Scenario, Target, Wind, plan, warm_up
from murarp_planner.geometry.trajectory import route_at

_DAVOS_TARGETS = (
    (782113, 185840),
    (782253, 187540),
    (782193, 189440),
    (783813, 189180),
    (783733, 189900),
    (783953, 187340),
    (780953, 186560),
    (781213, 186220),
    (783973, 187160),
    (782353, 188760),
    (782453, 186760),
    (782453, 189920),
)
_OETZTAL_HOMES = ((46.860, 10.914), (46.875, 10.945), (46.845, 10.89), (46.92, 10.87), (46.79, 10.85), (46.80, 10.97))
_LONGEST_TRIP = 900.0  # s
_REPLAN_AT = 900.0  # s
_REPLAN_LIMIT = 1.0  # s


def davos(folder: Path, time_limit: float) -> str:
    """two planes and twelve targets above Davos"""
    dem = folder / DAVOS.file
    scenario = scenario_over(dem, [{**PLANE, "home": DAVOS.home}] * 2, ({"x": x, "y": y} for x, y in _DAVOS_TARGETS))
    result, seconds = _timed(scenario, time_limit)
    row = f"| {_seen(result)} of 12 | {height_range(dem, scenario, [result])} | {seconds:.1f} s |"
    return "\n".join(["| Targets seen | Above the ground | Time taken |", "| --: | --: | --: |", row])


def reach(folder: Path, time_limit: float) -> str:
    """on each model, five draws of twelve targets that a plain lattice search reaches"""
    lines = ["| Model | Targets seen | Worst draw | Above the ground |", "| --- | --: | --: | --: |"]
    for site in SITES:
        dem = folder / site.file
        base = scenario_over(dem, [{**PLANE, "home": site.home}] * 2, [site.home])
        assert base.terrain
        places, seconds = round_trips(base.terrain, base.fleet[0].home, half_width=4000)
        plans = []
        for seed in range(5):
            drawn = np.random.default_rng(seed).choice(places[seconds < _LONGEST_TRIP], 12)
            targets = tuple(Target(f"t{number}", Point(x, y)) for number, (x, y) in enumerate(drawn))
            plans.append(plan(replace(base, targets=targets), time_limit=time_limit))
        seen = [_seen(each) for each in plans]
        lines.append(f"| {site.name} | {sum(seen)} of 60 | {min(seen)} of 12 | {height_range(dem, base, plans)} |")
    return "\n".join(lines)


def scale(folder: Path, time_limit: float) -> str:
    """200 targets and 6 planes in a square of 20 km, and replans in the air"""
    dem = folder / OETZTAL.file
    random = np.random.default_rng(1)
    places = np.add((46.85, 10.87), random.uniform(-1, 1, (200, 2)) * (0.09, 0.131))
    targets = [{"lat": lat, "lon": lon, "weight": int(random.integers(1, 11))} for lat, lon in places.tolist()]
    scenario = scenario_over(dem, [{**PLANE, "home": {"lat": lat, "lon": lon}} for lat, lon in _OETZTAL_HOMES], targets)
    lines = ["| Plan | Time taken | Peak memory | Targets seen | Above the ground |", "| --- | --: | --: | --: | --: |"]

    def measure(name: str, changed: Scenario, limit: float, earlier: Plan | None = None) -> Plan:
        result, seconds = _timed(changed, limit, earlier)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        heights = height_range(dem, scenario, [result])
        lines.append(f"| {name} | {seconds:.1f} s | {megabytes:.0f} MB | {_seen(result)} | {heights} |")
        return result

    first = measure("First", scenario, time_limit)
    later, rest = _in_flight(scenario, first)
    new_target = Target("new", Point(later.fleet[0].start.x + 700, later.fleet[0].start.y), weight=10)
    ahead = rest.routes[0].waypoints[4]
    zone = NoFlyZone(id="new", center=Point(ahead.x, ahead.y), radius=500)
    measure("Replan", later, _REPLAN_LIMIT, rest)
    measure("Replan, new target", replace(later, targets=(*later.targets, new_target)), _REPLAN_LIMIT, rest)
    measure("Replan, new zone", replace(later, no_fly_zones=(zone,)), _REPLAN_LIMIT, rest)
    measure("Replan, wind of 2 m/s", replace(later, wind=Wind(2, 270)), _REPLAN_LIMIT, rest)
    return "\n".join(lines)


def _in_flight(scenario: Scenario, flown: Plan) -> tuple[Scenario, Plan]:
    """The scenario after the plan has been flown for a while, and the visits that are left of the plan."""
    fleet = []
    routes = []
    seen = set()
    for uav, route in zip(scenario.fleet, flown.routes, strict=True):
        at = route_at(route, _REPLAN_AT)
        airborne = Airborne(Point(at.x[0], at.y[0]), at.heading[0], at.z[0])
        fleet.append(replace(uav, airborne=airborne, endurance_left=uav.endurance - _REPLAN_AT))
        seen |= {waypoint.target for waypoint in route.waypoints if waypoint.eta <= _REPLAN_AT}
        to_come = (waypoint for waypoint in route.waypoints if waypoint.eta > _REPLAN_AT)
        routes.append(replace(route, waypoints=(route.waypoints[0], *to_come)))
    targets = tuple(replace(target, missed=0.0) if target.id in seen else target for target in scenario.targets)
    return replace(scenario, fleet=tuple(fleet), targets=targets), replace(flown, routes=tuple(routes))


def _timed(scenario: Scenario, time_limit: float, earlier: Plan | None = None) -> tuple[Plan, float]:
    warm_up()
    started = time.monotonic()
    result = plan(scenario, time_limit=time_limit, warm_start=earlier)
    return result, time.monotonic() - started


def _seen(result: Plan) -> int:
    """The targets that have been seen, or that the plan visits."""
    return len([outcome for outcome in result.targets if outcome.chance_seen > 0])
