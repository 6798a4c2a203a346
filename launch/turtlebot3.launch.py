"""One of two stock Burgers, drivers and all. Give it here:=leader or here:=follower."""

from launch import LaunchDescription

from vmp_follower.ros.launch.actions import launch_description
from vmp_follower.ros.launch.bringup import STOCK_PAIR


def generate_launch_description() -> LaunchDescription:
    return launch_description(pair=True, name='turtlebot3', defaults=STOCK_PAIR)
