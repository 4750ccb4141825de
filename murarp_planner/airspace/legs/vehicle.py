"""How one UAV flies in a scenario: its settings turned into what the kernels and the layout need."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.cost import leg_table
from murarp_planner.airspace.legs.ends import END, START
from murarp_planner.airspace.legs.roadmap import empty_roadmap
from murarp_planner.airspace.legs.vehicle_data import DELAY, HEADING, LEVEL, MARGIN, PIECE, POSE, Flyer, X, Y
from murarp_planner.airspace.obstacles.terrain_bounds import ground_bounds
from murarp_planner.airspace.surroundings import Surroundings, ZoneMap
from murarp_planner.geometry.wind import Velocity, ground_radius, pace_table
from murarp_planner.model.environment import Wind
from murarp_planner.model.uav import Uav, UavType

Array = NDArray[np.float64]

ANY_HEADING = np.arange(72) * math.tau / 72


@dataclass(frozen=True)
class Rules:
    """What a flight keeps to. Only the way home of a UAV in trouble has less than the scenario's."""

    wind: Wind | None
    zone_map: ZoneMap
    clearance: float
    keeps_runway: bool = True  # its landing_heading
    straight_final: bool = True
    desperate: bool = False  # see Flyer


class Flight:
    """Heights here are above the terrain's datum, or above home without terrain."""

    def __init__(self, surroundings: Surroundings, uav: Uav, rules: Rules) -> None:
        self.surroundings = surroundings
        self.uav = uav
        self.rules = rules
        self.has_terrain = surroundings.scenario.terrain is not None
        wind_speed, self.margin = (rules.wind.speed, rules.wind.margin) if rules.wind else (0.0, 0.0)
        self.wind: Velocity = rules.wind.velocity if rules.wind and wind_speed else (0.0, 0.0)
        self.radius = ground_radius(uav.turn_radius, uav.speed, wind_speed + self.margin)
        self.hovers = uav.type == UavType.MULTIROTOR or uav.turn_radius == 0
        self.lifts_off = uav.climb_rate is not None and not uav.airborne
        self.touches_down = uav.sink_rate is not None
        self.cruise = max(uav.altitude, rules.clearance)  # above the ground
        self.home_ground = surroundings.ground(uav.home.x, uav.home.y)
        self.end_ground = surroundings.ground(uav.end.x, uav.end.y)
        self.start_height = self._start_height()
        self.start_heading = uav.airborne.heading if uav.airborne else uav.takeoff_heading
        self.landing_heading = uav.landing_heading if rules.keeps_runway else None
        self.lead_in = np.empty((0, PIECE))  # flown before anything else, to get out of a zone
        self.exit_zones: tuple[str, ...] = ()  # the ids of those that the lead-in is in
        self.escape_note = self.landing_note = ""
        self.flyer = self._flyer(wind_speed)
        self.flyer.roadmap = rules.zone_map.roadmap(self.flyer)
        if self.has_terrain:
            self.flyer.levels = self._lowest_levels()

    @property
    def into_wind(self) -> float | None:
        """The heading to land on for want of a runway, if the wind sets one."""
        return None if self.hovers or not any(self.wind) else math.atan2(-self.wind[1], -self.wind[0])

    def home_times(self, landing_headings: Array) -> Array:
        """The time of the direct way from the start to the landing, on each heading."""
        starts = ANY_HEADING[::6] if self.start_heading is None else self.start_heading
        depot = len(self.flyer.positions)
        return np.asarray(leg_table(self.flyer, depot, depot + 1, starts, landing_headings).min(axis=0))

    def ground_bound(self, x: float, y: float) -> float:
        """The most that the ground may be at a place; minus infinity where that is unknown."""
        bound = ground_bounds(self.surroundings.relief, (x, y))[0] if self.has_terrain else 0.0
        return -math.inf if math.isnan(bound) else float(bound)

    def _cruise_height(self, x: float, y: float) -> float:
        ground = self.surroundings.ground(x, y)
        known = self.home_ground if math.isnan(ground) else ground
        return max(known + self.cruise, self.ground_bound(x, y) + self.rules.clearance)

    def _lowest_levels(self) -> Array:
        """A target is passed at cruise height or more, and high enough for any turn about it."""
        targets = self.surroundings.targets
        terrain = self.surroundings.scenario.terrain
        assert terrain
        turning = ground_bounds(self.surroundings.relief, targets, 2 * self.radius) + self.rules.clearance
        return np.asarray(np.fmax(terrain.elevation(*targets.T) + self.cruise, turning))

    def _start_height(self) -> float:
        if self.uav.airborne and self.uav.airborne.height is not None:
            return self.home_ground + self.uav.airborne.height
        return self.home_ground if self.lifts_off else self._cruise_height(self.uav.start.x, self.uav.start.y)

    def _flyer(self, wind_speed: float) -> Flyer:
        uav = self.uav
        rules = self.rules
        climb, sink = self.uav.rates
        level = max(self.cruise, self.start_height)  # of every target over flat ground; terrain replaces it
        depots = np.zeros((2, POSE))
        turn_heights = np.zeros(2)
        depots[:, [X, Y]] = (uav.start.x, uav.start.y), (uav.end.x, uav.end.y)
        depots[:, HEADING] = math.nan
        depots[:, MARGIN] = rules.clearance
        depots[:, DELAY] = 0.0 if uav.airborne else uav.takeoff_time, uav.landing_time
        depots[:, LEVEL] = self.start_height, self._cruise_height(uav.end.x, uav.end.y) if self.has_terrain else level
        for end, described, ground, rate in (
            (START, self.lifts_off, self.home_ground, climb),
            (END, self.touches_down, self.end_ground, sink),
        ):
            if described and self.hovers:
                depots[end, LEVEL] = ground + self.cruise
                depots[end, DELAY] += self.cruise / rate
            elif described:
                depots[end, LEVEL] = ground
                depots[end, MARGIN] = 0.0
                turn_heights[end] = min(uav.turn_height, self.cruise) if end == START or rules.straight_final else 0.0
        prices_heights = self.has_terrain or self.lifts_off or self.touches_down
        slowest = uav.speed - self.margin  # flying at this airspeed is as slow as the worst wind within the margin
        return Flyer(
            positions=self.surroundings.targets,
            obstacles=rules.zone_map.obstacles,
            roadmap=empty_roadmap(),
            relief=self.surroundings.relief,
            plain=not (wind_speed or self.margin or rules.zone_map.zones or prices_heights),
            radius=self.radius,
            words=4 if self.has_terrain else 6,
            pace=pace_table(slowest, self.wind),
            clock=pace_table(uav.speed, self.wind),
            clock_share=(slowest - wind_speed) / (uav.speed - wind_speed),
            airspeed=uav.speed,
            wind_x=self.wind[0],
            wind_y=self.wind[1],
            corner_time=uav.corner_time,
            depots=depots,
            turn_heights=turn_heights,
            levels=np.full(len(self.surroundings.targets), level),
            hovers=self.hovers,
            climb=climb,
            sink=sink,
            clearance=rules.clearance,
            prices_heights=prices_heights,
            free_climb=bool(uav.airborne) and not self.has_terrain,
            desperate=rules.desperate,
            record=np.empty((0, PIECE)),
            outcome=np.empty(0),
        )
