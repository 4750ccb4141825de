"""Separation between routes as they are really being flown."""

from dataclasses import replace

from murarp_planner.deconfliction.conflicts import Encounters
from murarp_planner.model.plan import Conflict
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic, over_datum

_LENIENCE = 1.1  # planning widens the separation a little; a pass that it allowed must not ring an alarm


def conflicts_ahead(scenario: Scenario, traffic: Traffic) -> tuple[Conflict, ...]:
    """The conflicts between UAVs on routes whose times count from the same moment. A UAV may be on several."""
    if scenario.separation is None or len(traffic) < 2:
        return ()
    separation = replace(scenario.separation, horizontal=scenario.separation.horizontal / _LENIENCE)
    routes = [over_datum(scenario.terrain, uav, route) for uav, route in traffic]
    found = Encounters(separation, [uav for uav, _ in traffic], routes).conflicts()
    return tuple(conflict for conflict in found if conflict.uav != conflict.other)
