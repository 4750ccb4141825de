"""The contingency ladder: ever weaker rules for a UAV in the air that has no way home under the scenario's.

Such a UAV must come down somewhere, so planning may not fail. The ladder gives up what does least harm first:

1. the landing heading, and then the straight final approach;
2. over terrain, `max_height`;
3. half of the terrain clearance;
4. its radio range and the operating area, then the zones over its landing point, and then all zones;
5. all but a tenth of the clearance;
6. the certainty of clearing the ground.

Each step is tried with the ones before it kept again where possible. On the last rung any path leads home.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from murarp_planner.airspace.legs.vehicle import FlightRules
from murarp_planner.airspace.scenario_map import ScenarioMap
from murarp_planner.geometry.limits import Outside
from murarp_planner.model.cruise import in_height_band
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.uav import Uav

_REDUCED_CLEARANCE = 0.5  # of the scenario's
_MINIMAL_CLEARANCE = 0.1


class Rung(NamedTuple):
    rules: FlightRules
    concessions: list[str]  # what it gives up, in words for the route's reason
    crosses_zones: bool  # other than those over its landing point


class _LandingOption(NamedTuple):
    keeps_heading: bool
    straight_final: bool
    concession: str = ""


class _ZoneOption(NamedTuple):
    avoided: tuple[NoFlyZone, ...]
    concession: str = ""
    crosses: bool = False


class _GroundOption(NamedTuple):
    clearance: float
    risks_ground: bool = False
    concession: str = ""


def contingency_ladder(scenario_map: ScenarioMap, uav: Uav, rules: FlightRules) -> Iterator[Rung]:
    """Yield the full rules, and then ever weaker ones."""
    scenario = scenario_map.scenario
    has_terrain = scenario.terrain is not None
    tiers = _ground_tiers(rules.clearance, has_terrain)
    if not in_height_band(scenario):
        yield from _rungs(scenario_map, uav, rules, tiers)
        return
    for rung in _rungs(scenario_map, uav, rules, [[_GroundOption(rules.clearance)]]):
        if not rung.crosses_zones:
            yield rung
    for rung in _rungs(scenario_map, uav, replace(rules, keeps_max_height=False), tiers):
        concession = "no way back was found that keeps to max_height and fits its battery, so this one may break it"
        yield rung._replace(concessions=[concession, *rung.concessions])


def _rungs(scenario_map: ScenarioMap, uav: Uav, rules: FlightRules, tiers: list[list[_GroundOption]]) -> Iterator[Rung]:
    for ground_options in tiers:
        for zones in _zone_options(rules.zone_map.zones, uav):
            for ground in ground_options:
                for landing in _landing_options(uav):
                    concessions = [zones.concession, ground.concession, landing.concession]
                    weaker = replace(
                        rules,
                        zone_map=scenario_map.zone_map(zones.avoided),
                        clearance=ground.clearance,
                        risks_ground=ground.risks_ground,
                        keeps_landing_heading=landing.keeps_heading,
                        straight_final=landing.straight_final,
                        only_home=any(concessions),
                    )
                    yield Rung(weaker, [concession for concession in concessions if concession], zones.crosses)


def _landing_options(uav: Uav) -> Iterator[_LandingOption]:
    yield _LandingOption(keeps_heading=True, straight_final=True)
    if uav.landing_heading is not None:
        yield _LandingOption(
            keeps_heading=False, straight_final=True, concession="it cannot land on its landing_heading"
        )
    if uav.sink_rate:
        yield _LandingOption(keeps_heading=False, straight_final=False, concession="it has no clear final approach")


def _zone_options(obstacles: tuple[NoFlyZone, ...], uav: Uav) -> Iterator[_ZoneOption]:
    zones = tuple(zone for zone in obstacles if not isinstance(zone, Outside))
    limits = [zone for zone in obstacles if isinstance(zone, Outside)]
    for option in _no_fly_options(zones, uav):
        for count in range(len(limits), -1, -1):
            for kept in itertools.combinations(limits, count):
                given_up = " or ".join(outside.limit.words for outside in limits if outside not in kept)
                left = given_up and f"no way back stays inside {given_up}, so this one may leave it"
                concession = "; ".join(filter(None, [option.concession, left]))
                yield _ZoneOption((*option.avoided, *kept), concession, option.crosses)


def _no_fly_options(zones: tuple[NoFlyZone, ...], uav: Uav) -> Iterator[_ZoneOption]:
    yield _ZoneOption(zones)
    if not zones:
        return
    from murarp_planner.airspace.obstacles.zones import zone_contains  # shapely is slow to import

    over_landing = [zone for zone in zones if zone_contains(zone, uav.end.x, uav.end.y)]
    if over_landing:
        others = tuple(zone for zone in zones if zone not in over_landing)
        yield _ZoneOption(others, f"its landing point is inside the no-fly zone {over_landing[0].id!r}")
    yield _ZoneOption((), "no way back avoids the no-fly zones, so this one may cross them", crosses=True)


def _ground_tiers(clearance: float, has_terrain: bool) -> list[list[_GroundOption]]:
    """All zones are given up before the next tier is entered."""
    full = _GroundOption(clearance)
    if not has_terrain:
        return [[full]]

    def reduced(share: float) -> _GroundOption:
        return _GroundOption(clearance * share, concession=f"it can keep only {clearance * share:g} m above the ground")

    last_resort = _GroundOption(
        clearance, risks_ground=True, concession="no way back is known to clear the terrain, and it may hit the ground"
    )
    return [[full, reduced(_REDUCED_CLEARANCE)], [reduced(_MINIMAL_CLEARANCE)], [last_resort]]
