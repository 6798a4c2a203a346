"""Between ROS messages and plain numbers, and the qualities of service that the nodes use."""

from typing import Any

from builtin_interfaces.msg import Time
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from vmp_follower.control.track import Odometry
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.ros.quaternion import quaternion_of, yaw_of

SENSED = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)  # Matches any publisher.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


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


def fill_pose(position: Any, orientation: Any, pose: Pose) -> None:
    """Write a pose into the two parts of a Pose or a Transform."""
    position.x, position.y = float(pose.x), float(pose.y)
    orientation.x, orientation.y, orientation.z, orientation.w = quaternion_of(pose.yaw)


def fill_twist(twist: Any, velocity: Velocity) -> None:
    """Write a velocity into a Twist. An int there would abort the process on Humble."""
    twist.linear.x, twist.angular.z = float(velocity[0]), float(velocity[1])
