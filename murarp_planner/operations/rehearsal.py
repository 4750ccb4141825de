"""A whole mission on a simulated fleet, with no ROS and no waiting."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.operations.replanning.decision import ReplanProblem, decide
from murarp_planner.operations.simulation.fleet import SimulatedFleet
from murarp_planner.operations.tracking.mission_state import MissionState

Search = Callable[[ReplanProblem], Plan]


@dataclass
class Rehearsal:
    """Flies `first`. With a `search`, it replans as the planner node does with `auto_replan`."""

    scenario: Scenario
    first: Plan
    search: Search | None = None
    seed: int = 0
    losses: Mapping[str, float] | None = None
    verdicts: bool = True  # False: nobody looks at the images until the fleet has landed
    step: float = 2.0  # s between reports
    lead: float = 4.0  # s from the start of a search until its plan is in force
    interval: float = 10.0  # least s between searches

    def __post_init__(self) -> None:
        self.fleet = SimulatedFleet(self.scenario, seed=self.seed, losses=self.losses)
        self.mission = MissionState()
        self.searches = self.changes = 0
        self._searched_at = 0.0
        self._report()
        replan = self.mission.prepare(0.0, 0.0)
        assert replan is not None
        self._send(replan, self.first)

    def fly(self, until: float = np.inf) -> "Rehearsal":
        """Go on until that time, or until every UAV has landed and no plan sends one up."""
        while self.fleet.time < until and not self._over():
            for observation in self.fleet.advance(self.fleet.time + self.step):
                if self.verdicts:
                    self.mission.observe(observation, self.fleet.time)
            self._report()
            if self.search and self._due():
                self._replan(self.search)
        return self

    def _over(self) -> bool:
        return not (self.fleet.busy or self.mission.in_the_air(self.fleet.time) or self._due(patient=True))

    def _due(self, *, patient: bool = False) -> bool:
        rested = patient or self.fleet.time >= self._searched_at + self.interval
        return self.search is not None and rested and self.mission.needs_search(self.fleet.time)

    def _report(self) -> None:
        reports = self.fleet.telemetry()
        scenario = replace(self.scenario, fleet=tuple(uav for uav, _ in reports))
        self.mission.update(scenario, {uav.id: time for uav, time in reports}, self.fleet.time)

    def _replan(self, search: Search) -> None:
        self._searched_at = self.fleet.time
        if replan := self.mission.prepare(self.fleet.time, self.lead):
            self.searches += 1
            if plan := decide(replan, search(replan)).plan:
                self.changes += 1
                self._send(replan, plan)
            else:
                self.mission.keep(replan)

    def _send(self, replan: ReplanProblem, plan: Plan) -> None:
        zero = self.fleet.time if replan.time_zero is None else replan.time_zero
        self.mission.adopt(replan, plan, zero)
        for route in plan.routes:
            samples = sample_route(route, max_error=0.1)
            track = np.column_stack([zero + samples.t, samples.x, samples.y, samples.z, samples.heading])
            visits = [(zero + w.eta, w.target) for w in route.waypoints if w.target is not None]
            self.fleet.order(route.uav, track, visits, zero)
