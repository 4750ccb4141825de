"""The planner's answer."""

from dataclasses import dataclass

from murarp_planner.model.compat import StrEnum
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.relaxations import Relaxation, RelaxationKind


class RouteStatus(StrEnum):
    FLYING = "flying"
    IDLE = "idle"  # on the ground: no visit fits, or none is worth anything
    GROUNDED = "grounded"  # on the ground: it cannot fly at all
    ALARM = "alarm"  # in the air, and its endurance, zones or terrain allow no proper landing; it has the best way back


class SkipReason(StrEnum):
    OUT_OF_REACH = "out_of_reach"  # proven: no UAV can fly there and land within its endurance
    NOT_WORTH_IT = "not_worth_it"  # the time earns more elsewhere
    IN_NO_FLY_ZONE = "in_no_fly_zone"
    ALREADY_SEEN = "already_seen"
    NO_WAY_FOUND = "no_way_found"  # no trip there was found that fits, though one may exist
    OUTSIDE_OPERATING_AREA = "outside_operating_area"
    BEYOND_RADIO_RANGE = "beyond_radio_range"  # of every UAV


@dataclass(frozen=True, slots=True)
class Waypoint:
    target: str | None  # None at the two ends of a route
    x: float
    y: float
    heading: float  # of the ground track: rad, anticlockwise from east
    eta: float  # s after the plan takes effect
    distance: float  # m along the route


@dataclass(frozen=True, slots=True)
class Segment:
    """A straight or an arc of the ground track."""

    x: float
    y: float
    heading: float
    length: float  # m
    curvature: float  # 1/m; positive turns left, 0 is straight
    time: float  # s after the plan takes effect, at its start
    duration: float  # s


@dataclass(frozen=True, slots=True)
class Height:
    """A corner of a route's height profile, which is linear in time between corners."""

    time: float  # s after the plan takes effect
    distance: float  # m along the route
    z: float  # m above the UAV's home


@dataclass(frozen=True, slots=True, kw_only=True)
class Route:
    """One UAV's flight. Between segments, and before and after them, it holds its position."""

    uav: str
    status: RouteStatus
    reason: str = ""  # why it is not simply flying, for people to read
    relaxations: tuple[Relaxation, ...] = ()  # the rules that it is excused from
    duration: float = 0.0  # s of endurance used
    margin_time: float = 0.0  # s more that it may take within the wind's margin; the budget covers both
    length: float = 0.0  # m over the ground
    airspeed: float = 0.0  # m/s; with `wind`, it sets how the ground speed varies along an arc
    wind: tuple[float, float] = (0.0, 0.0)  # the air's motion east and north, m/s
    home_elevation: float | None = None  # m above the terrain model's datum at z = 0; None without terrain
    launch_delay: float = 0.0  # s waited on the ground; part of every time, but not of `duration`
    lift: float = 0.0  # m that its separation layer adds to the cruise height
    waypoints: tuple[Waypoint, ...] = ()  # from start to landing; none on the ground
    segments: tuple[Segment, ...] = ()
    heights: tuple[Height, ...] = ()

    @property
    def visits(self) -> tuple[str, ...]:
        """The ids of the targets, in the order flown."""
        return tuple(waypoint.target for waypoint in self.waypoints if waypoint.target is not None)

    @property
    def waived_zones(self) -> frozenset[str]:
        """The ids of the no-fly zones that it may enter anywhere."""
        return self._zones(RelaxationKind.LANDING_IN_ZONE) | self._zones(RelaxationKind.ZONE_CROSSING)

    @property
    def exit_zones(self) -> frozenset[str]:
        """The ids of the no-fly zones that it may be in only on its way out, at its start and before any visit."""
        return self._zones(RelaxationKind.ZONE_EXIT)

    def relaxation(self, kind: RelaxationKind) -> Relaxation | None:
        """Its first relaxation of that kind, if it has one."""
        return next((relaxation for relaxation in self.relaxations if relaxation.kind == kind), None)

    def _zones(self, kind: RelaxationKind) -> frozenset[str]:
        return frozenset(entry.zone for entry in self.relaxations if entry.kind == kind and entry.zone is not None)


@dataclass(frozen=True, slots=True)
class TargetOutcome:
    id: str
    visits: int
    chance_seen: float  # passes flown before this plan included
    skipped: SkipReason | None = None


@dataclass(frozen=True, slots=True)
class Conflict:
    """A loss of separation that could not be resolved, between two UAVs that were already in the air."""

    uav: str
    other: str
    time: float  # s after the plan takes effect, at which it begins
    until: float  # s, at which it ends
    x: float  # where `uav` is when it begins
    y: float
    z: float  # m above the home of `uav`


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    expected_profit: float  # what these routes add to what has been seen
    routes: tuple[Route, ...]  # one per UAV, in the fleet's order
    targets: tuple[TargetOutcome, ...]  # in the scenario's order
    origin: GeoPoint | None = None
    warnings: tuple[str, ...] = ()
    conflicts: tuple[Conflict, ...] = ()  # each is also a warning

    def route(self, uav: str) -> Route:
        for route in self.routes:
            if route.uav == uav:
                return route
        raise InputError(f"the plan has no UAV {uav!r}")
