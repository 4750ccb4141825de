"""The relaxations of a route: a record of each of the scenario's rules that it does not keep.

The validator excuses a route from what these records name, and from nothing else.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from murarp_planner.airspace.contingency.too_high import height_relaxations
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.geometry.limits import Outside
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.environment import NoFlyZone, Wind
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_CHORD_ERROR = 0.001  # m


def with_relaxations(route: Route, *relaxations: Relaxation) -> Route:
    """The route with these relaxations too."""
    return replace(route, relaxations=tuple(dict.fromkeys((*route.relaxations, *relaxations))))


def relaxations_of(vehicle: VehicleModel, route: Route) -> Iterator[Relaxation]:
    """Yield what `route`, which was built for `vehicle`, must be excused from, other than its endurance."""
    scenario = vehicle.map.scenario
    rules = vehicle.rules
    yield from wind_relaxations(vehicle.uav, scenario.wind)
    for zone in vehicle.exit_zones:
        if isinstance(zone, Outside):
            yield Relaxation(zone.limit.entry)
        else:
            yield Relaxation(RelaxationKind.ZONE_EXIT, zone.id)
    avoided = set(rules.zone_map.zones)
    given_up = [zone for zone in vehicle.map.closures.obstacles(vehicle.uav) if zone not in avoided]
    yield from _entered_zones(scenario, route, given_up)
    if rules.risks_ground:
        yield Relaxation(RelaxationKind.GROUND_CONTACT)
    elif scenario.terrain and rules.clearance < scenario.terrain.clearance:
        yield Relaxation(RelaxationKind.LOW_CLEARANCE, limit=rules.clearance)
    yield from height_relaxations(scenario, vehicle.uav, route, _descent(vehicle))
    if not rules.keeps_landing_heading and vehicle.uav.landing_heading is not None:
        yield Relaxation(RelaxationKind.LANDING_HEADING)
    if not rules.straight_final:
        yield Relaxation(RelaxationKind.FINAL_APPROACH)


def _descent(vehicle: VehicleModel) -> float | None:
    """The metres from its start over which the band lets it be above the roof."""
    if not vehicle.in_band:
        return None
    return vehicle.start_excess / vehicle.data.band.exit_ramp


def wind_relaxations(uav: Uav, wind: Wind | None) -> tuple[Relaxation, ...]:
    """What a UAV's route must be excused from because the wind, or the wind with its margin, reaches its airspeed."""
    if wind is None or wind.speed + wind.margin < uav.speed:
        return ()
    kind = RelaxationKind.WIND_ABOVE_AIRSPEED if wind.speed >= uav.speed else RelaxationKind.WIND_MARGIN
    return (Relaxation(kind),)


def flyable_wind(uav: Uav, wind: Wind | None) -> Wind | None:
    """The wind that its routes are timed in: without what `wind_relaxations` sets aside."""
    if wind is None or wind.speed >= uav.speed:
        return None
    return replace(wind, margin=0.0) if wind.speed + wind.margin >= uav.speed else wind


def with_zones_named(scenario: Scenario, route: Route) -> Route:
    """For a valid route from a version 1 file: name the zones that it enters, in place of its unnamed relaxations."""
    unnamed = (RelaxationKind.UNNAMED_EXIT, RelaxationKind.UNNAMED_LANDING, RelaxationKind.UNNAMED_CROSSING)
    if not any(route.relaxation(kind) for kind in unnamed):
        return route
    named = []
    for entered in _entered_zones(scenario, route, list(scenario.no_fly_zones)):
        lands_in_it = entered.kind == RelaxationKind.LANDING_IN_ZONE
        if route.relaxation(RelaxationKind.UNNAMED_CROSSING) or (
            lands_in_it and route.relaxation(RelaxationKind.UNNAMED_LANDING)
        ):
            named.append(entered)
        elif route.relaxation(RelaxationKind.UNNAMED_EXIT):
            named.append(Relaxation(RelaxationKind.ZONE_EXIT, entered.zone))
    kept = tuple(relaxation for relaxation in route.relaxations if relaxation.kind not in unnamed)
    return with_relaxations(replace(route, relaxations=kept), *named)


def _entered_zones(scenario: Scenario, route: Route, zones: list[NoFlyZone]) -> Iterator[Relaxation]:
    """Yield a relaxation for each of these obstacles that the route enters."""
    if not zones:
        return
    from murarp_planner.airspace.obstacles.zones import ZoneShapes, zone_contains  # shapely is slow to import

    track = sample_route(route, max_interval=math.inf, max_error=_CHORD_ERROR)
    landing = route.waypoints[-1]
    for zone in ZoneShapes(zones).entered(track.x, track.y):
        if isinstance(zone, Outside):
            yield Relaxation(zone.limit.waiver)
            continue
        whole = next(listed for listed in scenario.no_fly_zones if listed.id == zone.id)
        holds_landing = zone_contains(whole, landing.x, landing.y)
        yield Relaxation(RelaxationKind.LANDING_IN_ZONE if holds_landing else RelaxationKind.ZONE_CROSSING, zone.id)
