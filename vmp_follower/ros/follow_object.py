"""Nav2's FollowObject action. Import this only where nav2_msgs has it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from nav2_msgs.action import FollowObject
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.duration import Duration
from rclpy.exceptions import NameValidationException
from rclpy.task import Future

from vmp_follower.control.follower import Follower, Mode
from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.lifecycle import ACTIVE, ManagedNode
from vmp_follower.ros.messages import seconds_of
from vmp_follower.ros.sightings import Sightings

_Feedback, _Result = FollowObject.Feedback, FollowObject.Result
_UNSET_TOPIC = 'dynamic_pose'  # What Nav2's behaviour-tree node sends when it is given no topic.
_SOON = 0.002  # Seconds. Nav2's behaviour tree waits 0.05 s for a cancelled goal's result.
_MOST_RETRIES = 2**16 - 1  # What the field holds.


@dataclass
class _Goal:
    """A goal under way. `source` is the topic or the frame that it names, if it names one."""

    handle: Any
    source: str
    start: float
    well: float  # When it last had both its leader and its base.
    result: Any = field(default_factory=Future)
    state: int = _Feedback.INITIAL_PERCEPTION
    retries: int = 0


class FollowObjectServer:
    """A goal enables the follower once its leader is seen, and the goal's end disables it.

    `permit` is given None to enable it, and otherwise the reason to disable it.
    """

    def __init__(
        self, node: ManagedNode, sightings: Sightings, permit: Callable[[str | None], None]
    ) -> None:
        self._node, self._sightings, self._permit = node, sightings, permit
        self._goal: _Goal | None = None
        self._results: dict[bytes, Any] = {}
        # A goal can be ended as cancelled only after the request has been answered.
        self._soon = node.every(_SOON, self._end_if_cancelled)
        self._server = ActionServer(
            node,
            FollowObject,
            node.values['action_name'],
            self._await_result,
            goal_callback=self._on_request,
            handle_accepted_callback=self._on_goal,
            cancel_callback=self._on_cancel,
        )

    def tick(self, follower: Follower, status: str) -> None:
        """Give feedback, and end the goal if it is time to."""
        self._end_if_cancelled()
        if not (goal := self._goal):
            return
        now, sightings = self._node.now(), self._sightings
        if now < goal.well or not goal.start:  # Simulated time has started, or started again.
            goal.start, goal.well = now - (goal.well - goal.start), now
        began = goal.state != _Feedback.INITIAL_PERCEPTION
        seen = follower.leader is not None and bool(sightings.count or not goal.source)
        if seen and not began:
            self._permit(None)
        halted = began and follower.decision.mode in (Mode.WAITING, Mode.STOPPED)
        if seen and not (follower.blocked or halted):
            resting = follower.decision.mode is Mode.HOLDING
            goal.well, goal.state = now, _Feedback.STOPPING if resting else _Feedback.CONTROLLING
        elif began and goal.state != _Feedback.RETRY:
            goal.state, goal.retries = _Feedback.RETRY, min(goal.retries + 1, _MOST_RETRIES)
        if 0 < seconds_of(goal.handle.request.max_duration) <= now - goal.start:
            if goal.state == _Feedback.INITIAL_PERCEPTION:
                self.abort(self._failure(goal, follower, status)[0], _Result.TIMEOUT)
            else:
                self._end(goal.handle.succeed, 'its goal has run its time')
        elif now - goal.well > self._node.values['goal_patience']:
            self.abort(*self._failure(goal, follower, status))
        else:
            feedback = _Feedback(state=goal.state, num_retries=goal.retries)
            feedback.following_time = self._elapsed(goal)
            goal.handle.publish_feedback(feedback)

    def abort(self, reason: str, code: int = _Result.FAILED_TO_CONTROL) -> None:
        """Fail the goal, if there is one."""
        if self._goal:
            self._end(self._goal.handle.abort, f'its goal failed: {reason}', code, reason)

    def _failure(self, goal: _Goal, follower: Follower, status: str) -> tuple[str, int]:
        if self._sightings.fault:
            return self._sightings.fault, _Result.TF_ERROR
        if goal.source and not self._sightings.count:
            return f'no pose on {goal.source}', _Result.FAILED_TO_DETECT_OBJECT
        if follower.leader is None:
            return follower.lost, _Result.FAILED_TO_DETECT_OBJECT
        return follower.blocked or status, _Result.FAILED_TO_CONTROL

    def _on_request(self, request: Any) -> Any:
        return GoalResponse.ACCEPT if self._node.phase == ACTIVE else GoalResponse.REJECT

    def _on_goal(self, handle: Any) -> None:
        self.abort('a newer goal has taken its place', _Result.NONE)
        frame, topic, now = (
            handle.request.tracked_frame,
            handle.request.pose_topic,
            self._node.now(),
        )
        source = frame or ('' if topic == _UNSET_TOPIC else topic)
        self._goal = goal = _Goal(handle, source, now, now)
        self._results[bytes(handle.goal_id.uuid)] = goal.result
        handle.execute()
        self._permit('its goal waits for the leader to be seen')
        try:
            if source:
                self._sightings.aim([] if frame else [topic], frame)
            elif topic:
                self._sightings.aim_as_configured(topic)
        except InputError as error:
            self.abort(str(error), _Result.TF_ERROR)
        except (NameValidationException, RuntimeError) as error:
            self.abort(f'cannot subscribe to {topic}: {error}', _Result.FAILED_TO_DETECT_OBJECT)

    async def _await_result(self, handle: Any) -> Any:
        return await self._results.pop(bytes(handle.goal_id.uuid))

    def _on_cancel(self, handle: Any) -> Any:
        self._soon.reset()
        return CancelResponse.ACCEPT

    def _end_if_cancelled(self) -> None:
        self._soon.cancel()
        if self._goal and self._goal.handle.is_cancel_requested:
            self._end(self._goal.handle.canceled, 'its goal was cancelled')

    def _end(self, how: Any, why: str, code: int = _Result.NONE, error: str = '') -> None:
        goal, self._goal = self._goal, None
        assert goal
        self._permit(why)
        self._sightings.aim_as_configured()
        how()
        result = _Result(error_code=code, error_msg=error, num_retries=goal.retries)
        result.total_elapsed_time = self._elapsed(goal)
        goal.result.set_result(result)

    def _elapsed(self, goal: _Goal) -> Any:
        return Duration(seconds=max(self._node.now() - goal.start, 0.0)).to_msg()
