"""The rules that a route is excused from. Each record waives what it names, and nothing else."""

from dataclasses import dataclass

from murarp_planner.model.checks import instance, number_field
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.errors import InputError


class RelaxationKind(StrEnum):
    ZONE_EXIT = "zone_exit"  # it starts in `zone`, or cannot turn away from it, and takes one stretch to get out
    LANDING_IN_ZONE = "landing_in_zone"  # `zone` holds its landing point, and it may enter that zone
    ZONE_CROSSING = "zone_crossing"  # no way back avoids the zones, and it may enter `zone`
    LOW_CLEARANCE = "low_clearance"  # it keeps only `limit` m above the ground
    GROUND_CONTACT = "ground_contact"  # no way back is known to clear the terrain
    LANDING_HEADING = "landing_heading"  # it lands on another heading than the UAV's `landing_heading`
    OFF_WIND_LANDING = "off_wind_landing"  # it has not the endurance to land into the wind
    FINAL_APPROACH = "final_approach"  # it has no straight final approach of the full length
    ENDURANCE_OVERRUN = "endurance_overrun"  # it may fly `limit` s beyond its budget, the wind's margin included
    WIND_MARGIN = "wind_margin"  # a wind within the margin reaches its airspeed, so it is timed without the margin
    WIND_ABOVE_AIRSPEED = "wind_above_airspeed"  # no track can be held in this wind, so it is timed in still air
    HEIGHT_EXIT = "height_exit"  # it starts too high: it keeps under `limit` m, which falls to max_height as it sinks
    ABOVE_MAX_HEIGHT = "above_max_height"  # no way back keeps under max_height, and it climbs to `limit` m
    AREA_ENTRY = "area_entry"  # it is outside the operating area, or cannot stay in, and takes one stretch back
    OUTSIDE_AREA = "outside_area"  # no way back stays inside the operating area
    RANGE_ENTRY = "range_entry"  # as AREA_ENTRY, for its radio range
    OUTSIDE_RANGE = "outside_range"  # no way back stays within its radio range
    # A version 1 plan file names one zone at most. Only routes that were read from one have these.
    UNNAMED_EXIT = "unnamed_exit"  # ZONE_EXIT, for every zone on that one stretch
    UNNAMED_LANDING = "unnamed_landing"  # LANDING_IN_ZONE, for every zone that holds the landing point
    UNNAMED_CROSSING = "unnamed_crossing"  # ZONE_CROSSING, for every zone


_NAME_A_ZONE = (RelaxationKind.ZONE_EXIT, RelaxationKind.LANDING_IN_ZONE, RelaxationKind.ZONE_CROSSING)
_NAME_A_LIMIT = (
    RelaxationKind.LOW_CLEARANCE,
    RelaxationKind.ENDURANCE_OVERRUN,
    RelaxationKind.HEIGHT_EXIT,
    RelaxationKind.ABOVE_MAX_HEIGHT,
)
_WAYS_OUT = (
    RelaxationKind.ZONE_EXIT,
    RelaxationKind.UNNAMED_EXIT,
    RelaxationKind.HEIGHT_EXIT,
    RelaxationKind.AREA_ENTRY,
    RelaxationKind.RANGE_ENTRY,
)


@dataclass(frozen=True, slots=True)
class Relaxation:
    """One rule that the route of a UAV in the air cannot keep."""

    kind: RelaxationKind
    zone: str | None = None  # the id of a no-fly zone, for the kinds that name one
    limit: float | None = None  # what holds in place of the rule, for the kinds that name it

    def __post_init__(self) -> None:
        if self.kind not in tuple(RelaxationKind):
            raise InputError(f"kind must be one of {', '.join(RelaxationKind)}, not {self.kind!r}")
        object.__setattr__(self, "kind", RelaxationKind(self.kind))
        instance("zone", self.zone, str, optional=True)
        number_field(self, "limit", optional=True, at_least=0)
        for name, kinds in (("zone", _NAME_A_ZONE), ("limit", _NAME_A_LIMIT)):
            needed = self.kind in kinds
            if needed == (getattr(self, name) is None):
                raise InputError(f"the relaxation {self.kind} {'needs a' if needed else 'takes no'} {name}")

    @property
    def needs_alarm(self) -> bool:
        """A UAV may work on once it is out of a zone, or back within a limit. All else is only for the way back."""
        return self.kind not in _WAYS_OUT
