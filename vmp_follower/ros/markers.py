"""What RViz shows of a follower: both robots, the set, the sensor's view, trails and the mode."""

from collections import deque
from math import atan2, ceil, cos, hypot, isnan, sin, tau
from typing import Any

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from vmp_follower.control.follower import Follower
from vmp_follower.model.pose import ORIGIN, Pose, clip
from vmp_follower.ros.messages import fill_pose

Colour = tuple[float, float, float]
_GREY, _BLUE, _ORANGE = (0.6, 0.6, 0.6), (0.2, 0.5, 0.9), (0.95, 0.55, 0.1)
_TRAIL_POINTS = 200
_ARC_STEP = 0.15  # Radians of a sensor's outline that one straight piece stands for.


class Markers:
    """Draws in the follower's odometry frame, so that it needs no other transform."""

    def __init__(self, follower: Follower) -> None:
        self._follower, self._size = follower, follower.link.box.distance
        self._trails: list[deque[Pose]] = [deque(maxlen=_TRAIL_POINTS) for _ in range(2)]
        self._frame = ''

    def draw(self, frame: str) -> Any:
        """Return a MarkerArray of the follower as it is now."""
        follower, link, view = self._follower, self._follower.link, self._follower.view
        self._frame, track = frame, follower.perception.own
        here, there, leader = track.raw, None, follower.leader
        if leader:  # With no heading, it is drawn along the line of sight, and gets no arrow.
            yaw = atan2(leader.y, leader.x) if isnan(leader.yaw) else leader.yaw
            there = here.compose(leader._replace(yaw=yaw))
        use = clip(link.box.use(follower.tracking), 0.0, 1.0)
        colour = (min(2 * use, 1.0), min(2 - 2 * use, 1.0) * 0.8, 0.1) if view else _GREY
        turn, along, across = link.law.placement(link, follower.tracking)
        centre = here.compose(Pose(yaw=turn)).compose(Pose(along, across))
        corners = [Pose(*corner) for corner in link.law.outline(link)]
        markers = [self._line('box', centre, [*corners, corners[0]], colour)]
        if sensor := link.follower.sensor:
            pieces = ceil(sensor.field_of_view / _ARC_STEP)
            angles = [sensor.field_of_view * (n / pieces - 0.5) for n in range(pieces + 1)]
            near, far = ([Pose(r * cos(t), r * sin(t)) for t in angles] for r in sensor.range)
            outline = far if sensor.field_of_view >= tau else [*near, *reversed(far), near[0]]
            markers.append(self._line('sensor', here.compose(sensor.mount), outline, colour, 0.4))
        radii = link.follower.body.radius, link.contact - link.follower.body.radius
        robots = zip(('follower', 'leader'), (here, there), radii, (_BLUE, _ORANGE), strict=True)
        for trail, (name, pose, radius, tint) in zip(self._trails, robots, strict=True):
            if pose:
                if not trail or hypot(pose.x - trail[-1].x, pose.y - trail[-1].y) > self._size / 10:
                    trail.append(pose)
                markers.append(self._line(f'{name} trail', ORIGIN, [*trail, pose], tint, 0.6))
                markers += self._robot(name, pose, radius or self._size / 8, tint)
        if leader and isnan(leader.yaw):
            markers.pop()
        beside = here.compose(Pose(0.0, -radii[0] - self._size / 2))
        text = self._marker('mode', Marker.TEXT_VIEW_FACING, beside, colour)
        text.text, text.scale.z = follower.decision.mode.value, self._size / 5
        text.pose.position.z = self._size / 2
        return MarkerArray(markers=[*markers, text])

    def _marker(self, name: str, kind: int, pose: Pose, colour: Colour, alpha: float = 1.0) -> Any:
        marker = Marker(ns=name, type=kind, action=Marker.ADD)
        marker.header.frame_id, marker.lifetime.sec = self._frame, 1
        fill_pose(marker.pose.position, marker.pose.orientation, pose)
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *colour, alpha
        return marker

    def _line(
        self, name: str, pose: Pose, points: list[Pose], colour: Colour, alpha: float = 1.0
    ) -> Any:
        marker = self._marker(name, Marker.LINE_STRIP, pose, colour, alpha)
        marker.scale.x = self._size / 50
        marker.points = [Point(x=float(point.x), y=float(point.y)) for point in points]
        return marker

    def _robot(self, name: str, pose: Pose, radius: float, colour: Colour) -> list[Any]:
        if name == 'leader':  # A ring, since in a chain the robot ahead draws itself there too.
            ring = [Pose(radius * cos(tau * n / 24), radius * sin(tau * n / 24)) for n in range(25)]
            body = self._line(name, pose, ring, colour)
        else:
            body = self._marker(name, Marker.CYLINDER, pose, colour, 0.5)
            body.scale.x, body.scale.y, body.scale.z = 2 * radius, 2 * radius, radius / 4
        arrow = self._marker(f'{name} heading', Marker.ARROW, pose, colour)
        arrow.scale.x, arrow.scale.y, arrow.scale.z = 1.3 * radius, radius / 4, radius / 4
        return [body, arrow]
