"""How one UAV flies in a scenario: its settings, turned into what the kernels and the route builder need."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.build import build_band, no_band
from murarp_planner.airspace.band.network import no_network
from murarp_planner.airspace.band.samples import BandSamples
from murarp_planner.airspace.legs.columns import (
    CLEARANCE,
    END,
    END_POSE_COLUMNS,
    EXTRA_TIME,
    HEADING,
    HEIGHT,
    PIECE_COLUMNS,
    START,
    X,
    Y,
)
from murarp_planner.airspace.legs.cost import leg_table
from murarp_planner.airspace.legs.end_poses import fill_end_poses
from murarp_planner.airspace.legs.paths import ALL_TYPES, TANGENT_TYPES
from murarp_planner.airspace.legs.ramps import depot_ramps, no_ramps
from murarp_planner.airspace.legs.roadmap import empty_roadmap
from murarp_planner.airspace.legs.vehicle_data import VehicleData, empty_record
from murarp_planner.airspace.obstacles.terrain_bounds import ground_bounds
from murarp_planner.airspace.roadmaps import STOPGAP_CORNERS
from murarp_planner.airspace.scenario_map import ScenarioMap, ZoneMap
from murarp_planner.geometry.wind import CONSTANT, FULL_TURN, Velocity, ground_radius, turn_time_table
from murarp_planner.model.cruise import cruise_agl, in_height_band
from murarp_planner.model.environment import NoFlyZone, Wind
from murarp_planner.model.flight_model import hovers
from murarp_planner.model.uav import Uav

Array = NDArray[np.float64]

EVERY_5_DEGREES = np.arange(72) * math.tau / 72  # the headings that are tried where any is allowed
_EVERY_30_DEGREES = EVERY_5_DEGREES[::6]


@dataclass(frozen=True)
class FlightRules:
    """What a UAV keeps to. These are the scenario's rules, unless contingency/ has had to relax them."""

    wind: Wind | None
    zone_map: ZoneMap
    clearance: float  # m above the ground
    keeps_landing_heading: bool = True
    straight_final: bool = True  # a plane ends with a straight final approach
    risks_ground: bool = False  # see VehicleData
    keeps_max_height: bool = True
    only_home: bool = False  # it will visit nothing
    stopgap_corners: int = STOPGAP_CORNERS  # of its roadmap, if there is no time for the whole one


class VehicleModel:
    """One UAV under one set of rules. `data` is the part that the kernels read.

    Heights here are above the DEM's datum, or above home without terrain. Only `cruise_agl` is above the ground.
    """

    def __init__(self, scenario_map: ScenarioMap, uav: Uav, rules: FlightRules) -> None:
        self.map = scenario_map
        self.uav = uav
        self.rules = rules
        self.start_node = len(scenario_map.target_positions)
        self.end_node = self.start_node + 1
        self.has_terrain = scenario_map.scenario.terrain is not None

        self._wind_speed = rules.wind.speed if rules.wind else 0.0
        self.wind: Velocity = rules.wind.velocity if rules.wind and rules.wind.speed else (0.0, 0.0)
        self.margin = rules.wind.margin if rules.wind else 0.0
        self.budget_airspeed = uav.speed - self.margin  # flying so slowly is as bad as the worst wind within the margin
        self.radius = ground_radius(uav.turn_radius, uav.speed, self._wind_speed + self.margin)

        self.hovers = hovers(uav)
        # Without a rate, the take-off or the landing is no part of the route, which starts or ends at cruise height.
        self.lifts_off = uav.climb_rate is not None and not uav.airborne
        self.touches_down = uav.sink_rate is not None
        self.climb_rate, self.sink_rate = uav.rates
        scenario = scenario_map.scenario
        self.in_band = in_height_band(scenario) and rules.keeps_max_height
        self.follows_links = self.in_band and not self.hovers  # see band/
        edges = rules.zone_map.edges
        self._band = build_band(scenario, uav, rules.wind, edges) if self.in_band else no_band(edges)
        self.cruise_agl = cruise_agl(scenario, uav, rules.clearance)
        self.home_elevation = scenario_map.elevation(uav.home.x, uav.home.y)
        self.end_elevation = scenario_map.elevation(uav.end.x, uav.end.y)
        self.start_height = self._start_height()
        self.start_heading = uav.airborne.heading if uav.airborne else uav.takeoff_heading  # None if any will do
        self.landing_heading = uav.landing_heading if rules.keeps_landing_heading else None

        # contingency/ may set these, as well as the landing heading and the start's pose in `data.depots`.
        self.escape_pieces = np.empty((0, PIECE_COLUMNS))  # flown first, to leave a zone or to gain height
        self.exit_zones: tuple[NoFlyZone, ...] = ()  # the obstacles that the escape is in
        self.start_excess = 0.0  # as in `data`, but before the escape
        self.escape_note = ""
        self.landing_note = ""

        self.data = self._build_data()
        self.ways = rules.zone_map.roadmaps.ways(self.data, rules.stopgap_corners)
        self.data.roadmap = self.ways.roadmap
        self.data.target_ramps = self.ways.target_ramps
        self.data.depot_ramps = depot_ramps(self.data, self.start_heading, self.landing_heading)

    @property
    def into_wind(self) -> float | None:
        """The heading to land on for want of a runway, if the wind sets one."""
        east, north = self.wind
        return None if self.hovers or not (east or north) else math.atan2(-north, -east)

    @property
    def circle_time(self) -> float:
        """The seconds that a full circle takes in the forecast wind."""
        return self.radius * self.data.nominal_turn_times[FULL_TURN, CONSTANT]

    @property
    def free_flight_heights(self) -> Array:
        """For START and END, the height at which it may first turn, and at which it must last."""
        return self.data.depots[:, HEIGHT] + self.data.turn_heights

    def direct_return_times(self, landing_headings: Array) -> Array:
        """The time from the start to the landing with no visit, for each landing heading."""
        starts = _EVERY_30_DEGREES if self.start_heading is None else self.start_heading
        return np.asarray(leg_table(self.data, self.start_node, self.end_node, starts, landing_headings).min(axis=0))

    def depot_poses(self, end: int, headings: Array) -> Array:
        """The end poses at START or END. A plane's lie beyond its take-off run, or before its final approach."""
        poses = np.empty((len(headings), END_POSE_COLUMNS))
        fill_end_poses(self.data, self.start_node + end, end, np.array(headings, float), poses)
        return poses

    def highest_ground(self, x: float, y: float) -> float:
        """The most that the ground may be at a place; minus infinity where that is unknown."""
        bound = ground_bounds(self.map.terrain_bounds, (x, y)).item() if self.has_terrain else 0.0
        return -math.inf if math.isnan(bound) else bound

    def _cruise_height(self, x: float, y: float) -> float:
        if self.in_band:
            cruise = float(BandSamples(self._band, (x, y)).cruise[0])
            if math.isfinite(cruise):
                return cruise
        elevation = self.map.elevation(x, y)
        if math.isnan(elevation):
            elevation = self.home_elevation
        return max(elevation + self.cruise_agl, self.highest_ground(x, y) + self.rules.clearance)

    def _start_height(self) -> float:
        uav = self.uav
        if uav.airborne and uav.airborne.height is not None:
            return self.home_elevation + uav.airborne.height
        return self.home_elevation if self.lifts_off else self._cruise_height(uav.start.x, uav.start.y)

    def _flat_ground_height(self) -> float:
        """Without terrain, all targets are priced at this one height."""
        return max(self.cruise_agl, self.start_height)

    def _min_target_heights(self) -> Array:
        """Cruise height, or more if a turn about the target needs it. target_heights.py may raise these."""
        targets = self.map.target_positions
        terrain = self.map.scenario.terrain
        if terrain is None:
            return np.full(len(targets), self._flat_ground_height())
        if self.in_band:  # a plane's ports may move them
            samples = BandSamples(self._band, targets)
            with np.errstate(invalid="ignore"):
                return samples.cruise.copy() if self.hovers else (samples.floor + samples.roof) / 2
        for_turns = ground_bounds(self.map.terrain_bounds, targets, 2 * self.radius) + self.rules.clearance
        return np.asarray(np.fmax(terrain.elevation(*targets.T) + self.cruise_agl, for_turns))

    def _depots(self) -> tuple[Array, Array]:
        """Return `VehicleData.depots` and `VehicleData.turn_heights`."""
        uav = self.uav
        depots = np.zeros((2, END_POSE_COLUMNS))
        turn_heights = np.zeros(2)
        depots[:, HEADING] = math.nan
        depots[:, CLEARANCE] = math.inf if self.in_band else self.rules.clearance  # in the band, it eases nothing
        depots[START, [X, Y]] = uav.start.x, uav.start.y
        depots[START, EXTRA_TIME] = 0.0 if uav.airborne else uav.takeoff_time
        depots[START, HEIGHT] = self.start_height
        depots[END, [X, Y]] = uav.end.x, uav.end.y
        depots[END, EXTRA_TIME] = uav.landing_time
        if self.has_terrain:
            depots[END, HEIGHT] = self._cruise_height(uav.end.x, uav.end.y)
        else:
            depots[END, HEIGHT] = self._flat_ground_height()
        for end, on_ground, elevation, rate in (
            (START, self.lifts_off, self.home_elevation, self.climb_rate),
            (END, self.touches_down, self.end_elevation, self.sink_rate),
        ):
            if on_ground and self.hovers:  # vertically between the ground and cruise height
                depots[end, HEIGHT] = elevation + self.cruise_agl
                depots[end, EXTRA_TIME] += self.cruise_agl / rate
            elif on_ground:  # on a straight between the ground and its turn height
                depots[end, HEIGHT] = elevation
                depots[end, CLEARANCE] = 0.0
                if end == START or self.rules.straight_final:
                    turn_heights[end] = min(uav.turn_height, self.cruise_agl)
        return depots, turn_heights

    def _build_data(self) -> VehicleData:
        uav = self.uav
        rules = self.rules
        wind_x, wind_y = self.wind
        depots, turn_heights = self._depots()
        prices_heights = self.has_terrain or self.lifts_off or self.touches_down
        return VehicleData(
            target_positions=self.map.target_positions,
            zone_edges=rules.zone_map.edges,
            roadmap=empty_roadmap(),
            target_ramps=no_ramps(),
            depot_ramps=no_ramps(),
            terrain=self.map.terrain_bounds,
            is_plain=not (self._wind_speed or self.margin or rules.zone_map.zones or prices_heights),
            airspeed=uav.speed,
            wind_x=wind_x,
            wind_y=wind_y,
            radius=self.radius,
            path_types=TANGENT_TYPES if self.has_terrain else ALL_TYPES,  # three arcs would stray out of a corridor
            corner_time=uav.corner_time,
            budget_turn_times=turn_time_table(self.budget_airspeed, self.wind),
            nominal_turn_times=turn_time_table(uav.speed, self.wind),
            min_nominal_share=(self.budget_airspeed - self._wind_speed) / (uav.speed - self._wind_speed),
            depots=depots,
            turn_heights=turn_heights,
            target_heights=self._min_target_heights(),
            hovers=self.hovers,
            climb_rate=self.climb_rate,
            sink_rate=self.sink_rate,
            clearance=rules.clearance,
            prices_heights=prices_heights,
            may_pass_low=bool(uav.airborne) and not self.has_terrain,
            risks_ground=rules.risks_ground,
            band=self._band,
            network=no_network(),
            start_excess=0.0,
            record=empty_record(0),
        )
