"""What all UAVs of a scenario share: its places, zones and terrain, in the form that the kernels read."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.obstacles.closures import Closures
from murarp_planner.airspace.obstacles.collision import build_edge_tree
from murarp_planner.airspace.obstacles.columns import CORNER_COLUMNS, EDGE_COLUMNS
from murarp_planner.airspace.obstacles.terrain_bounds import build_terrain_bounds
from murarp_planner.airspace.roadmaps import Roadmaps
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

if TYPE_CHECKING:
    from murarp_planner.airspace.obstacles.enclosure import Enclosures
    from murarp_planner.airspace.obstacles.zones import ZoneShapes

# A roadmap takes time with the cube of its corners, and each kind of UAV needs its own.
_MAX_CORNERS = 400  # for one kind
_MIN_CORNER_LIMIT = 100  # however many kinds there are


class ZoneMap:
    """A set of no-fly zones, and the roadmaps around it."""

    def __init__(self, zones: tuple[NoFlyZone, ...], scenario_map: "ScenarioMap") -> None:
        nodes = scenario_map.node_positions
        self.zones = zones
        self.shapes: ZoneShapes | None = None
        edges = np.empty((0, EDGE_COLUMNS))
        corners = np.empty((0, CORNER_COLUMNS))
        if zones:
            from murarp_planner.airspace.obstacles import zones as zone_shapes  # shapely is slow to import

            self.shapes = zone_shapes.ZoneShapes(zones)
            edges = self.shapes.edges(nodes)
            corner_limit = max(_MIN_CORNER_LIMIT, int(_MAX_CORNERS / np.cbrt(scenario_map.vehicle_kinds)))
            corners = self.shapes.corners(nodes, corner_limit)
        self.edges = build_edge_tree(edges)
        open_targets = np.flatnonzero(~self.contains(scenario_map.target_positions))
        self.roadmaps = Roadmaps(corners, open_targets, scenario_map.should_stop)

    def contains(self, places: ArrayLike) -> NDArray[np.bool_]:
        """For each place, whether it is in a zone or within its clearance."""
        return self.shapes.contains(places) if self.shapes else np.zeros(len(np.asarray(places)), bool)

    def shut_off(self, places: ArrayLike, goal: Point) -> NDArray[np.bool_]:
        """For each place outside the zones, whether they are proven to block every way from it to `goal`."""
        if not self.zones:
            return np.zeros(len(np.asarray(places)), bool)
        return self._enclosures.shut_off(places, (goal.x, goal.y))

    @functools.cached_property
    def _enclosures(self) -> "Enclosures":
        from murarp_planner.airspace.obstacles.enclosure import Enclosures  # shapely is slow to import

        # A way under or over a zone is never planned, but it may exist.
        return Enclosures([zone for zone in self.zones if not zone.floor and zone.top is None])


class ScenarioMap:
    def __init__(
        self, scenario: Scenario, earlier: Sequence[Route] = (), should_stop: Callable[[], bool] | None = None
    ) -> None:
        self.scenario = scenario
        # Slow set-up asks this between its steps, from the calling thread. Once it is true, it stays so: do only what
        # a UAV in the air needs to get home.
        self.should_stop: Callable[[], bool] = should_stop or (lambda: False)
        self.earlier_routes = {route.uav: route for route in earlier if route.waypoints}
        places = [target.position for target in scenario.targets]
        for uav in scenario.fleet:
            places += [uav.start, uav.end]
        self.node_positions = np.array([(place.x, place.y) for place in places])
        self.target_positions = self.node_positions[: len(scenario.targets)]
        self.terrain_bounds = build_terrain_bounds(scenario.terrain)
        self.closures = Closures(scenario)
        self.vehicle_kinds = len({self._roadmap_kind(uav) for uav in scenario.fleet})
        self._zone_maps: dict[tuple[NoFlyZone, ...], ZoneMap] = {}

    def _roadmap_kind(self, uav: Uav) -> tuple[object, ...]:
        """UAVs that differ in this cannot share a roadmap."""
        return uav.speed, uav.turn_radius, uav.corner_time, *(zone.bounds for zone in self.closures.obstacles(uav))

    def zone_map(self, zones: tuple[NoFlyZone, ...]) -> ZoneMap:
        """The map of a UAV's obstacles, or of fewer if it cannot avoid them all."""
        if zones not in self._zone_maps:
            self._zone_maps[zones] = ZoneMap(zones, self)
        return self._zone_maps[zones]

    def elevation(self, x: float, y: float) -> float:
        """Without terrain, all ground is level with every home."""
        return float(self.scenario.terrain.elevation(x, y)) if self.scenario.terrain else 0.0
