"""Hearing a topic from publishers of every quality of service."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from rclpy.callback_groups import CallbackGroup
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.ros.conversion.stamps import seconds

# No one subscription serves all: a latched one ignores volatile publishers, a volatile one misses what was latched
# before it came, a reliable one ignores telemetry, and a best-effort one loses large messages.
_POLICIES = (
    (ReliabilityPolicy.RELIABLE, DurabilityPolicy.TRANSIENT_LOCAL),
    (ReliabilityPolicy.RELIABLE, DurabilityPolicy.VOLATILE),
    (ReliabilityPolicy.BEST_EFFORT, DurabilityPolicy.VOLATILE),
)
_REMEMBERED = 5000  # messages


class _MessageId(NamedTuple):
    published: int  # ns on the sender's wall clock
    content: int  # a hash


class Inbox:
    """Collects a topic's messages until `poll` is called.

    rclpy's executor takes about a millisecond to hand over one message, which forty UAVs at 10 Hz cannot afford.
    `receive` returns False for a message that it finds too old.
    """

    def __init__(
        self, node: Node, message_type: Any, topic: str, receive: Callable[[Any, MessageInfo], bool], depth: int = 50
    ) -> None:
        self._type = message_type
        self._receive = receive
        self._depth = depth
        self._delivered: dict[_MessageId, None] = {}  # oldest first
        self._subscriptions = [
            node.create_subscription(
                message_type,
                topic,
                lambda _message: None,
                QoSProfile(depth=depth, reliability=reliability, durability=durability),
                callback_group=_NeverExecuted(),
                event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),  # no warning of a mismatch
                raw=True,
            )
            for reliability, durability in _POLICIES
        ]

    def poll(self) -> None:
        """Hand over each new message once, in the order of publication, however many subscriptions deliver it."""
        arrived: dict[_MessageId, bytes] = {}
        live: set[_MessageId] = set()
        for subscription, (_, durability) in zip(self._subscriptions, _POLICIES, strict=True):
            for key, serialized in self._take(subscription):
                arrived[key] = serialized
                if durability == DurabilityPolicy.VOLATILE:  # such a subscription gets nothing from the past
                    live.add(key)
        for key in sorted(arrived.keys() - self._delivered.keys()):
            message = deserialize_message(arrived[key], self._type)
            stamp = seconds(message.header.stamp) if hasattr(message, "header") else 0.0
            taken = self._receive(message, MessageInfo(stamp, key.published / 1e9, live=key in live))
            if taken or key in live:  # else a copy that is still on its way may show that it is news after all
                self._remember(key)

    def _take(self, subscription: Subscription) -> Iterator[tuple[_MessageId, bytes]]:
        with subscription.handle:
            for _ in range(self._depth):
                taken = subscription.handle.take_message(self._type, True)  # True: leave it serialized
                if taken is None:
                    return
                serialized, info = taken
                yield _MessageId(info["source_timestamp"], hash(serialized)), serialized

    def _remember(self, key: _MessageId) -> None:
        self._delivered[key] = None
        if len(self._delivered) > _REMEMBERED:
            del self._delivered[next(iter(self._delivered))]


class _NeverExecuted(CallbackGroup):
    """Keeps a subscription out of the executor's wait."""

    def can_execute(self, _entity: object) -> bool:
        return False

    def beginning_execution(self, _entity: object) -> bool:
        return False

    def ending_execution(self, _entity: object) -> None:
        pass
