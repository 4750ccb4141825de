"""The `plan` service and the `plan_mission` action: two ways to ask the controller for a plan."""

from collections.abc import Awaitable, Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from murarp_planner import srv
from murarp_planner.action import PlanMission
from murarp_planner.model.search import Progress
from murarp_planner.msg import ErrorCode
from murarp_planner.operations.replanning.interfaces import PlanRequest, Publication
from murarp_planner.operations.summary import describe
from murarp_planner.ros import names
from murarp_planner.ros.conversion.plan import feedback_message
from murarp_planner.ros.errors import PlannerError
from murarp_planner.ros.publishing import PlanMessages


class RequestServer:
    """Turns requests into calls of `plan`, and its errors into codes."""

    def __init__(self, node: Node, plan: Callable[[PlanRequest], Awaitable[Publication[PlanMessages]]]) -> None:
        self._plan = plan
        self._goals: dict[bytes, PlanRequest] = {}
        group = ReentrantCallbackGroup()  # a second request is refused at once, not queued
        node.create_service(srv.Plan, names.PLAN_SERVICE, self._serve, callback_group=group)
        ActionServer(
            node, PlanMission, names.PLAN_ACTION, self._execute, cancel_callback=self._cancel, callback_group=group
        )

    async def _answer(self, request: PlanRequest, response: Any) -> Any:
        try:
            publication = await self._plan(request)
        except PlannerError as error:
            response.error_code = error.code
            response.message = str(error)
            return response
        response.plan = publication.messages.mission_plan
        response.message = describe(publication.in_force.plan)
        if request.kept:
            response.message = f"the current plan is kept, since {request.kept}: {response.message}"
        if request.cancelled:
            fate = "published" if request.publish_if_cancelled else "not published"
            response.error_code = ErrorCode.CANCELLED
            response.message = f"cancelled; the best plan so far is {fate}: {response.message}"
        return response

    async def _serve(self, request: srv.Plan.Request, response: srv.Plan.Response) -> Any:
        return await self._answer(PlanRequest(request.time_limit), response)

    async def _execute(self, goal: ServerGoalHandle) -> Any:
        def feed_back(progress: Progress) -> None:
            goal.publish_feedback(feedback_message(progress))

        request = PlanRequest(
            time_limit=goal.request.time_limit,
            progress=feed_back,
            publish_if_cancelled=goal.request.publish_if_cancelled,
            cancelled=goal.is_cancel_requested,
        )
        self._goals[bytes(goal.goal_id.uuid)] = request
        result = await self._answer(request, PlanMission.Result())
        del self._goals[bytes(goal.goal_id.uuid)]
        if goal.is_cancel_requested:
            goal.canceled()
        elif result.error_code:
            goal.abort()
        else:
            goal.succeed()
        return result

    def _cancel(self, goal: ServerGoalHandle) -> CancelResponse:
        if request := self._goals.get(bytes(goal.goal_id.uuid)):
            request.cancelled = True
        return CancelResponse.ACCEPT
