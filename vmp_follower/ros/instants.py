"""Gathering the messages of several topics that bear the same stamp."""

from vmp_follower.control.sensing.odometry import Odometry

_PENDING = 100


class Instants:
    """Holds readings back until every source has given one for their stamp."""

    def __init__(self, sources: int) -> None:
        self._sources = sources
        self._pending: dict[float, dict[int, Odometry]] = {}

    def add(self, source: int, reading: Odometry) -> list[Odometry] | None:
        """Return the readings in the order of their sources, if this one completes an instant."""
        instant = self._pending.setdefault(reading.stamp, {})
        instant[source] = reading
        if len(instant) == self._sources:
            del self._pending[reading.stamp]
            return [instant[index] for index in range(self._sources)]
        if len(self._pending) > _PENDING:
            del self._pending[next(iter(self._pending))]
        return None
