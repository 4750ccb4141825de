"""A whole mission: the controller and a simulated fleet on one simulated clock.

The driver only carries messages between the two. Every decision is the controller's, as it is in the planner node.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.replanning.interfaces import ProblemSolver
from murarp_planner.operations.replanning.problem import ReplanProblem
from murarp_planner.operations.replanning.search import solve_problem
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.fleet import SimulatedFleet
from murarp_planner.operations.simulation.in_process import InProcessPlanner
from murarp_planner.operations.status import SearchResult
from murarp_planner.operations.tracking.pass_log import Observation

START = 1e6  # s on the clock when a mission begins; the controller takes 0 for a clock that is missing


class SimulatedMission:
    """Use it as `SimulatedMission(scenario, settings).launch().fly()`.

    The fleet reports every `step` seconds. Without `verdicts`, nobody looks at the images. `seed` and `losses` are the
    `SimulatedFleet`'s. The links are perfect; a subclass spoils them by overriding the four stages of `step`.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: ControllerSettings,
        *,
        step: float = 2.0,
        seed: int = 0,
        losses: Mapping[str, float] | None = None,
        verdicts: bool = True,
        solver: ProblemSolver = solve_problem,
        instant_searches: bool = True,
        state_file: Path | None = None,
    ) -> None:
        self.fleet = SimulatedFleet(scenario, seed=seed, losses=losses, time=START)
        self.searches = 0  # that the controller has begun since the launch
        self.plan_changes = 0  # plans that it has published since the launch
        self._settings = settings
        self._step = step
        self._verdicts = verdicts
        self._solver = solver
        self._instant_searches = instant_searches
        self._state_file = state_file
        self._given_plan: Plan | None = None
        self.planner = self.start_planner()
        self.planner.publish_scenario(scenario, self.now)

    @property
    def now(self) -> float:
        return self.fleet.time

    @property
    def elapsed(self) -> float:
        return self.now - START

    def start_planner(self) -> InProcessPlanner:
        """A new planner, which resumes from the state file if there is one."""
        clock = MissionClock(lambda: self.now, wall=lambda: self.now)
        return InProcessPlanner(
            clock, self._settings, self._state_file, solver=self._solve, instant_searches=self._instant_searches
        )

    def _solve(self, problem: ReplanProblem, /, **options: Any) -> Plan:
        self.searches += 1
        return self._given_plan or self._solver(problem, **options)

    def launch(self, plan: Plan | None = None) -> "SimulatedMission":
        """Request the first plan, and send the fleet off. With `plan`, that is what the first search finds."""
        self._send_telemetry()
        self._given_plan = plan
        self.planner.request()
        self._given_plan = None
        self._deliver_plans()
        self.searches = 0
        self.plan_changes = 0
        return self

    def fly(self, until: float = math.inf) -> "SimulatedMission":
        """Go on until that many seconds have elapsed, or all have landed for good. Raise a fault of the planner."""
        while self.elapsed < until and not self._is_over():
            self.step()
            if fault := self.planner.controller.replanner.fault:
                raise fault
        return self

    def _is_over(self) -> bool:
        monitor = self.planner.monitor
        if self.fleet.busy or monitor.mission.in_the_air(self.now):
            return False
        replanning = monitor.settings().auto_replan and monitor.last_search != SearchResult.NO_NEW_PLAN
        return not (replanning and monitor.mission.needs_search(self.now))

    def step(self) -> None:
        observations = self._advance_fleet()
        self._send_telemetry()
        if self.planner.running:
            self._send_observations(observations)
            self.planner.step()
        self._deliver_plans()

    def _advance_fleet(self) -> list[Observation]:
        return self.fleet.advance(self.now + self._step)

    def _send_telemetry(self) -> None:
        inputs = self.planner.inputs
        entries = [FleetEntry(uav.id, uav, stamp) for uav, stamp in self.fleet.telemetry()]
        frame = inputs.frame if inputs.fleet_in_degrees else None
        inputs.take_fleet(entries, frame, MessageInfo(stamp=self.now, sent=self.now))

    def _send_observations(self, observations: list[Observation]) -> None:
        if self._verdicts:
            for observation in observations:
                self.planner.monitor.observe(observation)

    def _deliver_plans(self) -> None:
        for published in self.planner.published:
            self.plan_changes += 1
            for name, path in published.paths.items():
                self.fleet.order(name, path, published.camera_triggers(name), published.time_zero)
        self.planner.published.clear()
