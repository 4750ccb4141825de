"""The controller's inputs as the state file holds them. The names of all fields here are its keys."""

from dataclasses import dataclass, field

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import NoFlyZone, Wind
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.target import Target
from murarp_planner.operations.inputs.endurance_sources import EnduranceSources
from murarp_planner.operations.inputs.ordering import MessageOrder, NewestMessage
from murarp_planner.operations.inputs.reports import UavReport
from murarp_planner.operations.inputs.sender_clock import SenderClock
from murarp_planner.operations.inputs.store import Inputs, ReceivedList
from murarp_planner.operations.inputs.wind import WindFilter


@dataclass(frozen=True)
class SavedReport:
    report: UavReport
    newest: NewestMessage
    offset: float = 0.0


@dataclass(frozen=True)
class _SavedOrder:
    topic: str
    newest: NewestMessage


@dataclass(frozen=True, kw_only=True)
class SavedInputs:
    origin: GeoPoint
    fleet: tuple[SavedReport, ...] = ()
    fleet_in_degrees: bool = False
    fleet_list: NewestMessage = field(default_factory=NewestMessage)
    written_off: tuple[str, ...] = ()
    stamped_telemetry: tuple[str, ...] | None = None  # None in the files of earlier releases
    unstamped_telemetry: tuple[str, ...] = ()
    targets: tuple[Target, ...] | None = None
    targets_in_degrees: bool = False
    zones: tuple[NoFlyZone, ...] = ()
    zones_in_degrees: bool = False
    wind: Wind | None = None
    orders: tuple[_SavedOrder, ...] = ()

    @classmethod
    def of(cls, inputs: Inputs) -> "SavedInputs":
        telemetry = inputs.telemetry
        return cls(
            origin=inputs.frame.origin,
            fleet=tuple(
                SavedReport(report, telemetry.senders[name].order.newest, telemetry.senders[name].offset)
                for name, report in telemetry.reports.items()
            ),
            fleet_in_degrees=inputs.fleet_in_degrees,
            fleet_list=telemetry.whole_lists.newest,
            written_off=tuple(sorted(telemetry.written_off)),
            stamped_telemetry=tuple(sorted(telemetry.sources.stamped)),
            unstamped_telemetry=tuple(sorted(telemetry.sources.unstamped)),
            targets=inputs.targets.items if inputs.targets else None,
            targets_in_degrees=bool(inputs.targets and inputs.targets.in_degrees),
            zones=inputs.zones.items,
            zones_in_degrees=inputs.zones.in_degrees,
            wind=inputs.wind.mean,
            orders=tuple(_SavedOrder(topic, order.newest) for topic, order in inputs.orders.items()),
        )

    def restore(self, inputs: Inputs) -> None:
        """Replace what `inputs` holds by what was saved, however stale that is by now."""
        if self.fleet or self.targets_in_degrees or self.zones_in_degrees:
            inputs.move_frame(LocalFrame(self.origin))
        if self.fleet:
            telemetry = inputs.telemetry
            telemetry.reports = {saved.report.uav.id: saved.report for saved in self.fleet}
            telemetry.senders = {saved.report.uav.id: SenderClock(saved.newest, saved.offset) for saved in self.fleet}
            telemetry.whole_lists = MessageOrder(self.fleet_list)
            telemetry.written_off = set(self.written_off)
            telemetry.sources = self._sources()
            inputs.fleet_in_degrees = self.fleet_in_degrees
        if self.targets is not None:
            inputs.targets = ReceivedList(self.targets, self.targets_in_degrees)
        if self.fleet or self.zones:
            inputs.zones = ReceivedList(self.zones, self.zones_in_degrees)
        if self.fleet or self.wind:
            inputs.wind = WindFilter(self.wind)
        inputs.orders |= {saved.topic: MessageOrder(saved.newest) for saved in self.orders}
        inputs.revision += 1

    def _sources(self) -> EnduranceSources:
        if self.stamped_telemetry is not None:
            return EnduranceSources(set(self.stamped_telemetry), set(self.unstamped_telemetry))
        sources = EnduranceSources()
        for report in (saved.report for saved in self.fleet):
            if report.uav.id not in self.written_off and (report.heard is not None or report.moving):
                sources.note_telemetry(report)
        return sources
