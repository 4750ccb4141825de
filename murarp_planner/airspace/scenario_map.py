"""What all UAVs of a scenario share: its places, zones and terrain, in the form that the kernels read."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.legs.roadmap import build_roadmap, empty_roadmap
from murarp_planner.airspace.legs.vehicle_data import Roadmap, VehicleData
from murarp_planner.airspace.obstacles.closures import Closures
from murarp_planner.airspace.obstacles.collision import build_edge_tree
from murarp_planner.airspace.obstacles.columns import CORNER_COLUMNS, EDGE_COLUMNS
from murarp_planner.airspace.obstacles.terrain_bounds import build_terrain_bounds
from murarp_planner.geometry.wind import CONSTANT, FULL_TURN
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

if TYPE_CHECKING:
    from murarp_planner.airspace.obstacles.zones import ZoneShapes

# A roadmap takes time with the cube of its corners, and each kind of UAV needs its own.
_MAX_CORNERS = 400  # for one kind
_MIN_CORNER_LIMIT = 100  # however many kinds there are


class ZoneMap:
    """A set of no-fly zones, and the roadmaps around it."""

    def __init__(self, zones: tuple[NoFlyZone, ...], nodes: NDArray[np.float64], vehicle_kinds: int) -> None:
        self.zones = zones
        self.shapes: ZoneShapes | None = None
        edges = np.empty((0, EDGE_COLUMNS))
        self._corners = np.empty((0, CORNER_COLUMNS))
        if zones:
            from murarp_planner.airspace.obstacles import zones as zone_shapes  # shapely is slow to import

            self.shapes = zone_shapes.ZoneShapes(zones)
            edges = self.shapes.edges(nodes)
            corner_limit = max(_MIN_CORNER_LIMIT, int(_MAX_CORNERS / np.cbrt(vehicle_kinds)))
            self._corners = self.shapes.corners(nodes, corner_limit)
        self.edges = build_edge_tree(edges)
        self._roadmaps: dict[tuple[float, ...], Roadmap] = {}

    def contains(self, places: ArrayLike) -> NDArray[np.bool_]:
        """For each place, whether it is in a zone or within its clearance."""
        return self.shapes.contains(places) if self.shapes else np.zeros(len(np.asarray(places)), bool)

    def roadmap(self, vehicle: VehicleData) -> Roadmap:
        """UAVs that turn alike in the same wind share one."""
        circle_time = vehicle.budget_turn_times[FULL_TURN, CONSTANT]
        key = (vehicle.radius, vehicle.corner_time, vehicle.wind_x, vehicle.wind_y, circle_time)
        if key not in self._roadmaps:
            self._roadmaps[key] = build_roadmap(vehicle, self._corners) if len(self._corners) else empty_roadmap()
        return self._roadmaps[key]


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
        self._vehicle_kinds = len({self._roadmap_kind(uav) for uav in scenario.fleet})
        self._zone_maps: dict[tuple[NoFlyZone, ...], ZoneMap] = {}

    def _roadmap_kind(self, uav: Uav) -> tuple[object, ...]:
        """UAVs that differ in this cannot share a roadmap."""
        return uav.speed, uav.turn_radius, uav.corner_time, *(zone.bounds for zone in self.closures.obstacles(uav))

    def zone_map(self, zones: tuple[NoFlyZone, ...]) -> ZoneMap:
        """The map of a UAV's obstacles, or of fewer if it cannot avoid them all."""
        if zones not in self._zone_maps:
            self._zone_maps[zones] = ZoneMap(zones, self.node_positions, self._vehicle_kinds)
        return self._zone_maps[zones]

    def elevation(self, x: float, y: float) -> float:
        """Without terrain, all ground is level with every home."""
        return float(self.scenario.terrain.elevation(x, y)) if self.scenario.terrain else 0.0
