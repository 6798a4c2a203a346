"""A follower's lidar at work: fixes for its perception, and a say in its command."""

from math import nan

from vmp_follower.control.room.navigator import Amended, Navigator
from vmp_follower.control.sensing.perception import Perception, View
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.control.sensing.scan_sensor import Lidar
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Velocity

_UNSURE = 0.25  # Of the gap: the spread at which odometry no longer stands in for the lidar.


class Lookout:
    """Made at the first scan, so that a follower without one does not load NumPy."""

    def __init__(self, link: Link, perception: Perception, start: Pose, timeout: float) -> None:
        self._link, self._perception = link, perception
        self.lidar, self.navigator = Lidar(link, start, timeout), Navigator(link)
        self._relied_on = link.lidar is not None and link.lidar is link.follower.sensor

    def add(self, now: float, scan: Scan, view: View | None) -> bool:
        """Take a scan, and tell whether it gave a fix that counted."""
        perception = self._perception
        fix = self.lidar.add(now, scan, perception.own, perception.expected)
        perception.detectors.scanning = self.lidar.tracker is not None
        if not perception.own.count:
            return False
        self.navigator.add(now, self.lidar, complex(*view.leader[:2]) if view else None)
        return fix is not None and perception.add_fix(now, fix.stamp, fix.x, fix.y, fix.error)

    def vet(self, now: float, view: View | str) -> View | str:
        """Return the view, or the reason why there is none, in the light of the scans."""
        lidar, perception = self.lidar, self._perception
        if silence := lidar.silence(now):
            return silence
        if not lidar.lost or not self._link.marker:
            return view
        if isinstance(view, str):
            unheard = perception.by_sight or not perception.leader.count
            alone = perception.by_lidar or not perception.sightings
            return lidar.lost if unheard and alone and not perception.deaf else view
        if perception.by_sight:
            return lidar.lost if perception.by_lidar else view
        unsure = view.spread.position > _UNSURE * self._link.box.distance
        return lidar.lost if unsure and self._relied_on else view

    def unplaced(self, now: float) -> Pose | None:
        """Return the leader in the frame of a follower whose odometry has never been heard."""
        lidar = self.lidar
        leader = lidar.tracker.leader if lidar.tracker else None
        if self._perception.own.count or not leader or lidar.lost or lidar.silence(now):
            return None
        return Pose(leader.place.real, leader.place.imag, nan)

    def amend(self, view: View, command: Velocity) -> Amended:
        """Return what to do in place of the law's command."""
        own = self._perception.own
        return self.navigator.amend(own.received, own.pose, complex(*view.leader[:2]), command)

    def bridge(self, now: float, reason: str) -> Velocity | None:
        """Return the command toward where the leader was hidden, if that is why it is lost."""
        if reason != self.lidar.lost or not self.lidar.hidden:
            return None
        return self.navigator.bridge(now, self._perception.own.pose)

    def reset(self) -> None:
        """Look for the leader at the start pose again."""
        self.lidar.reset()

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self.lidar.rewind()
        self.navigator = Navigator(self._link)
