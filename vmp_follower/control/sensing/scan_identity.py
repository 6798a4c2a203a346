"""What a thing must show to be taken for a leader that is not held. docs/lidar.md has the rules."""

from collections import deque
from math import inf
from typing import NamedTuple

import numpy as np

from vmp_follower.control.sensing.scan_sweep import Sweep
from vmp_follower.control.sensing.scan_things import STRIDE, Memory, Past, Thing
from vmp_follower.model.scenario import Range

COAST = 0.7  # Seconds for which lost beams or a passing leg may hide the leader: 3 turns at 5 Hz.
FIRST_LOOK = 1.0  # Seconds after the first sweep in which the leader is simply what stands there.
SLACK = 0.04  # Metres by which a blob's centre may stray, beyond the marker's radius.
SIZES = (0.7, 1.35)  # The widths, in diameters, at which a thing may be the marker.
_FIRST_SIZES = (0.65, 1.45)  # Those before this lidar has measured it.
_GRAZED = 0.012  # Metres of a marker's rim that the same beams may miss for as long as it rests.
_VACATED = 2  # Beams through where a thing was that show it to have left.
_HASTE = 1.5  # By how much a leader may exceed its top speed and still be recognised.
_SURE = 1.5  # Standard errors that a width must keep from those bounds, or may be beyond them.
_COARSEST = 0.75  # Diameters between beams, beyond which a marker is too far to be recognised.
_PROOF = (3, 6)  # The sweeps and points that no stray points give. Twice the points save a sweep.
_LEARNING = 0.02  # The least share of each sweep in what is learnt of the marker.
_TOLD = 10  # Sweeps that the design's word on the marker is worth.
_BRIEF = 1.5  # Seconds in which the leader cannot both leave and have its place taken.
_STANDING = (0.5, 2.0)  # Seconds for which a thing is watched: where it is expected, or elsewhere.
_BESIDE = 0.1  # Metres from a marker's edge within which other points make it a part of something.
_FAR = 2.5  # Strides: no foot slides this far at a steady pace, whatever is beside it.
_ALIKE = (0.75, 1.3)  # The widths, each in that of the other, of one person's two legs.
_ANY_LEG = (0.75, inf)  # Those of a leg that stands before the other and hides a part of it.
_STANCE = 0.3  # Metres between the legs of a person who stands or shuffles.
_SEEN_TOGETHER = 4  # Earlier sweeps that fill in a wall whose beams are lost.
_DECK = 0.1  # Metres of body round a marker on which a robot has room for posts.
_LOOKALIKES = 8  # Other things like the leader whose last places are remembered.


class Disc(NamedTuple):
    """Where the marker may be."""

    centre: complex
    radius: float

    def holds(self, place: complex) -> bool:
        """Tell whether a place is inside."""
        return abs(place - self.centre) <= self.radius


class Identity:
    """What is known of the leader, and of the place, that tells it from other things.

    `width` is the marker's as this lidar measures it, since a wide beam widens everything. `pace`
    rises if the leader is seen to be faster. While the leader is not held, `rivals` are what could
    be it, and `torn` tells if two of them have a case. `followed`: another robot may be behind.
    """

    def __init__(self, diameter: float, clearance: float, top_speed: float) -> None:
        self.width, self._radius, self._clearance = diameter, diameter / 2, clearance
        self.pace, self.memory = _HASTE * top_speed, Memory(clearance)
        self.recent: deque[Sweep] = deque(maxlen=_SEEN_TOGETHER)
        self.leader: Thing | None = None
        self.rivals: list[Thing] = []
        self.torn = self.followed = False
        self._stood = 0j  # Where the follower was when it last held the leader.
        self._lookalikes: deque[Thing] = deque(maxlen=_LOOKALIKES)
        self.posts = clearance - self._radius > _DECK
        self._sweeps = self._gone = 0
        self._began = inf
        self._rested: Sweep | None = None  # The first sweep from where the follower now stands.

    @property
    def gone(self) -> bool:
        """Whether the leader's last place has been seen empty."""
        return self._gone > 1

    @property
    def _sizes(self) -> Range:
        """The bounds on a width, in the learnt one. They take in the design's too."""
        if not self.leader:
            return _FIRST_SIZES
        low, high = sorted((1.0, 2 * self._radius / self.width))
        return SIZES[0] * low - _GRAZED / self.width, SIZES[1] * high

    def remember(self, sweep: Sweep, held: bool) -> None:
        """Take a sweep, once it has been read."""
        self.memory.add(sweep, self.leader.place if self.leader and held else None)
        self.recent.append(sweep)
        self._stood = complex(*sweep.base[:2]) if held else self._stood

    def learn(self, leader: Thing) -> None:
        """Take the leader, as it has just been seen."""
        self.leader, self.rivals, self.torn, self._gone = leader, [], False, 0
        self.pace = max(self.pace, min(abs(leader.velocity), _HASTE * leader.speed))
        self._sweeps += 1
        share = max(1 / (self._sweeps + _TOLD), _LEARNING)
        if (width := leader.blob.width) and 1 / _HASTE**2 < width / (2 * self._radius) < _HASTE**2:
            self.width += share * (width - self.width)

    def forget(self, thing: Thing) -> None:
        """Take a thing that has gone out of sight. Another robot may come back into it."""
        if thing.alongside > 1 and thing.drove and thing.fits(self.width, SIZES):
            self._lookalikes.append(thing)

    def watch(self, thing: Thing, sweep: Sweep, things: list[Thing]) -> None:
        """Note if a thing that is in this sweep has just driven as the leader does."""
        width, error = thing.size()
        thing.wide |= thing.measured > _PROOF[0] and width - error > self._sizes[1] * self.width
        if thing.drove or not thing.fits(self.width, self._sizes, _SURE):
            return
        stride, pace = self._radius + STRIDE, self.pace + SLACK
        left = thing.drive(stride, pace)
        if left is not None and not sweep.look(left, self._radius).hit:
            far = not self.leader or thing.drive(_FAR * stride, pace) is not None
            thing.drove = far or self._alone(sweep, thing, things, _ALIKE)
            if thing.drove and thing.wide:  # A passing leg has left it its history.
                thing.alongside, thing.foreign = 0, False

    def choose(self, sweep: Sweep, things: list[Thing], reach: Disc, hinted: bool) -> Thing | None:
        """Return the one thing that has earned the name, if no other could have it."""
        self._began = min(self._began, sweep.stamp)
        if self._rested is None or sweep.has_moved(self._rested.base):
            self._rested = sweep
        if self.leader:
            self._gone += sweep.look(self.leader.place, self._radius).emptiness >= _VACATED
        rivals = [thing for thing in things if self._eligible(sweep, thing, reach)]
        if self.leader and self.followed and not hinted:
            ahead = (self.leader.place - self._stood).conjugate()
            rivals = [each for each in rivals if ((each.place - self._stood) * ahead).real > 0]
        self.rivals, self.torn = [thing for thing in rivals if thing.sweeps > _PROOF[0]], False
        rivals.sort(key=lambda thing: abs(thing.place - reach.centre))
        for thing in rivals:
            if thing.seen == sweep.stamp and self._earned(sweep, thing, things, reach, hinted):
                others = (each for each in rivals if each is not thing)
                self.torn = any(
                    self._contests(sweep, each, thing, things, reach, hinted) for each in others
                )
                return None if self.torn else thing
        return None

    def _eligible(self, sweep: Sweep, thing: Thing, reach: Disc) -> bool:
        """Tell whether nothing rules a thing out."""
        near = reach.holds(thing.place) or (thing.starter and not self.leader and thing.speed > 0)
        if thing.sweeps < 2 or thing.alongside > 1 or thing.foreign or not near:
            return False
        young = thing.starter and thing.sweeps <= _PROOF[0] <= thing.points  # Of no known size.
        if not young and not thing.fits(self.width, self._sizes, -_SURE):
            return False
        if sweep.stamp - thing.seen > COAST / 2 + sweep.duration:
            return False
        if abs(thing.velocity) > _HASTE * self.pace + SLACK:
            return False
        return thing.drove or not self.leader or self._past(sweep, thing) is not Past.OCCUPIED

    def _past(self, sweep: Sweep, thing: Thing) -> Past:
        if abs(thing.place - thing.judged) > SLACK:
            thing.judged = thing.place
            thing.past = self.memory.past(thing.place, self._radius, sweep)
        return thing.past

    def _contests(
        self, sweep: Sweep, other: Thing, best: Thing, things: list[Thing], reach: Disc, hint: bool
    ) -> bool:
        """Tell whether another eligible thing casts doubt on the `best`."""
        first, second = abs(best.place - reach.centre), abs(other.place - reach.centre)
        if hint or not self.leader:  # One that is much the nearest to a known place has no rival.
            if second >= 2 * first + self._clearance:
                return False
            if not best.drove:
                return True
        if other.drove or best.drove or not self.leader:
            return other.drove
        came = other.past is Past.EMPTY
        return came and other.sweeps > _PROOF[0] and self._alone(sweep, other, things)

    def _earned(
        self, sweep: Sweep, thing: Thing, things: list[Thing], reach: Disc, hinted: bool
    ) -> bool:
        """Tell whether more speaks for a thing than its size, which a table's leg may share."""
        sweeps, points = _PROOF
        if thing.points < points or thing.sweeps < sweeps - (thing.points >= 2 * points):
            return False
        hasty = self.leader is not None and sweep.stamp - thing.anchored < 2 * _STANDING[1]
        if not thing.fits(self.width, self._sizes, _SURE * hasty):
            return False
        if self.leader:
            if thing.blob.spacing > _COARSEST * self.width or thing.measured < sweeps:
                return False
            partners = _ALIKE if thing.drove else _ANY_LEG
            back = self._back(sweep, thing, reach, hinted)
            return back and self._alone(sweep, thing, things, partners)
        assert self._rested
        unmoved, stood = self._rested.stamp == self._began, sweep.stamp - thing.anchored
        if thing.starter:
            early = sweep.stamp - self._began <= FIRST_LOOK and thing.sweeps >= 2 * sweeps
            if thing.drove or (unmoved and not thing.speed) or early:
                return True
        # Later it must stand there first, as one that is only passing does not.
        if (hinted and thing.drove) or (unmoved and stood >= _STANDING[1]):
            return self._alone(sweep, thing, things)
        # A follower that has been moved may face anything, so the thing must also drive off.
        waited = thing.drove and self._radius + STRIDE > thing.speed * _STANDING[1] > 0
        return waited and thing.anchored - self._rested.stamp > _STANDING[1]

    def _back(self, sweep: Sweep, thing: Thing, reach: Disc, hinted: bool) -> bool:
        """Tell whether a thing has done what a leader does that was hidden."""
        assert self.leader
        exact = hinted and reach.radius <= 2 * self._clearance + STRIDE
        if exact and abs(thing.place - reach.centre) <= self._clearance:
            return True
        away = abs(thing.place - self.leader.place)
        for other in self._lookalikes:
            run = abs(thing.place - other.place)
            fresh = self.leader.seen - other.seen < _STANDING[1]
            if fresh and not hinted and run < away + _STANCE and other.seen < thing.born:
                return False
        came, brief = thing.past is Past.EMPTY, thing.born - self.leader.seen <= _BRIEF
        if (self.in_place(thing) or (came and brief)) and sweep.stamp - thing.born >= _STANDING[0]:
            return abs(thing.velocity) <= self.pace
        return thing.drove or (came and sweep.stamp - thing.anchored >= _STANDING[1])

    def in_place(self, thing: Thing) -> bool:
        """Tell whether a thing is where the leader last was, with no time for a change between."""
        assert self.leader
        leader, unseen = self.leader, thing.born - self.leader.seen
        miss = abs(thing.place - leader.place)
        if unseen > _BRIEF:
            return not self.gone and miss <= self._clearance
        return min(miss, abs(thing.place - leader.at(thing.born))) <= self._clearance + self._radius

    def _alone(
        self, sweep: Sweep, thing: Thing, things: list[Thing], partners: Range = _ANY_LEG
    ) -> bool:
        """Tell whether a thing is neither a piece of something larger nor one of two legs."""
        if not self.posts:
            since = (each for each in (sweep, *self.recent) if each.stamp >= thing.born - COAST)
            gaps = abs(np.concatenate([s.points - thing.at(s.stamp) for s in since])) - self._radius
            if np.count_nonzero((gaps > SLACK) & (gaps < _BESIDE)) > 1:
                return False
        return not any(
            other is not thing
            and self._clearance <= abs(other.place - thing.place) <= _STANCE
            and sweep.stamp - other.seen <= COAST
            and other.points >= _PROOF[1]
            and other.fits(thing.size()[0], partners)
            and self._past(sweep, other) is not Past.OCCUPIED
            for other in things
        )
