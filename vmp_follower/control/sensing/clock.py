"""Relating a sender's stamps to the receiver's clock, however far apart the two are."""

from math import inf

JITTER = 0.05  # Seconds beyond the latency that a message may take: one period of an odometry.
TIME_ROUNDING = 1e-9  # Seconds: the resolution of a stamp.
_LEAK = 1e-3  # Seconds a second: ten times what a crystal drifts.
_SETTLING = 0.2  # Seconds for which stamps must agree on a new offset.
_SYNCHRONISED = (-0.06, 2.0)  # An offset in this range may be delay rather than another clock.
_COARSEST = 0.11  # Seconds: the step of a simulator's clock at 10 Hz, and rounding.


class Timebase:
    """The receiver's time. Where its clock moves in steps, the inputs' stamps fill them in."""

    def __init__(self) -> None:
        self.now = self._reading = self._own_reading = -inf
        self._coarse = True

    def read(self, reading: float, stamp: float = 0.0, own: bool = False) -> bool:
        """Take the clock's reading and a stamp. Tell whether the clock has started again."""
        restarted, self._reading = reading < self._reading, reading
        ahead = reading < stamp <= reading + _COARSEST
        if own:
            step, self._own_reading = reading - self._own_reading, reading
            self._coarse = (self._coarse and step > JITTER + TIME_ROUNDING) or (ahead and not step)
        now = stamp if ahead and self._coarse else reading
        self.now = now if restarted else max(now, self.now)
        return restarted


class Clock:
    """Accepts stamps that are new and on time.

    `offset` is receipt minus stamp for the quickest recent message. `backlog` is by how much the
    stream has come to run later than it once did. `hidden` is delay that may be part of the
    offset, because the sender's clock stepped while its messages were late or missing.
    """

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self.stamp = -inf
        self.offset = inf
        self.backlog = self.hidden = 0.0
        self._received = 0.0
        self.steps = 0
        self.fault = ''
        self._odd: tuple[float, float, float] | None = None  # Since when, offset, last stamp.

    def accept(self, now: float, stamp: float) -> bool:
        """Take the stamp of a message that arrived `now`; tell whether to use the message."""
        offset = now - stamp
        if self.offset == inf:
            self.offset = offset
        elif stamp > self.stamp and abs(offset - self.offset) <= self._patience:
            drop = max(self.offset - offset, 0.0)
            self.offset = min(offset, self.offset + _LEAK * (stamp - self.stamp))
            self._catch_up(drop)
        elif not self._settled(now, stamp, offset):
            self.fault = 'late' if stamp > self.stamp else 'repeated or out of order'
            return False
        self.stamp, self._received, self._odd, self.fault = stamp, now, None, ''
        return True

    @property
    def foreign(self) -> bool:
        """Whether the stamps are plainly from another clock."""
        return not _SYNCHRONISED[0] <= self.offset - self.backlog <= _SYNCHRONISED[1]

    def age(self, now: float) -> float:
        """Return how long ago the last message was true. Delay that could be real counts."""
        return (
            now - self.stamp - (self.offset - self.backlog - self.hidden if self.foreign else 0.0)
        )

    def translate(self, stamp: float, other: 'Clock', window: float) -> float:
        """Return one of these stamps on `other`. Offsets within `window` mean one clock."""
        difference = (self.offset - self.backlog) - (other.offset - other.backlog)
        return stamp if abs(difference) <= window else stamp + difference

    def _settled(self, now: float, stamp: float, offset: float) -> bool:
        """Adopt a new offset once a run of advancing stamps has kept to it."""
        odd = self._odd
        if odd is None or abs(offset - odd[1]) > self._patience / 2:
            self._odd = now, offset, stamp
            return False
        if stamp <= odd[2]:
            return False
        self._odd = odd[0], odd[1], stamp
        if now - odd[0] < min(_SETTLING, self._patience / 2):
            return False
        drop, period = self.offset - offset, stamp - odd[2]
        # Delay never turns stamps back, and never makes a message early.
        early = drop > self.backlog + self.hidden + self._patience
        if early or stamp - (now - odd[0]) < self.stamp - self._patience:
            late = self._received - self.stamp - (self.offset - self.backlog)
            missing = max(odd[0] - self._received - period, 0.0)
            self.backlog, self.hidden = 0.0, self.hidden + late + missing
            self.steps += 1
        elif drop < 0:
            self.backlog -= drop
        else:
            self._catch_up(drop)
        self.offset = offset
        return True

    def _catch_up(self, drop: float) -> None:
        """Account for messages that now come `drop` seconds sooner."""
        self.hidden = max(self.hidden - max(drop - self.backlog, 0.0), 0.0)
        self.backlog = max(self.backlog - drop, 0.0)
