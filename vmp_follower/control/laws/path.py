"""A path as crumbs along its length, with the queries that the trail law makes of it."""

from bisect import bisect_left, bisect_right
from math import atan2, cos, hypot, sin

from vmp_follower.model.pose import Pose, wrap

Crumb = tuple[float, float, float, float]  # Station, x, y, and a yaw that does not wrap.

_PIECES = 16  # Straight pieces in a joining curve: each then turns by a few degrees at most.
_BATCH = 16  # Crumbs that are forgotten at once, since each deletion moves the whole list.
_NEWTON_STEPS = 8  # Each shrinks the error by curvature times offset, which is far below 1.
_LOCATED = 1e-4  # Metres along the path: a hundredth of a usual position error.


class Path:
    """Crumbs in order of station, the distance along the path. It runs on straight at both ends."""

    def __init__(self, station: float, pose: Pose) -> None:
        self.crumbs: list[Crumb] = [(station, *pose)]
        self._stations = [station]
        self._turned = [0.0]  # The integral of the yaw up to each crumb.

    @classmethod
    def between(cls, start: Pose, end: Pose, station: float) -> 'Path':
        """Return a cubic curve that joins two poses, and reaches the second at `station`."""
        span, poses, lengths = hypot(end.x - start.x, end.y - start.y), [start], [0.0]
        ends = (
            (start.x, span * cos(start.yaw), end.x, span * cos(end.yaw)),
            (start.y, span * sin(start.yaw), end.y, span * sin(end.yaw)),
        )
        for t in (step / _PIECES for step in range(1, _PIECES + 1)):
            u = 1 - t
            x, y = (
                p + t * t * (3 - 2 * t) * (q - p) + t * u * (u * m - t * n) for p, m, q, n in ends
            )
            dx, dy = (
                6 * t * u * (q - p) + u * (1 - 3 * t) * m + t * (3 * t - 2) * n
                for p, m, q, n in ends
            )
            lengths.append(lengths[-1] + hypot(x - poses[-1].x, y - poses[-1].y))
            poses.append(Pose(x, y, atan2(dy, dx)))
        path = cls(station - lengths[-1], start)
        for length, pose in zip(lengths[1:], poses[1:], strict=True):
            path.append(station - lengths[-1] + length, pose)
        return path

    @property
    def end(self) -> float:
        """The station of the newest crumb."""
        return self._stations[-1]

    def append(self, station: float, pose: Pose) -> None:
        """Add a crumb, unless it is no further along than the newest."""
        last, _, _, before = self.crumbs[-1]
        if station > last:
            yaw = before + wrap(pose[2] - before)
            self.crumbs.append((station, pose[0], pose[1], yaw))
            self._stations.append(station)
            self._turned.append(self._turned[-1] + (before + yaw) / 2 * (station - last))

    def extend(self, pose: Pose, step: float) -> float:
        """Return the station of a robot that lays this path, and drop a crumb every `step`.

        Progress is measured along the heading, so that noise cancels instead of adding up.
        """
        last, x, y, yaw = self.crumbs[-1]
        heading = yaw + wrap(pose.yaw - yaw) / 2
        station = last + (pose.x - x) * cos(heading) + (pose.y - y) * sin(heading)
        if station >= last + step:
            self.append(station, pose)
        return station

    def forget(self, before: float) -> None:
        """Drop the crumbs behind a station."""
        count = bisect_left(self._stations, before) - 1
        if count > _BATCH:
            del self.crumbs[:count], self._stations[:count], self._turned[:count]

    def stretch(self, start: float, stop: float) -> list[Crumb]:
        """Return the crumbs between two stations."""
        return self.crumbs[bisect_left(self._stations, start) : bisect_right(self._stations, stop)]

    def at(self, station: float) -> tuple[float, float, float, float]:
        """Return x, y, the yaw and the yaw's integral at a station."""
        i = bisect_right(self._stations, station)
        first = max(i - 1, 0)
        s, x, y, yaw = self.crumbs[first]
        run = station - s
        if i == 0 or i == len(self.crumbs):
            return x + run * cos(yaw), y + run * sin(yaw), yaw, self._turned[first] + run * yaw
        s1, x1, y1, yaw1 = self.crumbs[i]
        share = run / (s1 - s)
        here = yaw + share * (yaw1 - yaw)
        turned = self._turned[first] + (yaw + here) / 2 * run
        return x + share * (x1 - x), y + share * (y1 - y), here, turned

    def locate(self, pose: Pose, station: float) -> tuple[float, float, float]:
        """Return a pose's station, offset to the left and heading error, from a nearby station."""
        for _ in range(_NEWTON_STEPS):
            x, y, yaw, _ = self.at(station)
            c, s, dx, dy = cos(yaw), sin(yaw), pose[0] - x, pose[1] - y
            along, left = c * dx + s * dy, c * dy - s * dx
            station += along
            if abs(along) < _LOCATED:
                break
        return station, left, wrap(pose[2] - yaw)

    def bend(self, station: float, window: float) -> tuple[float, float]:
        """Return the mean yaw and the mean curvature within `window` of a station."""
        behind, ahead = self.at(station - window), self.at(station + window)
        return (ahead[3] - behind[3]) / (2 * window), (ahead[2] - behind[2]) / (2 * window)
