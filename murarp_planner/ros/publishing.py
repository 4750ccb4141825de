"""The one place where a plan goes out."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace

from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.publisher import Publisher
from sensor_msgs.msg import NavSatFix, NavSatStatus
from visualization_msgs.msg import MarkerArray

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.msg import MissionArray, MissionPlan
from murarp_planner.operations.inputs.store import Inputs
from murarp_planner.operations.tracking.airspace_changes import same_airspace
from murarp_planner.operations.tracking.plan_in_force import PlanInForce
from murarp_planner.ros import names
from murarp_planner.ros.bridge.messages import missions_message
from murarp_planner.ros.conversion.markers import markers_message, with_zones
from murarp_planner.ros.conversion.path import path_message
from murarp_planner.ros.conversion.plan import plan_message
from murarp_planner.ros.conversion.stamps import stamp_at
from murarp_planner.ros.settings import NodeSettings


@dataclass(frozen=True)
class PlanMessages:
    """Those of a large plan take seconds to build, so a worker thread does it."""

    scenario: Scenario
    mission_plan: MissionPlan
    paths: dict[str, Path]
    markers: MarkerArray
    missions: MissionArray | None  # None leaves the vehicles on those that they hold


class PlanPublisher:
    """The controller's `PlanOutput`."""

    def __init__(self, node: Node, settings: Callable[[], NodeSettings]) -> None:
        self._node = node
        self._settings = settings
        self._mission_plan = node.create_publisher(MissionPlan, names.MISSION_PLAN, names.LATCHED)
        self._markers = node.create_publisher(MarkerArray, names.MARKERS, names.LATCHED)
        self._missions = node.create_publisher(MissionArray, names.MISSIONS, names.LATCHED)
        self._origin = node.create_publisher(NavSatFix, names.ORIGIN, names.LATCHED)
        self._paths: dict[str, Publisher] = {}
        self._shown: PlanMessages | None = None
        self._shown_origin: GeoPoint | None = None

    def show_inputs(self, inputs: Inputs, scenario: Scenario | None) -> None:
        self._advertise(inputs.telemetry.reports)
        self._show_origin(inputs.origin)
        if scenario:
            self._show_zones(scenario)

    def _advertise(self, uavs: Iterable[str]) -> None:
        """Open Path topics ahead of the plan: a volatile subscriber hears only a publisher that it has met."""
        for uav in uavs:
            if uav not in self._paths:
                self._paths[uav] = self._node.create_publisher(Path, names.path_topic(uav), names.LATCHED)

    def build(self, in_force: PlanInForce) -> PlanMessages:
        scenario = in_force.scenario
        plan = in_force.plan
        settings = self._settings()
        stamp = stamp_at(in_force.time_zero)
        mission_plan = plan_message(plan, stamp)
        header = mission_plan.header
        header.frame_id = settings.frame_id
        sampling = {"max_interval": settings.path_max_interval, "max_error": settings.path_max_error}
        paths = {route.uav: path_message(sample_route(route, **sampling), header) for route in plan.routes}
        missions = None
        if scenario.terrain or not in_force.over_terrain:  # they cannot be checked without the ground
            missions = missions_message(scenario, plan, stamp, settings.max_mission_items, traffic=in_force.traffic)
        return PlanMessages(scenario, mission_plan, paths, markers_message(scenario, plan, paths, header), missions)

    def publish(self, messages: PlanMessages, airborne: Collection[str]) -> None:
        """An `airborne` UAV that the plan has no route for, being silent or landing, keeps its Path: its way home."""
        if messages.missions is not None:
            self._missions.publish(messages.missions)  # first, since the vehicles are flying on
        self._advertise(messages.paths)
        cleared = Path(header=messages.mission_plan.header)  # for a UAV that dropped out
        for uav, publisher in self._paths.items():
            path = messages.paths.get(uav, cleared)
            if path.poses or uav not in airborne:
                publisher.publish(path)
        self._mission_plan.publish(messages.mission_plan)
        self._markers.publish(messages.markers)
        self._shown = messages

    def _show_zones(self, scenario: Scenario) -> None:
        """A zone that touches no route brings no new plan, but it belongs in the picture."""
        shown = self._shown
        if shown and shown.scenario.origin == scenario.origin and not same_airspace(shown.scenario, scenario):
            lifts = {route.uav: route.lift for route in shown.mission_plan.routes}
            markers = with_zones(shown.markers, scenario, lifts)
            self._shown = replace(shown, scenario=scenario, markers=markers)
            self._markers.publish(markers)

    def _show_origin(self, origin: GeoPoint | None) -> None:
        """Heights count from each UAV's own home, so the origin has no altitude. None takes it back, as no fix."""
        if origin == self._shown_origin:
            return
        self._shown_origin = origin
        fix = NavSatFix(latitude=math.nan, longitude=math.nan, altitude=math.nan)
        fix.header.stamp = self._node.get_clock().now().to_msg()
        fix.header.frame_id = self._settings().frame_id
        fix.status.status = NavSatStatus.STATUS_FIX if origin else NavSatStatus.STATUS_NO_FIX
        if origin:
            fix.latitude = origin.lat
            fix.longitude = origin.lon
        self._origin.publish(fix)
