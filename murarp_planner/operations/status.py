"""What the controller announces whenever the mission has come further."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from murarp_planner.model.objective import target_profit
from murarp_planner.model.target import Target
from murarp_planner.operations.alarms import Alarm
from murarp_planner.operations.tracking.mission_state import MissionState
from murarp_planner.operations.tracking.pass_log import Verdict


class SearchResult(IntEnum):
    """The values are those of MissionStatus.msg."""

    NO_SEARCH = 0
    NEW_PLAN = 1
    PLAN_KEPT = 2
    NO_NEW_PLAN = 3


@dataclass(frozen=True)
class TargetTally:
    """The passes over one target so far."""

    id: str
    target: Target | None  # None if it is not in the list of targets
    passes: int
    failed: int
    confirmed: bool
    missed: float  # the chance that it is still unseen


@dataclass(frozen=True)
class StatusReport:
    """Read it at once: `mission` goes on changing."""

    mission: MissionState
    alarms: tuple[Alarm, ...]
    last_search: SearchResult
    decision: str
    time: float

    @cached_property
    def tallies(self) -> list[TargetTally]:
        """One for each target that has had a pass."""
        scenario = self.mission.scenario
        pass_log = self.mission.pass_log
        listed = {target.id: target for target in scenario.targets} if scenario else {}
        return [
            TargetTally(
                id=name,
                target=listed.get(name),
                passes=len(passes),
                failed=sum(1 for entry in passes if entry.verdict == Verdict.FAILED),
                confirmed=pass_log.confirmed(name),
                missed=pass_log.missed(name, before=listed[name].missed if name in listed else 1.0),
            )
            for name, passes in pass_log.passes.items()
        ]

    @property
    def collected_profit(self) -> float:
        """The expected profit of the passes so far."""
        profits = (
            target_profit(tally.target.weight, tally.target.missed, tally.missed)
            for tally in self.tallies
            if tally.target
        )
        return float(sum(profits))

    @property
    def confirmed_profit(self) -> float:
        """The weight of the targets of which there is a good image."""
        return float(sum(tally.target.weight for tally in self.tallies if tally.target and tally.confirmed))
