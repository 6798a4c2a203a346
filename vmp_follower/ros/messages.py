"""Between ROS messages and plain numbers, and the qualities of service that the nodes use."""

from struct import Struct
from typing import Any

from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry as OdometryMessage
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.ros.quaternion import quaternion_of, yaw_of

SENSED = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)  # Matches any publisher.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_PLAIN_CDR = b'\x00\x01'  # Little-endian CDR, as every ROS 2 middleware sends it on x86 and ARM.
_STAMP_AND_LENGTH, _LENGTH = Struct('<iII'), Struct('<I')
_BODY = Struct('<2d8x4d288xd32xd')  # x, y, the quaternion, and the speed and turn rate.


def seconds_of(stamp: Any) -> float:
    """Return a stamp in seconds."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def stamp_of(seconds: float) -> Any:
    """Return seconds as a stamp."""
    whole, part = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=part)


def odometry_of(message: Any) -> Odometry:
    """Return what matters of a nav_msgs/Odometry."""
    pose, twist = message.pose.pose, message.twist.twist
    p, q = pose.position, pose.orientation
    return Odometry(
        seconds_of(message.header.stamp),
        Pose(p.x, p.y, yaw_of((q.x, q.y, q.z, q.w))),
        Velocity(twist.linear.x, twist.angular.z),
    )


def read_odometry(data: bytes) -> tuple[Odometry, str, str]:
    """Return what matters of a serialised nav_msgs/Odometry, with its two frames.

    Building the whole message, with its two covariances, takes four times as long as the control.
    """
    if data[:2] != _PLAIN_CDR:
        message = deserialize_message(data, OdometryMessage)
        return odometry_of(message), message.header.frame_id, message.child_frame_id
    seconds, nanoseconds, length = _STAMP_AND_LENGTH.unpack_from(data, 4)
    frame = data[16 : 15 + length].decode(errors='replace')
    at = (16 + length + 3) & ~3
    (length,) = _LENGTH.unpack_from(data, at)
    child = data[at + 4 : at + 3 + length].decode(errors='replace')
    # Alignment counts from the end of the four bytes that name the encoding.
    x, y, qx, qy, qz, qw, speed, turn_rate = _BODY.unpack_from(data, 4 + ((at + length + 7) & ~7))
    pose = Pose(x, y, yaw_of((qx, qy, qz, qw)))
    return Odometry(seconds + nanoseconds * 1e-9, pose, Velocity(speed, turn_rate)), frame, child


def fill_pose(position: Any, orientation: Any, pose: Pose) -> None:
    """Write a pose into the two parts of a Pose or a Transform."""
    position.x, position.y = float(pose.x), float(pose.y)
    orientation.x, orientation.y, orientation.z, orientation.w = quaternion_of(pose.yaw)


def fill_twist(twist: Any, velocity: Velocity) -> None:
    """Write a velocity into a Twist. An int there would abort the process on Humble."""
    twist.linear.x, twist.angular.z = float(velocity[0]), float(velocity[1])
