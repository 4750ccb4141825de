"""The simulated fleet node: it flies the planner's Paths on a fast clock, and reports as a real fleet would."""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage
from transforms3d.euler import quat2euler

from murarp_planner.autopilot.preflight.vehicle import OLDEST_PLAN
from murarp_planner.formats.scenario_file import load_scenario
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import GeoPoint
from murarp_planner.msg import FleetStatus, MissionPlan, ObservationArray
from murarp_planner.operations.simulation.fleet import CameraTrigger, SimulatedFleet, Track, X, Y
from murarp_planner.ros import names
from murarp_planner.ros.conversion.inputs import fleet_message
from murarp_planner.ros.conversion.mission import observations_message
from murarp_planner.ros.conversion.stamps import seconds, stamp_at
from murarp_planner.ros.parameters import NodeParameters, parameter

_TICK = 0.025  # s of wall time between steps of the clock
_TICKS_PER_REPORT = 4


@dataclass(frozen=True)
class SimulatorSettings:
    speed_up: float = parameter(20.0, "Simulated seconds in one of wall time", (0.01, 1000))
    seed: int = parameter(0, "Seed of the sensor failures", (0, 2**31 - 1), read_only=True)
    lose: str = parameter("", "A UAV that falls silent for good; empty: none", read_only=True)
    lose_after: float = parameter(600.0, "Simulated seconds from the first launch to that", (0, 1e9), read_only=True)
    verdicts: bool = parameter(True, "Publish whether each image is good")


class SimulatorNode(Node):
    def __init__(self, scenario: str) -> None:
        super().__init__(names.SIMULATOR_NODE)
        self._settings = NodeParameters(self, SimulatorSettings())
        settings = self._settings.values
        site = load_scenario(scenario)
        losses = {settings.lose: settings.lose_after} if settings.lose else {}
        self._fleet = SimulatedFleet(site, seed=settings.seed, losses=losses, time=time.time())
        self._frame = LocalFrame(site.origin) if site.origin else None
        self._plan: MissionPlan | None = None
        self._paths: dict[str, Path] = {}
        self._flying: dict[str, float] = {}  # the time zero of each UAV's plan
        self._stepped_at = time.monotonic()
        self._ticks = 0
        self._busy = False
        self._clock_publisher = self.create_publisher(ClockMessage, names.CLOCK, 1)
        self._status = self.create_publisher(FleetStatus, names.FLEET_STATUS, names.LATCHED)
        self._observations = self.create_publisher(ObservationArray, names.OBSERVATIONS, names.BACKLOG)
        self.create_subscription(MissionPlan, names.MISSION_PLAN, self._on_plan, names.LATCHED)
        for uav in site.fleet:
            self.create_subscription(Path, names.path_topic(uav.id), partial(self._on_path, uav.id), names.LATCHED)
        self.create_timer(_TICK, self._step, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _on_plan(self, plan: MissionPlan) -> None:
        self._plan = plan
        for uav in self._paths:
            self._order(uav)

    def _on_path(self, uav: str, path: Path) -> None:
        self._paths[uav] = path
        self._order(uav)

    def _order(self, uav: str) -> None:
        """The Path says where to fly, and its plan when to fire the camera."""
        plan = self._plan
        path = self._paths[uav]
        zero = seconds(path.header.stamp)
        if plan is None or plan.header.stamp != path.header.stamp or self._flying.get(uav) == zero:
            return
        self._flying[uav] = zero
        now = self._fleet.time
        if self._fleet.uavs[uav].airborne(now) and now - zero > OLDEST_PLAN:  # a bridge would not load it either
            self.get_logger().warning(f"{uav} keeps its route: its Path came {now - zero:.0f} s after its stamp.")
            return
        waypoints = [waypoint for route in plan.routes if route.uav == uav for waypoint in route.waypoints]
        triggers = [CameraTrigger(zero + waypoint.eta, waypoint.target) for waypoint in waypoints if waypoint.target]
        self._fleet.order(uav, self._track(path, plan), triggers, zero)

    def _track(self, path: Path, plan: MissionPlan) -> Track:
        rows = []
        for entry in path.poses:
            place = entry.pose.position
            turn = entry.pose.orientation
            _, _, heading = quat2euler([turn.w, turn.x, turn.y, turn.z])
            rows.append((seconds(entry.header.stamp), place.x, place.y, place.z, heading))
        track = np.array(rows).reshape(-1, 5)
        if self._frame and plan.has_origin:
            theirs = LocalFrame(GeoPoint(plan.origin_latitude, plan.origin_longitude))
            track[:, X], track[:, Y] = self._frame.project(*theirs.unproject(track[:, X], track[:, Y]))
        return track

    def _step(self) -> None:
        fleet = self._fleet
        settings = self._settings.values
        wall = time.monotonic()
        observations = fleet.advance(fleet.time + (wall - self._stepped_at) * settings.speed_up)
        self._stepped_at = wall
        self._ticks += 1
        self._clock_publisher.publish(ClockMessage(clock=stamp_at(fleet.time)))
        if observations and settings.verdicts:
            self._observations.publish(observations_message(observations))
        if self._ticks % _TICKS_PER_REPORT == 0:
            self._report()
        if self._busy and not fleet.busy:
            crashed = [name for name, vehicle in fleet.uavs.items() if vehicle.crashed]
            self.get_logger().info(
                f"Nobody is flying. Seen: {len(fleet.seen)} of {len(fleet.targets)} targets, "
                f"worth {fleet.collected:g}. Out of battery: {', '.join(crashed) or 'none'}. "
                f"Largest jump between routes: {fleet.largest_jump:.1f} m."
            )
        self._busy = fleet.busy

    def _report(self) -> None:
        reports = self._fleet.telemetry()
        message = fleet_message([uav for uav, _ in reports], self._frame)
        message.header.stamp = stamp_at(self._fleet.time)
        for status, (_, heard) in zip(message.uavs, reports, strict=True):
            status.stamp = stamp_at(heard)
        self._status.publish(message)
