"""A path as crumbs along its length, with the queries that the trail law makes of it."""

from bisect import bisect_left, bisect_right
from cmath import rect
from itertools import pairwise
from math import atan2, cos, hypot, inf, sin

from vmp_follower.model.laws.tube import LOCATED
from vmp_follower.model.pose import Pose, wrap

Crumb = tuple[float, float, float, float]  # Station, x, y, and a yaw that does not wrap.

_PIECES = 16  # Straight pieces in a joining curve: each then turns by a few degrees at most.
_BATCH = 16  # Crumbs that are forgotten at once, since each deletion moves the whole list.
_NEWTON_STEPS = 8  # Each shrinks the error by curvature times offset, which is far below 1.
_LOCATED = 1e-4  # Metres along the path: a hundredth of a usual position error.
_FLATTEST = 0.5  # Bounds a step for a pose that is near the centre of a bend.

# A crumb's place and yaw, each with its first and its second integral along the path.
_Sums = tuple[complex, complex, complex, float, float, float]


class Path:
    """Crumbs in order of station, the distance along the path. It runs on straight at both ends."""

    def __init__(self, station: float, pose: Pose) -> None:
        self.crumbs: list[Crumb] = [(station, *pose)]
        self._stations = [station]
        self._sums: list[_Sums] = []  # For the first crumbs, as far as they have been needed.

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

    def extend(self, pose: Pose, step: float, spacing: float = inf, noise: float = 0.0) -> float:
        """Return the station of a robot that lays this path, and drop a crumb every `step`.

        Progress is measured along the heading, so that noise cancels instead of adding up. A crumb
        that is up to `noise` further than `spacing` backs to there, along its own yaw.
        """
        last, x, y, yaw = self.crumbs[-1]
        heading = yaw + wrap(pose.yaw - yaw) / 2
        station = last + (pose.x - x) * cos(heading) + (pose.y - y) * sin(heading)
        if 0 < (back := station - last - spacing) <= noise:
            run = back / max(cos(pose.yaw - heading), _FLATTEST)
            self.append(station - back, pose.compose(Pose(-run)))
        elif station >= last + step:
            self.append(station, pose)
        return station

    def forget(self, before: float) -> None:
        """Drop the crumbs behind a station. The integrals start afresh, and so stay small."""
        count = bisect_left(self._stations, before) - 1
        if count > _BATCH:
            del self.crumbs[:count], self._stations[:count], self._sums[:]

    def stretch(self, start: float, stop: float) -> list[Crumb]:
        """Return the crumbs between two stations."""
        return self.crumbs[bisect_left(self._stations, start) : bisect_right(self._stations, stop)]

    def at(self, station: float) -> tuple[float, float, float]:
        """Return x, y and the yaw at a station."""
        i = bisect_right(self._stations, station)
        s, x, y, yaw = self.crumbs[max(i - 1, 0)]
        run = station - s
        if i == 0 or i == len(self.crumbs):
            return x + run * cos(yaw), y + run * sin(yaw), yaw
        s1, x1, y1, yaw1 = self.crumbs[i]
        share = run / (s1 - s)
        return x + share * (x1 - x), y + share * (y1 - y), yaw + share * (yaw1 - yaw)

    def locate(self, pose: Pose, station: float) -> tuple[float, float, float]:
        """Return a pose's station, offset to the left and heading error, from a nearby station."""
        for _ in range(_NEWTON_STEPS):
            x, y, yaw = self.at(station)
            c, s, dx, dy = cos(yaw), sin(yaw), pose[0] - x, pose[1] - y
            along, left = c * dx + s * dy, c * dy - s * dx
            station += along
            if abs(along) < _LOCATED:
                break
        return station, left, wrap(pose[2] - yaw)

    def locate_smoothed(
        self, pose: Pose, station: float, window: float
    ) -> tuple[float, float, float]:
        """Do as `locate`, on the path that `smoothed` gives."""
        for _ in range(_NEWTON_STEPS):
            place, yaw, curvature = self.smoothed(station, window)
            off = (complex(pose[0], pose[1]) - place) * rect(1.0, -yaw)
            if abs(off.real) < LOCATED:
                break
            station += off.real / max(1 - curvature * off.imag, _FLATTEST)
        return station, off.imag, wrap(pose[2] - yaw)

    def smoothed(self, station: float, window: float) -> tuple[complex, float, float]:
        """Return the mean place, yaw and curvature, with weights that fall to zero at `window`."""
        a, b, c = self._sum(station - window), self._sum(station), self._sum(station + window)
        area = window * window
        return (
            (a[2] - 2 * b[2] + c[2]) / area,
            (a[5] - 2 * b[5] + c[5]) / area,
            (a[4] - 2 * b[4] + c[4]) / area,
        )

    def sharpest(self) -> float:
        """Return the greatest curvature between two crumbs."""
        turns = (abs(b[3] - a[3]) / (b[0] - a[0]) for a, b in pairwise(self.crumbs))
        return max(turns, default=0.0)

    def _sum(self, station: float) -> _Sums:
        crumbs, sums, after = self.crumbs, self._sums, bisect_right(self._stations, station)
        if not sums:
            sums.append((complex(*crumbs[0][1:3]), 0j, 0j, crumbs[0][3], 0.0, 0.0))
        while len(sums) < after:
            sums.append(self._run(len(sums), crumbs[len(sums)][0]))
        return self._run(after, station)

    def _run(self, after: int, station: float) -> _Sums:
        """Carry the sums from the crumb before number `after` to a station."""
        first = max(after - 1, 0)
        place, place1, place2, yaw, yaw1, yaw2 = self._sums[first]
        start = self._stations[first]
        run = station - start
        if 0 < after < len(self.crumbs):
            end, x, y, heading = self.crumbs[after]
            share = run / (end - start)
            moved, turned = (complex(x, y) - place) * share, (heading - yaw) * share
        else:
            moved, turned = rect(run, yaw), 0.0
        return (
            place + moved,
            place1 + (place + moved / 2) * run,
            place2 + (place1 + (place / 2 + moved / 6) * run) * run,
            yaw + turned,
            yaw1 + (yaw + turned / 2) * run,
            yaw2 + (yaw1 + (yaw / 2 + turned / 6) * run) * run,
        )
