"""The newest good message of each input."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import NoFlyZone, Wind
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.scenario import MAX_LISTED_ZONES
from murarp_planner.model.target import Target
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.errors import Code, MixedFramesError, PlannerError
from murarp_planner.operations.inputs.area_text import ReceivedArea, read_area
from murarp_planner.operations.inputs.ordering import MessageInfo, MessageOrder
from murarp_planner.operations.inputs.packed_zones import digest
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.inputs.telemetry import FleetTelemetry, stale_fleet
from murarp_planner.operations.inputs.topics import FLEET_STATUS, NO_FLY_ZONES, OPERATING_AREA, TARGETS, WIND
from murarp_planner.operations.inputs.wind import WindFilter
from murarp_planner.operations.inputs.zone_shapes import merged_zones, moved_zones, not_covered, with_held_objects
from murarp_planner.operations.settings import ControllerSettings

_SITE_RADIUS = 200e3  # m; a fleet that is farther from the frame's origin has moved to another site

Item = TypeVar("Item", Target, NoFlyZone)


@dataclass(frozen=True, slots=True)
class ReceivedList(Generic[Item]):
    """All targets, or all zones."""

    items: tuple[Item, ...]
    in_degrees: bool = False  # they came as latitudes and longitudes, and are held in `Inputs.frame`


class Inputs:
    """Each `take_` method returns False for a message that is older than the one held, and raises for a bad one.

    `topic_name` gives the name by which a message to the operator calls an input.
    """

    def __init__(
        self, clock: MissionClock, settings: Callable[[], ControllerSettings], topic_name: Callable[[str], str] = str
    ) -> None:
        self._clock = clock
        self._settings = settings
        self._topic_name = topic_name
        self.frame = LocalFrame(GeoPoint(0, 0))  # of positions in degrees; it moves to the first fleet, then stays
        self.targets: ReceivedList[Target] | None = None
        self.zones: ReceivedList[NoFlyZone] = ReceivedList(())
        self.wind = WindFilter()
        self.telemetry = FleetTelemetry(clock)
        self.fleet_in_degrees = False
        self.orders = {topic: MessageOrder() for topic in (TARGETS, NO_FLY_ZONES, WIND)}
        self.refusals: dict[str, PlannerError] = {}  # by topic, while its newest message is a bad one
        self.ignored: dict[str, str] = {}  # by topic, while an older message came last
        self._unreported: set[str] = set()
        self.revision = 0  # counts the messages that were taken

    @property
    def origin(self) -> GeoPoint | None:
        return self.frame.origin if self.fleet_in_degrees else None

    @property
    def operating_area(self) -> ReceivedArea | None:
        return read_area(self._settings().operating_area, self.frame.origin)

    @property
    def _timeout(self) -> float:
        return self._settings().fleet_timeout

    def take_targets(self, targets: ReceivedList[Target], info: MessageInfo) -> bool:
        info = replace(info, content=hash(targets))
        same = targets == self.targets
        if not self._admit(TARGETS, info, same=same):
            return False
        if targets.items:
            self.require_frame_of_flight(targets.in_degrees)
        if not same:  # keeping the held list keeps later comparisons quick
            self.targets = targets
        return self._taken(TARGETS, info)

    def take_zones(self, zones: ReceivedList[NoFlyZone], info: MessageInfo) -> bool:
        info = replace(info, content=digest(zones.items, zones.in_degrees))
        zones = replace(zones, items=with_held_objects(zones.items, self.zones.items))
        order = self.orders[NO_FLY_ZONES]
        same = zones == self.zones
        if not self._admit(NO_FLY_ZONES, info, same=same):
            # Its stamp may come from a clock that is behind. A zone too many is the lesser harm.
            published_later = info.sent > order.newest.sent and not order.is_repeat(info)
            if published_later and self._add_zones(zones):
                order.note_merged(info)
                self.ignored[NO_FLY_ZONES] = (
                    f"a list on {NO_FLY_ZONES} is stamped before the one in use: its zones are added, and none lifted"
                )
            return False
        if not same and order.came_before(info):  # an old message, or a publisher whose stamp stands still
            self._add_zones(zones)
            self.ignored[NO_FLY_ZONES] = (
                f"a list on {NO_FLY_ZONES} repeats an earlier one under the same stamp: it lifts no zone"
            )
            return False
        if zones.items:
            self.require_frame_of_flight(zones.in_degrees)
        if not same:
            self.zones = zones
        return self._taken(NO_FLY_ZONES, info)

    def add_zones(self, zones: ReceivedList[NoFlyZone], info: MessageInfo) -> None:
        """Take the good zones of a list that is refused for its bad ones. They close airspace, but lift nothing."""
        order = self.orders[NO_FLY_ZONES]
        if not order.is_older(info, self._clock) and self._add_zones(zones):
            order.take(info, self._clock.now())

    def _add_zones(self, zones: ReceivedList[NoFlyZone]) -> bool:
        """Return whether they closed any more airspace."""
        in_degrees = self.fleet_in_degrees if self.telemetry.reports else zones.in_degrees
        held = self.zones.items
        if zones.in_degrees != in_degrees or (held and self.zones.in_degrees != in_degrees):
            return False
        merged = merged_zones(held, not_covered(zones.items, held, self._settings().permissions))
        if not len(held) < len(merged) <= MAX_LISTED_ZONES:
            return False
        self.zones = ReceivedList(merged, in_degrees)
        self.revision += 1
        return True

    def take_wind(self, wind: Wind | None, info: MessageInfo) -> bool:
        if not self._admit(WIND, info, same=wind == self.wind.latest):
            return False
        self.wind.take(wind, self._clock.wall())
        return self._taken(WIND, info)

    def frame_for(self, homes: Sequence[GeoPoint], *, partial: bool) -> LocalFrame:
        """The frame in which to give a fleet that has these homes."""
        settled = self.fleet_in_degrees and (partial or self.telemetry.heard_in_the_air(self._timeout))
        if settled or not homes:
            return self.frame
        near = (math.hypot(home.x, home.y) <= _SITE_RADIUS for home in map(self.frame.to_local, homes))
        return self.frame if any(near) else LocalFrame.around(homes)

    def take_fleet(
        self, entries: Sequence[FleetEntry], frame: LocalFrame | None, info: MessageInfo, *, partial: bool = False
    ) -> bool:
        """`frame` comes from `frame_for`, and is None for a fleet in metres."""
        telemetry = self.telemetry
        origin = frame.origin if frame else None
        if telemetry.reports and origin != self.origin:
            if entries:
                self.require_frame_of_flight(frame is not None)
            if partial:
                raise MixedFramesError(f"the rest of the fleet is in frame {_frame_name(self.fleet_in_degrees)!r}")
            if telemetry.whole_lists.is_older(info, self._clock):
                return False
            # The reports of another site mean nothing here, but the batteries are the same.
            telemetry = FleetTelemetry(self._clock, telemetry.sources)
        if not telemetry.take(entries, info, self._timeout, partial=partial):
            return False
        self.telemetry = telemetry
        self.fleet_in_degrees = frame is not None
        if frame and frame.origin != self.frame.origin:
            self.move_frame(frame)
        return self._taken(FLEET_STATUS, info)

    def move_frame(self, frame: LocalFrame) -> None:
        """Hold the positions that came in degrees in another local frame."""
        old = self.frame
        self.frame = frame

        def moved(point: Point) -> Point:
            return frame.to_local(old.to_geo(point))

        if self.targets and self.targets.in_degrees:
            targets = (replace(target, position=moved(target.position)) for target in self.targets.items)
            self.targets = ReceivedList(tuple(targets), in_degrees=True)
        if self.zones.in_degrees:
            self.zones = ReceivedList(moved_zones(self.zones.items, old, frame), in_degrees=True)

    def shift(self, seconds: float) -> None:
        """Follow a jump of the controller's clock."""
        self.telemetry.shift(seconds)
        for order in self.orders.values():
            order.forget_stamps()
        self.revision += 1

    def _admit(self, topic: str, info: MessageInfo, *, same: bool) -> bool:
        """Whether the message is new. An old one is worth a warning unless it says the `same` as the one held."""
        if not self.orders[topic].is_older(info, self._clock):
            return True
        if not same:
            self.ignored[topic] = f"a message on {topic} was ignored, because it is older than the one in use"
        return False

    def _taken(self, topic: str, info: MessageInfo) -> bool:
        if topic in self.orders:
            self.orders[topic].take(info, self._clock.now())
        self.refusals.pop(topic, None)
        self.ignored.pop(topic, None)
        self._unreported.discard(topic)
        self.revision += 1
        return True

    def require_frame_of_flight(self, in_degrees: bool) -> None:
        """On the ground, the inputs may move to another frame one at a time. In the air that would stop replanning."""
        if in_degrees != self.fleet_in_degrees and self.telemetry.heard_in_the_air(self._timeout):
            raise MixedFramesError(f"the UAVs that are in the air are in frame {_frame_name(self.fleet_in_degrees)!r}")

    def refuse(self, topic: str, error: Exception) -> None:
        """Note that a message could not be taken."""
        cause = PlannerError.of(error)
        self.refusals[topic] = PlannerError(cause.code, f"the last message on {topic} was refused: {cause}")
        self._unreported.add(topic)

    def report_refusals(self) -> None:
        """Raise once for refused messages: a topic has no reply, and nobody should plan on older inputs unawares."""
        topics = sorted(self._unreported)
        self._unreported = set()
        if topics:
            text = "; ".join(str(self.refusals[topic]) for topic in topics)
            if not set(topics) & set(self._missing()):
                text += ". Publish a good one, or ask again to plan with the last good one"
            raise PlannerError(self.refusals[topics[0]].code, text)

    def _missing(self) -> dict[str, Code]:
        missing = {}
        if self.targets is None:
            missing[TARGETS] = Code.NO_TARGETS
        if not self.telemetry.fleet():
            missing[FLEET_STATUS] = Code.NO_FLEET
        return missing

    def in_another_frame(self) -> list[str]:
        """The inputs whose positions are not in the fleet's frame."""
        listings = {TARGETS: self.targets, NO_FLY_ZONES: self.zones}
        elsewhere = [
            topic
            for topic, held in listings.items()
            if held and held.items and held.in_degrees != self.fleet_in_degrees
        ]
        area = self.operating_area
        if area and area.in_degrees != self.fleet_in_degrees:
            elsewhere.append(OPERATING_AREA)
        return elsewhere

    def check(self) -> None:
        """Raise PlannerError if no plan can be made now."""
        if missing := self._missing():
            topic = next(iter(missing))
            never_came = PlannerError(missing[topic], f"nothing has arrived on {self._topic_name(topic)} yet")
            raise self.refusals.get(topic, never_came).with_traceback(None)
        if elsewhere := self.in_another_frame():
            topic = elsewhere[0]
            raise PlannerError(
                Code.MIXED_FRAMES,
                f"{topic} is in frame {_frame_name(not self.fleet_in_degrees)!r}, "
                f"but {FLEET_STATUS} is in frame {_frame_name(self.fleet_in_degrees)!r}",
            )
        youngest = min(map(self.telemetry.age, self.telemetry.fleet()))
        if youngest > self._timeout:
            raise stale_fleet(youngest, self._timeout, self.telemetry.not_recharged)

    def errors(self) -> list[PlannerError]:
        """The messages, and the single UAVs, whose newest word was refused."""
        entries = [
            PlannerError(refusal.error.code, f"an entry on {FLEET_STATUS} was refused: {refusal.error}")
            for refusal in self.telemetry.refusals.values()
        ]
        return [*self.refusals.values(), *entries]


def _frame_name(in_degrees: bool) -> str:
    return "wgs84" if in_degrees else "map"
