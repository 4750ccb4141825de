"""The bridge node: missions go to the vehicles, and their telemetry becomes the fleet's status."""

import math
import queue
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from builtin_interfaces.msg import Time
from rclpy.event_handler import PublisherEventCallbacks
from rclpy.node import Node
from std_msgs.msg import Header

import murarp_planner
from murarp_planner import msg, srv
from murarp_planner.autopilot.bridge import Order, Outcome, VehicleBridge
from murarp_planner.autopilot.endurance import EnduranceGauge
from murarp_planner.autopilot.link import Link, Telemetry
from murarp_planner.autopilot.upload import RefusedError
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.uav import Airborne, Uav
from murarp_planner.ros import names
from murarp_planner.ros.bridge.messages import missions_from
from murarp_planner.ros.conversion.stamps import later, seconds
from murarp_planner.ros.conversion.uav import uav_message
from murarp_planner.ros.diagnostics import ERROR, OK, WARN, Diagnostics, Health
from murarp_planner.ros.parameters import Parameters, parameter

OpenLink = Callable[[Node, str], Link | None]  # for a UAV's id; None if this bridge is not given that UAV

_GOOD = (Outcome.LOADED, Outcome.STARTED)
_EVERY_UAV = "*"
_REPORT_PERIOD = 0.1  # s


@dataclass(frozen=True)
class BridgeSettings:
    scenario: str = parameter("", "Scenario file in WGS84 whose fleet describes the aircraft", read_only=True)
    status_rate: float = parameter(5.0, "Messages a second on fleet_status", (0.1, 100), read_only=True)


@dataclass
class _Vehicle:
    uav: Uav
    link: Link
    bridge: VehicleBridge
    gauge: EnduranceGauge
    heard: Telemetry | None = None
    status: msg.UavStatus | None = None
    result: msg.UploadResult | None = None
    warnings: tuple[str, ...] = ()  # about its newest mission

    def health(self) -> Health:
        text = f"{Outcome(self.result.outcome).name}: {self.result.message}" if self.result else "no mission yet"
        if self.link.telemetry() is None:
            return Health(ERROR, f"no telemetry; {text}")
        if self.result and self.result.outcome not in _GOOD:
            return Health(ERROR, text)
        return Health(WARN if self.warnings else OK, "; ".join([text, *self.warnings]))


class BridgeNode(Node):
    """Links run on threads of their own, and hand their reports to the one thread that spins this node."""

    def __init__(self, open_link: OpenLink) -> None:
        super().__init__(names.BRIDGE_NODE)
        settings = Parameters(self, BridgeSettings()).values
        if not settings.scenario:
            raise InputError("the parameter scenario must name the scenario file that describes the fleet")
        scenario = murarp_planner.load_scenario(Path(settings.scenario))
        if scenario.origin is None:
            raise InputError(f"{settings.scenario}: vehicles need a scenario in latitude and longitude")
        self._frame = LocalFrame(scenario.origin)
        self._reports: queue.SimpleQueue[tuple[str, Order, Outcome, str]] = queue.SimpleQueue()
        self._plan_stamps: dict[float, Time] = {}
        self._vehicles = {
            uav.id: self._attach(uav, link) for uav in scenario.fleet if (link := open_link(self, uav.id))
        }
        if not self._vehicles:
            raise InputError(f"no UAV has a link; set the parameters under vehicles.{scenario.fleet[0].id}")
        self._partial = len(self._vehicles) < len(scenario.fleet)

        # The planner also subscribes for latched publishers, which rclpy would warn of as a mismatch.
        quiet = PublisherEventCallbacks(use_default_callbacks=False)
        self._fleet = self.create_publisher(msg.FleetStatus, names.FLEET_STATUS, names.RELIABLE, event_callbacks=quiet)
        self._results = self.create_publisher(msg.UploadResult, names.UPLOAD_RESULTS, names.LATCHED_LOG)
        self.create_subscription(msg.MissionArray, names.MISSIONS, self._on_missions, names.LATCHED)
        self.create_service(srv.StartMission, names.START_SERVICE, self._on_start)
        self.create_timer(1 / settings.status_rate, self._publish_fleet)
        self.create_timer(_REPORT_PERIOD, self._publish_results)
        Diagnostics(self, {name: vehicle.health for name, vehicle in self._vehicles.items()})
        self.get_logger().info(f"Bridging {', '.join(self._vehicles)}")

    def destroy_node(self) -> None:
        if hasattr(self, "_vehicles"):  # Kilted also destroys a node whose constructor failed
            for vehicle in self._vehicles.values():
                vehicle.bridge.close()
        super().destroy_node()

    def _attach(self, uav: Uav, link: Link) -> _Vehicle:
        names.path_topic(uav.id)  # the planner would refuse the whole fleet for this id
        gauge = EnduranceGauge(uav.endurance)
        bridge = VehicleBridge(link, partial(self._report, uav.id), lambda: seconds(self._now()), gauge)
        return _Vehicle(uav, link, bridge, gauge)

    def _now(self) -> Time:
        return self.get_clock().now().to_msg()

    def _report(self, uav: str, order: Order, outcome: Outcome, message: str) -> None:
        self._reports.put((uav, order, outcome, message))

    def _on_missions(self, message: msg.MissionArray) -> None:
        plan_time = seconds(message.header.stamp)
        self._plan_stamps[plan_time] = message.header.stamp
        given = {mission.uav: mission for mission in message.missions}
        for name, vehicle in self._vehicles.items():
            mission = given.get(name, msg.UavMission())
            vehicle.warnings = tuple(mission.warnings)
            for warning in mission.warnings:
                self.get_logger().warning(warning)
            vehicle.bridge.offer(Order(plan_time, missions_from(mission), mission.problem))

    def _on_start(
        self, request: srv.StartMission.Request, response: srv.StartMission.Response
    ) -> srv.StartMission.Response:
        chosen = list(dict.fromkeys(request.uavs))
        if chosen == [_EVERY_UAV]:
            chosen = [name for name, vehicle in self._vehicles.items() if vehicle.bridge.has_route]
        problems = [] if chosen else [f'name the UAVs to start, or "{_EVERY_UAV}" once there is a plan with a route']
        starts = []
        for name in chosen:
            try:
                if name not in self._vehicles:
                    raise RefusedError("this bridge has no such UAV")
                starts.append(self._vehicles[name].bridge.prepare_start())
            except RefusedError as error:
                problems.append(f"{name}: {error}")
        if problems:
            response.message = "nothing was started: " + "; ".join(problems)
            self.get_logger().error(response.message)
            return response
        response.accepted = True
        response.message = "starting " + ", ".join(self._describe_launch(name) for name in chosen)
        for start in starts:
            start()
        return response

    def _describe_launch(self, uav: str) -> str:
        delay = self._vehicles[uav].bridge.launch_delay
        return f"{uav} after {delay:.0f} s" if delay else uav

    def _publish_fleet(self) -> None:
        """A silent UAV keeps its last status and stamp, by which the planner sees that it is silent."""
        now = self._now()
        for vehicle in self._vehicles.values():
            state = vehicle.link.telemetry()
            if state is not None and state != vehicle.heard:
                vehicle.heard, vehicle.status = state, self._status(vehicle, state)
                vehicle.status.stamp = later(now, -state.age)
        if heard := [vehicle.status for vehicle in self._vehicles.values() if vehicle.status]:
            header = Header(stamp=now, frame_id=names.WGS84_FRAME)
            self._fleet.publish(msg.FleetStatus(header=header, uavs=heard, partial=self._partial))

    def _status(self, vehicle: _Vehicle, state: Telemetry) -> msg.UavStatus:
        position = self._frame.to_local(GeoPoint(state.lat, state.lon))
        heading = self._frame.heading(90 - math.degrees(state.heading), position)  # true north is not the frame's
        airborne = Airborne(position, heading, state.height) if state.airborne else None
        uav = replace(vehicle.uav, airborne=airborne, endurance_left=vehicle.gauge.update(state))
        return uav_message(uav, self._frame)

    def _publish_results(self) -> None:
        while not self._reports.empty():
            uav, order, outcome, message = self._reports.get()
            stamps = {"stamp": self._now(), "plan_stamp": self._plan_stamps[order.plan_time]}
            self._vehicles[uav].result = msg.UploadResult(uav=uav, outcome=int(outcome), message=message, **stamps)
            self._results.publish(self._vehicles[uav].result)
            if outcome in _GOOD:
                self.get_logger().info(f"{uav}: {outcome.name}: {message}")
            else:
                self.get_logger().error(f"{uav}: {outcome.name}: {message}")
