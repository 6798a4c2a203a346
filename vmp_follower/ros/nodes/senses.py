"""Publishing what a simulated world shows: sightings, scans, the room and its passers-by."""

from array import array
from typing import Any

from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseArray, PoseStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.pose import Pose
from vmp_follower.ros.frame_names import WORLD, base_frame, scan_frame
from vmp_follower.ros.messages import LATCHED, fill_pose, stamp_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.sim.lidar import Lidar
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.world import World

Point = tuple[float, float]


def legs_of(message: Any) -> list[Point]:
    """Return where the legs in a message on `legs` are."""
    return [(each.position.x, each.position.y) for each in message.poses]


class Senses:
    """The sensors that a world's effects switch on, for robots in these namespaces."""

    def __init__(self, node: VmpNode, world: World, names: list[str]) -> None:
        self._world, self._followers = world, names[1:]
        self._cameras = [
            node.create_publisher(PoseStamped, f'{name}/leader/pose', 5)
            for name in self._followers
            if world.effects.camera
        ]
        self._lidars = [
            (Lidar(world, index), node.create_publisher(LaserScan, f'{name}/scan', 5), name)
            for index, name in enumerate(self._followers)
            if world.effects.lidar
        ]
        self._legs = node.create_publisher(PoseArray, 'legs', 5) if world.crowd.legs() else None
        if world.room:
            node.create_publisher(OccupancyGrid, 'room', LATCHED).publish(_grid(world.room))
        if self._lidars:
            self.publish_mounts(node)

    def look(self, now: float, exact: bool = False) -> None:
        """Publish the sighting of each follower that can see its leader."""
        robots = self._world.robots
        for index, publisher in enumerate(self._cameras):
            if seen := self._world.sighting(index):
                message = PoseStamped()
                message.header.stamp = stamp_of(now)
                message.header.frame_id = base_frame(self._followers[index])
                seen = robots[index + 1].pose.sees(robots[index].pose) if exact else seen
                fill_pose(message.pose.position, message.pose.orientation, seen)
                publisher.publish(message)

    def step(self, now: float) -> None:
        """Publish the scans that have ended, and the legs. Call it whenever the world has moved."""
        for lidar, publisher, name in self._lidars:
            if (scan := lidar.scan(now)) and scan.stamp > 0:
                publisher.publish(_laser_scan(scan, scan_frame(name)))
        if self._legs:
            message = PoseArray(poses=[PoseMessage() for _ in self._world.crowd.legs()])
            message.header.stamp, message.header.frame_id = stamp_of(now), WORLD
            for each, leg in zip(message.poses, self._world.crowd.legs(), strict=True):
                fill_pose(each.position, each.orientation, Pose(*leg))
            self._legs.publish(message)

    def publish_mounts(self, node: VmpNode) -> None:
        """Put every follower's lidar on TF."""
        try:
            from tf2_ros import StaticTransformBroadcaster
        except ImportError:  # A follower then takes the design's mount, which is the same.
            return
        mounts = []
        for name, link in zip(self._followers, self._world.links, strict=True):
            assert link.lidar
            mounts.append(each := TransformStamped(child_frame_id=scan_frame(name)))
            each.header.frame_id = base_frame(name)
            fill_pose(each.transform.translation, each.transform.rotation, link.lidar.mount)
        StaticTransformBroadcaster(node).sendTransform(mounts)


def _laser_scan(scan: Scan, frame: str) -> Any:
    first, step = float(scan.angle_min), float(scan.angle_increment)
    message = LaserScan(angle_min=first, angle_increment=step, ranges=scan.ranges)
    message.header.stamp, message.header.frame_id = stamp_of(scan.stamp), frame
    message.angle_max = first + step * (len(scan.ranges) - 1)
    message.range_min, message.range_max = float(scan.range_min), float(scan.range_max)
    message.scan_time = float(scan.scan_time or 0)
    return message


def _grid(room: Room) -> Any:
    message = OccupancyGrid(data=array('b', room.cells.astype('int8').tobytes()))
    message.header.frame_id, info = WORLD, message.info
    info.resolution, (info.height, info.width) = float(room.resolution), room.cells.shape
    fill_pose(info.origin.position, info.origin.orientation, room.origin)
    return message
