"""A follower and its leader. `ros2 launch vmp_follower pair.launch.py -s` lists the options."""

from launch import LaunchDescription

from vmp_follower.ros.launch.actions import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description(pair=True)
