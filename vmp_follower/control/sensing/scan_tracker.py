"""Keeping the leader from sweep to sweep, among the other things in a lidar's view.

Nothing else can stand inside the leader's body, so a blob that close to where the marker is
expected is the marker. Once it has been out of sight for a while, a thing must earn the name.
"""

from math import inf, sqrt

from vmp_follower.control.sensing.scan_blobs import Blob, find_blobs
from vmp_follower.control.sensing.scan_identity import (
    COAST,
    FIRST_LOOK,
    SIZES,
    SLACK,
    Disc,
    Identity,
)
from vmp_follower.control.sensing.scan_sweep import Sweep
from vmp_follower.control.sensing.scan_things import STRIDE, Past, Thing
from vmp_follower.model.pose import Pose

START_RADIUS = 0.3  # Metres by which a leader that is placed by eye may miss `start_pose`.
SEARCH = 60.0  # Seconds for which it is looked for without a hint. People may jam a door that long.
_WIDEST = 1.5  # Metres around the leader's last place beyond which it is not looked for.
_WATCH = 0.6  # Metres beyond the leader's reach in which other things are followed.
_FORGET = 1.5  # Seconds after which an unseen thing is dropped.
_RECENT = 3.0  # Seconds of memory that a doubtful blob in the leader's gate is checked against.
_ROUND_PRIOR = 0.05  # Square metres times points: the weight of the belief in a round marker.


class LeaderTracker:
    """Takes sweeps. `start` is the marker's first place in the follower's frame.

    `clearance` is the least distance from the marker's centre to anything else.
    """

    def __init__(self, diameter: float, clearance: float, top_speed: float, start: complex) -> None:
        self._diameter, self._radius, self._start = diameter, diameter / 2, start
        self._clearance = max(clearance, self._radius + SLACK)
        # Within this of the marker, not even a misplaced piece of something else can lie.
        self._inside = max(self._radius + SLACK, clearance - SLACK)
        self._bulge = _ROUND_PRIOR, _ROUND_PRIOR
        # The leader's last two places, with their stamps. The latest alone may be a stray's.
        self._sure = self._latest = 0j, -inf
        self._first: Sweep | None = None
        self.identity = Identity(diameter, self._clearance, top_speed)
        self.things: list[Thing] = []

    @property
    def leader(self) -> Thing | None:
        """The leader as it was last seen, if it ever was."""
        return self.identity.leader

    def add(self, sweep: Sweep, hint: Disc | None) -> Blob | None:
        """Return the marker's blob, if it is in this sweep and there is no doubt of it."""
        self._first = self._first or sweep
        identity, leader, stamp = self.identity, self.leader, sweep.stamp
        held = leader is not None and stamp - leader.seen <= COAST
        if held or (hint and hint.radius > _WIDEST):
            hint = None
        reach, found = self._reach(sweep, hint), None
        for thing in self.things:
            if stamp - thing.seen > _FORGET:
                identity.forget(thing)
        self.things = [thing for thing in self.things if stamp - thing.seen <= _FORGET]
        identity.rivals, identity.torn = [], False
        if reach:
            flat = self._bulge[0] < self._bulge[1] / 2
            watched = reach.centre, reach.radius + _WATCH
            blobs = find_blobs(sweep, *watched, self._diameter, flat, identity.posts)
            found = self._match(sweep, blobs, leader if held else None)
            for thing in self.things:
                if thing.seen == stamp and thing.speed:
                    identity.watch(thing, sweep, self.things)
            if leader and not found:
                self._rule_out(sweep, reach, hint is not None)
            if leader is None and stamp - self._first.stamp <= COAST:
                for thing in self.things:
                    thing.starter |= thing.sweeps == 1 and reach.holds(thing.place)
            found = found or identity.choose(sweep, self.things, reach, hint is not None)
        if found:
            self._accept(found)
        identity.remember(sweep, bool(found or held))
        return found.blob if found else None

    def _reach(self, sweep: Sweep, hint: Disc | None) -> Disc | None:
        """Return where the marker can be by now, or None if that is too much to search."""
        assert self._first
        if hint:
            return Disc(hint.centre, max(hint.radius + self._clearance, START_RADIUS))
        if self.leader is None:
            first = sweep.stamp - self._first.stamp <= FIRST_LOOK
            base = (self._first if first else sweep).base
            x, y, _ = base.compose(Pose(self._start.real, self._start.imag))
            return Disc(complex(x, y), START_RADIUS + self._radius)
        place, stamp = self._sure
        run = self.identity.pace * (sweep.stamp - stamp)
        radius = min(self._clearance + self._diameter + run, _WIDEST)
        return Disc(place, radius) if sweep.stamp - self.leader.seen <= SEARCH else None

    def _match(self, sweep: Sweep, blobs: list[Blob], leader: Thing | None) -> Thing | None:
        """Give each blob to the nearest thing that expects it. Return the leader if it got one."""
        stamp, pairs = sweep.stamp, []
        period = stamp - self.identity.recent[-1].stamp if self.identity.recent else 0.0
        # Nor can another thing of the marker's size be nearer to it than its diameter.
        gate = max(self._clearance, self._diameter)
        gate += self.identity.pace * min(period, COAST / 2)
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
                if miss <= (self._radius + SLACK / 2 if faint else gate) and (
                    thing is not leader or self._plausible(sweep, blob, miss, thing)
                ):
                    if thing is leader and miss <= self._inside and self._whole(blob):
                        miss -= gate  # It is inside the leader's body, so it is nothing else.
                    pairs.append((miss + handicap + SLACK * (blob.hits == 1), index, thing))
        free = set(range(len(blobs)))
        for _, index, thing in sorted(pairs, key=lambda pair: pair[0]):
            if index in free and thing.seen < stamp:
                free.remove(index)
                thing.add(blobs[index], stamp, self._radius + STRIDE)
        self.things += [Thing(blobs[index], stamp) for index in sorted(free)]
        return leader if leader and leader.seen == stamp else None

    def _whole(self, blob: Blob) -> bool:
        """Tell whether a blob is seen from edge to edge, and is wide enough to be the marker."""
        return blob.hits > 1 and (blob.width or 0.0) >= SIZES[0] * self.identity.width

    def _plausible(self, sweep: Sweep, blob: Blob, miss: float, leader: Thing) -> bool:
        """Tell whether a blob in the leader's gate may be the marker."""
        if miss <= SLACK and not blob.crowded:
            return True
        if blob.width and blob.width - sqrt(blob.vagueness) > SIZES[1] * self.identity.width:
            return False
        whole = self._whole(blob)
        if miss <= self._radius and whole:  # Whatever stood there before has made way.
            return True
        if miss > self._inside and not whole:
            return False
        past = self.identity.memory.past(blob.centre, self._radius, sweep, leader.seen - _RECENT)
        return past is not Past.OCCUPIED

    def _rule_out(self, sweep: Sweep, reach: Disc, hinted: bool) -> None:
        """Mark what is beyond the leader's reach, and what came into view faster than it can."""
        identity = self.identity
        previous = identity.recent[-1]
        step = identity.pace * (sweep.stamp - previous.stamp + sweep.duration)
        near = self._clearance + step
        for thing in self.things:
            if thing.seen < sweep.stamp:
                continue
            if abs(thing.place - reach.centre) > reach.radius + SLACK:
                thing.foreign = True
            elif hinted:
                if abs(thing.place - reach.centre) <= self._radius + SLACK:
                    thing.foreign, thing.alongside = False, 0
            elif thing.sweeps == 1 and thing.blob.hits > 1 and not identity.in_place(thing):
                there = previous.look(thing.place, self._radius / 2).emptiness
                around = previous.look(thing.place, self._radius + step)
                known = any(
                    not each.foreign and each.sweeps > 1 and abs(each.place - thing.place) <= near
                    for each in self.things
                )
                # Unless too few beams were lost there to have been the thing's, it may have been.
                seen = around.emptiness > max(thing.blob.hits, around.aimed - thing.blob.hits)
                thing.foreign = there > 0 and seen and not known

    def _accept(self, leader: Thing) -> None:
        self._sure = self._latest if leader is self.leader else (leader.place, leader.stamp)
        self._latest = leader.place, leader.stamp
        self.identity.learn(leader)
        self._bulge = self._bulge[0] + leader.blob.bulge[0], self._bulge[1] + leader.blob.bulge[1]
        # What lies on the leader is a part of it, and what is seen apart from it is not it.
        apart = self._clearance
        self.things = [each for each in self.things if abs(each.place - leader.place) > apart]
        for thing in self.things:
            thing.alongside += thing.seen == leader.seen
