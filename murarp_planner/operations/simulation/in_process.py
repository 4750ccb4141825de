"""A host for the mission controller that needs neither ROS nor threads, on a clock that the caller moves."""

import contextlib
from collections.abc import Callable, Collection, Coroutine, Generator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.controller import MissionController
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.protections import Protections, held_protections, with_all_kept
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.inputs.store import Inputs, ReceivedList
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.replanning.interfaces import PlanRequest, ProblemSolver, Result
from murarp_planner.operations.replanning.search import solve_problem
from murarp_planner.operations.settings import (
    DEFAULT_PATH_ERROR,
    DEFAULT_PATH_INTERVAL,
    ControllerSettings,
    scenario_settings,
    settings_for,
)
from murarp_planner.operations.simulation.fleet import CameraTrigger, Track
from murarp_planner.operations.tracking.plan_in_force import PlanInForce


@dataclass(frozen=True)
class PublishedPlan:
    plan: Plan
    time_zero: float
    paths: dict[str, Track]  # sampled as the node does by default
    airborne: Collection[str] = ()  # these keep their Paths if the plan has none for them; the others' are cleared

    def camera_triggers(self, uav: str) -> list[CameraTrigger]:
        waypoints = self.plan.route(uav).waypoints
        return [CameraTrigger(self.time_zero + point.eta, point.target) for point in waypoints if point.target]


class _LogLines(list[str]):
    info = list.append
    warning = list.append
    error = list.append


class _NextStep:
    """Awaiting this suspends a coroutine until the next `step`."""

    def __await__(self) -> Generator[None, None, None]:
        yield


class InProcessPlanner:
    """Stands in for the planner node. Give messages to `inputs`, call `step`, and read plans from `published`.

    A search takes from one `step` to the next, so that messages arrive while it is under way. With `instant_searches`
    it takes no time on the clock.
    """

    def __init__(
        self,
        clock: MissionClock,
        settings: ControllerSettings,
        state_file: Path | None = None,
        *,
        solver: ProblemSolver = solve_problem,
        instant_searches: bool = False,
    ) -> None:
        self.settings = settings
        self.log = _LogLines()
        self.published: list[PublishedPlan] = []
        self.running = True
        self.controller: MissionController[PublishedPlan] = MissionController(
            clock=clock,
            settings=lambda: self.settings,
            change_settings=self._change_settings,
            background=self,
            output=self,
            log=self.log,
            solver=solver,
        )
        self.monitor = self.controller.monitor
        self.inputs = self.monitor.inputs
        self._instant_searches = instant_searches
        self._suspended: list[Coroutine[Any, Any, Any]] = []
        self._state_file = StateFile(state_file) if state_file else None
        self.controller.start(self._state_file)
        _run_to_end(self.controller.warm_up())

    def _change_settings(self, values: Mapping[str, Any]) -> None:
        self.settings = replace(self.settings, **values)

    def kill(self) -> None:
        """End as a crash would, with nothing more saved."""
        self.running = False
        for call in self._suspended:
            call.close()
        if self._state_file:
            self._state_file.close()

    def step(self) -> None:
        """One tick of the node's timer."""
        self.controller.catch_up()
        suspended = self._suspended
        self._suspended = []
        for call in (*suspended, self.controller.plan_if_due()):
            self.begin(call)

    def begin(self, call: Coroutine[Any, Any, Any]) -> None:
        """Run a call of the controller as far as it gets in this step."""
        with contextlib.suppress(StopIteration):
            call.send(None)
            self._suspended.append(call)

    def request(self, time_limit: float = 0.0) -> Plan:
        """As the `plan` service, with no time passing."""
        return _run_to_end(self.controller.plan(PlanRequest(time_limit))).in_force.plan

    def publish_scenario(self, scenario: Scenario, sent: float) -> None:
        """As `murarp publish` at the wall time `sent`. The scenario's terrain must come from a file."""
        scenario_settings(scenario)  # raises if it does not
        protections = Protections.of(scenario)
        if self.inputs.telemetry.aloft():
            protections, _ = with_all_kept(held_protections(self.inputs, self.settings), protections)
        self._change_settings(settings_for(protections.applied_to(scenario), protections.terrain))
        frame = LocalFrame(scenario.origin) if scenario.origin else None
        if frame:
            self.inputs.move_frame(frame)
        in_degrees = frame is not None
        info = MessageInfo(sent=sent, from_scenario=True)
        self.inputs.take_zones(ReceivedList(protections.zones, in_degrees), info)
        self.inputs.take_wind(protections.wind, info)
        self.inputs.take_targets(ReceivedList(scenario.targets, in_degrees), info)
        self.inputs.take_fleet([FleetEntry(uav.id, uav) for uav in scenario.fleet], frame, info)

    # As the controller's BackgroundRunner:

    async def run(self, work: Callable[[], Result]) -> Result:
        if not self._instant_searches:
            await _NextStep()
        return work()

    def post(self, call: Callable[[], object]) -> None:
        call()

    # As the controller's PlanOutput:

    def build(self, plan: PlanInForce) -> PublishedPlan:
        paths = {}
        for route in plan.plan.routes:
            path = sample_route(route, max_interval=DEFAULT_PATH_INTERVAL, max_error=DEFAULT_PATH_ERROR)
            paths[route.uav] = np.column_stack([plan.time_zero + path.t, path.x, path.y, path.z, path.heading])
        return PublishedPlan(plan.plan, plan.time_zero, paths)

    def publish(self, messages: PublishedPlan, airborne: Collection[str]) -> None:
        self.published.append(replace(messages, airborne=airborne))

    def show_inputs(self, inputs: Inputs, scenario: Scenario | None) -> None:
        pass


def _run_to_end(call: Coroutine[Any, Any, Result]) -> Result:
    try:
        while True:
            call.send(None)
    except StopIteration as end:
        return end.value
