"""Nav2's FollowObject action, by its real definition, on real rclpy and DDS."""

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')
pytest.importorskip('nav2_msgs.action._follow_object', reason='needs nav2_msgs with FollowObject')

from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav2_msgs.action import FollowObject
from rclpy.action import ActionClient
from std_srvs.srv import SetBool

from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.messages import seconds_of

Feedback, Result = FollowObject.Feedback, FollowObject.Result
GO = Velocity(0.12, 0.0)


class Caller:
    """Sends goals whose unset fields are as Nav2's behaviour-tree node leaves them."""

    def __init__(self, lab, **parameters):
        self.lab, self.feedback = lab, []
        lab.start(autostart=False, goal_patience=1.5, **parameters)
        self._client = ActionClient(lab.node, FollowObject, '/follower/follow_object')
        lab.until(self._client.server_is_ready)

    def wait(self, future):
        self.lab.until(future.done)
        return future.result()

    def send(self, pose_topic='dynamic_pose', seconds=0, **fields):
        goal = FollowObject.Goal(
            pose_topic=pose_topic, max_duration=Duration(sec=seconds), **fields
        )
        self.feedback.clear()
        return self.wait(
            self._client.send_goal_async(goal, lambda each: self.feedback.append(each.feedback))
        )

    def reach(self, state):
        self.lab.until(lambda: self.feedback and self.feedback[-1].state == state)

    def end(self, handle, status, code=Result.NONE):
        outcome = self.wait(handle.get_result_async())
        assert (outcome.status, outcome.result.error_code) == (status, code), outcome
        self.lab.until(lambda: self.lab.status().startswith('disabled'))
        self.lab.until(lambda: self.lab.command() == REST)
        return outcome.result


def test_the_behaviour_trees_default_goal_follows_until_it_is_cancelled_or_done(floor):
    caller = Caller(lab := floor())
    handle = caller.send()
    caller.reach(Feedback.STOPPING)
    lab.leader = GO
    caller.reach(Feedback.CONTROLLING)
    lab.until(lambda: lab.command().speed > 0)
    assert seconds_of(caller.feedback[-1].following_time) > 0
    lab.leader = REST
    assert caller.wait(handle.cancel_goal_async()).goals_canceling
    caller.end(handle, GoalStatus.STATUS_CANCELED)
    first, second = caller.send(), caller.send(seconds=1)
    assert caller.wait(first.get_result_async()).status == GoalStatus.STATUS_ABORTED
    assert seconds_of(caller.end(second, GoalStatus.STATUS_SUCCEEDED).total_elapsed_time) >= 1


def test_a_goal_takes_poses_from_its_topic_and_fails_when_they_end(floor):
    lab = floor('cone_camera')
    lab.silent, camera = {0}, lab.sight('target')
    caller = Caller(lab)
    handle = caller.send('target')
    caller.reach(Feedback.STOPPING)
    lab.leader = GO
    lab.until(lambda: lab.command().speed > 0)
    lab.leader, camera.on = REST, False
    caller.reach(Feedback.RETRY)
    result = caller.end(handle, GoalStatus.STATUS_ABORTED, Result.FAILED_TO_DETECT_OBJECT)
    assert result.num_retries >= 1
    assert 'sighting' in result.error_msg


def test_a_goal_that_cannot_be_met_fails_with_its_code_and_follows_nothing_else(floor):
    caller = Caller(lab := floor())
    lab.leader = Velocity(0.02, 0.0)
    for goal, code, cause in [
        ({'pose_topic': 'nothing'}, Result.FAILED_TO_DETECT_OBJECT, 'no pose on nothing'),
        ({'pose_topic': 'not a topic'}, Result.FAILED_TO_DETECT_OBJECT, 'cannot subscribe'),
        ({'tracked_frame': 'nobody'}, Result.TF_ERROR, 'nobody'),
        ({'pose_topic': 'nothing', 'seconds': 1}, Result.TIMEOUT, 'no pose on nothing'),
    ]:
        assert cause in caller.end(caller.send(**goal), GoalStatus.STATUS_ABORTED, code).error_msg
    assert lab.world.robots[1].velocity == REST
    assert not any(message.linear.x for message in lab.commands[1])
    lab.leader, handle = REST, caller.send()
    lab.call(SetBool, '/follower/follower_node/enable', data=False)
    caller.end(handle, GoalStatus.STATUS_ABORTED, Result.FAILED_TO_CONTROL)
    handle = caller.send()
    lab.node.destroy_subscription(lab.bases[1])
    assert 'no subscriber' in caller.wait(handle.get_result_async()).result.error_msg
    deactivate = Transition(id=Transition.TRANSITION_DEACTIVATE)
    lab.call(ChangeState, '/follower/follower_node/change_state', transition=deactivate)
    assert not caller.send().accepted
