"""Whether a leader keeps its limits, judged by its poses."""

from vmp_follower.control.sensing.motion import Motion
from vmp_follower.control.sensing.noise import NOISE_BOUNDS, OUTAGE, noise_of
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Velocity

TOO_FAST = 'the leader is too fast'
_REVERSING = 'the leader is reversing'
_TOO_TIGHT = 'the leader turns too tightly'
_CALIBRATION = 1.05  # Times a limit: what an odometry may read of a robot that keeps it exactly.
_STAMP_ERROR = 0.05  # Seconds by which two stamps may miss the time between their poses.
_FULL = 1.25  # Thresholds up to which an excess is remembered, so that it clears soon after.
_FORGOTTEN = (0.5, 1.0)  # Thresholds left of a turn, and the seconds of rest that drain one.


class Conduct:
    """Adds up how far the poses have run beyond each limit, and lets them make up for it.

    Noise cancels in such a sum, so a small excess shows as surely as a large one, only later.
    `speeding` is about the top speed alone, and `breach` about every limit.
    """

    def __init__(self, link: Link) -> None:
        limits, noise, drift = link.leader, noise_of(link), link.errors.drift
        self._link, (least, most) = link, limits.speed
        self._top = max(_CALIBRATION * link.law.top_speed(link), most + link.slack.speed)
        self._far = NOISE_BOUNDS * noise.position + _STAMP_ERROR * self._top
        self._back = NOISE_BOUNDS * noise.position
        turn = _CALIBRATION * limits.turn_rate + drift * most
        rates = turn + limits.orbit_rate, turn - limits.orbit_rate  # To the left and to the right.
        self._bends = [rate / (least if rate > 0 else most) for rate in rates]
        self._rates = [max(rate, 0.0) for rate in rates]
        self._swing = NOISE_BOUNDS * (noise.heading + max(self._bends) * noise.position)
        self._swing += _STAMP_ERROR * max(rates)
        self._fast = self._reversed = 0.0
        self._tight = [0.0] * 4
        self._reported: str | None = None
        self.speeding: str | None = None
        self.breach: str | None = None

    def add(self, span: float, progress: float, turn: float, resting: bool) -> None:
        """Take the step since the last pose, along the heading and about it."""
        far, swing = self._far, self._swing
        fast = self._fast + progress
        excess = min(max(abs(fast) - self._top * span, 0.0), _FULL * far)
        self._fast = excess if fast > 0 else -excess
        self._reversed = min(max(self._reversed - progress, 0.0), _FULL * self._back)
        (left, right), (to_left, to_right), (a, b, c, d) = self._bends, self._rates, self._tight
        if span > OUTAGE:  # A chord is shorter than the way that was driven.
            progress = max(progress, self._top * span) if left > 0 and right > 0 else progress
        most = _FULL * swing
        tight = (
            a + turn - left * progress,
            b - turn - right * progress,
            c + turn - to_left * span,
            d - turn - to_right * span,
        )
        self._tight = [0.0 if each < 0 else most if each > most else each for each in tight]
        if resting:
            self._forget(span)
        self.speeding = TOO_FAST if excess > far else None
        if self._reversed > self._back:
            self.breach = _REVERSING
        else:
            self.breach = self.speeding or (_TOO_TIGHT if max(self._tight) > swing else None)

    def report(self, motion: Motion) -> None:
        """Take a twist that agrees with the poses. Two alike beyond their noise tell sooner."""
        link, velocity, before = self._link, motion.velocity, self._reported
        self._reported = link.leader.breach(velocity, link.slack)
        if not before or not self._reported:
            return
        along, about = motion.speed.allowance, motion.turn.allowance
        slack = Velocity(link.slack.speed + along, link.slack.turn_rate + about)
        self.breach = link.leader.breach(velocity, slack) or self.breach
        if abs(velocity.speed) > self._top + along:
            self.speeding = TOO_FAST

    def _forget(self, span: float) -> None:
        """Drain what only driving would make up for, since a leader at rest breaks no limit."""
        kept, share = _FORGOTTEN[0], span / _FORGOTTEN[1]
        swing, back = self._swing, self._back
        self._tight = [e - share * swing if e > kept * swing else e for e in self._tight]
        if self._reversed > kept * back:
            self._reversed -= share * back
