"""No-fly zones as a mission sees them: shapes that its polyline avoids, and the autopilot's geofence."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.autopilot.building.polyline import Intrusion, Vertex
from murarp_planner.autopilot.mission.fence import fence_item
from murarp_planner.autopilot.mission.items import Command, Item
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.geometry.zones import zone_core
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario

_ROUNDING = 0.02  # m; an item's position is rounded to 1e-7 degrees
_GRAZING = 0.5  # m of a zone's clearance that a polygon around an arc may use


def fence_of(zone: NoFlyZone, frame: LocalFrame) -> list[Item]:
    """The zone without its clearance, so that a route which keeps it does not trip the fence."""
    if zone.center is not None and zone.radius is not None:
        centre = frame.to_geo(zone.center)
        return [fence_item(Command.EXCLUSION_CIRCLE, zone.radius, centre.lat, centre.lon)]
    ring = zone.polygon[:-1] if zone.polygon[0] == zone.polygon[-1] else zone.polygon
    return [
        fence_item(Command.EXCLUSION_VERTEX, len(ring), corner.lat, corner.lon) for corner in map(frame.to_geo, ring)
    ]


def excused_zones(scenario: Scenario, route: Route) -> frozenset[str]:
    """The ids of the zones that the route may enter, or must leave."""
    if not route.relaxations:
        return frozenset()
    from murarp_planner.airspace import with_zones_named

    route = with_zones_named(scenario, route)
    return route.waived_zones | route.exit_zones


class KeepOutZones:
    """Tells whether a line comes too near to a scenario's no-fly zones."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._zones = scenario.no_fly_zones
        # A zone is all that lies within its radius of its core: a circle's centre, or a polygon with a radius of 0.
        self._cores = [zone_core(zone) for zone in self._zones]
        self._radii = [zone.radius or 0.0 for zone in self._zones]
        self._cleared_radii = [(zone.radius or 0.0) + max(_ROUNDING, zone.clearance - _GRAZING) for zone in self._zones]

    def intrusions(self, line: Sequence[Vertex]) -> set[Intrusion]:
        """The clearances, and the zones themselves, that `line` enters."""
        if not self._zones:
            return set()
        distances = self._distances(line)
        near = np.flatnonzero(distances <= self._cleared_radii).tolist()
        inside = np.flatnonzero(distances <= self._radii).tolist()
        return {Intrusion(zone, inside=False) for zone in near} | {Intrusion(zone, inside=True) for zone in inside}

    def violated_zone(self, line: Sequence[Vertex], route: Route) -> str | None:
        """The id of a zone that `line` enters, although `route`, which it follows, may not."""
        inside = sorted(intrusion.zone for intrusion in self.intrusions(line) if intrusion.inside)
        if inside:
            from murarp_planner.airspace import with_zones_named

            route = with_zones_named(self._scenario, route)
        for index in inside:
            name = self._zones[index].id
            if name in route.waived_zones:
                continue
            closed_from = self._time_out_of(index, route) if name in route.exit_zones else -math.inf
            later = [vertex for vertex in line if vertex.time >= closed_from]
            if later and Intrusion(index, inside=True) in self.intrusions(later):
                return name
        return None

    def _time_out_of(self, zone: int, route: Route) -> float:
        """When the route's way out of a zone and its clearance has ended."""
        import shapely

        track = sample_route(route, max_interval=math.inf, max_error=_ROUNDING)
        places = np.column_stack([track.x, track.y])
        chords = shapely.linestrings(np.stack([places[:-1], places[1:]], axis=1))
        near = shapely.distance(self._cores[zone], chords) <= self._cleared_radii[zone]
        return float(track.t[1:][near].max(initial=-math.inf))

    def _distances(self, line: Sequence[Vertex]) -> NDArray[np.float64]:
        import shapely

        points = [(vertex.x, vertex.y) for vertex in line]
        geometry = shapely.LineString(points) if len(set(points)) > 1 else shapely.Point(points[0])
        return np.asarray(shapely.distance(self._cores, geometry))
