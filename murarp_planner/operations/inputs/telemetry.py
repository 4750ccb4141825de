"""The fleet's status, merged from whole and partial messages: the newest good report of each UAV."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from murarp_planner.formats.text import listing
from murarp_planner.model.scenario import MAX_UAVS
from murarp_planner.model.uav import Airborne, Uav
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.endurance_sources import EnduranceSources
from murarp_planner.operations.inputs.ordering import MessageInfo, MessageOrder
from murarp_planner.operations.inputs.reports import (
    FleetEntry,
    UavReport,
    is_event,
    reported_endurance,
    without_repeats,
)
from murarp_planner.operations.inputs.sender_clock import SenderClock


@dataclass(frozen=True, slots=True)
class Refusal:
    error: PlannerError
    time: float


class FleetTelemetry:
    """`timeout`, which several methods take, is the age in seconds at which a report is stale."""

    def __init__(self, clock: MissionClock, sources: EnduranceSources | None = None) -> None:
        self._clock = clock
        self.sources = sources or EnduranceSources()
        self.not_recharged: set[str] = set()  # parked UAVs whose newest status was ignored for its fuller battery
        self.reports: dict[str, UavReport] = {}  # in the fleet's order. One that dropped out stays if it was in the air
        self.senders: dict[str, SenderClock] = {}
        self.whole_lists = MessageOrder()
        self.refusals: dict[str, Refusal] = {}  # by id, while its newest entry is a bad one
        self.written_off: set[str] = set()  # lost UAVs that a status with no stamp may bring back
        self.launched_unheard: frozenset[str] = frozenset()  # last heard on the ground, but may be flying their routes
        self.urgent = False  # something has changed that is more than the next position; the reader clears it

    def fleet(self) -> list[UavReport]:
        return [report for report in self.reports.values() if report.listed]

    def aloft(self) -> list[UavReport]:
        """Those that are or may be in the air, silent and lost ones included."""
        return [
            report
            for name, report in self.reports.items()
            if (report.uav.airborne and name not in self.written_off) or name in self.launched_unheard
        ]

    def tracks(self, report: UavReport) -> bool:
        """Whether telemetry has it in the air, or was cut off at its launch. A file then knows nothing of it."""
        name = report.uav.id
        return name in self.launched_unheard or (report.shows_flight and name not in self.written_off)

    def known_in_flight(self) -> list[Uav]:
        """The UAVs of the fleet in the air of which live messages tell more than a scenario file can."""
        return [report.uav for report in self.aloft() if report.listed and (self.tracks(report) or report.moving)]

    def age(self, report: UavReport) -> float:
        return 0.0 if report.heard is None else self._clock.now() - report.heard

    def heard_in_the_air(self, timeout: float) -> bool:
        return any(report.shows_flight and self.age(report) <= timeout for report in self.fleet())

    def take(self, entries: Sequence[FleetEntry], info: MessageInfo, timeout: float, *, partial: bool) -> bool:
        """Merge a message, and return whether it held anything new. Raise PlannerError if none of it can be used.

        A `partial` message updates the UAVs that it lists. A whole list also drops those that it leaves out.
        """
        if not entries:
            raise PlannerError(Code.NO_FLEET, "it lists no UAV")
        entries = without_repeats(entries)
        whole = not (partial and self.reports)
        readable = [(entry, entry.content) for entry in entries if isinstance(entry.content, Uav)]
        info = replace(
            info,
            stamp=info.stamp or max(entry.stamp for entry in entries),
            content=hash(tuple(uav for _, uav in readable)),
        )
        refused, salvaged = self._take_bad_entries(entries, info)
        if whole and not (readable or salvaged):
            raise next(entry.content for entry in entries if isinstance(entry.content, PlannerError))
        newest_list = not self.whole_lists.is_older(info, self._clock)
        news = {}
        for entry, uav in readable + salvaged:
            entry_info = replace(info, stamp=entry.stamp, content=hash(uav))
            if report := self._report(uav, entry_info, timeout, may_rejoin=newest_list):
                news[entry.id] = report
        if whole and news:
            self._refuse_if_stale(list(news.values()), len(entries), timeout)
        for name, report in news.items():
            if not whole and name not in self.reports and len(self.reports) >= MAX_UAVS:
                self._refuse(name, PlannerError(Code.INVALID_INPUT, f"{name!r}: the limit is {MAX_UAVS} UAVs"))
                continue
            self._store(report, timeout, partial=partial, from_scenario=info.from_scenario, salvaged=name in refused)
            stored = self.reports[name].uav is report.uav
            if stored and name in self.refusals and name not in refused:
                del self.refusals[name]
                self.urgent = True
        for name, error in refused.items():
            self._refuse(name, error)
        if whole and newest_list:
            self._list_only([entry.id for entry in entries], info)
        return bool(news) or newest_list

    def _take_bad_entries(
        self, entries: Sequence[FleetEntry], info: MessageInfo
    ) -> tuple[dict[str, PlannerError], list[tuple[FleetEntry, Uav]]]:
        """Return the errors of the new entries that cannot be read, by id, and what can be used of them even so."""
        refused = {}
        salvaged = []
        for entry in entries:
            if isinstance(entry.content, PlannerError) and not self._is_old(entry, info):
                self._notice_launch(entry)
                refused[entry.id] = entry.content
                if uav := self._with_last_endurance(entry):
                    salvaged.append((entry, uav))
        return refused, salvaged

    def _is_old(self, entry: FleetEntry, info: MessageInfo) -> bool:
        sender = self.senders.get(entry.id)
        return sender is not None and sender.order.is_older(replace(info, stamp=entry.stamp), self._clock)

    def _notice_launch(self, bad: FleetEntry) -> None:
        """Position, height and heading are read only in the air, so a fault in them first shows at the take-off.

        The UAV must not be taken for parked. It is followed from its home, and falls silent like any other.
        """
        held = self.reports.get(bad.id)
        if bad.airborne and held and not held.uav.airborne:
            lifting_off = replace(held.uav, airborne=Airborne(held.uav.home, held.uav.takeoff_heading or 0.0, 0.0))
            self.reports[bad.id] = replace(held, uav=lifting_off, heard=self._clock.now(), assumed=not bad.stamp)
            self.urgent = True

    def _with_last_endurance(self, bad: FleetEntry) -> Uav | None:
        """A UAV in the air is still steered when its gauge fails. A figure that stands still is counted down."""
        held = self.reports.get(bad.id)
        uav = bad.without_endurance
        if not (held and uav and uav.airborne):
            return None
        return replace(uav, endurance=held.uav.endurance, endurance_left=held.uav.endurance_left)

    def _report(self, uav: Uav, info: MessageInfo, timeout: float, *, may_rejoin: bool) -> UavReport | None:
        """The status as a report, unless it is older than the one that is held.

        A UAV that is not in the fleet joins it with a new stamp, and otherwise only if it `may_rejoin`.
        """
        held = self.reports.get(uav.id)
        sender = self.senders.setdefault(uav.id, SenderClock())
        stamp = info.stamp
        previous = sender.order.newest.stamp
        if not sender.take(info, self._clock):
            return None
        if stamp in (0.0, previous) and not (may_rejoin or (held and held.listed)):
            return None
        if not stamp:
            return UavReport(uav)
        if stamp < previous:  # its clock was set back, so the stamps of earlier lists say nothing
            self.whole_lists.allow_earlier_stamps()
        last_heard = held.heard if held else None
        if stamp == previous and last_heard is not None:
            return UavReport(uav, last_heard)
        # On the ground nothing is lost by distrusting a large offset. In the air the UAV needs its way home.
        trusted = uav.airborne is not None or sender.offset <= timeout
        heard = stamp + (sender.offset if trusted else 0.0)
        if now := self._clock.now():
            heard = min(heard, now)
        return UavReport(uav, heard if last_heard is None else max(heard, last_heard))

    def _refuse_if_stale(self, reports: list[UavReport], count: int, timeout: float) -> None:
        """A list that is all stale must not replace a good one, unless it is the last word of a UAV in the air."""
        youngest = min(map(self.age, reports))
        tells_of_flight = any(report.shows_flight for report in reports) or self.heard_in_the_air(timeout)
        if len(reports) == count and youngest > timeout and not tells_of_flight:
            raise stale_fleet(youngest, timeout)

    def _store(self, report: UavReport, timeout: float, *, partial: bool, from_scenario: bool, salvaged: bool) -> None:
        """A report that is `salvaged` from a bad entry has the endurance of the one that is held."""
        name = report.uav.id
        held = self.reports.get(name)
        if report.heard is None and report.uav.airborne:
            before = held.uav.airborne if held else None
            moved = not from_scenario and before is not None and before != report.uav.airborne
            report = replace(report, moving=partial or moved or bool(held and held.moving))
        is_telemetry = self.sources.is_telemetry(report, partial=partial, from_scenario=from_scenario)
        if (name in self.sources and not is_telemetry) or (salvaged and held and held.claimed):
            report = replace(report, claimed=True)
        if held and report.heard is None and self._outranks_a_file(held, report, timeout):
            if not self.tracks(held):
                self.not_recharged.add(name)
            return
        if is_telemetry:
            self.sources.note_telemetry(report)
        self.reports[name] = report
        self.not_recharged.discard(name)
        self.written_off.discard(name)
        if held is None or is_event(held, report):
            self.urgent = True

    def _outranks_a_file(self, held: UavReport, unstamped: UavReport, timeout: float) -> bool:
        """A scenario file that is published again has every UAV where it began. That moves, lands and charges none."""
        if held.heard is None or held.assumed or held.uav.id in self.written_off:
            return False
        charges = not unstamped.uav.airborne and reported_endurance(unstamped.uav) > reported_endurance(held.uav)
        return self.tracks(held) or (charges and (unstamped.claimed or self.age(held) <= timeout))

    def _list_only(self, names: list[str], info: MessageInfo) -> None:
        """Drop the UAVs that a whole list leaves out. One with no stamp does not drop those seen in the air.

        No list drops a UAV that may have launched unheard, since its last report would pass it for a parked one.
        """
        self.whole_lists.take(info, self._clock.now())
        reports = {name: self.reports[name] for name in names if name in self.reports}
        for name, report in self.reports.items():
            if name in reports:
                continue
            superseded = self.senders[name].order.is_older(info, self._clock)
            if superseded or name in self.launched_unheard or (self.tracks(report) and not info.stamp):
                reports[name] = report
                continue
            if report.listed:
                self.urgent = True
            if report.uav.airborne:
                reports[name] = replace(report, listed=False)
        self.reports = reports
        self.refusals = {name: refusal for name, refusal in self.refusals.items() if name in names}

    def _refuse(self, name: str, error: PlannerError) -> None:
        if name in self.refusals or len(self.refusals) < MAX_UAVS:
            if name not in self.refusals:
                self.urgent = True
            self.refusals[name] = Refusal(error, self._clock.now())

    def expire_refusals(self, timeout: float) -> None:
        """An id that is no UAV of the fleet may never get a good entry."""
        since = self._clock.now() - timeout
        self.refusals = {
            name: refusal for name, refusal in self.refusals.items() if name in self.reports or refusal.time >= since
        }

    def write_off(self) -> None:
        """A new mission begins, so whatever was lost in the last one has been found or given up.

        Any battery may have been changed, too.
        """
        self.sources = EnduranceSources()
        self.not_recharged = set()
        self.reports = {name: replace(report, claimed=False) for name, report in self.reports.items()}
        self.written_off = {name for name, report in self.reports.items() if report.uav.airborne}
        self.launched_unheard = frozenset()

    def shift(self, seconds: float) -> None:
        """Follow a jump of the controller's clock."""
        for name, report in self.reports.items():
            if report.heard is not None:
                self.reports[name] = replace(report, heard=report.heard + seconds)
        for sender in self.senders.values():
            sender.forget()
        self.whole_lists.forget_stamps()


def stale_fleet(age: float, timeout: float, not_recharged: Collection[str] = ()) -> PlannerError:
    text = (
        f"the fleet's status is stale: its newest stamp is {age:.0f} s behind the planner's clock, "
        f"and fleet_timeout is {timeout:g} s"
    )
    if not_recharged:
        text += f"; {no_recharge(not_recharged)}"
    return PlannerError(Code.STALE_FLEET, text)


def no_recharge(names: Collection[str]) -> str:
    return (
        f"a scenario does not recharge {listing(sorted(names))}, for which telemetry has shown less endurance. "
        "After a change of battery, wait for telemetry, or call reset_mission and publish the scenario again"
    )
