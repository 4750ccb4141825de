"""Opening each UAV's link from the parameters under vehicles.<id>."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.vehicle.link import Link
from murarp_planner.model.errors import InputError, MurarpError

if TYPE_CHECKING:
    from murarp_planner.autopilot.mavlink.connection import Connection

_NOT_YET_KNOWN = 0  # no vehicle has this system id


def _setting(node: Node, uav: str, name: str, default: Any, description: str) -> Any:
    full_name = f"vehicles.{uav}.{name}"
    try:
        return node.declare_parameter(
            full_name, default, ParameterDescriptor(description=description, read_only=True)
        ).value
    except ParameterException as error:
        raise InputError(f"parameter {full_name}: {error}") from None


class MavlinkLinks:
    """UAVs with the same address share one port, and are told apart by their system ids."""

    def __init__(self) -> None:
        self._connections: dict[str, Connection] = {}
        self._owners: dict[tuple[str, int], str] = {}

    def __call__(self, node: Node, uav: str) -> Link | None:
        from murarp_planner.autopilot.mavlink.connection import Connection
        from murarp_planner.autopilot.mavlink.mavlink_link import MavlinkLink

        url = _setting(node, uav, "link", "", "udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or serial:DEVICE:BAUD")
        system = _setting(node, uav, "system", 0, "The vehicle's MAVLink system id, 1 to 255")
        if not url and not system:
            return None
        if not url or not 1 <= system <= 255:
            raise InputError(f"vehicles.{uav} needs both link and system, the latter from 1 to 255")
        owner = self._owners.setdefault((url, system), uav)
        if owner != uav:
            raise InputError(f"{owner} and {uav} are both system {system} on {url}")
        if url not in self._connections:
            self._connections[url] = Connection(url)
        return MavlinkLink(self._connections[url], system)


class MavrosLinks:
    """Each UAV has a MAVROS of its own, which tells the vehicle's system id."""

    def __init__(self) -> None:
        self._owners: dict[str, str] = {}

    def __call__(self, node: Node, uav: str) -> Link | None:
        from murarp_planner.autopilot.mavlink.connection import Connection
        from murarp_planner.autopilot.mavlink.mavlink_link import MavlinkLink

        try:
            from murarp_planner.ros.bridge.mavros import MavrosPort
        except ModuleNotFoundError as error:
            raise MurarpError(f"{error}. Install MAVROS, or use `murarp bridge mavlink`, which needs none.") from None

        namespace = _setting(node, uav, "namespace", "", "The namespace of the vehicle's MAVROS, such as /mavros")
        firmware = _setting(node, uav, "firmware", "", "If given, px4 or ardupilot: another is refused")
        if not namespace:
            return None
        if firmware and firmware not in tuple(Firmware):
            raise InputError(f"vehicles.{uav}.firmware must be px4 or ardupilot, not {firmware!r}")
        owner = self._owners.setdefault(namespace.rstrip("/"), uav)
        if owner != uav:
            raise InputError(f"{owner} and {uav} both have the namespace {namespace}")
        port = MavrosPort(node, namespace.rstrip("/"), f"_{node.get_name()}_link_{len(self._owners)}")
        link = MavlinkLink(Connection(port), _NOT_YET_KNOWN, expected=Firmware(firmware) if firmware else None)
        port.on_system = link.select_system
        return link
