"""The camera and the lidar as one stream of sightings, in which the design's sensor comes first."""

from math import hypot, inf

from vmp_follower.control.sensing.camera import Camera
from vmp_follower.control.sensing.clock import JITTER
from vmp_follower.control.sensing.noise import outlier_gate
from vmp_follower.control.sensing.odometry import OdometryFilter
from vmp_follower.control.sensing.sighting_filter import SightingFilter
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose

DETECTOR_DELAY = 2.0  # Seconds that a detector may take. Beyond it, its clock is another one.
MISSED = 2.5  # Periods without a sighting after which they have ceased: one may be dropped.
LIDAR_COAST = 0.8  # Seconds for which a fix is good: its tracker says before then if it is lost.
_PREFERRED = 0.3  # Seconds after a sighting by the design's sensor in which others are not used.
_IN_A_ROW = 2  # Impossible sightings, or exact copies, that are no chance.
_DISSENTS = 3  # Sightings in a row by the other sensor that put the leader elsewhere.
_FROZEN = 'the sightings are frozen: they repeat exactly'


class Detectors:
    """`sighted` has the sightings that were taken. `arrived` and `by_lidar` are of the last."""

    def __init__(self, link: Link, timeout: float) -> None:
        self._link, self._timeout = link, timeout
        self.lidar_first = link.lidar is not None and link.lidar is link.follower.sensor
        offset = hypot(*link.marker.mount[:2]) if link.marker else 0.0
        self._gate, self._top = outlier_gate(link).position + offset, link.law.top_speed(link)
        self.count, self.by_lidar = 0, False
        self.scanning = False  # A lidar is looking for a known marker, whether it finds it or not.
        self.rewind()

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self._camera, self.sighted = Camera(self._link, self._timeout), SightingFilter(self._link)
        self.arrived = self._fixed = -inf
        self._frozen, self._dissent = False, (0, -inf, ORIGIN)

    @property
    def repeating(self) -> bool:
        """Whether the last sighting was an exact copy of the one before."""
        return self._camera.repeats > 0 and not self.by_lidar

    @property
    def frozen(self) -> str | None:
        """That the camera in use repeats itself when it should vary, if it does."""
        return _FROZEN if self._frozen and not self.by_lidar else None

    @property
    def refusal(self) -> str | None:
        """Why the last sighting by the camera in use was impossible, if it was."""
        if not self._camera.fault or self.by_lidar:
            return None
        return f'a sighting puts the leader {self._camera.fault}: check camera_axes and the mount'

    @property
    def refusing(self) -> bool:
        """Whether the camera in use keeps giving impossible sightings."""
        return self._camera.refused >= _IN_A_ROW and not self.by_lidar

    @property
    def wait(self) -> float:
        """The silence after which sightings have ceased."""
        return LIDAR_COAST if self.by_lidar else MISSED * (self.sighted.period or self._timeout)

    def admit(
        self, now: float, stamp: float, seen: Pose, own: OdometryFilter, checked: bool
    ) -> float | None:
        """Return a camera's stamp on the odometry's clock, or None if its sighting is of no use.

        A frozen one is let through only if the leader's odometry has it `checked`, and there is no
        lidar to turn to: it may be a true one of a leader that is held.
        """
        camera = self._camera
        if now - own.received > self._timeout or not camera.accept(now, stamp, seen):
            return None
        moved = not own.motion.resting and (camera.lively or bool(self.sighted.speeding))
        odd = moved or (camera.jittery and not checked)
        self._frozen = camera.repeats >= _IN_A_ROW and (self._frozen or odd)
        if self._frozen and now - self._fixed <= LIDAR_COAST:
            return None
        if self._frozen and not checked:
            self.sighted.count = 0  # Whatever comes next is no leap.
            return None
        # A detector takes its time, so a long delay is far likelier than a clock just behind.
        window = max(self._link.errors.latency + JITTER, DETECTOR_DELAY)
        return camera.clock.translate(stamp, own.clock, window)

    def dissent(self, now: float) -> Pose | None:
        """Return where the sensor that is not in use puts the leader, if that is elsewhere."""
        count, since, place = self._dissent
        return place if count >= _DISSENTS and now - since <= LIDAR_COAST else None

    def take(self, now: float, stamp: float, seen: Pose, lidar: bool, error: float) -> bool:
        """Tell whether a sighting is the one to go by, and count it if so."""
        sighted, switched = self.sighted, lidar != self.by_lidar
        self._fixed = now if lidar else self._fixed
        second = switched and lidar != self.lidar_first and now - sighted.received <= _PREFERRED
        if second and not sighted.stray:
            apart = hypot(seen.x - sighted.raw.x, seen.y - sighted.raw.y)
            allowed = self._gate + error + self._top * abs(stamp - sighted.stamp)
            self._dissent = (self._dissent[0] + 1) * (apart > allowed), now, seen
        if second or stamp <= sighted.stamp:
            return False
        self.count += 1
        self.by_lidar, self.arrived = lidar, now
        return True
