"""Decides whether a UAV can fly, on which heading it lands, and how one in trouble still gets home."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from murarp_planner.airspace.contingency.climb_out import climb_out
from murarp_planner.airspace.contingency.relaxations import flyable_wind
from murarp_planner.airspace.legs.cost import leg_table
from murarp_planner.airspace.legs.ends import END, START
from murarp_planner.airspace.legs.vehicle import ANY_HEADING, Flight, Rules
from murarp_planner.airspace.legs.vehicle_data import DELAY, MARGIN
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.surroundings import Surroundings
from murarp_planner.model.uav import Uav

_OFF_WIND = np.array(sorted(np.radians(np.arange(-175, 181, 5)), key=abs))
_PROBES = 6  # targets from which a landing is tried


@dataclass(frozen=True)
class Readiness:
    flight: Flight
    trouble: str = ""  # why it may visit nothing: it stays on the ground, or flies home under an alarm
    hindrance: str = ""  # why it may find nothing to visit


def prepare(surroundings: Surroundings, uav: Uav) -> Readiness:
    scenario = surroundings.scenario
    clearance = scenario.terrain.clearance if scenario.terrain else 0.0
    rules = Rules(scenario.wind, surroundings.zone_map(scenario.no_fly_zones), clearance)
    troubles = []
    if (wind := scenario.wind) and wind.speed + wind.margin >= uav.speed:
        too_strong = wind.speed >= uav.speed
        margin = "" if too_strong else f" with its margin of {wind.margin:g} m/s"
        troubles.append(f"the wind of {wind.speed:g} m/s{margin} is at or above its airspeed of {uav.speed:g} m/s")
        if too_strong and uav.airborne:
            troubles.append("its way back is timed in still air, and it may not be able to fly it")
        rules = replace(rules, wind=flyable_wind(uav, wind))
    if not uav.airborne:
        flight = Flight(surroundings, uav, rules)
        if troubles or _choose_landing(flight):
            return Readiness(flight, "; ".join(troubles))
        return Readiness(flight, hindrance="zones or terrain block every take-off or landing that was tried")
    for eased, concessions in _easings(surroundings, uav, rules):
        flight = Flight(surroundings, uav, eased)
        if _finds_way_home(flight):
            return Readiness(flight, "; ".join(troubles + concessions))
    raise AssertionError("with every rule eased, any curve leads home")


def ground(flight: Flight) -> Flight:
    """Return a stand-in whose every leg from or to a depot is infinite."""
    stand_in = Flight(flight.surroundings, flight.uav, flight.rules)
    stand_in.flyer.depots[:, DELAY] = math.inf
    return stand_in


def without_final(flight: Flight) -> Flight | None:
    """Return a flying plane's flight with no straight final approach, if it had one and can get home without."""
    if not flight.flyer.turn_heights[END]:
        return None
    eased = Flight(flight.surroundings, flight.uav, replace(flight.rules, straight_final=False))
    return eased if _finds_way_home(eased) else None


def _choose_landing(flight: Flight) -> bool:
    """Set the landing heading nearest into the wind that is open, and return whether any is."""
    into_wind = flight.into_wind if flight.landing_heading is None else None
    if into_wind is not None:
        headings = into_wind + _OFF_WIND
    else:
        headings = ANY_HEADING if flight.landing_heading is None else np.array([flight.landing_heading])
    chosen = next(
        (part[is_open][0] for part in (headings[:1], headings[1:]) if (is_open := _open(flight, part)).any()), None
    )
    if into_wind is not None and (chosen is not None or not flight.uav.airborne):
        flight.landing_heading = into_wind if chosen is None else math.remainder(chosen, math.tau)
        if off_wind := abs(math.degrees(math.remainder(flight.landing_heading - into_wind, math.tau))) // 1:
            flight.landing_note = f"zones or terrain make it land {5 * round(off_wind / 5)} degrees off the wind"
    return chosen is not None


def _open(flight: Flight, headings: np.ndarray) -> np.ndarray:
    """Which landing headings can be reached from the start, or by a UAV on the ground from a target nearby."""
    is_open = np.isfinite(flight.home_times(headings))
    if flight.uav.airborne or is_open.all():
        return is_open
    targets = flight.surroundings.targets
    end = flight.uav.end
    nearest = np.argsort(np.hypot(targets[:, 0] - end.x, targets[:, 1] - end.y), kind="stable")
    for target in nearest[flight.rules.zone_map.holding(targets[nearest]) < 0][:_PROBES]:
        is_open |= np.isfinite(leg_table(flight.flyer, target, len(targets) + 1, ANY_HEADING[::9], headings)).any(
            axis=0
        )
    return is_open


def _finds_way_home(flight: Flight) -> bool:
    uav = flight.uav
    zone_map = flight.rules.zone_map
    caught, landing_closed = zone_map.holding(np.array([(uav.start.x, uav.start.y), (uav.end.x, uav.end.y)])) >= 0
    if landing_closed:
        return False
    if not caught and _choose_landing(flight):
        return True
    if flight.has_terrain:  # it may have less than its clearance for as long as it takes to climb out
        above = flight.start_height - flight.ground_bound(uav.start.x, uav.start.y)
        flight.flyer.depots[START, MARGIN] = min(max(above, 0.0), flight.rules.clearance) / 2
        if not caught and (_choose_landing(flight) or climb_out(flight, _choose_landing)):
            return True
    near = straight_blocked(zone_map.obstacles, uav.start.x, uav.start.y, 0.0, 0.0, 4 * flight.radius)
    if zone_map.zones and (caught or near):
        from murarp_planner.airspace.contingency.escape import lead_out

        return lead_out(flight, zone_map.zones, _choose_landing)
    return False


def _easings(surroundings: Surroundings, uav: Uav, rules: Rules) -> Iterator[tuple[Rules, list[str]]]:
    """Yield the rules, then ever less of them, with what each gives up. The ground is the last thing to be risked."""
    zones = surroundings.scenario.no_fly_zones
    landings = [(rules, "")]
    if uav.landing_heading is not None:
        landings.append((replace(rules, keeps_runway=False), "it cannot land on its landing_heading"))
    if uav.sink_rate:
        landings.append((replace(rules, keeps_runway=False, straight_final=False), "it has no clear final approach"))

    def skies() -> Iterator[tuple[tuple, str]]:
        yield zones, ""
        if zones:
            from murarp_planner.airspace.obstacles.zones import ZoneShapes

            if over := [zone for zone in zones if ZoneShapes([zone]).holding((uav.end.x, uav.end.y))[0] >= 0]:
                others = tuple(zone for zone in zones if zone not in over)
                yield others, f"its landing point is inside the no-fly zone {over[0].id!r}"
            yield (), "no way back avoids the no-fly zones, so this one may cross them"

    grounds = [(rules.clearance, False, "")]
    if surroundings.scenario.terrain:
        grounds += [
            (rules.clearance * share, False, f"it can keep only {rules.clearance * share:g} m above the ground")
            for share in (0.5, 0.1)
        ]
        grounds += [(rules.clearance, True, "no way back is known to clear the terrain, and it may hit the ground")]
    for group in (grounds[:2], grounds[2:3], grounds[3:]):
        for kept, sky_loss in skies():
            for clearance, desperate, ground_loss in group:
                for landing, landing_loss in landings:
                    eased = replace(
                        landing, zone_map=surroundings.zone_map(kept), clearance=clearance, desperate=desperate
                    )
                    yield eased, [loss for loss in (sky_loss, ground_loss, landing_loss) if loss]
