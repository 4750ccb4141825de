"""The planner node: the mission controller, with ROS on every side of it."""

import time
import traceback
from functools import partial

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from murarp_planner.msg import MissionStatus
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.monitor import MissionMonitor, StatusReport
from murarp_planner.operations.replanning.replanner import PlanRequest, Publication, Replanner
from murarp_planner.planner import warm_up
from murarp_planner.ros import names
from murarp_planner.ros.background import ThreadRunner
from murarp_planner.ros.conversion.mission import status_message
from murarp_planner.ros.conversion.protections import write_protections
from murarp_planner.ros.diagnostics import ERROR, OK, WARN, Diagnostics, Health
from murarp_planner.ros.errors import PlannerError
from murarp_planner.ros.health import inputs_health, mission_health, plan_health
from murarp_planner.ros.inputs import InputTopics
from murarp_planner.ros.parameters import NodeParameters
from murarp_planner.ros.presence import SecondPlannerWatch
from murarp_planner.ros.publishing import PlanMessages, PlanPublisher
from murarp_planner.ros.requests import RequestServer
from murarp_planner.ros.settings import NodeSettings
from murarp_planner.ros.startup import start
from murarp_planner.srv import GetProtections

_TICK = 0.1  # s between looks at the inputs, and at what the passing of time has changed
_PRESENCE_INTERVAL = 1.0  # s
_DISCOVERY = 3.0  # s after the start in which a UAV may seem silent only because its publisher is not found yet
_LAST_ANSWER = 0.5  # s given at shutdown to tell a waiting caller


class PlannerNode(Node):
    """Every callback runs on one thread. Only the search runs on another, from a snapshot of the inputs."""

    def __init__(self) -> None:
        super().__init__(names.NODE)
        parameters = NodeParameters(self, NodeSettings())
        self._status = self.create_publisher(MissionStatus, names.MISSION_STATUS, names.LATCHED)
        ros_clock = self.get_clock()
        self._monitor = MissionMonitor(
            MissionClock(lambda: ros_clock.now().nanoseconds / 1e9, lambda: ros_clock.ros_time_is_active),
            lambda: parameters.values,
            announce=self._announce,
            log=self.get_logger(),
            topic_name=self.resolve_topic_name,
        )
        self._background = ThreadRunner(self)
        self._publisher = PlanPublisher(self, lambda: parameters.values)
        self._replanner = Replanner(self._monitor, self._background, self._publisher)
        self._topics = InputTopics(self, self._monitor, parameters.values.frame_id)
        self._presence = SecondPlannerWatch(self)
        self._ready = False
        self._automatic_from = time.monotonic() + _DISCOVERY
        self._stop_at: float | None = None
        start(self._monitor, parameters, self._topics)
        self._diagnostics = Diagnostics(
            self,
            {
                "planner": self._health,
                "inputs": lambda: inputs_health(self._monitor),
                "plan": self._plan_health,
                "mission": lambda: mission_health(self._monitor, self._topics.refused_observations),
            },
        )
        self.create_service(Trigger, names.RESET_SERVICE, self._reset)
        self.create_service(Trigger, names.CANCEL_SERVICE, self._cancel)
        self.create_service(GetProtections, names.PROTECTIONS_SERVICE, self._protections)
        self.create_timer(_TICK, self._tick, ReentrantCallbackGroup(), _steady())
        self.create_timer(_PRESENCE_INTERVAL, self._look_for_second_planner, clock=_steady())
        self.create_guard_condition(self._warm_up, callback_group=ReentrantCallbackGroup()).trigger()

    async def _warm_up(self) -> None:
        """The service and the action appear only now, so that to wait for them is to wait until the node is ready."""
        self.get_logger().info("Warming up. With a cold cache this compiles the planner.")
        try:
            await self._background.run(partial(warm_up, self._monitor.settings().algorithm))
            await self._replanner.publish_resumed()
        except Exception as error:
            self._replanner.fault = PlannerError.of(error)
            self.get_logger().error("".join(traceback.format_exception(error)))
        else:
            self.get_logger().info("Ready.")
        RequestServer(self, self._plan)
        self._ready = True
        self._diagnostics.publish()

    async def _tick(self) -> None:
        self._catch_up()
        if self._ready and time.monotonic() >= self._automatic_from:
            await self._replanner.plan_if_due()

    def _catch_up(self) -> None:
        """Also before every answer, so that a caller's earlier messages count."""
        inputs = self._monitor.inputs
        self._topics.poll()
        self._monitor.tick()
        self._publisher.advertise(inputs.telemetry.reports)
        self._publisher.show_origin(inputs.origin)
        if scenario := self._monitor.mission.scenario:
            self._publisher.show_zones(scenario)

    async def _plan(self, request: PlanRequest) -> Publication[PlanMessages]:
        self._catch_up()
        return await self._replanner.plan(request)

    def _cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._replanner.cancel()
        response.message = (
            "the search is ended; the current plan stays" if response.success else "no search is under way"
        )
        return response

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._catch_up()
        response.success = self._monitor.reset()
        if response.success:
            response.message = "passes, observations and alarms are forgotten"
        else:
            response.message = "a UAV is in the air; the mission can be reset once all have landed"
        return response

    def _protections(self, _: GetProtections.Request, response: GetProtections.Response) -> GetProtections.Response:
        self._catch_up()
        return write_protections(self._monitor, response)

    def _announce(self, status: StatusReport) -> None:
        self._status.publish(status_message(status))

    def _look_for_second_planner(self) -> None:
        self._monitor.second_planner = self._presence.has_second_planner()

    def _plan_health(self) -> Health:
        published = self._replanner.published
        return plan_health(published.in_force.plan if published else None)

    def _health(self) -> Health:
        identity = self._presence.identity
        if self._replanner.request:
            return Health(OK, "planning", identity)
        if fault := self._replanner.fault:
            return Health(ERROR, str(fault), {**identity, "error_code": fault.code})
        return Health(OK, "ready", identity) if self._ready else Health(WARN, "warming up", identity)

    def wind_down(self) -> bool:
        """End a search that is under way. Return true once the node may be destroyed."""
        self._replanner.closing = True
        searching = self._replanner.cancel()
        if self._stop_at is None:
            self._stop_at = time.monotonic() + (_LAST_ANSWER if searching else 0.0)
        return time.monotonic() >= self._stop_at

    def destroy_node(self) -> None:
        if hasattr(self, "_background"):  # Kilted also destroys a node whose constructor failed
            self._background.close()
        super().destroy_node()


def _steady() -> Clock:
    return Clock(clock_type=ClockType.STEADY_TIME)
