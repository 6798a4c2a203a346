"""The lidar as a source: scans in, and out come fixes of the leader's marker, or why not."""

from collections import deque
from collections.abc import Callable
from math import hypot, inf
from typing import NamedTuple

from vmp_follower.control.sensing.clock import Clock
from vmp_follower.control.sensing.odometry import OdometryFilter
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.control.sensing.scan_identity import COAST, Disc
from vmp_follower.control.sensing.scan_sweep import Freshness, Sweep, flaw
from vmp_follower.control.sensing.scan_tracker import LeaderTracker
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose

Hint = Callable[[float], tuple[float, float, float] | None]
_HORIZON = 2.5  # Metres beyond the start out to which points are worked with.
_SLOWEST = 0.25  # Seconds: the longest turn of a lidar. A longer wait is a scan that was dropped.
_DELAY = 1.0  # Seconds by which a scan may be late and still be on the odometry's clock.


class Fix(NamedTuple):
    """The marker's centre in the follower's odometry frame, at a stamp of that odometry."""

    stamp: float
    x: float
    y: float
    error: float


class Lidar:
    """`lost` says why the leader is not held, or is None. `hidden` tells if something hid it.

    `sweep` is the last usable scan, and `fault` what was wrong with any that came after it.
    Until the follower's odometry is first heard, its base is taken to stand at the origin.
    """

    def __init__(self, link: Link, start_pose: Pose, timeout: float) -> None:
        self._link, self._start, self._timeout = link, start_pose, timeout
        self._mount = link.lidar.mount if link.lidar else ORIGIN
        self._limits = link.lidar.range if link.lidar else (0.0, inf)
        self._horizon = hypot(start_pose.x, start_pose.y) + _HORIZON
        self._periods: deque[float] = deque(maxlen=8)
        self._clock, self._freshness = Clock(timeout), Freshness()
        self._unplaced = False
        self.sweep: Sweep | None = None
        self.received, self.fault = -inf, ''
        self.reset()

    def reset(self) -> None:
        """Forget the leader, and look for it at the start pose again."""
        link, marker = self._link, self._link.marker
        self.lost: str | None = 'the lidar has not found the leader'
        self.hidden = False
        self.tracker: LeaderTracker | None = None
        if marker:
            x, y, _ = self._start.compose(marker.mount)
            body = link.contact - link.follower.body.radius
            self.tracker = LeaderTracker(
                marker.diameter, body, link.law.top_speed(link), complex(x, y)
            )
            self.tracker.identity.followed = link.convoy

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self._clock, self.sweep, self.received = Clock(self._timeout), None, -inf
        self.reset()

    @property
    def period(self) -> float:
        """The time between scans, of which some may have been dropped."""
        return min(sorted(self._periods)[len(self._periods) // 4], _SLOWEST) if self._periods else 0

    def silence(self, now: float) -> str | None:
        """Say why there is no recent sweep, if there has been one. One dropped scan is no fault."""
        if self.sweep is None or now - self.received <= max(self._timeout, 2.5 * self.period):
            return None
        return f'scan is {self.fault}' if self.fault else 'scan has gone silent'

    def add(
        self, now: float, scan: Scan, own: OdometryFilter, hint: Hint | None = None
    ) -> Fix | None:
        """Take a scan. `hint` gives other sources' x, y and error of the marker at a stamp."""
        sweep = self._sweep(now, scan, own)
        if sweep is None or self.tracker is None:
            return None
        tracker, stamp = self.tracker, sweep.stamp
        expected = hint(stamp) if hint and self.lost else None
        blob = tracker.add(sweep, Disc(complex(*expected[:2]), expected[2]) if expected else None)
        leader = tracker.leader
        if blob and leader:
            self.lost, self.hidden = None, False
            place = blob.centre + leader.velocity * blob.age
            return Fix(stamp, place.real, place.imag, blob.error)
        if leader and not self.lost and self._link.marker:
            look = sweep.look(leader.at(stamp), self._link.marker.diameter)
            self.hidden |= look.blocked > min(look.beyond, 1)
        if tracker.identity.torn and (self.lost or not leader or stamp - leader.seen > COAST):
            self.lost = 'the leader is lost: more than one thing could be it'
        elif leader is None:
            self.lost = "the lidar sees nothing of the leader's size at start_pose"
        elif stamp - leader.seen > COAST:
            self.lost = 'the leader is lost: ' + (
                'something hides it' if self.hidden else 'it is not where it should be'
            )
        return None

    def _sweep(self, now: float, scan: Scan, own: OdometryFilter) -> Sweep | None:
        if found := flaw(scan):
            self.fault = found
            if self.sweep is None:
                self.lost = f'scan is {found}'
            return None
        if not self._clock.accept(now, scan.stamp or now):
            self.fault = self._clock.fault
            return None
        stamp = self._clock.stamp
        if own.count:
            if now - own.received > self._timeout:
                return None
            if self._unplaced:
                self.sweep = None
                self.reset()
            stamp = self._clock.translate(stamp, own.clock, _DELAY)
        self._unplaced = not own.count
        given = scan.scan_time
        duration = given if given is not None and 0 <= given <= _SLOWEST else self.period
        sweep = Sweep(
            *(scan, stamp, duration, own.at(stamp - duration), own.at(stamp)),
            *(scan.mount or self._mount, self._limits, self._link.follower.body.radius),
            self._horizon,
        )
        if self._freshness.frozen(sweep):
            self.fault = 'frozen: it repeats exactly'
            return None
        if self.sweep:
            self._periods.append(max(stamp - self.sweep.stamp, 0.0))
        self.sweep, self.received, self.fault = sweep, now, ''
        return sweep
