"""Cruise layers: UAVs that could meet cruise at different heights. A UAV's lift is how far its layer raises it.

Layers are given out before the search, so that it knows what the extra climb costs.
"""

import math
from dataclasses import replace

from murarp_planner.geometry.obstacles import SiteZones
from murarp_planner.model.cruise import cruise_agl, highest_cruise
from murarp_planner.model.environment import Separation
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import MAX_HEIGHT, Uav

_SPACING = 4 / 3  # of the vertical separation; an autopilot holds its height only to a few metres
_CLIMB_SHARE = 0.1  # of a UAV's spare time, the most that a layer may cost it


def assign_lifts(scenario: Scenario, earlier: Plan | None = None) -> tuple[float, ...]:
    """Return how far each UAV's cruise height is raised. UAVs in the air keep their layers of `earlier` if they can."""
    fleet = scenario.fleet
    separation = scenario.separation
    lifts = [0.0] * len(fleet)
    if separation is None:
        return tuple(lifts)
    earlier_lifts = {route.uav: route.lift for route in earlier.routes if route.waypoints} if earlier else {}
    zones = SiteZones(scenario)
    placed: list[tuple[Uav, float]] = []  # with the height that each cruises at
    flying = [index for index, uav in enumerate(fleet) if uav.airborne or uav.budget > 0]
    # The low layers go to those that are in the air already, then to those that can least afford to climb.
    for index in sorted(flying, key=lambda index: (not fleet[index].airborne, _affordable_lift(fleet[index]))):
        uav = fleet[index]
        present = earlier_lifts.get(uav.id, _present_lift(scenario, uav)) if uav.airborne else 0.0
        taken = [height for other, height in placed if _may_meet(scenario, uav, other, separation.horizontal)]
        roof = zones.highest_cruise_under_floors(uav)
        lifts[index] = _best_lift(scenario, separation, uav, present, taken, roof)
        placed.append((uav, cruise_agl(scenario, uav) + lifts[index]))
    return tuple(lifts)


def _best_lift(
    scenario: Scenario, separation: Separation, uav: Uav, present: float, taken: list[float], roof: float
) -> float:
    """Of the lifts that it can afford, the one that fewest `taken` heights are near, and then the nearest `present`."""
    cruise = cruise_agl(scenario, uav)
    ceiling = min(highest_cruise(scenario), roof, MAX_HEIGHT)
    if scenario.terrain and scenario.terrain.ceiling:
        ceiling = min(scenario.terrain.ceiling, ceiling)
    max_lift = min(present + _affordable_lift(uav), ceiling - cruise)
    step = _SPACING * separation.vertical
    layer_count = min(separation.layers, 2 * len(scenario.fleet))  # each other UAV can be near two layers
    options = [0.0] + [layer * step for layer in range(1, layer_count) if layer * step <= max_lift + 1e-6]

    def sharers(lift: float) -> int:
        return len([height for height in taken if abs(cruise + lift - height) < separation.vertical])

    return min(options, key=lambda lift: (sharers(lift), abs(lift - present)))


def lifted(scenario: Scenario, uav: Uav, lift: float) -> Uav:
    """Return the UAV as it cruises in its layer."""
    if not lift:
        return uav
    cruise = cruise_agl(scenario, uav)
    airborne = uav.airborne
    if airborne and airborne.height is None:  # it is at its own cruise height, and has yet to climb to the layer
        ground = 0.0  # above its home
        if scenario.terrain:
            home, here = scenario.terrain.elevation([uav.home.x, uav.start.x], [uav.home.y, uav.start.y])
            ground = float(here - home)
        if math.isfinite(ground):  # a place off the DEM is refused later, by name
            airborne = replace(airborne, height=min(cruise + ground, MAX_HEIGHT))
    return replace(uav, altitude=min(cruise + lift, MAX_HEIGHT), airborne=airborne)


def in_layers(scenario: Scenario, lifts: tuple[float, ...]) -> Scenario:
    """Return the scenario that the search plans: the one with every UAV in its layer."""
    if not any(lifts):
        return scenario
    fleet = tuple(lifted(scenario, uav, lift) for uav, lift in zip(scenario.fleet, lifts, strict=True))
    return replace(scenario, fleet=fleet)


def _present_lift(scenario: Scenario, uav: Uav) -> float:
    """Over terrain, a UAV's height tells more about the ground ahead than about its layer."""
    if scenario.terrain or not uav.airborne or uav.airborne.height is None:
        return 0.0
    return max(0.0, uav.airborne.height - cruise_agl(scenario, uav))


def _affordable_lift(uav: Uav) -> float:
    """A lift is free for a UAV whose route has no climb or descent in it."""
    climb_rate, sink_rate = uav.rates
    seconds_per_metre = 0.0
    if uav.climb_rate or uav.airborne:
        seconds_per_metre += 1 / climb_rate
    if uav.sink_rate:
        seconds_per_metre += 1 / sink_rate
    spare = uav.budget - math.hypot(uav.end.x - uav.start.x, uav.end.y - uav.start.y) / uav.speed
    return _CLIMB_SHARE * max(spare, 0.0) / seconds_per_metre if seconds_per_metre else math.inf


def _may_meet(scenario: Scenario, uav: Uav, other: Uav, horizontal: float) -> bool:
    """A route stays within half its length of the point midway between its ends."""
    wind = scenario.wind.speed if scenario.wind else 0.0
    # These are twice the offset between the two midpoints.
    east = (uav.start.x + uav.end.x) - (other.start.x + other.end.x)
    north = (uav.start.y + uav.end.y) - (other.start.y + other.end.y)
    lengths = sum(
        max(each.budget * (each.speed + wind), math.hypot(each.end.x - each.start.x, each.end.y - each.start.y))
        for each in (uav, other)
    )
    return math.hypot(east, north) < lengths + 2 * horizontal
