"""What all UAVs of a scenario share: its places, zones and ground, in the form that the kernels read."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from murarp_planner.airspace.legs.roadmap import build_roadmap, empty_roadmap
from murarp_planner.airspace.legs.vehicle_data import Flyer, Obstacles, Roadmap
from murarp_planner.airspace.obstacles.collision import build_obstacles
from murarp_planner.airspace.obstacles.terrain_bounds import build_relief
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario

if TYPE_CHECKING:
    from murarp_planner.airspace.obstacles.zones import ZoneShapes

_MOST_CORNERS, _LEAST_CORNERS = 400, 100  # a roadmap takes cubic time, and each kind of UAV needs its own


class ZoneMap:
    """A set of zones, and the ways around it."""

    def __init__(self, zones: tuple[NoFlyZone, ...], nodes: np.ndarray, kinds: int) -> None:
        self.zones: ZoneShapes | None = None
        if zones:
            from murarp_planner.airspace.obstacles import zones as shapes  # shapely is slow to import

            self.zones = shapes.ZoneShapes(zones)
        self.obstacles: Obstacles = build_obstacles(self.zones.edges(nodes) if self.zones else np.empty((0, 5)))
        most = max(_LEAST_CORNERS, int(_MOST_CORNERS / np.cbrt(kinds)))
        self._corners = self.zones.corners(nodes, most) if self.zones else np.empty((0, 4))
        self._roadmaps: dict[tuple[float, ...], Roadmap] = {}

    def holding(self, places: np.ndarray) -> np.ndarray:
        """See `Zones.holding`."""
        return self.zones.holding(places) if self.zones else np.full(len(places), -1)

    def roadmap(self, flyer: Flyer) -> Roadmap:
        key = (flyer.radius, flyer.corner_time, flyer.wind_x, flyer.wind_y, flyer.pace[-1, 0])
        if key not in self._roadmaps:
            self._roadmaps[key] = build_roadmap(flyer, self._corners) if len(self._corners) else empty_roadmap()
        return self._roadmaps[key]


class Surroundings:
    def __init__(self, scenario: Scenario, earlier: Sequence[Route] = ()) -> None:
        self.scenario = scenario
        self.earlier_routes = {route.uav: route for route in earlier if route.waypoints}
        places = [target.position for target in scenario.targets] + [
            p for u in scenario.fleet for p in (u.start, u.end)
        ]
        self.nodes = np.array([(place.x, place.y) for place in places])
        self.targets = self.nodes[: len(scenario.targets)]
        self.relief = build_relief(scenario.terrain)
        kinds = len({(uav.speed, uav.turn_radius, uav.corner_time) for uav in scenario.fleet})
        self.zone_map = functools.cache(lambda zones: ZoneMap(zones, self.nodes, kinds))

    def ground(self, x: float, y: float) -> float:
        """The elevation. Without terrain, all ground is level with every home."""
        return float(self.scenario.terrain.elevation(x, y)) if self.scenario.terrain else 0.0
