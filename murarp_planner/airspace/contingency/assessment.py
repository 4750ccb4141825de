"""Decides before the search whether a UAV may visit targets, and under which rules it gets home."""

from dataclasses import dataclass, replace

import numpy as np

from murarp_planner.airspace.band.start import eased_starts
from murarp_planner.airspace.contingency.climb_out import try_climb_out
from murarp_planner.airspace.contingency.ladder import contingency_ladder
from murarp_planner.airspace.contingency.landing_heading import choose_landing
from murarp_planner.airspace.contingency.relaxations import flyable_wind
from murarp_planner.airspace.contingency.shut_out import is_shut_out
from murarp_planner.airspace.legs.columns import CLEARANCE, START
from murarp_planner.airspace.legs.vehicle import EVERY_5_DEGREES, FlightRules, VehicleModel
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.scenario_map import ScenarioMap
from murarp_planner.geometry.zones import coordinates
from murarp_planner.model.environment import Wind
from murarp_planner.model.uav import Uav

_NEAR_ZONE = 4  # turn radii, within which a zone may block every Dubins path from a pose
_MIN_SAVING = 1.0  # s that leaving the operating area or the radio range must save
_STOPGAP_GROWTH = 3  # times the corners, for each new try


@dataclass(frozen=True)
class Assessment:
    vehicle: VehicleModel
    no_visit_reason: str = ""  # why it may visit nothing: it stays on the ground, or flies home under an alarm
    idle_reason: str = ""  # why the search may find nothing for it to visit

    @property
    def may_visit(self) -> bool:
        return not self.no_visit_reason


def assess(scenario_map: ScenarioMap, uav: Uav) -> Assessment:
    scenario = scenario_map.scenario
    rules = FlightRules(
        wind=flyable_wind(uav, scenario.wind),
        zone_map=scenario_map.zone_map(scenario_map.closures.obstacles(uav)),
        clearance=scenario.terrain.clearance if scenario.terrain else 0.0,
    )
    problems = wind_problems(uav, scenario.wind)
    if not uav.airborne:
        vehicle = VehicleModel(scenario_map, uav, rules)
        if rules.zone_map.contains(coordinates([uav.start, uav.end])).any():  # legs are tested against edges alone
            return Assessment(vehicle, no_visit_reason="it cannot keep clear of the closed airspace at its home")
        if problems or choose_landing(vehicle):
            return Assessment(vehicle, no_visit_reason="; ".join(problems))
        reason = "zones or terrain block every take-off or landing that was tried"
        if vehicle.in_band:
            reason += ", under max_height and clear of the terrain model's edge"
        return Assessment(vehicle, idle_reason=reason)
    assessed = _assess_in_the_air(scenario_map, uav, rules, problems)
    zones = scenario_map.closures.zones(uav)
    if len(zones) == len(rules.zone_map.zones) or _time_home(assessed.vehicle) <= uav.battery_left:
        return assessed
    # The operating area and the radio range are not worth the aircraft.
    unbounded = replace(rules, zone_map=scenario_map.zone_map(zones))
    problem = "its battery does not last for a way back inside the operating area and its radio range"
    shortcut = _assess_in_the_air(scenario_map, uav, unbounded, [*problems, problem])
    return shortcut if _time_home(shortcut.vehicle) < _time_home(assessed.vehicle) - _MIN_SAVING else assessed


def _assess_in_the_air(scenario_map: ScenarioMap, uav: Uav, rules: FlightRules, problems: list[str]) -> Assessment:
    """`problems` are reasons to visit nothing that are known already."""
    too_long = None  # a way home under max_height that the battery does not last for
    for rung in contingency_ladder(scenario_map, uav, rules):
        if too_long and rung.rules.keeps_max_height:
            continue
        if too_long and (rung.crosses_zones or rung.rules.clearance < rules.clearance):
            return too_long
        homing = _with_way_home(scenario_map, uav, rung.rules)
        if homing is None:
            continue
        assessed = Assessment(homing, no_visit_reason="; ".join(problems + rung.concessions))
        if too_long:
            return min(too_long, assessed, key=lambda option: _time_home(option.vehicle))
        if not homing.in_band or _time_home(homing) <= uav.battery_left:
            return assessed
        too_long = assessed
    raise AssertionError("on the ladder's last rung, any path leads home")


def _with_way_home(scenario_map: ScenarioMap, uav: Uav, rules: FlightRules) -> VehicleModel | None:
    """The model of a UAV in the air, if it can land under these rules.

    Lack of time is no reason to give up a rule. So a stopgap roadmap grows, however late it is, until the way home
    fits the budget, or is proven not to exist.
    """
    while True:
        vehicle = VehicleModel(scenario_map, uav, rules)
        found = find_way_home(vehicle)
        if not vehicle.ways.is_stopgap:
            return vehicle if found else None
        if found and _time_home(vehicle) <= uav.budget:
            return vehicle
        if not found and is_shut_out(uav, rules.zone_map):
            return None
        rules = replace(rules, stopgap_corners=_STOPGAP_GROWTH * rules.stopgap_corners)


def _time_home(vehicle: VehicleModel) -> float:
    headings = EVERY_5_DEGREES if vehicle.landing_heading is None else np.array([vehicle.landing_heading])
    return float(vehicle.direct_return_times(headings).min())


def wind_problems(uav: Uav, wind: Wind | None) -> list[str]:
    if wind is None or wind.speed + wind.margin < uav.speed:
        return []
    too_strong = wind.speed >= uav.speed
    margin = "" if too_strong else f" with its margin of {wind.margin:g} m/s"
    problems = [f"the wind of {wind.speed:g} m/s{margin} is at or above its airspeed of {uav.speed:g} m/s"]
    if too_strong and uav.airborne:
        problems.append("its way back is timed in still air, and it may not be able to fly it")
    return problems


def find_way_home(vehicle: VehicleModel) -> bool:
    """Whether a UAV in the air can land under its rules. This sets its landing heading and any escape."""
    start = vehicle.uav.start
    end = vehicle.uav.end
    zone_map = vehicle.rules.zone_map
    starts_in_zone, ends_in_zone = zone_map.contains([(start.x, start.y), (end.x, end.y)])
    if ends_in_zone:
        return False
    if vehicle.in_band:
        return any(
            (not starts_in_zone and choose_landing(vehicle)) or _escapes(vehicle, starts_in_zone)
            for _ in eased_starts(vehicle)
        )
    if not starts_in_zone and choose_landing(vehicle):
        return True
    if vehicle.has_terrain:  # it may have less than its clearance for as long as it takes to climb out
        agl = vehicle.start_height - vehicle.highest_ground(start.x, start.y)
        vehicle.data.depots[START, CLEARANCE] = min(max(agl, 0.0), vehicle.rules.clearance) / 2
        if not starts_in_zone and (choose_landing(vehicle) or try_climb_out(vehicle)):
            return True
    return _escapes(vehicle, starts_in_zone)


def _escapes(vehicle: VehicleModel, starts_in_zone: bool) -> bool:
    """Whether a UAV that is in a zone, or near one, has a way out from which it can land."""
    start = vehicle.uav.start
    zone_map = vehicle.rules.zone_map
    near_zone = straight_blocked(zone_map.edges, start.x, start.y, 0.0, 0.0, _NEAR_ZONE * vehicle.radius)
    if zone_map.shapes and (starts_in_zone or near_zone):
        from murarp_planner.airspace.contingency.escape import try_escape  # shapely is slow to import

        return try_escape(vehicle, zone_map.shapes)
    return False
