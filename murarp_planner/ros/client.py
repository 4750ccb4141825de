"""A small blocking client of the planner node, for ground stations."""

import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import rclpy
from nav_msgs.msg import Path
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.exceptions import InvalidNamespaceException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import NodeNameNonExistentError
from rclpy.parameter import Parameter
from rclpy.validate_namespace import validate_namespace
from std_srvs.srv import Trigger

from murarp_planner import srv
from murarp_planner.action import PlanMission
from murarp_planner.formats.text import listing, log_warning
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.search import Progress
from murarp_planner.model.target import Target
from murarp_planner.msg import ErrorCode, MissionPlan
from murarp_planner.operations.inputs.protections import Protections, with_all_kept
from murarp_planner.operations.settings import scenario_settings, settings_for
from murarp_planner.ros import names
from murarp_planner.ros.conversion.inputs import scenario_messages, targets_message
from murarp_planner.ros.conversion.plan import progress_from
from murarp_planner.ros.conversion.protections import protections_from
from murarp_planner.ros.errors import PlannerError, PlannerTimeoutError

__all__ = ["PlannerClient", "PlannerError", "PlannerTimeoutError"]


class PlannerClient:
    """Talks to the planner in `namespace`. Use it from one thread, in a `with` block.

    Every wait raises PlannerTimeoutError after `timeout` seconds, to which a plan's time limit is added. A refusal
    raises PlannerError. The client has its own ROS context, so it neither needs nor disturbs `rclpy.init`.
    """

    def __init__(self, namespace: str = "", *, timeout: float = 30.0, domain_id: int | None = None) -> None:
        self.timeout = timeout
        try:
            validate_namespace(namespace if namespace.startswith("/") else f"/{namespace}")
        except InvalidNamespaceException as error:
            raise InputError(str(error)) from None
        self._context = rclpy.Context()
        self._context.init(args=[], domain_id=domain_id)
        name = f"murarp_client_{uuid.uuid4().hex[:8]}"
        self._node = rclpy.create_node(name, namespace=namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._service = self._node.create_client(srv.Plan, names.PLAN_SERVICE)
        self._action = ActionClient(self._node, PlanMission, names.PLAN_ACTION)
        self._cancel = self._node.create_client(Trigger, names.CANCEL_SERVICE)
        self._protections = self._node.create_client(srv.GetProtections, names.PROTECTIONS_SERVICE)
        self._parameter_clients: dict[str, Any] = {}  # by the planner node's name
        self._publishers: dict[str, Any] = {}

    def __enter__(self) -> "PlannerClient":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._action.destroy()
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.try_shutdown()

    def wait_until_ready(self, timeout: float | None = None) -> None:
        """Wait until the planner has started and warmed up."""
        self._wait(self._service.service_is_ready, f"no planner offers {self._service.service_name}", timeout)

    def publish_scenario(
        self, scenario: Scenario, *, lift_protections: bool = False, warn: Callable[[str], None] = log_warning
    ) -> None:
        """Replace all the planner's inputs, and the parameters that are part of a scenario.

        While a UAV is in the air, the zones, wind, separation, terrain, height limit and operating area that the
        scenario lacks are kept, unless `lift_protections` is set. `warn` hears what is kept or removed.
        """
        for uav in scenario.fleet:
            names.path_topic(uav.id)
        scenario_settings(scenario)  # refuses terrain that came from no file
        frame = LocalFrame(scenario.origin) if scenario.origin else None
        held = self._call(self._protections, srv.GetProtections.Request())
        keeping = bool(held.airborne) and not lift_protections
        fleet_frame = held.tracked.header.frame_id
        other_frame = (fleet_frame == names.WGS84_FRAME) != (frame is not None)
        if other_frame and (keeping or held.tracked.uavs):
            raise PlannerError(ErrorCode.MIXED_FRAMES, f"the UAVs that are in the air are in frame {fleet_frame!r}")
        new = Protections.of(scenario)
        safer, lacking = with_all_kept(protections_from(held, frame), new)
        chosen = safer if keeping else new
        scenario = chosen.applied_to(scenario)
        messages = scenario_messages(scenario)
        fleet = messages[names.FLEET_STATUS]
        tracked = {status.id: status for status in held.tracked.uavs}
        statuses = {status.id: status for status in fleet.uavs if status.airborne or status.id not in held.lost}
        fleet.uavs = list((statuses | tracked).values())
        if not fleet.uavs:
            del messages[names.FLEET_STATUS]
        self.set_parameters(settings_for(scenario, chosen.terrain))
        self.publish(messages)
        unused = [uav.id for uav in scenario.fleet if uav.id in tracked or uav.id not in statuses]
        if unused:
            warn(f"the scenario's fleet does not count for those that telemetry shows in the air: {listing(unused)}")
        for protection in lacking:
            if keeping:
                warn(f"the scenario lacks {protection}: kept, with {listing(held.airborne)} in the air")
            else:
                warn(f"the scenario removes {protection}")

    def publish_targets(self, targets: Iterable[Target], origin: GeoPoint | None = None) -> None:
        """Replace the targets alone. With their scenario's `origin`, they go out as latitudes and longitudes."""
        self.publish({names.TARGETS: targets_message(targets, LocalFrame(origin) if origin else None)})

    def publish(self, messages: Mapping[str, Any]) -> None:
        """Latch a message on each topic while this client lives, and wait until the planner has them."""
        for topic, message in messages.items():
            if topic not in self._publishers:
                self._publishers[topic] = self._node.create_publisher(type(message), topic, names.LATCHED)
        for topic, message in messages.items():
            self._deliver(self._publishers[topic], message)

    def _deliver(self, publisher: Any, message: Any) -> None:
        topic = publisher.topic_name

        def planner_listens() -> bool:
            listeners = self._node.get_subscriptions_info_by_topic(topic)
            return bool(self._service.service_is_ready() and 0 < len(listeners) <= publisher.get_subscription_count())

        self._wait(planner_listens, f"no planner listens to {topic}")
        publisher.publish(message)
        self._wait(lambda: publisher.wait_for_all_acked(Duration(seconds=0.05)), f"{topic} was not acknowledged")

    def set_parameters(self, values: Mapping[str, Any]) -> None:
        """Set all of these parameters of the planner, or none."""
        parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        self._wait(lambda: bool(self._planner_nodes()), f"no planner offers {self._protections.service_name}")
        for name in self._planner_nodes():
            if name not in self._parameter_clients:
                service = f"{name}/set_parameters_atomically"
                self._parameter_clients[name] = self._node.create_client(SetParametersAtomically, service)
            request = SetParametersAtomically.Request(parameters=parameters)
            result = self._call(self._parameter_clients[name], request).result
            if not result.successful:
                raise PlannerError(ErrorCode.INVALID_INPUT, result.reason)

    def _planner_nodes(self) -> set[str]:
        """Parameters go by a node's name, which its launch file may have changed. Its services give it away."""
        wanted = self._node.resolve_service_name(names.PROTECTIONS_SERVICE)
        found = set()
        for name, namespace in self._node.get_node_names_and_namespaces():
            with contextlib.suppress(NodeNameNonExistentError):  # it has just ended
                if wanted in dict(self._node.get_service_names_and_types_by_node(name, namespace)):
                    found.add(f"{namespace.rstrip('/')}/{name}")
        return found

    def cancel(self) -> bool:
        """End the search under way, whoever asked for it. Return whether there was one."""
        return bool(self._call(self._cancel, Trigger.Request()).success)

    def plan(self, time_limit: float = 0.0) -> MissionPlan:
        """Call the `plan` service. A time limit of 0 is the node's parameter."""
        request = srv.Plan.Request(time_limit=float(time_limit))
        return _plan_of(self._call(self._service, request, time_limit))

    def plan_with_progress(self, progress: Callable[[Progress], bool | None], time_limit: float = 0.0) -> MissionPlan:
        """Use the `plan_mission` action. Once `progress` returns true, the best plan so far is published."""
        self._wait(self._action.server_is_ready, f"no planner offers {names.PLAN_ACTION}")
        enough = threading.Event()

        def on_feedback(message: Any) -> None:
            if progress(progress_from(message.feedback)):
                enough.set()

        request = PlanMission.Goal(time_limit=float(time_limit), publish_if_cancelled=True)
        goal = self._result(self._action.send_goal_async(request, on_feedback), names.PLAN_ACTION)
        answer = goal.get_result_async()
        self._wait(lambda: answer.done() or enough.is_set(), "no plan came", self._timeout_for(time_limit))
        if not answer.done():
            goal.cancel_goal_async()
        result = self._result(answer, names.PLAN_ACTION).result
        return result.plan if result.error_code == ErrorCode.CANCELLED and result.plan.routes else _plan_of(result)

    def paths(self, plan: MissionPlan) -> dict[str, Path]:
        """Wait for the Path of every UAV of this plan."""
        paths: dict[str, Path] = {}

        def subscribe(uav: str) -> Any:
            def keep(path: Path) -> None:
                if path.header.stamp == plan.header.stamp:
                    paths[uav] = path

            return self._node.create_subscription(Path, names.path_topic(uav), keep, names.LATCHED)

        subscriptions = [subscribe(route.uav) for route in plan.routes]
        try:
            self._wait(lambda: len(paths) == len(subscriptions), "this plan's Paths did not all come")
        finally:
            for subscription in subscriptions:
                self._node.destroy_subscription(subscription)
        return {route.uav: paths[route.uav] for route in plan.routes}

    def _timeout_for(self, time_limit: float) -> float:
        return self.timeout + (time_limit if time_limit > 0 else 0.0)

    def _call(self, client: Any, request: Any, time_limit: float = 0.0) -> Any:
        self._wait(client.service_is_ready, f"no planner offers {client.service_name}")
        future = client.call_async(request)
        try:
            return self._result(future, client.service_name, self._timeout_for(time_limit))
        finally:
            client.remove_pending_request(future)

    def _result(self, future: Any, name: str, timeout: float | None = None) -> Any:
        self._wait(future.done, f"{name} did not answer", timeout)
        return future.result()

    def _wait(self, condition: Callable[[], bool], failure: str, timeout: float | None = None) -> None:
        timeout = self.timeout if timeout is None else timeout
        deadline = time.monotonic() + timeout
        while not condition():
            if not time.monotonic() < deadline:
                raise PlannerTimeoutError(f"{failure} (waited {timeout:g} s)")
            self._executor.spin_once(timeout_sec=0.02)


def _plan_of(response: Any) -> MissionPlan:
    if response.error_code:
        raise PlannerError(response.error_code, response.message)
    return response.plan
