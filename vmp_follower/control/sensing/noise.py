"""What noise and timing can explain, in the terms that every check shares."""

from typing import NamedTuple

from vmp_follower.model.link import Link

NOISE_BOUNDS = 3  # Error bounds that two measurements and the step between them can add up to.
OUTAGE = 0.3  # Seconds between two poses beyond which the way between them is unknown.
_FINEST = 0.005  # Of the gap, and in radians: the errors allowed to a design that states none.
_RANGE_ERROR = 0.08  # Of the gap: what a detector's range error adds, as it grows with distance.
_TAG_ERROR = 0.1  # Radians: a tag's usual heading error, whatever the design says.


class Spread(NamedTuple):
    """A bound on the error of a pose, in metres and radians."""

    position: float = 0.0
    heading: float = 0.0


def noise_of(link: Link) -> Spread:
    """Return the design's measurement errors, but never zero."""
    errors = link.errors
    return Spread(max(errors.position, _FINEST * link.box.distance), max(errors.heading, _FINEST))


def outlier_gate(link: Link) -> Spread:
    """Return the miss beyond which a sighting is wrong, rather than poor."""
    return Spread(
        _RANGE_ERROR * link.box.distance + NOISE_BOUNDS * link.errors.position,
        _TAG_ERROR + NOISE_BOUNDS * link.errors.heading,
    )


class Run:
    """Counts events in a row, and is complete once there are enough, over a long enough time."""

    def __init__(self, count: int, seconds: float) -> None:
        self._needed, self._since = (count, seconds), 0.0
        self.count = 0

    def extend(self, now: float) -> bool:
        """Count an event, and tell whether the run is complete."""
        if not self.count:
            self._since = now
        self.count += 1
        return self.count >= self._needed[0] and now - self._since >= self._needed[1]


POSITION_RUN = (4, 0.3)  # Sightings and seconds of agreement that overrule a believed position.
HEADING_RUN = (8, 1.5)  # Longer, because a flat tag's heading can stay flipped for a while.
