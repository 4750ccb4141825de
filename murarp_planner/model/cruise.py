"""The height above the ground at which a UAV cruises: its `altitude`, held between the clearance and `max_height`."""

import math

from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_HEADROOM = 10.0  # m under max_height; over terrain, a straight between two waypoints cannot hold a height exactly


def in_height_band(scenario: Scenario) -> bool:
    """Whether UAVs fly in the band between the terrain's clearance and `max_height`."""
    return scenario.terrain is not None and scenario.max_height is not None


def highest_cruise(scenario: Scenario) -> float:
    """The most that `max_height` leaves for a cruise height, with any separation layer."""
    if scenario.max_height is None:
        return math.inf
    if scenario.terrain is None:
        return scenario.max_height
    middle = (scenario.terrain.clearance + scenario.max_height) / 2
    return max(scenario.max_height - _HEADROOM, middle)


def cruise_agl(scenario: Scenario, uav: Uav, clearance: float | None = None) -> float:
    """`clearance` replaces the terrain's, for a UAV that cannot keep that."""
    if clearance is None:
        clearance = scenario.terrain.clearance if scenario.terrain else 0.0
    return min(max(uav.altitude, clearance), highest_cruise(scenario))
