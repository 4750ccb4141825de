"""Noticing a second planner on the same topics."""

import time
import uuid

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.subscription import Subscription

from murarp_planner.ros import names

_FORGOTTEN = 3.5  # s without its diagnostics, after which a planner has gone


class SecondPlannerWatch:
    """DDS lists a killed planner's publishers for a while, so a second one counts only while it is heard as well."""

    def __init__(self, node: Node) -> None:
        self._node = node
        # For the planner's diagnostics, where the others read it.
        self.identity = {"instance": uuid.uuid4().hex, "publishes": node.resolve_topic_name(names.MISSION_PLAN)}
        self._subscription: Subscription | None = None
        self._heard_at = -_FORGOTTEN

    def has_second_planner(self) -> bool:
        crowded = self._node.count_publishers(self.identity["publishes"]) > 1
        if crowded and self._subscription is None:  # /diagnostics may be busy, so it is read only when there is cause
            self._subscription = self._node.create_subscription(
                DiagnosticArray, names.DIAGNOSTICS, self._hear, names.RELIABLE
            )
        elif self._subscription is not None and not crowded:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None
        return crowded and time.monotonic() < self._heard_at + _FORGOTTEN

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            same_topics = values.get("publishes") == self.identity["publishes"]
            if same_topics and values.get("instance") != self.identity["instance"]:
                self._heard_at = time.monotonic()
