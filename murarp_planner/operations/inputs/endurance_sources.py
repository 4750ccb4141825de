"""Which UAVs have told of their own battery, so that a scenario's figure for it is only a claim."""

from dataclasses import dataclass, field

from murarp_planner.operations.inputs.reports import UavReport


@dataclass
class EnduranceSources:
    """The ids of the UAVs that have sent telemetry in this mission. It outlasts their place in the fleet."""

    stamped: set[str] = field(default_factory=set)
    unstamped: set[str] = field(default_factory=set)

    def __contains__(self, name: object) -> bool:
        return name in self.stamped or name in self.unstamped

    def is_telemetry(self, report: UavReport, *, partial: bool, from_scenario: bool) -> bool:
        """A whole list with no stamp looks like a file. It is telemetry only from a source known to give no stamps."""
        if from_scenario:
            return False
        return report.heard is not None or partial or report.moving or report.uav.id in self.unstamped

    def note_telemetry(self, report: UavReport) -> None:
        name = report.uav.id
        if report.heard is None:
            self.stamped.discard(name)
            self.unstamped.add(name)
        else:
            self.unstamped.discard(name)
            self.stamped.add(name)
