"""Which of the things in a lidar's view is the leader. docs/lidar.md gives the rules in words.

Nothing else can stand inside the leader's body, so a blob that close to where the marker is
expected is the marker. Once it has been out of sight for a while, a thing must earn the name.
"""

from collections import deque
from math import inf
from typing import NamedTuple

import numpy as np

from vmp_follower.control.sensing.scan_blobs import Blob, find_blobs
from vmp_follower.control.sensing.scan_sweep import RANGE_NOISE, Sweep
from vmp_follower.control.sensing.scan_things import Memory, Past, Thing
from vmp_follower.model.pose import Pose

COAST = 0.7  # Seconds for which lost beams or a passing leg may hide the leader: 3 turns at 5 Hz.
START_RADIUS = 0.3  # Metres by which a leader that is placed by eye may miss `start_pose`.
_FIRST_LOOK = 1.0  # Seconds after the first sweep in which the leader is simply what stands there.
SEARCH = 15.0  # Seconds after which, without a hint, too much else may have come within reach.
_WIDEST = 1.5  # Metres around the leader's last place beyond which it is not looked for.
_WATCH = 0.6  # Metres beyond the leader's reach in which other things are followed.
_SLACK = 0.04  # Metres by which a blob's centre may stray, beyond the marker's radius.
_HASTE = 1.5  # By how much a leader may exceed its top speed and still be recognised.
_FORGET = 1.5  # Seconds after which an unseen thing is dropped.
_STRIDE = 0.1  # Metres, beyond its radius, by which a thing must move to have moved.
_PROOF = (3, 6)  # The sweeps and points that no stray points give. Twice the points save a sweep.
_SIZES = (0.75, 1.4)  # The widths, in diameters, at which a thing may be the marker.
_RIVAL_SIZES = (0.6, 1.6)  # Those at which it is too like the marker to be ignored.
_VACATED = 2  # Beams through where a thing was that show it to have left.
_LEARNING = 0.02  # The share of each sweep in the marker's measured width.
_WATCHED = (0.8, 2.0)  # Seconds of watching before a thing is believed: driving, and standing.
_STANCE = 0.3  # Metres between the legs of a person who stands or shuffles.
_SEEN_TOGETHER = 4  # Earlier sweeps that fill in a wall whose beams are lost.
_RECENT = 3.0  # Seconds of memory that a doubtful blob in the leader's gate is checked against.
_ROUND_PRIOR = 0.05  # Square metres times points: the weight of the belief in a round marker.


class Disc(NamedTuple):
    """Where the marker may be."""

    centre: complex
    radius: float

    def holds(self, place: complex) -> bool:
        """Tell whether a place is inside."""
        return abs(place - self.centre) <= self.radius


class LeaderTracker:
    """Takes sweeps. `start` is the marker's first place in the follower's frame.

    `clearance` is the least distance from the marker's centre to anything else.
    """

    def __init__(self, diameter: float, clearance: float, top_speed: float, start: complex) -> None:
        self._diameter, self._radius, self._start = diameter, diameter / 2, start
        self._clearance = max(clearance, self._radius + _SLACK)
        self._pace = _HASTE * top_speed  # It rises if the leader is seen to be faster.
        self._bulge = _ROUND_PRIOR, _ROUND_PRIOR
        self._width = diameter  # As this lidar measures it: a wide beam widens everything.
        self._memory = Memory()
        # The leader's last two places, with their stamps. The latest alone may be a stray's.
        self._sure = self._latest = 0j, -inf
        self._gone = 0  # Sweeps that have seen the leader's last place empty.
        self._first: Sweep | None = None
        self._recent: deque[Sweep] = deque(maxlen=_SEEN_TOGETHER)
        self._rested: Sweep | None = None  # The first sweep from where the follower now stands.
        self.things: list[Thing] = []
        self.leader: Thing | None = None
        self.rivals: list[Thing] = []  # What could be the leader, while it is not found.

    @property
    def gone(self) -> bool:
        """Whether the leader's last place has been seen empty."""
        return self._gone > 1

    def add(self, sweep: Sweep, hint: Disc | None) -> Blob | None:
        """Return the marker's blob, if it is in this sweep and there is no doubt of it."""
        self._first = self._first or sweep
        if self._rested is None or _has_moved(self._rested, sweep):
            self._rested = sweep
        leader, stamp = self.leader, sweep.stamp
        held = leader is not None and stamp - leader.seen <= COAST
        if held or (hint and hint.radius > _WIDEST):
            hint = None
        reach, found = self._reach(sweep, hint), None
        self.things = [thing for thing in self.things if stamp - thing.seen <= _FORGET]
        self.rivals = []
        if reach:
            flat = self._bulge[0] < self._bulge[1] / 2
            blobs = find_blobs(sweep, reach.centre, reach.radius + _WATCH, self._diameter, flat)
            found = self._match(sweep, blobs, leader if held else None)
            if leader and not found:
                self._rule_out(sweep, reach)
            if leader is None and stamp - self._first.stamp <= COAST:
                for thing in self.things:
                    thing.starter |= thing.sweeps == 1 and reach.holds(thing.place)
            if not found:
                found = self._choose(sweep, reach, hint is not None)
        if found:
            self._accept(found)
        self._memory.add(sweep, self.leader.place if self.leader and (found or held) else None)
        self._recent.append(sweep)
        return found.blob if found else None

    def _reach(self, sweep: Sweep, hint: Disc | None) -> Disc | None:
        """Return where the marker can be by now, or None if that is too much to search."""
        assert self._first
        if hint:
            return Disc(hint.centre, max(hint.radius + self._clearance, START_RADIUS))
        if self.leader is None:
            first = sweep.stamp - self._first.stamp <= _FIRST_LOOK
            base = (self._first if first else sweep).base
            x, y, _ = base.compose(Pose(self._start.real, self._start.imag))
            return Disc(complex(x, y), START_RADIUS)
        place, stamp = self._sure
        span = sweep.stamp - stamp
        radius = min(self._clearance + self._pace * span, _WIDEST)
        return Disc(place, radius) if sweep.stamp - self.leader.seen <= SEARCH else None

    def _match(self, sweep: Sweep, blobs: list[Blob], leader: Thing | None) -> Thing | None:
        """Give each blob to the nearest thing that expects it. Return the leader if it got one."""
        stamp, pairs = sweep.stamp, []
        period = stamp - self._recent[-1].stamp if self._recent else 0.0
        gate = self._clearance + self._pace * min(period, COAST / 2)
        for thing in [leader, *self.things] if leader else self.things:
            expected = thing.at(min(stamp, thing.seen + COAST))
            # What has been seen only once is likely a stray, and must not rob the leader.
            handicap = gate if thing.sweeps == 1 else 0.0
            # Nor may a faint trace of something else pass on its history to a new thing.
            faint = thing is not leader and (thing.points == 1 or stamp - thing.seen > 1.5 * period)
            far = gate + abs(expected - thing.place) + abs(thing.velocity) * sweep.duration
            for index, blob in enumerate(blobs):
                if abs(blob.centre - expected) > far:
                    continue
                miss = abs(blob.centre + thing.velocity * blob.age - expected)
                if thing is not leader:  # A person stops within a step.
                    miss = min(miss, abs(blob.centre - thing.place))
                if miss <= (self._radius + _SLACK / 2 if faint else gate) and (
                    thing is not leader or self._plausible(sweep, blob, miss)
                ):
                    pairs.append((miss + handicap + _SLACK * (blob.hits == 1), index, thing))
        free = set(range(len(blobs)))
        for _, index, thing in sorted(pairs, key=lambda pair: pair[0]):
            if index in free and thing.seen < stamp:
                free.remove(index)
                thing.add(blobs[index], stamp, self._radius + _STRIDE)
        self.things += [Thing(blobs[index], stamp) for index in sorted(free)]
        return leader if leader and leader.seen == stamp else None

    def _plausible(self, sweep: Sweep, blob: Blob, miss: float) -> bool:
        """Tell whether a blob in the leader's gate may be the marker."""
        if miss <= _SLACK and not blob.crowded:
            return True
        if blob.hits == 1 and miss > self._radius + _SLACK:
            return False
        past = self._memory.past(blob.centre, self._radius, sweep.stamp - _RECENT, inf)
        return past is not Past.OCCUPIED

    def _rule_out(self, sweep: Sweep, reach: Disc) -> None:
        """Mark what is beyond the leader's reach, and what came into view faster than it can."""
        assert self.leader
        previous = self._recent[-1]
        step = self._pace * (sweep.stamp - previous.stamp + sweep.duration)
        near = self._clearance + step
        self._gone += sweep.look(self.leader.place, self._radius).emptiness >= _VACATED
        for thing in self.things:
            if thing.seen < sweep.stamp:
                continue
            if abs(thing.place - reach.centre) > reach.radius + _SLACK:
                thing.foreign = True
            elif thing.sweeps == 1 and not self._in_place(thing):
                there = previous.look(thing.place, self._radius / 2).emptiness
                around = previous.look(thing.place, self._radius + step).emptiness
                known = any(
                    not each.foreign and each.sweeps > 1 and abs(each.place - thing.place) <= near
                    for each in self.things
                )
                thing.foreign = there > 0 and around > thing.blob.hits > 1 and not known

    def _choose(self, sweep: Sweep, reach: Disc, hinted: bool) -> Thing | None:
        """Return the one thing that has earned the name, if no other could have it."""
        rivals = [thing for thing in self.things if self._eligible(sweep, thing, reach, hinted)]
        self.rivals = [thing for thing in rivals if thing.sweeps > _PROOF[0]]
        if len(rivals) > 1:  # One that is much the nearest to a known place has no rival.
            rivals.sort(key=lambda thing: abs(thing.place - reach.centre))
            first, second = (abs(thing.place - reach.centre) for thing in rivals[:2])
            known = hinted or self.leader is None or first <= _SLACK
            if not known or second < 2 * first + self._clearance:
                rivals = [thing for thing in rivals if thing.arrived]
                if len(rivals) != 1:
                    return None
        if not rivals or (thing := rivals[0]).seen < sweep.stamp:
            return None
        if thing.blob.hits < 2 or not thing.fits(self._width, _SIZES):
            return None
        sweeps, points = _PROOF
        if thing.points < points or thing.sweeps < sweeps - (thing.points >= 2 * points):
            return None
        return thing if self._earned(sweep, thing, reach, hinted) else None

    def _eligible(self, sweep: Sweep, thing: Thing, reach: Disc, hinted: bool) -> bool:
        # A leader that was too fast is not believed, but nothing else is while it is in view.
        wanders = thing.foreign if self.leader else thing.starter
        near = reach.holds(thing.place) or (wanders and thing.left is not None)
        if thing.sweeps < 2 or thing.alongside > 1 or not near:
            return False
        young = thing.starter and thing.sweeps <= _PROOF[0] <= thing.points  # Of no known size.
        if not young and not thing.fits(self._width, _RIVAL_SIZES):
            return False
        if (
            sweep.stamp - thing.seen > COAST / 2 + sweep.duration
            or abs(thing.velocity) > _HASTE * self._pace
        ):
            return False
        if thing.judged < thing.anchored:
            thing.judged = thing.anchored
            lag = (self._radius + _STRIDE) / thing.speed if thing.speed else 0.0
            until = min(thing.anchored - lag, sweep.stamp)
            thing.past = self._memory.past(thing.anchor, self._radius, -inf, until)
            thing.arrived = thing.past is Past.EMPTY
        if thing.left is not None and not thing.arrived:
            thing.arrived = sweep.look(thing.left, self._radius).emptiness >= _VACATED
        return thing.arrived or thing.past is not Past.OCCUPIED or self.leader is None

    def _earned(self, sweep: Sweep, thing: Thing, reach: Disc, hinted: bool) -> bool:
        """Tell whether more speaks for a thing than its size, which a table's leg may share."""
        assert self._first and self._rested
        if self.leader:
            if hinted and abs(thing.place - reach.centre) <= self._clearance:
                return True
            if self._in_place(thing) and not thing.foreign:
                return True
            watched = sweep.stamp - thing.born >= _WATCHED[thing.left is None]
            return thing.arrived and watched and not thing.foreign and self._alone(sweep, thing)
        drives = thing.arrived and thing.left is not None
        if thing.starter:
            early = sweep.stamp - self._first.stamp <= _FIRST_LOOK
            if drives or self._rested is self._first or (early and thing.sweeps >= 2 * _PROOF[0]):
                return True
        if hinted and drives and self._alone(sweep, thing):
            return True
        # Later it must stand there first, as one that is only passing does not.
        if self._rested is self._first and sweep.stamp - thing.anchored >= _WATCHED[1]:
            return self._alone(sweep, thing)
        # A follower that has been moved may face anything, so the thing must also drive off.
        waited = drives and self._radius + _STRIDE > thing.speed * _WATCHED[1]
        return waited and thing.anchored - self._rested.stamp > _WATCHED[1]

    def _in_place(self, thing: Thing) -> bool:
        """Tell whether a thing is where the leader last was, and that place has not stood empty."""
        assert self.leader
        left = self.gone and thing.born - self.leader.seen > COAST
        return not left and abs(thing.place - self.leader.place) <= self._clearance

    def _alone(self, sweep: Sweep, thing: Thing) -> bool:
        """Tell whether a thing is neither a piece of something larger nor one of two legs."""
        inner = self._radius + _SLACK
        gaps = abs(np.concatenate([s.points - thing.at(s.stamp) for s in (sweep, *self._recent)]))
        if np.count_nonzero((gaps > inner) & (gaps < inner + 1.5 * _SLACK)) > 1:
            return False
        return not any(
            other is not thing
            and abs(other.place - thing.place) <= _STANCE
            and other.points >= _PROOF[1]
            and other.size()[0] >= _SIZES[0] * self._width
            and self._memory.past(other.place, self._radius, -inf, inf) is not Past.OCCUPIED
            for other in self.things
        )

    def _accept(self, leader: Thing) -> None:
        self._sure = self._latest if leader is self.leader else (leader.place, leader.stamp)
        self._latest = leader.place, leader.stamp
        self.leader, self.rivals, self._gone = leader, [], 0
        self._pace = max(self._pace, min(abs(leader.velocity), _HASTE * leader.speed))
        self._bulge = self._bulge[0] + leader.blob.bulge[0], self._bulge[1] + leader.blob.bulge[1]
        if leader.fits(self._diameter, _SIZES):
            self._width += _LEARNING * (leader.size()[0] - self._width)
        # What lies on the leader is a part of it, and what is seen apart from it is not it.
        apart = self._radius + RANGE_NOISE
        self.things = [each for each in self.things if abs(each.place - leader.place) > apart]
        for thing in self.things:
            thing.alongside += thing.seen == leader.seen


def _has_moved(then: Sweep, now: Sweep) -> bool:
    x, y, yaw = then.base.sees(now.base)
    return abs(complex(x, y)) + abs(yaw) * 0.5 > 2 * RANGE_NOISE
