"""The briefing: a plan joined with its scenario, sampled and placed on the Earth. Every export and report reads it."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.formats.export.drawn_zones import DrawnLimit, DrawnZone, drawn_limits, drawn_zones
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.trajectory import Trajectory, sample_route
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Plan, Route, SkipReason
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

Array = NDArray[np.float64]

_MAX_INTERVAL = 60.0  # s; a longer straight would bend in another projection
_MAX_SAMPLES = 2000  # in a route of many hours the interval grows, so that straights get no more samples than this
_ARC_ERROR = 0.01  # the share of the turn radius by which a drawn arc may cut the true one
_MAX_ARC_ERROR = 2.0  # m
_CIRCLE_CORNERS = 72


class PlannedTarget(NamedTuple):
    """A target, and what the plan does about it. `lat` and `lon` are None in a local scenario."""

    id: str
    name: str  # may be empty
    x: float
    y: float
    lat: float | None
    lon: float | None
    weight: float
    visits: int
    chance_seen: float
    skipped: SkipReason | None

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id


class PlannedWaypoint(NamedTuple):
    """The start, a pass over a target, or the landing."""

    target_index: int | None  # into Briefing.targets; None at the start and the landing
    x: float
    y: float
    lat: float | None
    lon: float | None
    eta: float  # s after the plan takes effect
    distance: float  # m along the route
    z: float  # m above the UAV's home
    endurance_left: float  # s, reserve included


@dataclass(frozen=True)
class PlannedFlight:
    """A UAV, and what the plan has it do."""

    number: int  # from 1, in the fleet's order
    uav: Uav
    route: Route
    track: Trajectory  # the route, sampled finely enough to draw
    waypoints: list[PlannedWaypoint]  # from start to landing; none on the ground
    endurance: float  # s at the start, reserve included

    @property
    def visits(self) -> list[tuple[int, PlannedWaypoint]]:
        """The index of each target, with the pass over it."""
        return [(point.target_index, point) for point in self.waypoints if point.target_index is not None]

    @property
    def endurance_left(self) -> float:
        return self.endurance - self.route.duration


class Briefing:
    def __init__(self, scenario: Scenario, plan: Plan, title: str = "") -> None:
        self.scenario = scenario
        self.plan = plan
        self.title = title or "Assessment flights"
        self.frame = LocalFrame(scenario.origin) if scenario.origin else None
        self.targets = self._targets()
        indices = {target.id: index for index, target in enumerate(self.targets)}
        self.flights = [self._flight(number, uav, indices) for number, uav in enumerate(scenario.fleet, 1)]

    @cached_property
    def zones(self) -> list[DrawnZone]:
        """Those within the fleet's reach."""
        return drawn_zones(self.scenario, {route.uav: route.lift for route in self.plan.routes})

    @cached_property
    def limits(self) -> list[DrawnLimit]:
        return drawn_limits(self.scenario)

    @property
    def flying(self) -> list[PlannedFlight]:
        return [flight for flight in self.flights if flight.waypoints]

    @property
    def end_time(self) -> float:
        return max((flight.waypoints[-1].eta for flight in self.flying), default=0.0)

    @cached_property
    def code(self) -> str:
        """A few characters that tell this plan's printouts from those of an earlier one."""
        flown = []
        for flight in self.flights:
            waypoints = [(point.target_index, round(point.eta), round(point.z)) for point in flight.waypoints]
            flown.append((flight.uav.id, waypoints))
        return f"{zlib.crc32(repr(flown).encode()) % 16**4:04X}"

    def lon_lat(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return rows of longitude and latitude, to about a centimetre, in a WGS84 scenario."""
        assert self.frame
        lat, lon = self.frame.unproject(x, y)
        return np.column_stack([lon, lat]).round(7)

    def track_lon_lat(self, flight: PlannedFlight) -> Array:
        """Return a ground track as `lon_lat` does, with the two points that a line needs even if it has no length."""
        line = self.lon_lat(flight.track.x, flight.track.y)
        return line if len(line) > 1 else line.repeat(2, axis=0)

    def limit_lon_lat(self, limit: DrawnLimit) -> Array:
        """Return a limit as `lon_lat` does, as a closed line."""
        x, y = np.vstack([limit.outline, limit.outline[:1]]).T
        return self.lon_lat(x, y)

    def depots(self) -> Iterator[tuple[Uav, str, Point]]:
        """Yield each UAV with "home" and its home, and with "landing" and its landing point if it has one."""
        for uav in self.scenario.fleet:
            yield uav, "home", uav.home
            if uav.landing:
                yield uav, "landing", uav.landing

    def extent(self) -> Array:
        """Return the south-west and north-east corners of the targets, homes and routes."""
        points = [np.array([(target.x, target.y) for target in self.targets]).reshape(-1, 2)]
        for flight in self.flights:
            points.append(np.array([(flight.uav.home.x, flight.uav.home.y)]))
            points.append(np.column_stack([flight.track.x, flight.track.y]))
        every = np.concatenate(points)
        return np.array([every.min(axis=0), every.max(axis=0)])

    def _lon_lat_or_none(self, x: list[float], y: list[float]) -> list[tuple[float | None, float | None]]:
        if self.frame and x:
            return self.lon_lat(x, y).tolist()
        return [(None, None)] * len(x)

    def _targets(self) -> list[PlannedTarget]:
        targets = self.scenario.targets
        positions = [target.position for target in targets]
        degrees = self._lon_lat_or_none([point.x for point in positions], [point.y for point in positions])
        return [
            PlannedTarget(
                id=target.id,
                name=target.name,
                x=target.position.x,
                y=target.position.y,
                lat=lat,
                lon=lon,
                weight=target.weight,
                visits=outcome.visits,
                chance_seen=outcome.chance_seen,
                skipped=outcome.skipped,
            )
            for target, outcome, (lon, lat) in zip(targets, self.plan.targets, degrees, strict=True)
        ]

    def _flight(self, number: int, uav: Uav, indices: dict[str, int]) -> PlannedFlight:
        route = self.plan.route(uav.id)
        track = sample_route(
            route,
            max_interval=max(_MAX_INTERVAL, route.duration / _MAX_SAMPLES),
            max_error=min(_ARC_ERROR * uav.turn_radius, _MAX_ARC_ERROR) or _MAX_ARC_ERROR,
        )
        points = route.waypoints
        degrees = self._lon_lat_or_none([point.x for point in points], [point.y for point in points])
        heights = np.interp([point.eta for point in points], track.t, track.z).tolist() if points else []
        waypoints = []
        for point, (lon, lat), z in zip(points, degrees, heights, strict=True):
            flown = max(0.0, point.eta - route.launch_delay)
            waypoint = PlannedWaypoint(
                target_index=None if point.target is None else indices[point.target],
                x=point.x,
                y=point.y,
                lat=lat,
                lon=lon,
                eta=point.eta,
                distance=point.distance,
                z=z,
                endurance_left=uav.battery_left - flown,
            )
            waypoints.append(waypoint)
        return PlannedFlight(number, uav, route, track, waypoints, uav.battery_left)


def zone_outline(zone: NoFlyZone) -> Array:
    """Return the corners of a zone, anticlockwise. Those of a circle enclose it."""
    if zone.center and zone.radius:
        angles = np.linspace(0, 2 * np.pi, _CIRCLE_CORNERS, endpoint=False)
        radius = zone.radius / np.cos(np.pi / _CIRCLE_CORNERS)
        return np.c_[zone.center.x + radius * np.cos(angles), zone.center.y + radius * np.sin(angles)]
    corners = np.array([(corner.x, corner.y) for corner in zone.polygon])
    x, y = (corners - corners[0]).T
    is_anticlockwise = x @ np.roll(y, -1) >= y @ np.roll(x, -1)  # the sign of the shoelace formula
    return corners if is_anticlockwise else corners[::-1]
