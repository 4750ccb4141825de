"""The mission controller. The planner node, the simulated missions and the benchmarks all run this one.

It has two halves: the `MissionMonitor` follows the mission, and the `Replanner` changes its plan. Its host supplies
the clock, the settings, a background thread and a place for plans to go. One thread makes every call:

1. `start`, and then `warm_up`.
2. About ten times a second, `catch_up` and then `plan_if_due`.
3. `plan`, `cancel` and `reset`, when the operator asks.
4. `close`, at the end.

The `async` methods wait only for the background thread. The host drives them: the node with rclpy's executor.
"""

import traceback
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Generic

from murarp_planner.formats.files import located
from murarp_planner.model.errors import InputError
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.errors import PlannerError
from murarp_planner.operations.monitor import Log, MissionMonitor
from murarp_planner.operations.persistence.state import Migration, SavedState, state_from_data
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.replanning.interfaces import (
    BackgroundRunner,
    Messages,
    PlanOutput,
    PlanRequest,
    ProblemSolver,
    Publication,
)
from murarp_planner.operations.replanning.replanner import Replanner
from murarp_planner.operations.replanning.search import solve_problem
from murarp_planner.operations.settings import ControllerSettings, settings_to_restore
from murarp_planner.operations.status import StatusReport
from murarp_planner.planner import warm_up


class MissionController(Generic[Messages]):
    """`Messages` is the form in which the host's `output` publishes a plan, such as ROS messages.

    `settings()` gives the present settings, and `change_settings` sets some by name or raises InputError.

    `receive` hands the messages that are waiting to `monitor.inputs` and `monitor.observe`. `announce` hears of each
    new status. `topic_name` gives the name by which a message to the operator calls an input.
    """

    def __init__(
        self,
        *,
        clock: MissionClock,
        settings: Callable[[], ControllerSettings],
        change_settings: Callable[[Mapping[str, Any]], None],
        background: BackgroundRunner,
        output: PlanOutput[Messages],
        log: Log,
        receive: Callable[[], None] = lambda: None,
        announce: Callable[[StatusReport], None] = lambda status: None,
        topic_name: Callable[[str], str] = str,
        solver: ProblemSolver = solve_problem,
    ) -> None:
        self.monitor = MissionMonitor(clock, settings, announce=announce, log=log, topic_name=topic_name)
        self.replanner = Replanner(self.monitor, background, output, solver)
        self.ready = False  # `warm_up` has ended
        self._change_settings = change_settings
        self._background = background
        self._output = output
        self._receive = receive

    def start(
        self, state_file: StateFile | None, *, preload: Callable[[], None] = lambda: None, migrate: Migration = dict
    ) -> None:
        """Resume the mission in `state_file`, if it holds one, and save to it from now on.

        `preload` loads the inputs that the host has in files. If it fails, that stops only a new mission: a saved one
        may have UAVs in the air. `migrate` converts the content of a version 1 file, which holds ROS messages; the
        default only copies it. Raise InputError for a bad start.
        """
        monitor = self.monitor
        start_settings = monitor.settings()
        saved = _read_state(state_file, migrate) if state_file else None
        try:
            preload()
        except InputError as error:
            if saved is None or not saved.inputs.fleet:
                raise
            monitor.log.error(f"{error}. The saved mission goes on.")
        if state_file and saved:
            self._resume(saved, state_file, start_settings)
        monitor.watch_clock()
        monitor.follow()
        if state_file:
            write_error = monitor.keep_saved_in(state_file)
            if write_error and not saved:
                raise InputError(write_error)

    def _resume(self, saved: SavedState, state_file: StateFile, start_settings: ControllerSettings) -> None:
        monitor = self.monitor
        restored = settings_to_restore(saved.settings, saved.started_with, start_settings)
        changed = {name: value for name, value in restored.items() if value != getattr(monitor.settings(), name)}
        try:
            with located(state_file.path):
                self._change_settings(changed)
        except InputError as error:
            raise _unusable_state(error) from None
        monitor.resume(saved)
        text = f"Resumed from {state_file.path}, with {saved.mission.observations} observations"
        if changed:
            text += ", and these parameters: " + ", ".join(f"{name}={value}" for name, value in changed.items())
        monitor.log.info(f"{text}.")

    async def warm_up(self) -> None:
        """Load the compiled search, and publish the plan of a resumed mission again."""
        log = self.monitor.log
        log.info("Warming up. With a cold cache this compiles the planner.")
        try:
            await self._background.run(partial(warm_up, self.monitor.settings().algorithm))
            await self.replanner.publish_resumed()
        except Exception as error:
            self.replanner.fault = PlannerError.of(error)
            log.error("".join(traceback.format_exception(error)))
        else:
            log.info("Ready.")
        self.ready = True

    def catch_up(self) -> None:
        """Take the messages that have arrived, and notice what the passing of time has changed."""
        self.monitor.watch_clock()
        self._receive()
        self.monitor.tick()
        self._output.show_inputs(self.monitor.inputs, self.monitor.mission.scenario)

    async def plan_if_due(self) -> None:
        """Replan if `auto_replan` is set and there is cause. Call this also while an earlier call is at work."""
        if self.ready:
            await self.replanner.plan_if_due()

    async def plan(self, request: PlanRequest) -> Publication[Messages]:
        """Return the plan that is in force after a search, or raise a PlannerError and leave the current one."""
        self.catch_up()  # so that the caller's earlier messages count
        return await self.replanner.plan(request)

    def cancel(self) -> bool:
        """End the search under way, and publish nothing of it. Return whether there was one."""
        return self.replanner.cancel()

    def reset(self) -> bool:
        """Begin a new mission with the same inputs. Return False, and do nothing, if a UAV is heard in the air."""
        self.catch_up()
        return self.monitor.reset()

    def close(self) -> bool:
        """As `cancel`, and begin no further search."""
        self.replanner.closing = True
        return self.cancel()


def _read_state(file: StateFile, migrate: Migration) -> SavedState | None:
    try:
        data = file.read()
        with located(file.path):
            return state_from_data(data, migrate)
    except FileNotFoundError:
        return None
    except InputError as error:
        raise _unusable_state(error) from None


def _unusable_state(error: InputError) -> InputError:
    return InputError(f"{error}. Move the file away to begin a new mission")
