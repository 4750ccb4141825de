"""The planner node's controller and replanner in this process, on a clock that the caller moves."""

import contextlib
from collections.abc import Callable, Collection, Coroutine, Generator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from murarp_planner import Plan, Scenario, sample_route
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.protections import Protections, held_protections, with_all_kept
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.inputs.telemetry import FleetEntry
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.operations.persistence.state import state_from_data
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.replanning.decision import PlanInForce
from murarp_planner.operations.replanning.replanner import Replanner
from murarp_planner.operations.settings import ControllerSettings, settings_for, settings_to_restore
from murarp_planner.operations.simulation.fleet import Track


@dataclass(frozen=True)
class Published:
    plan: Plan
    time_zero: float
    paths: dict[str, Track]  # sampled as the node does by default
    airborne: Collection[str] = ()  # these keep their Paths if the plan has none for them; the others' are cleared


class Log(list[str]):
    info = warning = error = list.append


class _NextStep:
    def __await__(self) -> Generator[None, None, None]:
        yield


class InProcessPlanner:
    """A search takes from one `step` to the next, so that messages arrive while it is under way."""

    def __init__(self, clock: MissionClock, settings: ControllerSettings, state_file: Path | None = None) -> None:
        self.settings = settings
        self.log = Log()
        self.monitor = MissionMonitor(clock, lambda: self.settings, log=self.log)
        self.inputs = self.monitor.inputs
        self.replanner = Replanner(self.monitor, self, self)
        self.published: list[Published] = []
        self._tasks: list[Coroutine[Any, Any, Any]] = []
        self._file = StateFile(state_file) if state_file else None
        if self._file:
            with contextlib.suppress(FileNotFoundError):
                saved = state_from_data(self._file.read(), migrate=dict)
                self.settings = replace(settings, **settings_to_restore(saved.settings, saved.started_with, settings))
                self.monitor.resume(saved)
            self.monitor.keep_saved_in(self._file)
            self.finish(self.replanner.publish_resumed())

    def kill(self) -> None:
        for task in self._tasks:
            task.close()
        if self._file:
            self._file.close()

    def step(self) -> None:
        self.monitor.watch_clock()
        self.monitor.tick()
        tasks = self._tasks
        self._tasks = []
        for task in (*tasks, self.replanner.plan_if_due()):
            self.begin(task)

    def begin(self, task: Coroutine[Any, Any, Any]) -> None:
        """Run a call of the replanner as far as it gets in this step."""
        with contextlib.suppress(StopIteration):
            task.send(None)
            self._tasks.append(task)

    @staticmethod
    def finish(task: Coroutine[Any, Any, Any]) -> Any:
        """Run a call of the replanner to its end, with no time passing."""
        try:
            while True:
                task.send(None)
        except StopIteration as end:
            return end.value

    def publish_scenario(self, scenario: Scenario, sent: float) -> None:
        """As `murarp publish` does it."""
        new = Protections.of(scenario)
        if self.inputs.telemetry.aloft():
            new, _ = with_all_kept(held_protections(self.inputs, self.settings), new)
        info = MessageInfo(sent=sent)
        self.settings = replace(
            self.settings, **settings_for(replace(scenario, separation=new.separation), new.terrain)
        )
        self.inputs.take_zones(ReceivedList(new.zones), info)
        self.inputs.take_wind(new.wind, info)
        self.inputs.take_targets(ReceivedList(scenario.targets), info)
        self.inputs.take_fleet([FleetEntry(uav.id, uav) for uav in scenario.fleet], None, info)

    # The replanner's worker and outlet.

    async def run(self, work: Callable[[], Any]) -> Any:
        await _NextStep()
        return work()

    def post(self, call: Callable[[], object]) -> None:
        call()

    def build(self, plan: PlanInForce) -> Published:
        paths = {}
        for route in plan.plan.routes:
            path = sample_route(route, max_interval=5.0, max_error=0.5)
            paths[route.uav] = np.column_stack([plan.time_zero + path.t, path.x, path.y, path.z, path.heading])
        return Published(plan.plan, plan.time_zero, paths)

    def publish(self, messages: Published, airborne: Collection[str]) -> None:
        self.published.append(replace(messages, airborne=airborne))
