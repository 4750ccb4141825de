"""The planner node's input topics, handed to the controller."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from murarp_planner.formats.text import listing
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.scenario import Scenario
from murarp_planner.msg import FleetStatus, NoFlyZoneArray, ObservationArray, TargetArray, Wind
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.ros import names
from murarp_planner.ros.conversion.inputs import scenario_messages
from murarp_planner.ros.conversion.intake import take_message
from murarp_planner.ros.conversion.mission import observation_from, timed
from murarp_planner.ros.subscriptions import Inbox

_BACKLOG = 1000  # messages of observations, and of telemetry: 2.5 s of forty UAVs at 10 Hz
_REPEAT_AFTER = 10.0  # s without a complaint, after which it is logged again


class InputTopics:
    """`frame_id` is the name of the output frame, which inputs may use in place of "map"."""

    def __init__(self, node: Node, monitor: MissionMonitor, frame_id: str) -> None:
        self._monitor = monitor
        self._frame_id = frame_id
        self._logged: dict[str, float] = {}  # when each complaint last held
        self.refused_observations = ""

        def receiver(topic: str) -> Callable[[Any, MessageInfo], bool]:
            return partial(self._receive, topic)

        self._fleet = Inbox(node, FleetStatus, names.FLEET_STATUS, receiver(names.FLEET_STATUS), _BACKLOG)
        self._inboxes = [
            self._fleet,
            Inbox(node, NoFlyZoneArray, names.NO_FLY_ZONES, self._receive_zones),
            Inbox(node, Wind, names.WIND, receiver(names.WIND)),
            Inbox(node, TargetArray, names.TARGETS, receiver(names.TARGETS)),
            Inbox(node, ObservationArray, names.OBSERVATIONS, self._observe, _BACKLOG),
        ]

    def preload(self, scenario: Scenario) -> None:
        """Take a scenario as if it had been published before any other message."""
        inputs = self._monitor.inputs
        for uav in scenario.fleet:
            names.path_topic(uav.id)
        if scenario.origin:
            inputs.move_frame(LocalFrame(scenario.origin))
        for topic, message in scenario_messages(scenario).items():
            take_message(inputs, topic, message, MessageInfo())

    def poll(self) -> None:
        for inbox in self._inboxes:
            inbox.poll()

    def _receive_zones(self, message: NoFlyZoneArray, info: MessageInfo) -> bool:
        # The first fleet may have come while a long list was unpacked. It sets the frame in which zones are placed.
        if not self._monitor.inputs.telemetry.reports:
            self._fleet.poll()
        return self._receive(names.NO_FLY_ZONES, message, info)

    def _receive(self, topic: str, message: Any, info: MessageInfo) -> bool:
        if hasattr(message, "header") and message.header.frame_id == self._frame_id:
            message.header.frame_id = names.MAP_FRAME
        inputs = self._monitor.inputs
        try:
            return take_message(inputs, topic, message, info)
        except Exception as error:
            inputs.refuse(topic, error)
            return True
        finally:
            self._log_complaints()

    def _log_complaints(self) -> None:
        inputs = self._monitor.inputs
        log = self._monitor.log
        now = self._monitor.clock.wall()
        self._logged = {text: time for text, time in self._logged.items() if time > now - _REPEAT_AFTER}
        for text in map(str, inputs.errors()):
            if text not in self._logged:
                log.error(text)
            self._logged[text] = now
        for text in inputs.ignored.values():
            if text not in self._logged:
                log.warning(text)
            self._logged[text] = now

    def _observe(self, message: ObservationArray, info: MessageInfo) -> bool:
        # Without a stamp, a latched message that comes again after a restart would count twice.
        stamp = info.stamp or (0.0 if self._monitor.clock.simulated() else info.sent)
        refusals = []
        for index, (entry, when) in enumerate(timed(message, stamp)):
            try:
                self._monitor.observe(observation_from(entry, when))
            except InputError as error:
                refusals.append(f"entry {index + 1} ({entry.target!r}): {error}")
        self.refused_observations = f"refused on {names.OBSERVATIONS}: {listing(refusals, 3)}" if refusals else ""
        if refusals:
            self._monitor.log.error(self.refused_observations)
        return True
