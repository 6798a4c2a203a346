"""The pilot of the trail law: drive where the head drove, one spacing behind the robot ahead."""

from math import atan2, hypot, inf

from vmp_follower.control.laws.path import Path
from vmp_follower.control.laws.pilot import Pilot, Steering, outside
from vmp_follower.control.laws.recovery import safe_speed
from vmp_follower.control.laws.trail_entry import Entry
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.control.sensing.noise import NOISE_BOUNDS, OUTAGE
from vmp_follower.control.sensing.perception import Perception, View
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Pose, Triple, Velocity, clip, wrap

MAX_CRUMBS = 4000  # Bounds the memory behind a robot that has driven far off.
_NEVER = -1e12  # A station behind all others. Messages hold finite numbers only.
_RESENT = 2.5  # Spacings of path that each message repeats, to make up for lost ones.
_LOST_OFFSET = 0.5  # Spacings off the trail, and
_LOST_HEADING = 1.2  # radians from its heading, beyond which the nearest station is ambiguous.
_JOINABLE = (0.49, 0.7)  # Radians of bearing, and of heading from it, that a gentle curve joins.
_FOLLOWABLE = (1.4, 2.0)  # The same, beyond which the robot ahead is no longer ahead.
_FURTHEST_JOIN = 3  # Spacings. A longer curve would be a guess at where the leader drove.
_CATCH_UP_ERRORS = 1.5  # Station errors past the reach: enough to trip the catch-up despite noise.
_CATCH_UP_LEAST = 1e-3  # Metres that trip it where there are no errors.
_ROUNDING = 1e-6  # Metres or radians by which an exact start may miss being straight.


def trail_command(
    link: Link, tube: Tube, lag: float, speed: float, offset: float, heading: float, bend: float
) -> Velocity:
    """Return the certified command.

    The follower is `lag` behind a reference that moves at `speed`, and `offset` to the left of a
    smoothed trail of curvature `bend`; `heading` is its own less that trail's.
    """
    (k11, _, _), (_, k_y, k_theta) = link.gain
    if lag <= -tube.lead:
        return REST
    if lag > tube.reach + tube.blur:
        speed = max(link.follower.speed[1], tube.catch_up)
    elif lag >= tube.lag:
        speed = tube.catch_up
    else:
        speed = min(speed, tube.pace)
        speed += link.leader.pace(speed) * k11 * (lag + tube.lead - tube.aim)
        speed = clip(speed, 0.0, tube.catch_up)
    curvature = clip(bend, -tube.curvature, tube.curvature) - k_y * offset - k_theta * heading
    speed = min(
        speed,
        link.follower.speed[1],
        link.follower.turn_rate / abs(curvature) if curvature else inf,
    )
    if wheels := link.follower.body.wheels:
        speed = min(speed, wheels.top_speed / (1 + abs(curvature) * wheels.separation / 2))
    return Velocity(speed, speed * curvature)


class TrailPilot(Pilot):
    """Keeps the trail, from messages or else from the poses of the robot ahead, and follows it."""

    relays = True

    def __init__(self, link: Link, perception: Perception, first: bool, last: bool) -> None:
        super().__init__(link, perception, first, last)
        self._tube = Tube.of(link)
        self.path: Path | None = None
        self.incoming: TrailMessage | None = None
        self._source = (0.0, 0)  # The epoch and the alignment that the path was started under.
        self._epoch = self._station = self._reference = self._speed = self._unproven = 0.0
        self._stepped = self._received = -inf
        self._entry, self._late, self._asked = Entry(link, self._tube), inf, -inf
        # A longer step between crumbs is not covered. With no latency, allow the sampling a step.
        self._hole = max(self._tube.spacing, 2 * self._tube.step * (not link.errors.latency))
        self._hole += _ROUNDING
        self._slack = link.follower.speed[1] * link.errors.latency + _CATCH_UP_LEAST
        self._slack += NOISE_BOUNDS * link.errors.position

    def steer(self, now: float, view: View) -> Steering:
        link, tube = self._link, self._tube
        message = self.incoming if self.incoming and self.incoming.epoch else None
        source = (message.epoch if message else 0.0, self._perception.alignments)
        if message and self._outdated(message):
            self._late = min(self._late, now)
            self.path = self.path if now - self._late <= OUTAGE else None
            return self._pursue(now, view)._replace(doubt='the trail is late')
        self._late = inf
        reversing = message is None and view.velocity.speed < -link.rest_speed
        if source != self._source or reversing:
            self.path, self._source = None, source
        if self.path is None and not reversing:
            self._start(now, view, message)
        if self.path is None:
            return self._pursue(now, view)
        ahead, target, speed, doubt = self._read(self.path, view, message)
        if self._perception.disagreement(now):  # The crumbs so far may be in the wrong place.
            self._unproven = max(self._unproven, ahead)
        self._station, offset, error = self.path.locate(view.own, self._station)
        lost = abs(offset) > _LOST_OFFSET * link.box.distance or abs(error) > _LOST_HEADING
        if lost or _askew(view.relative, _FOLLOWABLE) or len(self.path.crumbs) > MAX_CRUMBS:
            self.path = None
            self._recovery.begin()
            return self._pursue(now, view)
        self.path.forget(self._station - _RESENT * link.box.distance)
        station, aside, heading = self.path.locate_smoothed(view.own, self._station, tube.window)
        referred = self._advance(now, target, station)
        self._speed, lag = max(speed, 0.0), self._reference - station
        bend = self.path.smoothed(station + tube.preview, tube.window)[2]
        # Slow sightings get no claim, and their noise must not stop it dead behind a moving leader.
        early = self._speed > 0 and -view.blur < lag + tube.lead <= 0
        eased = _ROUNDING - tube.lead if early else lag
        command = trail_command(link, tube, eased, self._speed, aside, heading, bend)
        state = (ahead - self._station - link.box.distance, offset, error)
        lawful = not outside(link, state)
        if not lawful or hypot(*view.relative[:2]) < (link.contact + link.nearest) / 2:
            most = safe_speed(link, view.relative, view.velocity)
            if command.speed > most:
                command = command.scaled(most / command.speed)
                self._entry.close()
        if station - tube.window < self._unproven:
            doubt = doubt or 'the trail here bends more than designed for'
        if lawful and station - tube.window >= self._unproven:
            self._entry.update(now, station, (lag, aside, heading), referred)
        else:
            self._entry.close()
        self._entry.note(now, command != REST)
        if not self._entry.open:
            doubt = doubt or 'the follower has not settled in its tube'
        if link.box.use(self._widened(state, view)) > 1:
            doubt = doubt or 'the follower is near the edge of its tube'
        return Steering(command, state, lawful, doubt)

    def breach(self) -> str | None:
        return super().breach() if self._first else None  # Only the head has limits to keep.

    def interrupt(self) -> None:
        self._entry.close()

    def on_trail(self, now: float, message: TrailMessage) -> None:
        if not self._first:
            self.incoming, self._received = message, now

    def trail_age(self, now: float) -> float:
        return 0.0 if self._first else now - self._received

    def rewind(self) -> None:
        self._received, self._entry = -inf, Entry(self._link, self._tube)

    def trail_message(self, driving: bool) -> TrailMessage:
        own, spacing = self._perception.own, self._link.box.distance
        if self.path is None:
            return TrailMessage(0.0, 0.0, 0.0, 0.0, 0.0, False, own.frame, own.raw, ())
        crumbs = self.path.stretch(self._station - _RESENT * spacing, self._station + spacing / 4)
        place = self._epoch, self._station, self._reference, self._speed * driving
        return TrailMessage(
            *place, self._unproven, self._entry.open, own.frame.inverse(), own.raw, crumbs
        )

    def _outdated(self, message: TrailMessage) -> bool:
        """Tell whether its sender has driven on for more than a latency, or changed its frame."""
        track = self._perception.leader
        apart = hypot(message.pose.x - track.raw.x, message.pose.y - track.raw.y)
        return track.count > 0 and apart > self._slack

    def _pursue(self, now: float, view: View) -> Steering:
        command = self._recovery.command(view.relative, view.velocity)
        self._entry.close()
        self._entry.note(now, command != REST)
        return Steering(command, self._link.state(view.relative), False, None)

    def _start(self, now: float, view: View, message: TrailMessage | None) -> None:
        """Join the two robots by a curve, if they stand so that it is a gentle one."""
        link, (x, y, yaw) = self._link, view.relative
        gap = hypot(x, y) / link.box.distance
        if (
            _askew(view.relative, _JOINABLE)
            or not link.nearest / link.box.distance <= gap <= _FURTHEST_JOIN
        ):
            return
        station = message.station if message else 0.0
        self.path = Path.between(view.own, view.leader, station)
        self._station = self.path.crumbs[0][0]
        self._reference = self._station - self._tube.lead
        self._epoch, self._stepped, self._asked = max(abs(now), self._epoch + 1), -inf, -inf
        self._entry.close()
        straight = (
            abs(y) <= link.errors.position + _ROUNDING
            and abs(yaw) <= link.errors.heading + _ROUNDING
            and self.path.sharpest() <= self._tube.curvature + _ROUNDING
        )
        self._unproven = _NEVER if straight else station

    def _read(
        self, path: Path, view: View, message: TrailMessage | None
    ) -> tuple[float, float, float, str | None]:
        """Lengthen the path. Return the station, reference and speed ahead, and any doubt."""
        link, tube = self._link, self._tube
        if message is None:
            end = path.end
            station = path.extend(view.leader, tube.step, tube.spacing, 2 * link.errors.position)
            doubt = self._perception.conduct.breach
            if self.incoming:
                doubt = 'the robot ahead has left the trail'
            if doubt or path.end - end > self._hole:
                self._unproven = station
            return station, station, min(view.velocity.speed, link.follower.speed[1]), doubt
        track, transform = self._perception.leader, self._perception.transform
        if message.crumbs and message.crumbs[-1][0] > path.end and transform:
            frame = transform.compose(track.frame).compose(message.frame)
            if message.crumbs[0][0] > path.end + self._hole:
                self._unproven = message.crumbs[0][0]
            for crumb in message.crumbs:
                if crumb[0] > path.end:
                    path.append(crumb[0], frame.compose(Pose(*crumb[1:])))
        self._unproven = max(self._unproven, message.unproven)
        doubt = None if message.holds else 'the robot ahead is not sure to be in its tube'
        # The message says where that robot was, and its pose where it is.
        station = path.locate(view.leader, message.station)[0]
        if abs(station - message.station) <= self._slack + view.spread.position:
            return message.station, message.reference, message.speed, doubt
        doubt = 'the trail disagrees with where the robot ahead is'
        return station, min(message.reference, station), message.speed, doubt

    def _advance(self, now: float, ahead: float, station: float) -> bool:
        """Move the reference: never back, no faster than the head, and never far from the robot.

        Tell whether it is a gap behind the reference ahead, as that is or has been.
        """
        link, errors, tube = self._link, self._link.errors, self._tube
        target, top = ahead - link.box.distance, tube.pace
        self._asked = max(self._asked, target)
        if target - self._reference <= 2 * (top * errors.latency + errors.position):
            target = min(target, self._reference + top * (now - self._stepped))
        furthest = station + tube.reach + _CATCH_UP_ERRORS * tube.blur
        target = min(target, furthest + _CATCH_UP_LEAST)
        self._reference, self._stepped = max(self._reference, target), now
        return ahead - link.box.distance - _ROUNDING <= self._reference <= self._asked + _ROUNDING

    @staticmethod
    def _widened(state: Triple, view: View) -> Triple:
        position, heading = view.spread
        return abs(state[0]) + position, abs(state[1]) + position, abs(state[2]) + heading


def _askew(leader: Pose, limits: tuple[float, float]) -> bool:
    """Tell whether the leader's bearing, or its heading from that bearing, is beyond its limit."""
    bearing = atan2(leader.y, leader.x)
    return abs(bearing) > limits[0] or abs(wrap(leader.yaw - bearing)) > limits[1]
