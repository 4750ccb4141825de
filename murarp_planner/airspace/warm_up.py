"""Compiles, or loads from the cache, every kernel that an airspace can need."""

from dataclasses import replace

import numpy as np

from murarp_planner.airspace.airspace import Airspace
from murarp_planner.airspace.band.start import start_after_escape
from murarp_planner.airspace.legs.columns import PIECE_COLUMNS, START
from murarp_planner.airspace.legs.ramps import depot_ramps
from murarp_planner.airspace.legs.vehicle import FlightRules, VehicleModel
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.roadmaps import STOPGAP_CORNERS, Roadmaps
from murarp_planner.airspace.scenario_map import ScenarioMap
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import Uav


def warm_up_airspace() -> None:
    uav = Uav("uav", Point(0, 0), speed=1, turn_radius=1, endurance=100, sensor_error=0)
    terrain = Terrain(elevations=np.zeros((8, 8), np.float32), corner=Point(-40, -40), spacing=10)
    scenario = Scenario((uav,), (Target("target", Point(5, 0)),), terrain=terrain)
    Airspace(scenario)
    # The kernels for zones are called without any, which spares a scenario that has none the import of shapely.
    scenario_map = ScenarioMap(scenario)
    vehicle = VehicleModel(scenario_map, uav, FlightRules(None, scenario_map.zone_map(()), terrain.clearance))
    roadmaps = Roadmaps(np.array([(0.0, 0.0, 0.0, 1.0)]), np.array([0]), scenario_map.should_stop)
    roadmaps.ways(vehicle.data, STOPGAP_CORNERS)
    depot_ramps(vehicle.data, None, None)
    straight_blocked(vehicle.data.zone_edges, 0.0, 0.0, 0.0, 0.0, 0.0)
    _warm_up_band(vehicle.rules)


def _warm_up_band(rules: FlightRules) -> None:
    """The ground is so small that the waves end at once."""
    plane = Uav("uav", Point(0, 0), speed=10, turn_radius=30, endurance=100, sensor_error=0)
    terrain = Terrain(elevations=np.zeros((36, 36), np.float32), corner=Point(-180, -180), spacing=10)
    scenario = Scenario((plane,), (Target("target", Point(30, 0)),), terrain=terrain, max_height=120)
    Airspace(scenario)
    escape = np.zeros((1, PIECE_COLUMNS))
    for uav in (plane, replace(plane, turn_radius=0)):
        vehicle = VehicleModel(ScenarioMap(scenario), uav, rules)
        start_after_escape(vehicle, vehicle.data.depots[START].copy(), escape)
