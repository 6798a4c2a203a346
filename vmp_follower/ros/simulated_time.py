"""Simulated time between the messages on /clock, which may be rarer than a node's inputs."""

_LONGEST_STEP = 0.25  # Seconds. A longer step of /clock is a jump, and says nothing of its rate.
_REACH = 1.5  # Steps of /clock by which a stamp may lead it: one, and a late clock message.


class SimulatedTime:
    """A simulator stamps its sensors more finely than it sends /clock, so stamps advance it too."""

    def __init__(self) -> None:
        self._clock = self._step = self._stamp = 0.0

    def read(self, clock: float, stamp: float) -> float:
        """Return the time, given the last value on /clock and the stamp of an input just come."""
        step, self._clock = clock - self._clock, clock
        if step < 0:
            self._stamp = 0.0
        elif 0 < step <= _LONGEST_STEP:
            self._step = step
        if self._stamp < stamp <= clock + _REACH * self._step:
            self._stamp = stamp
        return max(clock, self._stamp) if clock else 0.0
