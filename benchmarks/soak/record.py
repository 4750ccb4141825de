"""What happened in a mission, for the judge."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from benchmarks.soak.site import Site
from murarp_planner import NoFlyZone
from murarp_planner.operations.simulation.fleet import Track

STEP = 2.0  # s between reports, and what a search takes


class ReportedConflict(NamedTuple):
    """The planner told the operator that these two UAVs lose separation between these times."""

    uavs: frozenset[str]
    start: float
    end: float


@dataclass
class Record:
    site: Site
    flights: list[tuple[str, Track]] = field(default_factory=list)  # as flown, from launch to landing
    crashed: list[str] = field(default_factory=list)
    faded: Counter[str] = field(default_factory=Counter)  # s that each battery lost
    cleared: list[str] = field(default_factory=list)  # UAVs that got an empty Path in the air
    zones: list[tuple[float, NoFlyZone]] = field(default_factory=list)  # with the time of their publication
    reachable: dict[str, list[float]] = field(default_factory=dict)  # times at which a new plan could get to a UAV
    reports: list[ReportedConflict] = field(default_factory=list)
    mishaps: Counter[str] = field(default_factory=Counter)
    plans: int = 0
    errors: list[str] = field(default_factory=list)  # of the planner itself
    # m between a UAV and the start of a Path that it took, less what an offset too small to be noticed explains
    largest_jump: float = 0.0
