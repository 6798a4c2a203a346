"""What a governor leaves of a command under the cone law: the same arc, if need be slower."""

from math import inf

from vmp_follower.control.laws.leeway import Leeway, Rear
from vmp_follower.control.laws.limiter import PASSING, Limiter
from vmp_follower.model.laws.cone import cone_of
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Velocity
from vmp_follower.model.scenario import Wheels


class ConeLimiter(Limiter):
    """Caps the speed, and heeds the follower. Any turn and either direction pass."""

    def __init__(self, link: Link, wheels: Wheels | None, reserve: Velocity) -> None:
        super().__init__(link, wheels, reserve)
        # A follower that backs away keeps the gap by itself, so its word is only a courtesy.
        self._rear = Rear(link.errors, needed=link.convoy or not cone_of(link).back)
        spare = link.law.top_speed(link) - reserve.speed
        self._top = max(min(link.leader.speed[1], spare), 0.0)

    def on_leeway(self, now: float, leeway: Leeway) -> None:
        self._rear.hear(now, leeway)

    def lost(self, now: float) -> bool:
        return self._rear.heard and self._rear.silence(now) is not None

    def rewind(self) -> None:
        self._rear.rewind()

    def halt(self, now: float) -> None:
        self._rear.note(now, REST)

    def limit(self, now: float, wish: Velocity, pace: float) -> tuple[Velocity, str]:
        speed = abs(wish.speed)
        share, why = self._share(now, wish, pace) if speed or wish.turn_rate else (0.0, None)
        command = wish.scaled(share) if share else REST
        self._rear.note(now, command)
        if not share:
            return REST, f'stopped: {why or "the driver says so"}'
        return command, f'limiting: {why}' if share < 1 else PASSING

    def _share(self, now: float, wish: Velocity, pace: float) -> tuple[float, str | None]:
        """Return the share of the wish that passes, and what takes the rest."""
        if silence := self._rear.silence(now):
            return 0.0, silence
        speed, caps = abs(wish.speed), [self._rear.limit(now, wish)]
        caps.append((self._top, f'the top speed is {self._top:.3g} m/s'))
        caps.append((self._top * pace if pace < 1 else inf, 'the chain asks for a slower pace'))
        shares = [(most / speed, why) for most, why in caps if speed > most]
        if abs(wish.turn_rate) > (most := self._rear.turn_limit(now)):
            shares.append((most / abs(wish.turn_rate), 'it would swing toward the robot behind'))
        if wheels := self._wheels:
            rim = speed + abs(wish.turn_rate) * wheels.separation / 2
            shares.append((wheels.top_speed / rim, 'the wheels cannot turn that fast'))
        share, why = min(shares, default=(1.0, ''))
        return (share, why) if share < 1 else (1.0, None)
