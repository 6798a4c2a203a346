"""The yardstick: two odometry subscriptions, and an empty Twist for each leader message.

It imports nothing of the package. The argument `events` asks for the events executor, `scan` for a
subscription to scans too, and `alone` for an empty Twist for each of those.
"""

import sys
from contextlib import suppress

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data


def main() -> None:
    """Run the node."""
    rclpy.init()
    node = rclpy.create_node('bare')
    publisher = node.create_publisher(Twist, 'cmd_vel', 1)
    node.create_subscription(Odometry, 'odom', lambda _: None, qos_profile_sensor_data)
    node.create_subscription(
        Odometry, 'leader/odom', lambda _: publisher.publish(Twist()), qos_profile_sensor_data
    )
    if 'scan' in sys.argv:
        from sensor_msgs.msg import LaserScan

        answer = (lambda _: publisher.publish(Twist())) if 'alone' in sys.argv else lambda _: None
        node.create_subscription(LaserScan, 'scan', answer, qos_profile_sensor_data)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        if 'events' in sys.argv:
            from rclpy.experimental import EventsExecutor

            executor = EventsExecutor()
            executor.add_node(node)
            while rclpy.ok():  # As follower_node waits. With no timeout, rclpy 7.1 hangs here.
                executor.spin_once(timeout_sec=0.1)
        else:
            rclpy.spin(node)


if __name__ == '__main__':
    main()
