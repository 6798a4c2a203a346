"""How a robot moves. Its poses are the authority, and its twist is a hint that must agree."""

from collections import deque
from math import inf, sqrt

from vmp_follower.control.sensing.noise import NOISE_BOUNDS, OUTAGE, Spread
from vmp_follower.model.pose import REST, Velocity

_SPAN = 0.4  # Seconds over which poses are differenced.
_KEPT = 500  # Poses: a whole span, even from motion capture.
_MEMORY = 1.0  # Seconds over which a twist is compared with the poses.
_TWIST_ERROR = 0.15  # The share of the travel that a sound twist may miss, by lag and calibration.
_STILL_BOUNDS = 2  # Error bounds between two readings of a robot that stands still.
_PROOF = 10  # Error bounds of travel over which a twist must agree in order to be trusted.
_EMPTY = 1e-6  # A twist below this has not been filled in, if the robot moves.
_SCATTER_SAMPLES = 20  # Over which the noise of a twist is measured: a second of odometry.
_WARM_UP = 8  # Samples at which the noise may still be twice what they show.
_ALIKE = 4  # Times its last change by which a report must pass a limit, so that no spike does.
_BAND = 5  # Mean zigzags that noise stays within. A recorded Burger's reaches 3.8.
_NOISY_SHARE = (0.35, 2.8)  # Of the speed: readings outside this are a change, however noisy.
_LEFT = 0.7  # Of that band: the usual worst error of one reading.
_SMOOTHING = 0.5  # Seconds over which a noisy speed is averaged.
_SLOWEST_CREEP = 5.0  # Seconds: a longer wait for a creep to show may have been rest.
_CREEP_LASTS = 2  # Such waits without progress, after which a creeping robot has stopped.


class Rate:
    """One of speed and turn rate, from the steps between poses and from what is reported.

    `total` is the signed sum of the steps, and `travel` the unsigned one, free of noise. `band` is
    how far noise moves the report. `surprise` is the motion that a proven report has just denied.
    """

    def __init__(self, noise: float) -> None:
        self._noise = noise
        self.total = self.travel = self.band = self.surprise = self.hint = 0.0
        self.trusted, self.proven = True, False
        self._time = self._anchor = self._miss = self._allowed = self._agreed = self._change = 0.0
        self._samples, self._contradicted = 0, -inf
        self._recent = deque([(0.0, 0.0)], _KEPT)

    @property
    def tolerance(self) -> float:
        """How far poses may seem to move while the report is right to deny it.

        It is less while the report has always been empty, since it may never be filled in.
        """
        return self._noise * (NOISE_BOUNDS if self._samples else _STILL_BOUNDS)

    @property
    def disputed(self) -> bool:
        """Whether a report that was filled in has just contradicted the poses."""
        return self._time - self._contradicted < _MEMORY

    @property
    def allowance(self) -> float:
        """How far beyond a limit a report may be by noise: more while little is known of that."""
        if self._samples <= _WARM_UP and abs(self._change) > _EMPTY:
            return inf
        return max(self.band * (1 + _WARM_UP / max(self._samples, 1)), _ALIKE * abs(self._change))

    def by_poses(self) -> float:
        """Return the rate that the poses show, or zero if noise could explain it."""
        since, before = self._recent[0]
        step, span = self.total - before, self._time - since
        return step / span if abs(step) > _STILL_BOUNDS * self._noise and span else 0.0

    def add(self, span: float, step: float, hint: float) -> None:
        """Take the step since the last pose, and the report, which is NaN if there is none."""
        self._time = time = self._time + span
        self.surprise = 0.0
        self.total = total = self.total + step
        recent = self._recent
        recent.append((time, total))
        while time - recent[1][0] >= _SPAN:
            recent.popleft()
        beyond = abs(total - self._anchor) - self._noise
        if beyond > 0:
            self.travel += beyond
            self._anchor += beyond if total > self._anchor else -beyond
        if hint != hint:
            self.trusted, self._agreed = False, 0.0
            return
        last, self.hint = self.hint, hint
        change = hint - last
        if abs(hint) > _EMPTY:
            zigzag = min(abs(change), abs(self._change)) if change * self._change < 0 else 0.0
            self._samples += self._samples < _SCATTER_SAMPLES
            self.band += (_BAND * zigzag - self.band) / self._samples
        self._change = change
        if span <= OUTAGE:
            self._compare(span, step - (hint + last) / 2 * span, abs(hint), abs(change))

    def _compare(self, span: float, miss: float, size: float, change: float) -> None:
        keep = 1 - span / _MEMORY
        self._miss = keep * self._miss + miss
        self._allowed = keep * self._allowed + (_TWIST_ERROR * size + change / 2) * span
        if abs(self._miss) > self._allowed + self.tolerance:
            self.surprise = abs(self._miss) * self.proven
            self.trusted, self.proven, self._agreed = False, False, 0.0
            if size > _EMPTY:
                self._contradicted = self._time
        elif not self.proven:
            self._agreed += size * span
            if self._agreed >= _PROOF * self._noise:
                self.trusted = self.proven = True


class Motion:
    """Gives `velocity`: the twist while it agrees with the poses, and otherwise theirs.

    The speed is `estimated` when it comes from poses, and then lags. Up to `rest_speed` a reported
    speed may be noise, so there the poses decide whether the robot creeps or is `resting`.
    """

    def __init__(self, noise: Spread, rest_speed: float) -> None:
        self.speed, self.turn = Rate(noise.position), Rate(noise.heading)
        self._rest_speed = rest_speed
        self.velocity = REST
        self.estimated, self.resting = False, True
        self._smooth = self._mark = self._waited = 0.0
        self._readings = 1.0
        self._creep = self._creep_lasts = 0.0

    @property
    def disputed(self) -> bool:
        """Whether the twist contradicts the poses."""
        return self.speed.disputed or self.turn.disputed

    @property
    def error(self) -> float:
        """How far noise may have moved the speed. It shrinks as readings are averaged."""
        return self.speed.band * _LEFT / sqrt(self._readings) if self._smooth else 0.0

    def add(self, span: float, progress: float, turn: float, twist: Velocity) -> None:
        """Take the step since the last pose, along the heading and about it."""
        along, about = self.speed, self.turn
        along.add(span, progress, twist[0])
        about.add(span, turn, twist[1])
        speed = self._smoothed(span, twist[0]) if along.trusted else along.by_poses()
        self.estimated, self.resting = not along.trusted, False
        if abs(speed) > self._rest_speed:
            self._mark, self._waited, self._creep_lasts = along.total, 0.0, 0.0
        else:
            speed = self._creeping(span)
            self.estimated, self.resting = bool(speed), not speed
        self.velocity = Velocity(speed, twist[1] if about.trusted else about.by_poses())

    def _smoothed(self, span: float, hint: float) -> float:
        """Average what is noise, and pass on at once what is not."""
        smooth, (least, most) = self._smooth, _NOISY_SHARE
        if (
            span
            and smooth
            and abs(hint - smooth) < self.speed.band
            and least < hint / smooth < most
        ):
            self._readings = min(self._readings + 1, 1 + _SMOOTHING / span)
            self._smooth += (hint - smooth) / self._readings
        else:
            self._smooth, self._readings = hint, 1.0
        return self._smooth

    def _creeping(self, span: float) -> float:
        self._waited += span
        step = self.speed.total - self._mark
        if abs(step) > self.speed.tolerance and self._waited:
            waited = min(self._waited, _SLOWEST_CREEP)
            self._creep, self._creep_lasts = step / waited, _CREEP_LASTS * waited
            self._mark, self._waited = self.speed.total, 0.0
        return self._creep if self._waited < self._creep_lasts else 0.0
