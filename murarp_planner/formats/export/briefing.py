"""A plan joined with its scenario, sampled and placed on the Earth once for every output."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.trajectory import Trajectory, sample_route
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import Plan, Route, SkipReason
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

Array = NDArray[np.float64]

_MAX_INTERVAL = 60.0  # s; a longer straight would bend in another projection
_MAX_SAMPLES = 2000  # of that kind, in a route of many hours
_ARC_ERROR = 0.01  # of the turn radius
_MAX_ARC_ERROR = 2.0  # m
_CIRCLE_CORNERS = 72


class Site(NamedTuple):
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


class Stop(NamedTuple):
    site: int | None  # index into Briefing.sites; None at the two ends
    x: float
    y: float
    lat: float | None
    lon: float | None
    eta: float  # s after the plan takes effect
    distance: float  # m along the route
    z: float  # m above the UAV's home
    endurance_left: float  # s, reserve included


@dataclass(frozen=True)
class Flight:
    number: int  # from 1, in the fleet's order
    uav: Uav
    route: Route
    track: Trajectory
    stops: list[Stop]  # from start to landing; none on the ground
    endurance: float  # s at the start, reserve included

    @property
    def visits(self) -> list[tuple[int, Stop]]:
        """The index of each target, with the pass over it."""
        return [(stop.site, stop) for stop in self.stops if stop.site is not None]

    @property
    def endurance_left(self) -> float:
        return self.endurance - self.route.duration


class Briefing:
    def __init__(self, scenario: Scenario, plan: Plan, title: str = "") -> None:
        self.scenario = scenario
        self.plan = plan
        self.title = title or "Assessment flights"
        self.frame = LocalFrame(scenario.origin) if scenario.origin else None
        self.sites = self._sites()
        indices = {site.id: index for index, site in enumerate(self.sites)}
        self.flights = [self._flight(number, uav, indices) for number, uav in enumerate(scenario.fleet, 1)]

    @property
    def flying(self) -> list[Flight]:
        return [flight for flight in self.flights if flight.stops]

    @property
    def end_time(self) -> float:
        return max((flight.stops[-1].eta for flight in self.flying), default=0.0)

    @cached_property
    def code(self) -> str:
        """A few characters that tell this plan's printouts from those of an earlier one."""
        flown = [(flight.uav.id, [(s.site, round(s.eta), round(s.z)) for s in flight.stops]) for flight in self.flights]
        return f"{zlib.crc32(repr(flown).encode()) % 16**4:04X}"

    def lon_lat(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return rows of longitude and latitude, to about a centimetre, in a WGS84 scenario."""
        assert self.frame
        lat, lon = self.frame.unproject(x, y)
        return np.column_stack([lon, lat]).round(7)

    def extent(self) -> Array:
        """Return the south-west and north-east corners of the targets, homes and routes."""
        points = [np.array([(site.x, site.y) for site in self.sites]).reshape(-1, 2)]
        for flight in self.flights:
            points += [np.array([(flight.uav.home.x, flight.uav.home.y)]), np.c_[flight.track.x, flight.track.y]]
        every = np.concatenate(points)
        return np.array([every.min(axis=0), every.max(axis=0)])

    def _degrees(self, x: list[float], y: list[float]) -> list[tuple[float | None, float | None]]:
        return self.lon_lat(x, y).tolist() if self.frame and x else [(None, None)] * len(x)

    def _sites(self) -> list[Site]:
        targets = self.scenario.targets
        degrees = self._degrees([t.position.x for t in targets], [t.position.y for t in targets])
        return [
            Site(t.id, t.name, t.position.x, t.position.y, lat, lon, t.weight, o.visits, o.chance_seen, o.skipped)
            for t, o, (lon, lat) in zip(targets, self.plan.targets, degrees, strict=True)
        ]

    def _flight(self, number: int, uav: Uav, indices: dict[str, int]) -> Flight:
        route = self.plan.route(uav.id)
        track = sample_route(
            route,
            max_interval=max(_MAX_INTERVAL, route.duration / _MAX_SAMPLES),
            max_error=min(_ARC_ERROR * uav.turn_radius, _MAX_ARC_ERROR) or _MAX_ARC_ERROR,
        )
        points = route.waypoints
        degrees = self._degrees([point.x for point in points], [point.y for point in points])
        heights = np.interp([point.eta for point in points], track.t, track.z).tolist() if points else []
        stops = []
        for point, (lon, lat), z in zip(points, degrees, heights, strict=True):
            site = None if point.target is None else indices[point.target]
            left = uav.battery_left - max(0.0, point.eta - route.launch_delay)
            stops.append(Stop(site, point.x, point.y, lat, lon, point.eta, point.distance, z, left))
        return Flight(number, uav, route, track, stops, uav.battery_left)


def zone_outline(zone: NoFlyZone) -> Array:
    """Return the corners of a zone, anticlockwise. Those of a circle enclose it."""
    if zone.center and zone.radius:
        angles = np.linspace(0, 2 * np.pi, _CIRCLE_CORNERS, endpoint=False)
        radius = zone.radius / np.cos(np.pi / _CIRCLE_CORNERS)
        return np.c_[zone.center.x + radius * np.cos(angles), zone.center.y + radius * np.sin(angles)]
    corners = np.array([(corner.x, corner.y) for corner in zone.polygon])
    x, y = (corners - corners[0]).T
    return corners if x @ np.roll(y, -1) >= y @ np.roll(x, -1) else corners[::-1]
