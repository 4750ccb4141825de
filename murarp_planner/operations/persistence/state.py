"""What the state file holds: all that a plan depends on, and how far the mission has come.

The file is written before every new plan goes out, so orjson writes the large parts straight from their dataclasses.
The names of their fields are therefore the file's keys, and must not change.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import orjson

from murarp_planner.formats import plan_json, plan_version_1
from murarp_planner.formats.files import located
from murarp_planner.formats.records import check_version, from_data, to_data
from murarp_planner.formats.scenario_file import scenario_from_data, scenario_to_data
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.operations.inputs.packed_zones import packed, unpacked
from murarp_planner.operations.inputs.terrain import TerrainSource, TerrainWindow
from murarp_planner.operations.persistence.saved_inputs import SavedInputs
from murarp_planner.operations.tracking.mission_state import MissionState
from murarp_planner.operations.tracking.pass_log import Pass, PassLog
from murarp_planner.operations.tracking.plan_in_force import PlanInForce, SetAside
from murarp_planner.operations.tracking.uav_tracker import UavTracker

VERSION = 3  # 2 had the zones in full, among the inputs and again in the plan's scenario

Migration = Callable[[dict[str, Any]], dict[str, Any]]  # turns the data of a version 1 file into that of version 2


@dataclass(frozen=True, kw_only=True)
class SavedState:
    """In `mission.current`, the scenario that was loaded has no terrain yet: reading that may fail."""

    mission: MissionState
    inputs: SavedInputs
    time: float = 0.0  # on the mission's clock; 0 is unknown
    settings: dict[str, Any] = field(default_factory=dict)
    started_with: dict[str, Any] = field(default_factory=dict)  # the settings before any changed


@dataclass(frozen=True)
class _TargetRecord:
    id: str
    passes: tuple[Pass, ...] = ()
    place: Point | None = None
    moved_at: float | None = None


@dataclass(frozen=True)
class _SavedProgress:
    observations: int
    ledger: tuple[_TargetRecord, ...]
    flights: tuple[UavTracker, ...]
    doubt: str = ""
    time: float = 0.0


@dataclass(frozen=True)
class _SavedTraffic:
    uav: Uav
    route: Route


@dataclass(frozen=True)
class _PlanContext:
    """What a plan in force has besides its scenario and its plan."""

    time_zero: float
    landing: tuple[str, ...]
    traffic: tuple[_SavedTraffic, ...] = ()
    terrain: TerrainSource | None = None
    window: TerrainWindow | None = None
    set_aside: SetAside = field(default_factory=SetAside)


class _Encoded(NamedTuple):
    value: object  # held so that no other object gets its id
    text: orjson.Fragment


class StateEncoder:
    """Remembers the text of the large parts, which change far more seldom than the rest."""

    def __init__(self) -> None:
        self._texts: dict[int, _Encoded] = {}

    def encode(self, state: SavedState) -> bytes:
        earlier = self._texts
        self._texts = {}

        def cached(value: Any, convert: Callable[[Any], Any] = lambda value: value) -> orjson.Fragment:
            """The value as JSON, which is made only if the last write did not have the very same object."""
            encoded = earlier.get(id(value)) or _Encoded(value, orjson.Fragment(_dumps(convert(value))))
            self._texts[id(value)] = encoded
            return encoded.text

        mission = state.mission
        trackers = list(mission.trackers.values())
        bare = tuple(replace(tracker, route=None, earlier=()) for tracker in trackers)
        progress = to_data(_SavedProgress(mission.observations, (), bare, mission.doubt, state.time))
        progress["ledger"] = _records(mission.pass_log)
        for entry, tracker in zip(progress["flights"], trackers, strict=True):
            entry["route"] = cached(tracker.route)
            entry["earlier"] = [{**_fields(old), "route": cached(old.route)} for old in tracker.earlier]
        inputs = to_data(replace(state.inputs, targets=None, zones=()))
        zones = state.inputs.zones
        planned_zones = mission.current.scenario.no_fly_zones if mission.current else zones
        if state.inputs.targets:
            inputs["targets"] = cached(state.inputs.targets, _targets_to_data)
        elif state.inputs.targets is not None:
            inputs["targets"] = []
        return _dumps(
            {
                "version": VERSION,
                "settings": state.settings,
                "started_with": state.started_with,
                "inputs": inputs,
                "zones": cached(zones, packed),
                "planned_zones": None if planned_zones == zones else cached(planned_zones, packed),
                "progress": progress,
                "current": cached(mission.current, _current_to_data) if mission.current else None,
            }
        )


def state_from_data(data: object, migrate: Migration) -> SavedState:
    if not isinstance(data, dict) or "progress" not in data:
        raise InputError("this is not a state file")
    version = check_version(data, VERSION)
    if version == 1:
        data = migrate(data)
    progress = from_data(_SavedProgress, data["progress"])
    if version == 1:
        for tracker in progress.flights:
            if tracker.route:
                tracker.route = plan_version_1.migrated(tracker.route)
    pass_log = PassLog(
        passes={record.id: list(record.passes) for record in progress.ledger if record.passes},
        places={record.id: record.place for record in progress.ledger if record.place},
        moved_at={record.id: record.moved_at for record in progress.ledger if record.moved_at is not None},
    )
    mission = MissionState(
        pass_log=pass_log,
        trackers={tracker.uav.id: tracker for tracker in progress.flights},
        current=None if data.get("current") is None else _current_from(data["current"]),
        observations=progress.observations,
        doubt=progress.doubt,
    )
    for key in ("settings", "started_with"):
        if not isinstance(data.get(key), dict):
            raise InputError(f"{key} must hold the planner's parameters")
    with located("inputs"):
        inputs = from_data(SavedInputs, data.get("inputs"))
    if version >= 3:
        zones = unpacked("zones", data.get("zones"))
        inputs = replace(inputs, zones=zones)
        if data.get("planned_zones") is not None:
            zones = unpacked("planned_zones", data["planned_zones"])
        if mission.current:
            mission.current = replace(mission.current, scenario=replace(mission.current.scenario, no_fly_zones=zones))
    return SavedState(
        mission=mission, inputs=inputs, time=progress.time, settings=data["settings"], started_with=data["started_with"]
    )


def _dumps(data: object) -> bytes:
    return orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)


def _fields(record: Any) -> dict[str, Any]:
    """A dataclass's own fields, with their values left for orjson to convert."""
    return {name: getattr(record, name) for name in record.__dataclass_fields__}


def _records(pass_log: PassLog) -> list[_TargetRecord]:
    return [
        _TargetRecord(
            name, tuple(pass_log.passes.get(name, ())), pass_log.places.get(name), pass_log.moved_at.get(name)
        )
        for name in {**pass_log.passes, **pass_log.places, **pass_log.moved_at}
    ]


def _targets_to_data(targets: Iterable[Target]) -> list[dict[str, Any]]:
    """As `to_data` gives them, several times sooner."""
    return [
        {
            "id": target.id,
            "x": target.position.x,
            "y": target.position.y,
            "weight": target.weight,
            "missed": target.missed,
            "name": target.name,
        }
        for target in targets
    ]


def _current_to_data(current: PlanInForce) -> dict[str, Any]:
    context = _PlanContext(current.time_zero, current.landing, (), current.terrain, current.window, current.set_aside)
    scenario = scenario_to_data(replace(current.scenario, targets=(), no_fly_zones=(), terrain=None))
    return {
        **to_data(context),
        "traffic": [{"uav": to_data(uav), "route": route} for uav, route in current.traffic],
        "scenario": {**scenario, "targets": _targets_to_data(current.scenario.targets)},
        "plan": {"version": plan_json.VERSION, **_fields(current.plan)},
    }


def _current_from(data: object) -> PlanInForce:
    if not isinstance(data, dict) or not {"scenario", "plan"} <= data.keys():
        raise InputError("current needs a scenario and a plan")
    scenario = scenario_from_data(data.pop("scenario"))
    plan = plan_json.plan_from_data(data.pop("plan"))
    context = from_data(_PlanContext, data)
    return PlanInForce(
        scenario=scenario,
        plan=plan,
        time_zero=context.time_zero,
        landing=context.landing,
        traffic=tuple((other.uav, other.route) for other in context.traffic),
        terrain=context.terrain,
        window=context.window,
        set_aside=context.set_aside,
    )
