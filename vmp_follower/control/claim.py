"""Whether the guarantee holds: one check for each assumption. docs/claim.md pairs them."""

from math import asin, atan2, hypot, inf, isnan, pi

from vmp_follower.control.laws.pilot import Pilot, Steering
from vmp_follower.control.sensing.clock import TIME_ROUNDING
from vmp_follower.control.sensing.noise import noise_of
from vmp_follower.control.sensing.perception import Perception, View
from vmp_follower.model.link import Link
from vmp_follower.model.pose import clip

GUARANTEED = 'the guarantee holds'
_CENTRE_ONLY = f"{GUARANTEED} for the leader's centre, but not its tag"
_STARTING = 'it has only just started'
_LATE = 'input is later than designed for'
_PROBATION = 0.5  # Seconds without any doubt before the guarantee is claimed again.
_HISTORY = 4  # Latencies of the past that the box's and the tube's proofs look back on.
# Seconds for which a leader that should be in sight may go unseen: by a quick detector, by any.
_UNCONFIRMED = (0.8, 2.0)


def claimed(reason: str) -> tuple[bool, bool]:
    """Read from a status's reason whether the guarantee held, and whether it did for the tag."""
    holds = reason.startswith(GUARANTEED)
    return holds, holds and not reason.startswith(_CENTRE_ONLY)


class Claim:
    """`holds` is the guarantee, `tag_holds` its part about the tag, and `reason` says both.

    A law that goes by position has a theorem for the leader's centre and another for its tag.
    Under any other the two are one. `flaw` is what is wrong with the design's certificate.
    `sound` tells whether the inputs, at least, were as the theorem assumes.
    """

    def __init__(self, link: Link, flaw: str | None, perception: Perception, pilot: Pilot) -> None:
        self._link, self._perception, self._pilot = link, perception, pilot
        self._flaw = flaw or (None if link.errors.latency else 'the design allows no latency')
        self._noise, sensor = noise_of(link), link.follower.sensor
        self._tagged = sensor is not None and min(sensor.tag_angle, sensor.view_angle) < pi
        history = 0.0 if pilot.by_position else _HISTORY * link.errors.latency
        self._probation = max(_PROBATION, history)
        self.sound = False
        self.withdraw(-inf)

    def withdraw(self, now: float, doubt: str = _STARTING) -> None:
        """Start the probation again, because the law has not been in charge."""
        self._doubted = self._tag_doubted = self._unreadable = now
        self._doubt = self._tag_doubt = doubt
        self._true_at = inf
        self.holds = self.tag_holds = False
        self.reason = f'no guarantee, since {doubt}'

    def expire(self, now: float) -> bool:
        """Withdraw the claim if the command in force has grown too old, and tell if it has."""
        late = self.holds and now - self._true_at > self._link.errors.latency + TIME_ROUNDING
        if late:
            self._pilot.interrupt()
            self.withdraw(now, _LATE)
        return late

    def judge(self, now: float, view: View, steering: Steering, overruled: str | None) -> None:
        """Run every check. `overruled` says why the command is not the law's, if it is not."""
        pilot = self._pilot
        if self._doubted == -inf:
            self.withdraw(now)
        tag = self._check_tag(view)
        if tag:
            self._unreadable = now
        sources, breach = self._check_sources(now), pilot.breach()
        errors, sight = self._check_errors(now, view), self._check_sight(now, view)
        self.sound = not (sources or breach or errors or (sight and self._perception.by_sight))
        broken = (
            sources
            or overruled
            or self._check_set(steering)
            or self._flaw
            or self._check_latency(now)
            or breach
            or errors
        )
        if broken:  # The theorem no longer applies, so it must be entered afresh.
            pilot.interrupt()
        doubt, entering = broken or sight, None
        if pilot.by_position:
            entering = steering.doubt  # The pilot waits out its theorem's own history.
            tag = self._tagged and (tag or self._check_heading(view) or pilot.tag_doubt) or None
        else:
            doubt, tag = broken or steering.doubt or doubt or tag, None
        self._true_at = now - self._perception.age(now)
        self._conclude(now, doubt, entering, tag)

    def _conclude(
        self, now: float, doubt: str | None, entering: str | None, tag: str | None
    ) -> None:
        if doubt:
            self._doubted, self._doubt = now, doubt
        if tag:
            self._tag_doubted, self._tag_doubt = now, tag
        self.holds = now - self._doubted >= self._probation
        self.tag_holds = self.holds and now - self._tag_doubted >= self._probation
        if self.holds and entering:
            self.holds = self.tag_holds = False
            self.reason = f'no guarantee, since {entering}'
        elif not self.holds:
            self.reason = f'no guarantee, since {self._doubt}'
        elif self.tag_holds:
            self.reason = GUARANTEED
        else:
            self.reason = f'{_CENTRE_ONLY}, since {self._tag_doubt}'

    def _check_sources(self, now: float) -> str | None:
        """The inputs tell one story, and it has all that the law reads."""
        perception = self._perception
        if found := perception.disagreement(now) or perception.detectors.frozen:
            return found
        if perception.fusion.chords.disputed(now):
            return 'the sightings disagree with leader/odom on how far the leader has driven'
        if self._pilot.by_position:
            return None
        if perception.by_sight:
            return "the leader's speed is estimated from sightings"
        if perception.leader.spiking:
            return 'the leader reports a startling velocity'
        if perception.leader.motion.disputed:
            return 'the twist on leader/odom disagrees with its poses'
        return None

    def _check_errors(self, now: float, view: View) -> str | None:
        """The measured pose is within the design's errors."""
        perception, (position, heading) = self._perception, view.spread
        if perception.by_sight:
            stand_in = perception.by_lidar and not perception.detectors.lidar_first
            return 'it steers by a lidar that the design is not for' if stand_in else None
        fusion, headed = perception.fusion, not self._pilot.by_position
        if position > self._noise.position or (headed and heading > self._noise.heading):
            if position <= self._noise.position and perception.sightings:
                return "the leader's heading is less sure than errors.heading"
            since = 'the last sighting' if fusion.confirmed else 'it was aligned, with no sighting'
            return f'the odometry may have drifted beyond the errors since {since}'
        if not perception.sightings and not perception.detectors.scanning:
            return None
        if (key := fusion.noisy) and (headed or key == 'errors.position'):
            return f'the sightings are noisier than {key}'
        unseen = now - max(fusion.agreed, self._unreadable)
        if unseen > clip(perception.detectors.wait, *_UNCONFIRMED) or not fusion.confirmed:
            return 'no recent sighting agrees with the odometry'
        return None

    def _check_set(self, steering: Steering) -> str | None:
        """The state may be in the set, and the law is in charge."""
        if steering.lawful:
            return None
        return steering.doubt or f'the leader is outside the {self._link.law.set_key}'

    def _check_latency(self, now: float) -> str | None:
        """No command rests on input older than the latency. The last was in force until now."""
        perception = self._perception
        age = max(now - self._true_at, perception.age(now), perception.own.age(now))
        age = max(age, self._pilot.trail_age(now))
        return _LATE if age > self._link.errors.latency + TIME_ROUNDING else None

    def _check_sight(self, now: float, view: View) -> str | None:
        """Wherever the leader may be, its centre is in view and its body is clear."""
        link, (x, y, _) = self._link, view.relative
        error = link.errors.position + view.spread.position
        if hypot(x, y) - error <= link.contact:
            return 'the bodies may touch'
        if sensor := link.follower.sensor:
            if now - self._perception.detectors.arrived <= link.errors.latency:
                error = view.spread.position  # Its errors did not take it out of view just now.
            x, y, _ = sensor.mount.sees(view.relative)
            distance, half = hypot(x, y), sensor.field_of_view / 2
            if not sensor.range[0] + error <= distance <= sensor.range[1] - error:
                return "the leader may be beyond the sensor's range"
            if half < pi and abs(atan2(y, x)) + asin(min(error / distance, 1.0)) > half:
                return "the leader may be outside the sensor's field of view"
        return None

    def _check_tag(self, view: View) -> str | None:
        """Whichever way the leader may face, the sensor recognises it."""
        link, relative, sensor = self._link, view.relative, self._link.follower.sensor
        if not self._tagged or not sensor:
            return None
        if isnan(relative.yaw):
            return "the leader's heading is not known"
        error = link.errors.heading + view.spread.heading
        if sensor.view_angle < pi and abs(relative.yaw) + error > sensor.view_angle:
            return 'the leader may be turned beyond view_angle'
        if sensor.tag_angle < pi:
            distance = hypot(relative.x - sensor.mount.x, relative.y - sensor.mount.y)
            error += (link.errors.position + view.spread.position) / (distance or TIME_ROUNDING)
            if sensor.obliquity(relative) + error > sensor.tag_angle:
                return 'the tag may be turned away'
        return None

    def _check_heading(self, view: View) -> str | None:
        """The tag's theorem also needs the heading within its error, and the leader's radius."""
        if view.spread.heading > self._noise.heading:
            return "the leader's heading is less sure than errors.heading"
        return self._perception.conduct.breach
