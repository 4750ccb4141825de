"""What the planner node starts from: its parameters, the `scenario` file and the state file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from murarp_planner.formats.files import located
from murarp_planner.formats.scenario_file import load_scenario
from murarp_planner.model.errors import InputError
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.operations.persistence.state import SavedState, state_from_data
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.settings import scenario_settings, settings_to_restore
from murarp_planner.ros.conversion.state_version_1 import migrated
from murarp_planner.ros.inputs import InputTopics
from murarp_planner.ros.parameters import NodeParameters
from murarp_planner.ros.settings import NodeSettings


def start(monitor: MissionMonitor, parameters: NodeParameters[NodeSettings], topics: InputTopics) -> None:
    """Raise InputError for a bad start. A saved mission is resumed whatever has become of the other files."""
    given = parameters.values
    file = StateFile(Path(given.state_file).expanduser()) if given.state_file else None
    saved = _load(file) if file else None
    try:
        require_terrain_file({"terrain": given.terrain})
        if given.scenario:
            _preload(given.scenario, parameters, topics)
    except InputError as error:
        if saved is None or not saved.inputs.fleet:
            raise
        monitor.log.error(f"{error}. The saved mission goes on.")
    if file and saved:
        _resume(monitor, parameters, given, saved, file.path)
    parameters.check = require_terrain_file
    monitor.watch_clock()
    monitor.follow()
    if file and (unwritable := monitor.keep_saved_in(file)) and not saved:
        raise InputError(unwritable)


def require_terrain_file(changes: Mapping[str, Any]) -> None:
    if (file := changes.get("terrain")) and not Path(file).is_file():
        raise InputError(f"terrain: there is no file {file} on the planner's machine")


def _load(file: StateFile) -> SavedState | None:
    try:
        data = file.read()
        with located(file.path):
            return state_from_data(data, migrated)
    except FileNotFoundError:
        return None
    except InputError as error:
        raise _unusable(error) from None


def _preload(file: str, parameters: NodeParameters[NodeSettings], topics: InputTopics) -> None:
    scenario = load_scenario(file)
    defaults = NodeSettings()
    with located(file):
        topics.preload(scenario)
        # A parameter that the operator set wins over the file.
        values = scenario_settings(scenario).items()
        parameters.set({name: v for name, v in values if getattr(parameters.values, name) == getattr(defaults, name)})


def _resume(
    monitor: MissionMonitor,
    parameters: NodeParameters[NodeSettings],
    given: NodeSettings,
    saved: SavedState,
    path: Path,
) -> None:
    restored = settings_to_restore(saved.settings, saved.started_with, given)
    changed = {name: value for name, value in restored.items() if value != getattr(parameters.values, name)}
    try:
        with located(path):
            parameters.set(changed)
    except InputError as error:
        raise _unusable(error) from None
    monitor.resume(saved)
    listed = ", ".join(f"{name}={value}" for name, value in changed.items())
    with_settings = f", and these parameters: {listed}" if changed else ""
    monitor.log.info(f"Resumed from {path}, with {saved.mission.observations} observations{with_settings}.")


def _unusable(error: InputError) -> InputError:
    return InputError(f"{error}. Move the file away to begin a new mission")
