"""One robot's odometry, cleaned: a continuous pose with a short history."""

from collections import deque
from math import cos, hypot, inf, nan, sin
from typing import NamedTuple

from vmp_follower.control.sensing.clock import Clock
from vmp_follower.control.sensing.motion import Motion
from vmp_follower.control.sensing.noise import NOISE_BOUNDS, OUTAGE, Spread
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity, wrap
from vmp_follower.model.scenario import Errors

_ENORMOUS = 1e9  # Metres. Beyond this a double no longer resolves a step.
_WILD_TURN = 20.0  # Radians a second that no ground robot reaches.
_QUICK_TURN = 3.0  # Radians a second: just above a Burger's fastest turn.
_CONFIRMATIONS = 3  # Poses that must agree on a jump: two may be one glitch sent twice.
_HISTORY = 400  # Samples: over a detector's delay, even at motion capture's rates.
_STAMP_ERROR = 0.1  # Seconds by which a stamp may miss the instant of its pose.
_HEADING_STEP = 0.08  # Radians by which a heading may step unannounced, as an IMU's filter does.
_OVERSPEED = 1.5  # Times the top speed at which poses still count as driven, not as a jump.
_STARTLING = 2  # Times the top speed at which one report is held back until a second agrees.
_WILD_SPEED = (10, 2.0)  # Times the top speed, plus m/s, that no robot of this design reaches.
_WILD_JUMP = 1000  # Metres. No localiser corrects by this much.
_STILL_SPEED = 0.05  # Of the top speed, and
_STILL_TURN = 0.05  # rad/s, below which a reported twist is the noise of a robot at rest.


class Odometry(NamedTuple):
    """One message. A zero stamp means "now", and a NaN yaw stands for an unusable quaternion.

    A NaN velocity means that the sender gives none.
    """

    stamp: float
    pose: Pose
    velocity: Velocity


def usable(pose: Pose) -> bool:
    """Tell whether a pose is finite and of a size that can be computed with."""
    return abs(pose[0]) < _ENORMOUS and abs(pose[1]) < _ENORMOUS and abs(pose[2]) < _ENORMOUS


class OdometryFilter:
    """Drops what cannot be true, and joins the pose up across resets.

    `frame` takes the sender's poses to the joined ones. With `absolute`, the sender's frame has a
    meaning of its own, so a lasting jump is a correction unless it looks like a reset.
    `breaks` counts the jumps that could not be bridged.

    Of the last message that was used: `step` is its seconds, progress and turn, `correction` takes
    the old poses to the new if it corrected them, and `surprise` is motion that may not be real.
    `driven` is for the owner to set while the robot is told to move.
    """

    def __init__(
        self,
        top_speed: float,
        errors: Errors,
        timeout: float,
        absolute: bool,
        noise: Spread | None = None,
        rest_speed: float = 0.0,
    ) -> None:
        noise = noise or Spread(errors.position, errors.heading)
        self.motion, self._sideways = Motion(noise, rest_speed), NOISE_BOUNDS * noise.position
        self.step = 0.0, 0.0, 0.0
        self.correction: Pose | None = None
        self.surprise: Spread | None = None
        self.driven = False
        self._twist, self._stuck = REST, inf
        self._top_speed, self._timeout, self._absolute = top_speed, timeout, absolute
        self._noise = (
            _STAMP_ERROR * top_speed + NOISE_BOUNDS * errors.position,
            _HEADING_STEP + NOISE_BOUNDS * errors.heading,
        )
        self.clock = Clock(timeout)
        self.frame = self._last_frame = self.pose = self.raw = ORIGIN
        self.velocity = REST
        self.received = -inf
        self.count = self.breaks = 0
        self.established = self.spiking = self.restarted = False
        self.fault = ''
        self._history: deque[Odometry] = deque(maxlen=_HISTORY)
        self._suspects: list[Odometry] = []
        self._steps = 0

    def add(self, now: float, message: Odometry) -> bool:
        """Take a message that arrived `now`; tell whether it was used."""
        stamp, raw, velocity = message
        if not usable(raw):
            self.fault = 'unusable (NaN, an enormous pose or a zero quaternion)'
            return False
        if not self.clock.accept(now, stamp or now):
            self.fault = self.clock.fault
            return False
        twist = self._clean(velocity)
        hint = twist if twist[0] == twist[0] else self.velocity
        sample = Odometry(self.clock.stamp, self._joined(self.frame, raw), hint)
        self.correction = self.surprise = None
        if self.clock.steps != self._steps and self._history:
            # The stamps have moved, so the time of receipt says how long ago the last one was.
            last = self._history[-1]._replace(stamp=sample.stamp - (now - self.received))
            self._history.clear()
            self._history.append(last)
            self._stuck = inf
        self._steps = self.clock.steps
        before = self._history[-1] if self._history else None
        if before and not self._follows(before, sample) and not self._thaws(before, sample):
            if not self._jump(sample._replace(pose=raw)):
                self.fault = 'jumping about'
                return False
            sample = sample._replace(pose=self._joined(self.frame, raw))
        elif not before and self.count:
            self._resume(sample, raw)
            sample = sample._replace(pose=self._joined(self.frame, raw))
        self._suspects.clear()
        self._move(before, sample, twist)
        self.pose, self.velocity = sample[1], self.motion.velocity
        self._history.append(Odometry(sample[0], self.pose, self.velocity))
        if raw != self.raw:
            self._stuck = inf
        elif self.driven or not self._still(hint):
            self._stuck = min(self._stuck, sample[0])
        self.raw, self.received, self.fault = raw, now, ''
        self.count += 1
        return True

    @property
    def stamp(self) -> float:
        """The stamp of the pose."""
        return self._history[-1].stamp if self._history else -inf

    def age(self, now: float) -> float:
        """Return how long ago the pose was true."""
        return self.clock.age(now) + (self.clock.stamp - self.stamp) if self._history else inf

    def at(self, stamp: float) -> Pose:
        """Return the pose at a stamp of the sender's clock: between samples, or just beyond."""
        later = None
        for sample in reversed(self._history):
            if sample.stamp == stamp:
                return sample.pose
            if sample.stamp < stamp:
                if later is None:
                    ahead = min(stamp - sample.stamp, self._timeout)
                    return sample.pose.advance(sample.velocity, ahead)
                share = (stamp - sample.stamp) / (later.stamp - sample.stamp)
                return sample.pose.toward(later.pose, share)
            later = sample
        return later.pose if later else self.pose

    def rewind(self) -> None:
        """Forget all times, because the receiver's clock has started again."""
        self.clock, self.received, self._steps = Clock(self._timeout), -inf, 0
        self._history.clear()
        self._suspects.clear()
        self._stuck = inf

    def unjoin(self) -> None:
        """Take the sender's frame at its word again."""
        undo = self.frame.inverse()
        samples = [each._replace(pose=undo.compose(each.pose)) for each in self._history]
        self._history = deque(samples, _HISTORY)
        self.frame, self.pose = ORIGIN, self.raw

    @staticmethod
    def _joined(frame: Pose, raw: Pose) -> Pose:
        return raw if frame is ORIGIN else frame.compose(raw)

    def _move(self, before: Odometry | None, after: Odometry, twist: Velocity) -> None:
        """Give the motion the step between two samples."""
        motion, span, progress, turn, aside = self.motion, 0.0, 0.0, 0.0, 0.0
        if before:
            start = self.correction.compose(before[1]) if self.correction else before[1]
            span, (x, y, yaw), (x0, y0, yaw0) = after[0] - before[0], after[1], start
            turn = wrap(yaw - yaw0)
            c, s = cos(yaw0 + turn / 2), sin(yaw0 + turn / 2)
            progress, aside = c * (x - x0) + s * (y - y0), abs(c * (y - y0) - s * (x - x0))
        self.step = span, progress, turn
        motion.add(span, progress, turn, twist)
        aside *= span <= OUTAGE and aside > self._sideways + self._top_speed * span / 2
        if aside or motion.speed.surprise or motion.turn.surprise:
            self.surprise = self.surprise or Spread(
                aside + motion.speed.surprise, motion.turn.surprise
            )

    def _clean(self, velocity: Velocity) -> Velocity:
        """Hold the last twist through an impossible one, and through one startling sample."""
        self._twist = self._plausible(velocity)
        return self._twist

    def _plausible(self, velocity: Velocity) -> Velocity:
        speed, turn_rate = abs(velocity[0]), abs(velocity[1])
        if speed <= _STARTLING * self._top_speed and turn_rate <= _QUICK_TURN:
            self.spiking = False
            return velocity
        if speed != speed or turn_rate != turn_rate:
            self.spiking = False
            return Velocity(nan, nan)
        possible = (
            speed <= _WILD_SPEED[0] * self._top_speed + _WILD_SPEED[1],
            turn_rate <= _WILD_TURN,
        )
        if all(possible):
            held, self.spiking = not self.spiking, True
            return self._twist if held else velocity
        keep = speed <= _STARTLING * self._top_speed
        return Velocity(velocity[0] if keep else self._twist[0], self._twist[1])

    def _still(self, velocity: Velocity) -> bool:
        return abs(velocity[0]) < _STILL_SPEED * self._top_speed and abs(velocity[1]) < _STILL_TURN

    def _thaws(self, before: Odometry, after: Odometry) -> bool:
        """Tell whether a pose that froze while its robot moved has caught up with it."""
        if self._stuck >= before.stamp:
            return False
        span = after.stamp - self._stuck
        reach = _OVERSPEED * self._top_speed * span + self._noise[0]
        step = hypot(after.pose.x - before.pose.x, after.pose.y - before.pose.y)
        return step <= reach and not self._at_origin(after.pose)

    def _follows(self, before: Odometry, after: Odometry) -> bool:
        """Tell whether a robot could have driven from one sample to the next."""
        span, (x, y, yaw), (x0, y0, yaw0) = after[0] - before[0], after[1], before[1]
        speed = max(abs(before.velocity[0]), abs(after.velocity[0]), self._top_speed)
        step = hypot(x - x0, y - y0)
        if span > self._timeout and self._at_origin(after.pose) and step > self._noise[0]:
            return False
        if step > _OVERSPEED * speed * span + self._noise[0]:
            return False
        turn, most = yaw - yaw0, _QUICK_TURN / 2 * span + self._noise[1]
        told = (before.velocity[1] + after.velocity[1]) / 2 * span
        return abs(wrap(turn)) <= most or abs(wrap(turn - told)) <= most

    def _at_origin(self, joined: Pose) -> bool:
        x, y, yaw = self.frame.sees(joined)
        return hypot(x, y) <= self._noise[0] and abs(yaw) <= self._noise[1]

    def _jump(self, raw: Odometry) -> bool:
        """Hold back a pose that has jumped until more agree with it, then change the frame."""
        if self._suspects and not self._follows(self._suspects[-1], raw):
            self._suspects.clear()
        self._suspects.append(raw)
        if len(self._suspects) < _CONFIRMATIONS:
            return False
        last, first = self._history[-1], self._suspects[0]
        span = first.stamp - last.stamp
        if self._follows(last, raw._replace(pose=self._last_frame.compose(raw.pose))):
            self.frame, self._last_frame = self._last_frame, self.frame
            return True
        reset = hypot(*first.pose[:2]) <= self._noise[0] + self._top_speed * span
        wild = hypot(first.pose.x - self.raw.x, first.pose.y - self.raw.y) > _WILD_JUMP
        self._last_frame = self.frame
        told = first.velocity if self.motion.speed.trusted else last.velocity
        mean = Velocity(*((p + q) / 2 for p, q in zip(last.velocity, told, strict=True)))
        joined = last.pose.advance(mean, span).compose(first.pose.inverse())
        if self._absolute and not (self.established and (reset or wild)):
            self.frame, self.correction = ORIGIN, joined.inverse()
            self._history.clear()
            return True
        self.frame = joined
        if not (reset or wild):  # It may as well have been a frozen pose that caught up.
            self.surprise = Spread(inf, inf)
        still = self._still(last.velocity) and self._still(first.velocity)
        self.breaks += span > self._timeout and not still
        return True

    def _resume(self, sample: Odometry, raw: Pose) -> None:
        """After the clock has started again, find out whether the robot was put back too."""
        before = Odometry(sample.stamp - self._timeout, self.pose, self.velocity)
        if not self._follows(before, sample):
            self.frame, self.restarted = ORIGIN, True
