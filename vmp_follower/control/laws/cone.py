"""The cone law's pilot: its command, the evidence for each guarantee, and its leeway."""

from math import asin, cos, inf, isnan, log, sin, tan

from vmp_follower.control.laws.cone_leeway import Front
from vmp_follower.control.laws.cone_ride import Ride
from vmp_follower.control.laws.cone_window import Window, window
from vmp_follower.control.laws.leeway import Leeway, Rear
from vmp_follower.control.laws.pilot import Pilot, Steering
from vmp_follower.control.laws.wheels import share_wheels
from vmp_follower.control.sensing.perception import Perception, View
from vmp_follower.model.laws.cone import cone_of, position_error
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Velocity, clip

_HISTORY = 2  # Latencies for which the theorems' conditions must have held before they start.
_UNSETTLED = 'the leader has not settled in the cone'
_HINDERED = 'it has been kept from making way'


class _Entry:
    """Opens once a theorem's starting conditions have held for long enough, and then stays open."""

    def __init__(self, span: float) -> None:
        self._span, self._since, self.open = span, inf, False

    def update(self, now: float, ready: bool) -> None:
        self._since = min(self._since, now) if ready else inf
        self.open = self.open or now - self._since >= self._span

    def close(self) -> None:
        self._since, self.open = inf, False


class ConePilot(Pilot):
    """Needs only the leader's position. Outside the cone it faces the leader, and then closes."""

    by_position = True

    def __init__(self, link: Link, perception: Perception, first: bool, last: bool) -> None:
        super().__init__(link, perception, first, last)
        self._cone, self._ride, self._error = cone_of(link), Ride(link), position_error(link)
        self._front = Front(link)
        self._rear = None if last else Rear(link.errors, needed=True, turn=self._cone.top_turn)
        history = _HISTORY * link.errors.latency
        self._entry = _Entry(self._front.late if link.convoy else history)
        self._tag_entry = _Entry(history)
        self._window = Window((0.0, 0.0), (0.0, 0.0))
        self.waiting: str | None = None
        self.tag_doubt = _UNSETTLED if self._cone.tag_limit else None

    def steer(self, now: float, view: View) -> Steering:
        link, cone, error = self._link, self._cone, self._error
        state = link.state(view.relative)
        gap, bearing, alpha = state[0] + cone.distance, state[1], state[2]
        self._front.see(now, gap, alpha, view.spread.heading)
        self._window = window(link, gap, bearing)
        if view.blur:  # Sightings this slow get no claim, and the law's gain would hunt on them.
            least, most = (window(link, gap + way * view.blur, bearing).speed for way in (-1, 1))
            self._window = self._window._replace(speed=(least[0], most[1]))
        command = self._ride.command(now, gap, bearing, self._window)
        lawful = cone.near - error <= gap <= cone.far + error and abs(
            bearing
        ) <= cone.half_angle + self._blur(cone.near)
        if not lawful:
            command = self._recover(command, gap, bearing)
            self._close()
        command = self._send(now, command)
        doubt = self._doubt(now, gap, bearing) if lawful else None
        if cone.tag_limit:
            self.tag_doubt = self._doubt_tag(now, gap, bearing, alpha)
        return Steering(command, state, lawful, doubt)

    def amend(self, now: float, command: Velocity) -> tuple[Velocity, str | None]:
        if command == self._ride.sent:
            return command, None
        if command.speed > self._ride.sent.speed:
            self._front.hinder()
        command = self._send(now, command)
        if self._window.admits(command) and not self._front.hindered:
            return command, None
        self._close()
        return command, 'the command is not one that the certificate covers'

    def interrupt(self) -> None:
        self._close()

    def halt(self, now: float) -> None:
        self._close()
        self._send(now, REST)
        self._front.in_charge = False

    def rewind(self) -> None:
        self._close()
        self._ride.restart()
        self._front.rewind()
        if self._rear:
            self._rear.rewind()

    def on_leeway(self, now: float, leeway: Leeway) -> None:
        if self._rear:
            self._rear.hear(now, leeway)

    def silence(self, now: float) -> str | None:
        return self._rear.silence(now) if self._rear else None

    def leeway(self, now: float) -> Leeway | None:
        return self._front.leeway(now)

    def _send(self, now: float, command: Velocity) -> Velocity:
        """Return what the wheels and the robot behind leave of a command, and remember it."""
        speed, turn_rate = share_wheels(self._link, *command)
        if self._rear:
            most = self._rear.turn_limit(now)
            turn_rate = clip(turn_rate, -most, most)
            most, why = self._rear.limit(now, Velocity(speed, turn_rate))
            self.waiting = why if abs(speed) > most else None
            speed = clip(speed, -most, most) + 0.0
            self._rear.note(now, Velocity(speed, turn_rate))
        self._front.note(now, speed)
        self._ride.sent = Velocity(speed, turn_rate)
        return self._ride.sent

    def _recover(self, command: Velocity, gap: float, bearing: float) -> Velocity:
        """Drive only as far as the leader is ahead, and use the spare speed on a long gap."""
        link, cone, speed = self._link, self._cone, command.speed
        if gap > cone.far:
            spare = (gap - cone.far) / cone.far * cone.top_speed
            speed = min(cone.top_speed + spare, link.follower.speed[1])
        aside = max(abs(bearing) - cone.half_angle, 0.0)
        ahead = max(cos(bearing), 0.0) / cos(cone.half_angle) if aside else 1.0
        return Velocity(speed * ahead**2, command.turn_rate)

    def _doubt(self, now: float, gap: float, bearing: float) -> str | None:
        """Check the first theorem's starting conditions, and what it assumes of the robot ahead."""
        link, cone, speed = self._link, self._cone, self._link.leader.speed[1]
        lead = speed / link.gain[0][0]
        if link.convoy:
            low, high = cone.hold_near, cone.hold_far
        else:
            low = cone.back - lead if cone.back else cone.near + self._error
            high = cone.distance + cone.gap_slack + lead
        if self._front.hindered:
            self._close()
            return _HINDERED
        if gap < cone.near and (link.convoy or not cone.back):
            self._close()
            return 'the leader closes on a follower that cannot make way'
        widest = cone.bearing_slack + speed / (cone.near * link.gain[1][1])
        self._entry.update(now, low <= gap <= high and abs(bearing) <= widest)
        return None if self._entry.open else _UNSETTLED

    def _doubt_tag(self, now: float, gap: float, bearing: float, alpha: float) -> str | None:
        """Check the second theorem's starting conditions, and that the state is where it says."""
        link, cone, speed = self._link, self._cone, self._link.leader.speed[1]
        error, k_phi = link.errors.heading + self._blur(cone.tag_near), link.gain[1][1]
        found = None
        if isnan(alpha):
            found = "the leader's heading is not known"
        elif abs(alpha) > cone.tag_limit:
            found = 'the tag is turned away'
        elif gap < max(cone.back, cone.tag_near - self._error):
            found = 'the leader has closed in'
        if found:
            self._tag_entry.close()
            return found
        least = cone.tag_limit - tan(cone.tag_lean) * log(cone.tag_far / cone.tag_near)
        inside = bearing * alpha > 0 and abs(alpha) > error  # Of the bend, which eases the angle.
        push = speed * sin(cone.tag_limit) / cone.tag_near if inside else link.errors.turn_rate
        farthest = cone.distance + cone.gap_slack + speed / link.gain[0][0]
        self._tag_entry.update(
            now,
            abs(alpha) + error <= least
            and cone.tag_near + self._error <= gap <= farthest
            and abs(bearing) <= cone.bearing_slack + push / k_phi,
        )
        return None if self._tag_entry.open and self._entry.open else _UNSETTLED

    def _blur(self, gap: float) -> float:
        """Return the greatest error of a measured bearing, at this range or more."""
        return asin(min(self._error / gap, 1.0))

    def _close(self) -> None:
        self._entry.close()
        self._tag_entry.close()
        if self._cone.tag_limit:
            self.tag_doubt = _UNSETTLED
