"""Which of two valid ways back is the safer."""

import math
from typing import NamedTuple

from murarp_planner.geometry.limits import LimitKind
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_SAME_TIME = 1e-3  # s
_SAME_WAY_OUT = 50.0  # m; a way out that is planned afresh is seldom exactly the rest of the one being flown
_SAME_HEIGHT = 5.0  # m
_GRAVE_CLEARANCE_LOSS = 0.5  # share of the terrain clearance
_LANDING_RULES = (RelaxationKind.LANDING_HEADING, RelaxationKind.OFF_WIND_LANDING, RelaxationKind.FINAL_APPROACH)


class _Risk(NamedTuple):
    size: float  # or whether it is taken at all
    tolerance: float = 0.0  # the difference in size that does not count


def is_safer(scenario: Scenario, uav: Uav, route: Route, other: Route) -> bool:
    """The gravest risk in which they differ decides. Where they differ in none, neither is safer."""
    for ours, theirs in zip(_risks(scenario, uav, route), _risks(scenario, uav, other), strict=True):
        if abs(ours.size - theirs.size) > ours.tolerance:
            return ours.size < theirs.size
    return False


def _risks(scenario: Scenario, uav: Uav, route: Route) -> list[_Risk]:
    """The gravest first: those that lose the aircraft, then the rules, from the last to be given up to the first."""
    needed = route.duration + route.margin_time
    beyond_battery = max(0.0, needed - uav.battery_left)
    into_reserve = max(0.0, needed - uav.budget)
    clearance_lost = _share_of_clearance_lost(scenario, route)
    landing_rules_broken = sum(1 for relaxation in route.relaxations if relaxation.kind in _LANDING_RULES)
    return [
        _Risk(beyond_battery > _SAME_TIME),
        _Risk(route.relaxation(RelaxationKind.GROUND_CONTACT) is not None),
        _Risk(beyond_battery, _SAME_TIME),
        _Risk(clearance_lost > _GRAVE_CLEARANCE_LOSS),
        _Risk(len(route.waived_zones)),
        _Risk(_length_in_zones(scenario, route), _SAME_WAY_OUT),
        _Risk(sum(1 for kind in LimitKind if route.relaxation(kind.waiver))),
        _Risk(clearance_lost),
        _Risk(_height_above_limit(scenario, route), _SAME_HEIGHT),
        _Risk(landing_rules_broken),
        _Risk(into_reserve, _SAME_TIME),
        _Risk(route.status == RouteStatus.ALARM),
    ]


def _share_of_clearance_lost(scenario: Scenario, route: Route) -> float:
    lowered = route.relaxation(RelaxationKind.LOW_CLEARANCE)
    if lowered is None or lowered.limit is None or not (scenario.terrain and scenario.terrain.clearance):
        return 0.0
    return max(0.0, 1 - lowered.limit / scenario.terrain.clearance)


def _height_above_limit(scenario: Scenario, route: Route) -> float:
    """A descent to the limit is no risk of its own: both routes begin at the same height."""
    raised = route.relaxation(RelaxationKind.ABOVE_MAX_HEIGHT)
    if raised is None or raised.limit is None or scenario.max_height is None:
        return 0.0
    return max(0.0, raised.limit - scenario.max_height)


def _length_in_zones(scenario: Scenario, route: Route) -> float:
    """A zone may have grown since a way out of it was planned, and that way may now be a long one."""
    named = route.waived_zones | route.exit_zones
    zones = [zone for zone in scenario.no_fly_zones if zone.id in named]
    if not zones:
        return 0.0
    from murarp_planner.airspace import ZoneShapes  # shapely is slow to import

    track = sample_route(route, max_interval=math.inf)
    return ZoneShapes(zones).length_inside(track.x, track.y)
