"""What no input can talk a follower into: rushing at its leader, or reversing far blind."""

from math import hypot, inf

from vmp_follower.control.laws.recovery import Recovery, safe_speed, stopping_time
from vmp_follower.control.sensing.noise import NOISE_BOUNDS, noise_of
from vmp_follower.control.sensing.perception import Perception, View
from vmp_follower.control.sensing.plausible import plausible
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Pose, Velocity, clip

BLIND_REVERSE = 0.25  # Metres: about a small robot's own length, where it has just been.
STALLED = 'odom does not show the motion that was commanded'
_REVERSED = 'it has reversed as far as it may on one source alone'
_KEPT_CLEAR = 'it keeps clear of where the leader may be'
MAKING_WAY = 'it may reverse no further, so it leaves the way of the leader'
_OBEDIENCE = 0.75  # The share of a command that any working base achieves.
_RISE = 1.5  # Stopping times: the lag of a filter that no sound base is slower than.
_HIDDEN = 2  # Metres that may have been driven for each one missing: true down to a half counted.
_OVERDUE = 1.2  # Periods after which the next sighting has been missed.
_CONFIRMED = 0.5  # Seconds for which an agreeing sighting vouches for both odometries.


class Guard:
    """Caps the law's speed. `doubt` says why the guarantee cannot hold, if the guard knows."""

    def __init__(self, link: Link, perception: Perception, tick: float) -> None:
        self._link, self._perception, noise = link, perception, noise_of(link).position
        self._top, self._stop = link.law.top_speed(link), link.contact + noise
        self._reaction = stopping_time(link, tick)
        # What a base falls behind by, from its lag alone, as it sets off at full speed.
        self._lag = NOISE_BOUNDS * noise + link.follower.speed[1] * stopping_time(link, 0.0)
        self._noise, self._rise = noise, _RISE * stopping_time(link, 0.0)
        self._due = self._overdue = 0.0
        self._missing = self._reversed = self._speed = 0.0
        self._sent, self._recovery = -inf, Recovery(link, may_reverse=False)
        self._cornered = self._spent = False  # Both begin when it has reversed as far as it may.
        self.doubt: str | None = None

    def clear(self) -> None:
        """Forget what the base has failed to do, since the leader has been placed afresh."""
        self._missing = self._overdue = self._reversed = 0.0

    def note(self, now: float, command: Velocity) -> None:
        """Take a command that goes to the base."""
        span, speed = max(now - self._sent, 0.0), self._speed
        self._sent, self._speed = now, command[0]
        self._perception.own.driven = command != REST
        if speed:
            self._reversed = min(max(self._reversed - speed * span, 0.0), 2 * BLIND_REVERSE)

    def watch(self, span: float, progress: float) -> None:
        """Take a step of the follower's own odometry, and compare it with the command."""
        self._expect(span, progress)
        if speed := self._speed:
            due = (_OBEDIENCE * abs(speed) - self._link.errors.speed) * span
            self._missing = max(self._missing + due - (progress if speed > 0 else -progress), 0.0)

    def _expect(self, span: float, progress: float) -> None:
        """Add up the travel that is missing once a command has had time to reach the wheels."""
        speed, due = self._speed, self._due if self._due * self._speed > 0 else 0.0
        if abs(speed) > abs(due):
            speed = due + (speed - due) * span / (span + self._rise)
        self._due = speed
        owed = (_OBEDIENCE * abs(speed) - self._link.errors.speed) * span
        late = self._overdue + owed - (progress if speed > 0 else -progress if speed else 0.0)
        self._overdue = clip(late, 0.0, (NOISE_BOUNDS + 1) * self._noise)

    def make_way(self, now: float, view: View) -> Velocity | None:
        """Return a way round a leader that has backed the follower up as far as it may go."""
        if not self._cornered:
            return None
        perception = self._perception
        sure = not (perception.by_sight or perception.disagreement(now) or self._stalled)
        command = self._recovery.step_aside(view.relative) if sure else None
        self._cornered = command is not None
        return command

    @property
    def _stalled(self) -> bool:
        return self._missing > self._lag

    def limit(self, now: float, view: View, command: Velocity, vouched: bool) -> float:
        """Return the speed to use. `vouched`: a theorem needs it, and the inputs meet its terms."""
        perception, speed = self._perception, command[0]
        disputed = perception.disagreement(now)
        confirmed = now - perception.fusion.agreed <= _CONFIRMED and not disputed
        stalled = self._stalled
        if stalled and (confirmed or perception.by_sight) and not perception.detectors.repeating:
            self._missing = min(self._missing, _HIDDEN * self._lag)
        self.doubt = STALLED if stalled or self._overdue > NOISE_BOUNDS * self._noise else None
        if speed < 0:
            if (confirmed or (vouched and not self._spent)) and not perception.detectors.repeating:
                self._reversed, self._spent = 0.0, False
            elif self._reversed - speed * self._reaction > BLIND_REVERSE:
                self.doubt, self._reversed = _REVERSED, max(self._reversed, BLIND_REVERSE)
                self._cornered = self._spent = True
                return 0.0
            return speed
        self._spent = False
        most = self._top if disputed and perception.by_sight else inf
        places = plausible(perception, now, self._noise)
        if stalled and not confirmed:
            distance = hypot(*view.relative[:2]) - _HIDDEN * (self._missing - self._lag / 2)
            places.append(Pose(max(distance, self._stop / 2)))
        for place in places:
            if place.x > 0:
                most = min(most, safe_speed(self._link, Pose(place.x, place.y), REST))
        if perception.by_sight and perception.age(now) > self._link.errors.latency:
            # The leader may have stopped dead just after it was last seen.
            sighted, stop = perception.sighted, self._stop
            if now - sighted.received > _OVERDUE * sighted.period and not perception.by_lidar:
                stop = max(stop, self._link.nearest)  # It may now be too near to be seen.
            x, y, _ = perception.own.pose.sees(sighted.raw)
            most = min(most, max(hypot(x, y) - stop, 0.0) / self._reaction)
        if speed <= most:
            return speed
        self.doubt = self.doubt or _KEPT_CLEAR
        return most
