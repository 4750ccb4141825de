"""One aircraft and its state."""

from dataclasses import KW_ONLY, dataclass

from murarp_planner.model.checks import identifier, instance, number_field
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point

DEFAULT_ALTITUDE = 120.0  # m
DEFAULT_CLIMB_RATE = 3.0  # m/s, as in PX4
DEFAULT_SINK_RATE = 2.0  # m/s, as in PX4
DEFAULT_TURN_HEIGHT = 30.0  # m
MAX_HEIGHT = 30_000.0  # m
MAX_ENDURANCE = 7 * 86400.0  # s; a trajectory has a row for every second


class UavType(StrEnum):
    FIXED_WING = "fixed_wing"
    MULTIROTOR = "multirotor"


@dataclass(frozen=True, slots=True)
class Airborne:
    """Where a flying UAV is when the plan takes effect."""

    position: Point
    heading: float  # of the ground track: rad, anticlockwise from east
    height: float | None = None  # m above home; None is the cruise height

    def __post_init__(self) -> None:
        instance("position", self.position, Point)
        number_field(self, "heading")
        number_field(self, "height", optional=True, at_least=-MAX_HEIGHT, at_most=MAX_HEIGHT)


@dataclass(frozen=True, slots=True)
class Uav:
    id: str
    home: Point
    speed: float  # airspeed, m/s
    turn_radius: float  # m; 0 means straight lines
    endurance: float  # s on a full battery
    sensor_error: float  # chance that one pass yields nothing
    _: KW_ONLY
    type: UavType = UavType.FIXED_WING
    landing: Point | None = None  # None is home
    reserve: float = 0.0  # share of `endurance` left unused
    altitude: float = DEFAULT_ALTITUDE  # cruise height, m: above home, or above the ground where there is terrain
    airborne: Airborne | None = None
    endurance_left: float | None = None  # s, reserve included; None is a full battery
    takeoff_time: float = 0.0  # s spent at home before the route begins
    landing_time: float = 0.0  # s spent at the landing point after it ends
    climb_rate: float | None = None  # m/s; with it the route starts on the ground, without it at cruise height
    sink_rate: float | None = None  # m/s; with it the route ends on the ground, without it at cruise height
    turn_height: float = DEFAULT_TURN_HEIGHT  # m; below it a plane flies straight, on take-off and on final approach
    corner_time: float = 0.0  # s lost at each target and sharp corner, as by a multirotor that slows there
    takeoff_heading: float | None = None  # rad, anticlockwise from east; None lets the planner choose
    landing_heading: float | None = None  # the same, but a plane then lands into the wind
    radio_range: float | None = None  # m from its home, measured level, that it stays within

    def __post_init__(self) -> None:
        identifier(self.id)
        if self.type not in tuple(UavType):
            raise InputError(f"type must be one of {', '.join(UavType)}, not {self.type!r}")
        object.__setattr__(self, "type", UavType(self.type))
        instance("home", self.home, Point)
        instance("landing", self.landing, Point, optional=True)
        instance("airborne", self.airborne, Airborne, optional=True)
        number_field(self, "speed", above=0)
        for name in ("altitude", "turn_height"):
            number_field(self, name, above=0, at_most=MAX_HEIGHT)
        number_field(self, "endurance", above=0, at_most=MAX_ENDURANCE)
        number_field(self, "endurance_left", optional=True, at_least=0, at_most=MAX_ENDURANCE)
        for name in ("sensor_error", "reserve"):
            number_field(self, name, at_least=0, below=1)
        for name in ("turn_radius", "takeoff_time", "landing_time", "corner_time"):
            number_field(self, name, at_least=0)
        for name in ("climb_rate", "sink_rate", "radio_range"):
            number_field(self, name, optional=True, above=0)
        for name in ("takeoff_heading", "landing_heading"):
            number_field(self, name, optional=True)

    @property
    def start(self) -> Point:
        return self.airborne.position if self.airborne else self.home

    @property
    def end(self) -> Point:
        return self.landing or self.home

    @property
    def rates(self) -> tuple[float, float]:
        """The fastest climb and sink that a height profile may ask for, m/s."""
        return self.climb_rate or DEFAULT_CLIMB_RATE, self.sink_rate or DEFAULT_SINK_RATE

    @property
    def battery_left(self) -> float:
        """Seconds that the battery holds, reserve included. That is never more than a full one."""
        return self.endurance if self.endurance_left is None else min(self.endurance_left, self.endurance)

    @property
    def budget(self) -> float:
        """Seconds that a route may take. The reserve is a share of the full battery, so replanning never erodes it."""
        return max(0.0, self.battery_left - self.reserve * self.endurance)
