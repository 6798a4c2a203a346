"""Sightings of the leader, from a topic of poses or points in any frame, or from a TF frame."""

from collections import deque
from collections.abc import Callable
from math import nan
from typing import Any

from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped

from vmp_follower.control.sensing.sighting import CameraAxes, flatten
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.ros.messages import seconds_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.own_frames import OwnFrames
from vmp_follower.ros.topics import Input
from vmp_follower.ros.transforms import Placement, placement_of

_FIXED_FRAMES = ('map', 'world', 'odom', 'earth')
_WAITING = 10  # Sightings that may wait for the transform of their instant.
_UPRIGHT = 0.7  # The upward part of z, at 45 degrees, from which a frame's axes are a body's.
_SIDEWAYS = 0.001  # Metres. No robot moves so far sideways without turning at all.
_OPTICAL = Placement((0.0, 0.0, 0.0), ((0.0, 0.0, 1.0), (-1.0, 0.0, 0.0), (0.0, -1.0, 0.0)))
_BODY = Placement((0.0, 0.0, 0.0), ((0.0, -1.0, 0.0), (0.0, 0.0, -1.0), (1.0, 0.0, 0.0)))
_NO_ROTATION = ((nan, nan, nan),) * 3


class Sightings:
    """Hands on each sighting as a stamp and the leader's base in the follower's base frame.

    `mount` is the design's camera. `fault` says why sightings cannot be placed, and `count` is how
    many have been since the last `aim`.
    """

    def __init__(
        self, node: VmpNode, frames: OwnFrames, callback: Callable[[float, Pose], None]
    ) -> None:
        self._node, self._frames, self._callback, self._values = node, frames, callback, node.values
        self.mount = ORIGIN
        self._waiting: deque[Any] = deque(maxlen=_WAITING)
        self.inputs: list[Input] = []
        self._stamp: float | None = None
        frames.tf.on_change = self._on_transforms
        self.aim_as_configured()

    def aim_as_configured(self, *more: str) -> None:
        """Take `leader/pose` and `leader_frame`, and any `more` topics."""
        self.aim(['leader/pose', *more], self._values['leader_frame'])

    def aim(self, topics: list[str], frame: str) -> None:
        """Take sightings from these topics and this TF frame, and from no other."""
        if frame and not self._frames.tf.available:
            raise InputError(
                f'following the frame {frame} needs tf2_ros. Install it, or publish leader/pose'
            )
        while self.inputs:
            self.inputs.pop().close()
        self._target, self._axes, self.count = frame, CameraAxes(), 0
        self.fault = f'no transform to {frame}' if frame else ''
        self._unturned: float | None = None  # How far aside it was when its rotation became none.
        self._bare = False
        self._waiting.clear()
        callbacks = {
            PoseStamped: self._on_pose,
            PoseWithCovarianceStamped: self._on_uncertain_pose,
            PointStamped: self._on_point,
        }
        for topic in {self._node.resolve_topic_name(each): each for each in topics}.values():
            self.inputs.append(Input(self._node, topic, callbacks))
        if frame:
            self._frames.tf.listen(moving=True)

    def retry(self) -> None:
        """Place the sightings whose transforms have come since."""
        for message in list(self._waiting):
            if self._place(message):
                while self._waiting.popleft() is not message:
                    pass

    def _on_uncertain_pose(self, message: Any) -> None:
        self._on_pose(PoseStamped(header=message.header, pose=message.pose.pose))

    def _on_point(self, message: Any) -> None:
        pose = PoseStamped(header=message.header)
        pose.pose.position, pose.pose.orientation.w = message.point, nan
        self._on_pose(pose)

    def _on_pose(self, message: Any) -> None:
        if self._place(message):
            self._waiting.clear()
            return
        self._waiting.append(message)
        self.fault = f'no transform from {self._frames.base} to {message.header.frame_id}'
        if not self._frames.tf.available and message.header.frame_id != self._frames.odometry:
            self.fault += ', for which tf2_ros is needed'
        if len(self._waiting) == _WAITING and self._frames.tf.settled:
            self._node.get_logger().warning(f'sightings are ignored: {self.fault}', once=True)

    def _on_transforms(self) -> None:
        self.retry()
        if not self._target:
            return
        if not (found := self._frames.tf.find(self._frames.base, self._target)):
            self.fault = f'no transform from {self._frames.base} to {self._target}'
        elif found[0] != self._stamp:
            self._stamp = found[0]
            self._hand_on(*found, False, ORIGIN)

    def _place(self, message: Any) -> bool:
        """Hand a pose on, unless its frame's transform is still to come."""
        frames, frame, given = self._frames, message.header.frame_id.lstrip('/'), self._values
        name, stamp = frame.lower().rpartition('/')[2], message.header.stamp
        camera = 'camera' in frame.lower() or 'optical' in name
        fixed = name in _FIXED_FRAMES or (frame != '' and frame == frames.odometry)
        own = frame in ('', frames.base) or (given['camera_pose'] and not fixed)
        if not own and (origin := frames.find(frame, stamp)):
            optical = origin.rotation[2][2] < _UPRIGHT
            if camera and self._is_optical(message, optical) != optical:
                origin, optical = origin.compose(_BODY if optical else _OPTICAL), not optical
            seen = origin.compose(self._seen(message, optical))
            self._hand_on(seconds_of(stamp), seen, False, ORIGIN)
            return True
        named = camera or name.startswith('base')
        if not own and (fixed or not (named or (frames.tf.settled and not frames.tf.knows(frame)))):
            return False
        if not own and frames.tf.find(frames.base, frame):  # It moves, and will soon be known.
            return False
        optical = self._is_optical(message, 'optical' in name)
        mount = given['camera_pose'] or (self.mount if optical or camera else ORIGIN)
        self._hand_on(seconds_of(stamp), self._seen(message, optical), optical, mount)
        return True

    def _is_optical(self, message: Any, named: bool) -> bool:
        if self._values['camera_axes'] != 'auto':
            return bool(self._values['camera_axes'] == 'optical')
        p = message.pose.position
        return self._axes.optical((p.x, p.y, p.z), named)

    def _seen(self, message: Any, optical: bool) -> Placement:
        """Return the pose, with no rotation if the detector leaves that at its default."""
        p, q = message.pose.position, message.pose.orientation
        aside = p.x if optical else p.y
        if q.x or q.y or q.z:
            self._unturned, self._bare = None, False
        elif self._unturned is None:
            self._unturned = aside
        else:
            self._bare |= abs(aside - self._unturned) > _SIDEWAYS
        seen = placement_of(p, q)
        bare = self._bare and self._values['target_axes'] == 'auto'
        return seen._replace(rotation=_NO_ROTATION) if bare else seen

    def _hand_on(self, stamp: float, seen: Placement, optical: bool, camera: Pose) -> None:
        target, tag = self._values['target_axes'], self._values['tag_pose'] or ORIGIN
        rotation = _NO_ROTATION if target == 'point' else seen.rotation
        self.fault, self.count = '', self.count + 1
        self._callback(stamp, flatten(seen.position, rotation, optical, target, camera, tag))
