"""/diagnostics, once a second as REP 107 asks."""

from collections.abc import Callable, Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

from murarp_planner.operations.health import Health, Severity
from murarp_planner.ros import names

__all__ = ["ERROR", "OK", "WARN", "Diagnostics", "Health"]

OK = Severity.OK
WARN = Severity.WARN
ERROR = Severity.ERROR
_LEVELS = {OK: DiagnosticStatus.OK, WARN: DiagnosticStatus.WARN, ERROR: DiagnosticStatus.ERROR}


class Diagnostics:
    """Publishes what each of the node's `parts` says of itself."""

    def __init__(self, node: Node, parts: Mapping[str, Callable[[], Health]]) -> None:
        self._node = node
        self._parts = parts
        self._publisher = node.create_publisher(DiagnosticArray, names.DIAGNOSTICS, names.RELIABLE)
        node.create_timer(1.0, self.publish, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def publish(self) -> None:
        statuses = [self._status(name, part()) for name, part in self._parts.items()]
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(DiagnosticArray(header=header, status=statuses))

    def _status(self, part: str, health: Health) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=_LEVELS[health.level],
            name=f"{self._node.get_name()}: {part}",
            message=health.message,
            hardware_id=self._node.get_fully_qualified_name(),
            values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
        )
