"""What an operator may set in the controller. The planner node offers each field as a ROS parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from murarp_planner.formats.elevation.sources import join_paths, source_exists, split_paths
from murarp_planner.formats.files import located
from murarp_planner.model.environment import Permissions, Separation
from murarp_planner.model.errors import InputError
from murarp_planner.model.legs import MAX_HEADINGS
from murarp_planner.model.scenario import NARROWEST_BAND, Scenario
from murarp_planner.model.search import ALGORITHMS, MAX_WORKERS, SearchSettings
from murarp_planner.model.terrain import DEFAULT_CLEARANCE, HIGHEST_GROUND, LOWEST_GROUND
from murarp_planner.model.uav import MAX_HEIGHT
from murarp_planner.operations.inputs.area_text import area_text, read_area
from murarp_planner.operations.inputs.terrain import TerrainSource

DEFAULT_MIN_GAIN = 0.01
DEFAULT_PATH_INTERVAL = 5.0  # s between two poses of a published Path, at most
DEFAULT_PATH_ERROR = 0.5  # m between an arc and the chords of its Path, at most
MAX_TIME_LIMIT = 86400.0  # s
_LARGEST = 2**31 - 1

# The parts of a scenario that no topic carries.
SCENARIO_SETTINGS = (
    "revisit_threshold",
    "max_height",
    "permitted_zones",
    "permitted_kinds",
    "operating_area",
    "ground_elevation",
    "ground_at_sea_level",
    "separation",
    "separation_horizontal",
    "separation_vertical",
    "separation_layers",
    "terrain",
    "terrain_clearance",
    "terrain_ceiling",
    "terrain_sea",
    "terrain_sea_level",
)


def parameter(
    default: Any, description: str, limits: tuple[float, float] | None = None, read_only: bool = False
) -> Any:
    """A dataclass field with all that is needed to declare it as a parameter."""
    return field(default=default, metadata={"description": description, "limits": limits, "read_only": read_only})


@dataclass(frozen=True)
class ControllerSettings:
    time_limit: float = parameter(5.0, "Seconds to plan for, when a request gives 0", (0.01, MAX_TIME_LIMIT))
    iterations: int = parameter(0, "Stop earlier, after this many iterations per worker; 0: no limit", (0, _LARGEST))
    seed: int = parameter(0, "Seed of the search", (0, _LARGEST))
    workers: int = parameter(0, "Threads that search; 0: one per core", (0, MAX_WORKERS))
    headings: int = parameter(0, "Hold every heading to a grid of this size; 0: the planner chooses", (0, MAX_HEADINGS))
    algorithm: str = parameter(ALGORITHMS[0], f"One of: {', '.join(ALGORITHMS)}")
    fleet_timeout: float = parameter(60.0, "Seconds after which a UAV's stamped status is stale", (0.01, 1e9))
    auto_replan: bool = parameter(False, "Plan without a request, whenever something has happened")
    replan_time_limit: float = parameter(
        0.5, "Seconds to plan for with a UAV in the air, when a request gives 0", (0.01, MAX_TIME_LIMIT)
    )
    replan_interval: float = parameter(10.0, "Least seconds between automatic searches for a better plan", (0, 1e9))
    min_gain: float = parameter(
        DEFAULT_MIN_GAIN, "Share of the profit still to come that a new plan must add to replace a sound one", (0, 1e9)
    )
    upload_time: float = parameter(3.0, "Seconds from publishing a plan until a UAV in the air can fly it", (0, 3600))
    silence_timeout: float = parameter(10.0, "Seconds after which a UAV in the air is silent", (0.01, 1e9))
    revisit_threshold: float = parameter(
        0.001, "No more passes once the chance of having missed a target is below this", (1e-300, 1)
    )
    separation: bool = parameter(False, "Keep airborne UAVs apart")
    separation_horizontal: float = parameter(60.0, "Metres to keep apart, unless apart in height", (0.001, 1e6))
    separation_vertical: float = parameter(15.0, "Metres of height that keep two UAVs apart", (0.001, 1e6))
    separation_layers: int = parameter(8, "Cruise layers that a UAV may be given; 1 changes no height", (1, 1000))
    max_height: float = parameter(
        0.0, "Most metres above the ground, or above home without terrain; 0: no limit", (0, MAX_HEIGHT)
    )
    permitted_zones: tuple[str, ...] = parameter((), "Ids or names of the no-fly zones that the fleet may enter")
    permitted_kinds: tuple[str, ...] = parameter((), "Kinds of no-fly zone that the fleet may enter")
    operating_area: str = parameter("", "What the fleet stays inside, written as in a scenario file; empty: no limit")
    ground_elevation: float = parameter(
        0.0, "Metres above sea level of the flat ground; 0: unknown", (LOWEST_GROUND, HIGHEST_GROUND)
    )
    ground_at_sea_level: bool = parameter(False, "Take a ground_elevation of 0 as known")
    terrain: str = parameter(
        "", "Elevation files or folders on the node's machine, joined by colons; empty: flat ground"
    )
    terrain_clearance: float = parameter(DEFAULT_CLEARANCE, "Least metres above the ground", (0, HIGHEST_GROUND))
    terrain_ceiling: float = parameter(
        0.0, "Report flight more than this many metres above the ground; 0: never", (0, 1e6)
    )
    terrain_sea: bool = parameter(False, "Take the elevation model's gaps and missing tiles for the sea")
    terrain_sea_level: float = parameter(0.0, "The sea's elevation, in metres", (LOWEST_GROUND, HIGHEST_GROUND))

    def __post_init__(self) -> None:
        SearchSettings(**self.search())
        for name in ("permitted_zones", "permitted_kinds"):  # ROS and JSON both give lists
            given = getattr(self, name)
            with located(name):
                object.__setattr__(self, name, Permissions(zones=() if given is None else given).zones)
        read_area(self.operating_area)
        if self.ground_elevation and self.ground_at_sea_level:
            raise InputError("ground_at_sea_level needs a ground_elevation of 0")
        if self.terrain and self.flat_ground_elevation is not None:
            raise InputError("ground_elevation and ground_at_sea_level are for flat ground; unset them to use terrain")
        if 0 < self.terrain_ceiling <= self.terrain_clearance:
            raise InputError("terrain_ceiling must be above terrain_clearance, or 0")
        if self.terrain_sea_level and not self.terrain_sea:
            raise InputError("terrain_sea_level needs terrain_sea")
        if self.terrain and 0 < self.max_height < self.terrain_clearance + NARROWEST_BAND:
            raise InputError(
                f"max_height must be at least {NARROWEST_BAND:g} m above the terrain_clearance of "
                f"{self.terrain_clearance:g} m, not {self.max_height:g}"
            )

    def search(self, time_limit: float = 0.0) -> dict[str, Any]:
        """The keyword arguments of `plan`, for a request with this time limit."""
        if not 0 <= time_limit <= MAX_TIME_LIMIT:
            raise InputError(f"time_limit must be from 0 to {MAX_TIME_LIMIT:.0f} s, not {time_limit}")
        return {
            "time_limit": time_limit or self.time_limit,
            "iterations": self.iterations or None,
            "seed": self.seed,
            "workers": self.workers or None,
            "headings": self.headings or None,
            "algorithm": self.algorithm,
        }

    @property
    def permissions(self) -> Permissions | None:
        if not (self.permitted_zones or self.permitted_kinds):
            return None
        return Permissions(zones=self.permitted_zones, kinds=self.permitted_kinds)

    @property
    def flat_ground_elevation(self) -> float | None:
        return self.ground_elevation if self.ground_elevation or self.ground_at_sea_level else None

    @property
    def separation_rule(self) -> Separation | None:
        if not self.separation:
            return None
        return Separation(self.separation_horizontal, self.separation_vertical, self.separation_layers)

    @property
    def terrain_source(self) -> TerrainSource | None:
        if not self.terrain:
            return None
        sea_level = self.terrain_sea_level if self.terrain_sea else None
        source = join_paths(split_paths(self.terrain))
        return TerrainSource(source, self.terrain_clearance, self.terrain_ceiling or None, sea_level)


def scenario_settings(scenario: Scenario) -> dict[str, Any]:
    """The settings that give those parts of this scenario that no topic carries."""
    if scenario.terrain and not scenario.terrain.source:
        raise InputError("terrain reaches the planner node as a file's path, and this one came from no file")
    return settings_for(scenario, TerrainSource.of(scenario.terrain))


def settings_for(scenario: Scenario, terrain: TerrainSource | None) -> dict[str, Any]:
    """As `scenario_settings`, with the terrain given apart."""
    permissions = scenario.permissions or Permissions()
    ground_elevation = None if terrain else scenario.ground_elevation
    values: dict[str, Any] = {
        "revisit_threshold": scenario.revisit_threshold,
        "max_height": scenario.max_height or 0.0,
        "permitted_zones": permissions.zones,
        "permitted_kinds": permissions.kinds,
        "operating_area": area_text(scenario.operating_area, scenario.origin),
        "ground_elevation": ground_elevation or 0.0,
        "ground_at_sea_level": ground_elevation == 0,
        "separation": False,
        "terrain": "",
    }
    if separation := scenario.separation:
        values |= {
            "separation": True,
            "separation_horizontal": separation.horizontal,
            "separation_vertical": separation.vertical,
            "separation_layers": separation.layers,
        }
    if terrain:
        values |= {
            "terrain": terrain.file,
            "terrain_clearance": terrain.clearance,
            "terrain_ceiling": terrain.ceiling or 0.0,
            "terrain_sea": terrain.sea_level is not None,
            "terrain_sea_level": terrain.sea_level or 0.0,
        }
    return values


def settings_from_scenario_file(scenario: Scenario, settings: ControllerSettings) -> dict[str, Any]:
    """Those of `scenario_settings` that the operator has left at their defaults. What the operator set wins."""
    defaults = ControllerSettings()
    values = scenario_settings(scenario)
    if settings.terrain:  # the operator's terrain says how high the ground is
        del values["ground_elevation"], values["ground_at_sea_level"]
    return {name: value for name, value in values.items() if getattr(settings, name) == getattr(defaults, name)}


def require_terrain_file(changes: Mapping[str, Any]) -> None:
    """Raise InputError if these settings name an elevation model that does not exist."""
    file = changes.get("terrain")
    if file and not source_exists(file):
        raise InputError(f"terrain: there is no file {file} on the planner's machine")


def settings_to_save(settings: ControllerSettings) -> dict[str, Any]:
    """The settings that can change while the controller runs. A restart may have another working directory."""
    values = {
        entry.name: getattr(settings, entry.name) for entry in fields(settings) if not entry.metadata["read_only"]
    }
    values |= {name: list(value) for name, value in values.items() if isinstance(value, tuple)}  # as JSON has them
    if source := settings.terrain_source:
        values["terrain"] = source.file
    return values


def settings_to_restore(
    saved: Mapping[str, Any], started_before: Mapping[str, Any], started_now: ControllerSettings
) -> dict[str, Any]:
    """The `saved` settings that hold again after a restart: all, but for those that the operator now starts otherwise.

    Merely leaving an option out of the command lifts no protection.
    """
    defaults = settings_to_save(type(started_now)())
    restored = {}
    for name, value in settings_to_save(started_now).items():
        started_otherwise = value != started_before.get(name, defaults[name])
        left_out = name in SCENARIO_SETTINGS and value == defaults[name]
        if name in saved and (left_out or not started_otherwise):
            restored[name] = saved[name]
    if restored.get("terrain", started_now.terrain):  # it says how high the ground is
        restored |= {"ground_elevation": 0.0, "ground_at_sea_level": False}
    return restored
