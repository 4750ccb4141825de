"""Whether a UAV in the air must enter a zone to land, so that a longer search for a way round would be in vain."""

from murarp_planner.airspace.scenario_map import ZoneMap
from murarp_planner.model.uav import Uav


def is_shut_out(uav: Uav, zone_map: ZoneMap) -> bool:
    start = (uav.start.x, uav.start.y)
    starts_in_zone, ends_in_zone = zone_map.contains([start, (uav.end.x, uav.end.y)])
    return bool(ends_in_zone or (not starts_in_zone and zone_map.shut_off([start], uav.end).all()))
