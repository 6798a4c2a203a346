"""A chain of followers. `ros2 launch vmp_follower chain.launch.py -s` lists the options."""

from launch import LaunchDescription

from vmp_follower.ros.launch.actions import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description(pair=False)
