"""The bridge node: missions go to the vehicles, and their telemetry becomes the fleet's status."""

import math
import queue
import threading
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
from murarp_planner.autopilot.bridge.assignments import Assignment
from murarp_planner.autopilot.bridge.report import BridgeReport, UploadOutcome
from murarp_planner.autopilot.bridge.vehicle_bridge import VehicleBridge
from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge
from murarp_planner.autopilot.vehicle.link import Link, RefusedError
from murarp_planner.autopilot.vehicle.state import VehicleState
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError, MurarpError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.uav import Airborne, Uav
from murarp_planner.ros import names
from murarp_planner.ros.bridge.messages import missions_from
from murarp_planner.ros.conversion.stamps import later, seconds
from murarp_planner.ros.conversion.uav import uav_message
from murarp_planner.ros.diagnostics import ERROR, OK, WARN, Diagnostics, Health
from murarp_planner.ros.parameters import NodeParameters, parameter

OpenLink = Callable[[Node, str], Link | None]  # for a UAV's id; None if this bridge is not given that UAV

_GOOD = (UploadOutcome.LOADED, UploadOutcome.STARTED)
_EVERY_UAV = "*"
_REPORT_PERIOD = 0.1  # s
_SILENCE_PERIOD = 5.0  # s between looks at why a vehicle is not heard


@dataclass(frozen=True)
class BridgeSettings:
    scenario: str = parameter("", "Scenario file in WGS84 whose fleet describes the aircraft", read_only=True)
    status_rate: float = parameter(5.0, "Messages a second on fleet_status", (0.1, 100), read_only=True)
    send_geofence: bool = parameter(False, "Send each mission's geofence with it", read_only=True)


@dataclass
class _BridgedUav:
    uav: Uav
    link: Link
    bridge: VehicleBridge
    gauge: EnduranceGauge
    heard: VehicleState | None = None  # the state that `status` was made from
    status: msg.UavStatus | None = None
    result: msg.UploadResult | None = None
    warnings: tuple[str, ...] = ()  # about its newest mission
    silence: str = ""  # why it is not heard, as last logged

    def health(self) -> Health:
        text = f"{UploadOutcome(self.result.outcome).name}: {self.result.message}" if self.result else "no mission yet"
        if self.link.telemetry() is None:
            return Health(ERROR, f"no telemetry: {self.link.why_silent()}; {text}")
        if self.result and self.result.outcome not in _GOOD:
            return Health(ERROR, text)
        warned = self.warnings or (self.result and self.result.warnings)
        return Health(WARN if warned else OK, "; ".join([text, *self.warnings]))


class BridgeNode(Node):
    """Links run on threads of their own, and hand their reports to the one thread that spins this node."""

    def __init__(self, open_link: OpenLink) -> None:
        super().__init__(names.BRIDGE_NODE)
        settings = NodeParameters(self, BridgeSettings()).values
        if not settings.scenario:
            raise InputError("the parameter scenario must name the scenario file that describes the fleet")
        scenario = murarp_planner.load_scenario(Path(settings.scenario))
        if scenario.origin is None:
            raise InputError(f"{settings.scenario}: vehicles need a scenario in latitude and longitude")
        self._frame = LocalFrame(scenario.origin)
        self._reports: queue.SimpleQueue[tuple[str, BridgeReport]] = queue.SimpleQueue()
        self._plan_stamps: dict[float, Time] = {}
        self._vehicles: dict[str, _BridgedUav] = {}
        try:
            for uav in scenario.fleet:
                if link := open_link(self, uav.id):
                    self._vehicles[uav.id] = self._attach(uav, link, settings.send_geofence)
                    names.path_topic(uav.id)  # the planner would refuse the whole fleet for this id
        except MurarpError:
            self._close_links()
            raise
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
        self.create_timer(_SILENCE_PERIOD, self._log_silence)
        Diagnostics(self, {name: vehicle.health for name, vehicle in self._vehicles.items()})
        self.get_logger().info(f"Bridging {', '.join(self._vehicles)}")

    def destroy_node(self) -> None:
        if hasattr(self, "_vehicles"):  # Kilted also destroys a node whose constructor failed
            self._close_links()
        super().destroy_node()

    def _close_links(self) -> None:
        for vehicle in self._vehicles.values():
            vehicle.bridge.close()
            vehicle.link.close()

    def _attach(self, uav: Uav, link: Link, send_geofence: bool) -> _BridgedUav:
        gauge = EnduranceGauge(uav.endurance)
        report = partial(self._report, uav.id)
        bridge = VehicleBridge(link, report, lambda: seconds(self._now()), gauge, send_geofence=send_geofence)
        return _BridgedUav(uav, link, bridge, gauge)

    def _now(self) -> Time:
        return self.get_clock().now().to_msg()

    def _report(self, uav: str, result: BridgeReport) -> None:
        self._reports.put((uav, result))

    def _on_missions(self, message: msg.MissionArray) -> None:
        plan_time = seconds(message.header.stamp)
        self._plan_stamps[plan_time] = message.header.stamp
        given = {mission.uav: mission for mission in message.missions}
        for name, vehicle in self._vehicles.items():
            mission = given.get(name, msg.UavMission())
            vehicle.warnings = tuple(mission.warnings)
            for warning in mission.warnings:
                self.get_logger().warning(warning)
            vehicle.bridge.offer(Assignment(plan_time, missions_from(mission), mission.problem))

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
        together = threading.Barrier(len(starts))
        for start in starts:
            start(together)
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
                vehicle.heard = state
                vehicle.status = self._status(vehicle, state)
                vehicle.status.stamp = later(now, -state.age)
        heard = [vehicle.status for vehicle in self._vehicles.values() if vehicle.status]
        if heard:
            header = Header(stamp=now, frame_id=names.WGS84_FRAME)
            self._fleet.publish(msg.FleetStatus(header=header, uavs=heard, partial=self._partial))

    def _status(self, vehicle: _BridgedUav, state: VehicleState) -> msg.UavStatus:
        position = self._frame.to_local(GeoPoint(state.lat, state.lon))
        heading = self._frame.heading(90 - math.degrees(state.heading), position)  # true north is not the frame's
        airborne = Airborne(position, heading, state.height) if state.airborne else None
        uav = replace(vehicle.uav, airborne=airborne, endurance_left=vehicle.gauge.update(state))
        return uav_message(uav, self._frame)

    def _publish_results(self) -> None:
        while not self._reports.empty():
            uav, result = self._reports.get()
            message = msg.UploadResult(
                stamp=self._now(),
                plan_stamp=self._plan_stamps[result.assignment.plan_time],
                uav=uav,
                outcome=int(result.outcome),
                message="; ".join([result.message, *result.warnings]),
                warnings=list(result.warnings),
            )
            self._vehicles[uav].result = message
            if result.outcome in _GOOD:
                self.get_logger().info(f"{uav}: {result.outcome.name}: {result.message}")
            else:
                self.get_logger().error(f"{uav}: {result.outcome.name}: {result.message}")
            if result.outcome is UploadOutcome.LOADED:
                for warning in result.warnings:
                    self.get_logger().warning(f"{uav}: {warning}")
            self._results.publish(message)  # last, so that whoever hears of it finds it in the log

    def _log_silence(self) -> None:
        for name, vehicle in self._vehicles.items():
            silence = "" if vehicle.link.telemetry() else vehicle.link.why_silent()
            if silence and silence != vehicle.silence:
                self.get_logger().warning(f"{name}: no telemetry: {silence}")
            vehicle.silence = silence
