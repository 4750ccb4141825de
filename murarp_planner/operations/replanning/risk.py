"""Which of two valid ways back is the safer."""

import math

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_SAME_TIME = 1e-3  # s
_SAME_WAY_OUT = 50.0  # m; a way out that is planned afresh is seldom exactly the rest of the one being flown
_LANDING_RULES = (RelaxationKind.LANDING_HEADING, RelaxationKind.OFF_WIND_LANDING, RelaxationKind.FINAL_APPROACH)


def is_safer(scenario: Scenario, uav: Uav, route: Route, other: Route) -> bool:
    """The gravest risk in which they differ decides. Where they differ in none, neither is safer."""
    for (ours, tolerance), (theirs, _) in zip(_risks(scenario, uav, route), _risks(scenario, uav, other), strict=True):
        if abs(ours - theirs) > tolerance:
            return ours < theirs
    return False


def _risks(scenario: Scenario, uav: Uav, route: Route) -> list[tuple[float, float]]:
    """The size of each risk, and the difference that does not count.

    First come those that lose the aircraft, and then the rules in the reverse of the order in which they are given up.
    """
    needed = route.duration + route.margin_time
    battery = uav.battery_left
    beyond_battery = max(0.0, needed - battery)
    clearance_lost = _share_of_clearance_lost(scenario, route)
    return [
        (beyond_battery > _SAME_TIME, 0),
        (route.relaxation(RelaxationKind.GROUND_CONTACT) is not None, 0),
        (beyond_battery, _SAME_TIME),
        (clearance_lost > 0.5, 0),
        (len(route.waived_zones), 0),
        (_length_in_zones(scenario, route), _SAME_WAY_OUT),
        (clearance_lost, 0),
        (sum(relaxation.kind in _LANDING_RULES for relaxation in route.relaxations), 0),
        (max(0.0, needed - uav.budget), _SAME_TIME),
        (route.status == RouteStatus.ALARM, 0),
    ]


def _share_of_clearance_lost(scenario: Scenario, route: Route) -> float:
    lowered = route.relaxation(RelaxationKind.LOW_CLEARANCE)
    if lowered is None or lowered.limit is None or not (scenario.terrain and scenario.terrain.clearance):
        return 0.0
    return max(0.0, 1 - lowered.limit / scenario.terrain.clearance)


def _length_in_zones(scenario: Scenario, route: Route) -> float:
    """A zone may have grown since a way out of it was planned, and that way may now be a long one."""
    named = route.waived_zones | route.exit_zones
    zones = [zone for zone in scenario.no_fly_zones if zone.id in named]
    if not zones:
        return 0.0
    from murarp_planner.airspace import ZoneShapes  # shapely is slow to import

    track = sample_route(route, max_interval=math.inf)
    return ZoneShapes(zones).length_inside(track.x, track.y)
