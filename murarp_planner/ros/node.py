"""The planner node: the mission controller, with ROS on every side of it."""

import gc
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from murarp_planner.formats.files import located
from murarp_planner.formats.scenario_file import load_scenario
from murarp_planner.msg import MissionStatus
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.controller import MissionController
from murarp_planner.operations.health import inputs_health, mission_health, plan_health, planner_health
from murarp_planner.operations.inputs.area_text import read_area
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.settings import require_terrain_file, settings_from_scenario_file
from murarp_planner.operations.status import StatusReport
from murarp_planner.ros import names
from murarp_planner.ros.background import ThreadRunner
from murarp_planner.ros.conversion.mission import status_message
from murarp_planner.ros.conversion.protections import write_protections
from murarp_planner.ros.conversion.state_version_1 import migrated
from murarp_planner.ros.diagnostics import Diagnostics
from murarp_planner.ros.inputs import InputTopics
from murarp_planner.ros.parameters import NodeParameters
from murarp_planner.ros.presence import SecondPlannerWatch
from murarp_planner.ros.publishing import PlanPublisher
from murarp_planner.ros.requests import RequestServer
from murarp_planner.ros.settings import NodeSettings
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
        self._settings = parameters
        self._status = self.create_publisher(MissionStatus, names.MISSION_STATUS, names.LATCHED)
        self._background = ThreadRunner(self)
        ros_clock = self.get_clock()
        self._controller = MissionController(
            clock=MissionClock(lambda: ros_clock.now().nanoseconds / 1e9, lambda: ros_clock.ros_time_is_active),
            settings=lambda: parameters.values,
            change_settings=parameters.set,
            background=self._background,
            output=PlanPublisher(self, lambda: parameters.values),
            log=self.get_logger(),
            receive=self._receive,
            announce=self._announce,
            topic_name=self.resolve_topic_name,
        )
        self._monitor = self._controller.monitor
        self._topics = InputTopics(self, self._monitor, parameters.values.frame_id)
        self._presence = SecondPlannerWatch(self)
        self._automatic_from = time.monotonic() + _DISCOVERY
        self._stop_at: float | None = None
        self._start()
        self._diagnostics = Diagnostics(
            self,
            {
                "planner": lambda: planner_health(self._controller, self._presence.identity),
                "inputs": lambda: inputs_health(self._monitor),
                "plan": lambda: plan_health(self._controller),
                "mission": lambda: mission_health(self._monitor, self._topics.refused_observations),
            },
        )
        self.create_service(Trigger, names.RESET_SERVICE, self._reset)
        self.create_service(Trigger, names.CANCEL_SERVICE, self._cancel)
        self.create_service(GetProtections, names.PROTECTIONS_SERVICE, self._protections)
        self.create_timer(_TICK, self._tick, ReentrantCallbackGroup(), _steady())
        self.create_timer(_PRESENCE_INTERVAL, self._look_for_second_planner, clock=_steady())
        self.create_guard_condition(self._warm_up, callback_group=ReentrantCallbackGroup()).trigger()

    def _start(self) -> None:
        path = self._settings.values.state_file
        state_file = StateFile(Path(path).expanduser()) if path else None
        self._controller.start(state_file, preload=self._load_files, migrate=migrated)
        self._settings.check = self._check_settings  # only now: a saved mission resumes even without its terrain

    def _check_settings(self, changes: Mapping[str, Any]) -> None:
        require_terrain_file(changes)
        if area := read_area(changes.get("operating_area", "")):
            self._controller.monitor.inputs.require_frame_of_flight(area.in_degrees)

    def _load_files(self) -> None:
        given = self._settings.values
        require_terrain_file({"terrain": given.terrain})
        if given.scenario:
            scenario = load_scenario(given.scenario)
            with located(given.scenario):
                self._topics.preload(scenario)
                self._settings.set(settings_from_scenario_file(scenario, given))

    async def _warm_up(self) -> None:
        """The service and the action appear only now, so that to wait for them is to wait until the node is ready."""
        await self._controller.warm_up()
        gc.freeze()  # otherwise every full collection walks all of Numba, and stalls the node
        RequestServer(self, self._controller.plan)
        self._diagnostics.publish()

    async def _tick(self) -> None:
        self._controller.catch_up()
        if time.monotonic() >= self._automatic_from:
            await self._controller.plan_if_due()

    def _receive(self) -> None:
        self._topics.poll()

    def _cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._controller.cancel()
        response.message = (
            "the search is ended; the current plan stays" if response.success else "no search is under way"
        )
        return response

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._controller.reset()
        if response.success:
            response.message = "passes, observations and alarms are forgotten"
        else:
            response.message = "a UAV is in the air; the mission can be reset once all have landed"
        return response

    def _protections(self, _: GetProtections.Request, response: GetProtections.Response) -> GetProtections.Response:
        self._controller.catch_up()
        return write_protections(self._monitor, response)

    def _announce(self, status: StatusReport) -> None:
        self._status.publish(status_message(status))

    def _look_for_second_planner(self) -> None:
        self._monitor.second_planner = self._presence.has_second_planner()

    def wind_down(self) -> bool:
        """End a search that is under way. Return true once the node may be destroyed."""
        searching = self._controller.close()
        if self._stop_at is None:
            self._stop_at = time.monotonic() + (_LAST_ANSWER if searching else 0.0)
        return time.monotonic() >= self._stop_at

    def destroy_node(self) -> None:
        if hasattr(self, "_background"):  # Kilted also destroys a node whose constructor failed
            self._background.close()
        super().destroy_node()


def _steady() -> Clock:
    return Clock(clock_type=ClockType.STEADY_TIME)
