"""A calm command within the window. Nothing here is part of the proof."""

from math import copysign, sin

from vmp_follower.control.laws.cone_window import Window
from vmp_follower.model.laws.cone import cone_of, response_time
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Velocity, clip

# Gains are per response time, and lags in response times. They were tuned in benchmarks/following.
_GAP_GAIN = 0.1  # Low, since the leader's estimated speed does most of the work.
# A stop does not grow down a chain if this gain, times the latency plus this lag, is below 1/2.
_CONVOY_GAIN, _CONVOY_LAG = 0.3, 0.5
_TURN_GAIN = 0.4
# Pure pursuit, at 2, would keep to the path of the robot ahead. With a lag it needs more, or a
# weave would grow down a chain.
_PURSUIT = 2.5
_SPEED_LAG = 3.0  # Of the estimate of the leader's speed.
_TURN_LAG = 1.5
_DEEPER = 0.5  # Slacks inside the usual gap at which it rests, where noise cannot back it up.
_SETTLED = 0.15  # The share of a slack within which it comes to rest, leaving the rest for noise.
_AVERAGED = 1.5  # Seconds at rest over which it measures, once, whether it is within this share:
_WELL_SETTLED = 0.2  # less than the third of a slack that the worst noise leaves.
_CRAWL = Velocity(0.015, 0.03)  # The least commands: a TurtleBot3 truncates to steps of 0.01.
_CRAWL_SHARE = 0.125  # Of the top speed, which bounds the crawl of a very slow robot.


class _SecondLook:
    """Averages a measurement over the first moments of a rest, which began on a noisy estimate."""

    def __init__(self) -> None:
        self._time = self._sum = 0.0

    def mean(self, resting: bool, span: float, value: float) -> float | None:
        """Take a measurement. Return the mean once in each rest, when it is ready."""
        early = self._time < _AVERAGED
        self._time, self._sum = (self._time + span, self._sum + value * span) if resting else (0, 0)
        return self._sum / self._time if early and self._time >= _AVERAGED else None


class Ride:
    """Filters the gap, matches the leader's speed, and rests for as long as the window allows."""

    def __init__(self, link: Link) -> None:
        self._link, self._cone, self._time = link, cone_of(link), response_time(link)
        self._crawl = min(_CRAWL.speed, _CRAWL_SHARE * self._cone.top_speed)
        self._either_way = self._cone.back > 0 and not self._cone.tag_limit
        self.sent = REST  # The command that went to the base, whoever had the last word on it.
        self._at: float | None = None
        self._gap = self._bearing = self._away = 0.0
        self._parked = self._aimed = True
        self._looks = _SecondLook(), _SecondLook()

    def restart(self) -> None:
        """Forget the estimates, with the base at rest."""
        self.sent, self._at = REST, None

    def command(self, now: float, gap: float, bearing: float, window: Window) -> Velocity:
        """Return the command for this measurement, within its window."""
        if self._at is None:
            self._at, self._gap, self._bearing, self._away = now, gap, bearing, 0.0
            self._parked = self._aimed = True
        span, self._at = clip(now - self._at, 0.0, _SPEED_LAG * self._time), now
        self._gap += (self._away - self.sent.speed) * span
        miss = self._share(span, 1.0) * (gap - self._gap)
        self._gap += miss
        self._away += miss / (_SPEED_LAG * self._time)
        if not self._link.convoy:  # There each such move would stir all the robots behind.
            self._look_again(span, gap, bearing)
        speed = self._convoy(span, gap) if self._link.convoy else self._pair(span, window)
        if self._link.convoy and speed >= 0:
            return window.clip(Velocity(speed, self._pursue(span, bearing, window)))
        return window.clip(Velocity(speed, self._turn(span, bearing, window)))

    def _look_again(self, span: float, gap: float, bearing: float) -> None:
        """Move once more if it has come to rest where noise would stir it later."""
        cone = self._cone
        mean = self._looks[0].mean(self._parked and self._either_way, span, gap)
        if mean is not None and abs(mean - cone.distance) > _WELL_SETTLED * cone.gap_slack:
            self._gap, self._parked = mean, False
        mean = self._looks[1].mean(self._aimed, span, bearing)
        if mean is not None and abs(mean) > _WELL_SETTLED * cone.bearing_slack:
            self._bearing, self._aimed = mean, False

    def _share(self, span: float, lag: float) -> float:
        """Return how far a low-pass filter, of `lag` response times, moves in `span` seconds."""
        return span / (span + lag * self._time)

    def _pair(self, span: float, window: Window) -> float:
        """Match the leader's speed, at the gap that puts that speed in the middle of the window."""
        excess = self._gap - self._cone.distance - self._away / self._link.gain[0][0]
        wish = self._away + _GAP_GAIN / self._time * excess
        free = window.speed[0] <= 0 <= window.speed[1]
        return self._smoothed(wish, self._share(span, 1.0), free)

    def _convoy(self, span: float, gap: float) -> float:
        """Drive in proportion to the gap, and flat out before the robot ahead has to slow."""
        cone, k_r = self._cone, self._link.gain[0][0]
        wish = _CONVOY_GAIN / self._time * (gap - cone.distance)
        free = cone.back <= gap <= cone.distance + cone.gap_slack
        speed = self._smoothed(wish, self._share(span, _CONVOY_LAG), free)
        # The argument against deadlock rests on these two.
        if (least := 2 * cone.top_speed - k_r * (cone.hold_far - gap)) > 0:
            return max(speed, least)
        return min(speed, k_r * (gap - cone.back)) if gap < cone.back else speed

    def _smoothed(self, wish: float, share: float, free: bool) -> float:
        """Move toward a wished speed, crawl the last of the way, and rest while that is `free`."""
        slack, last, error = self._cone.gap_slack, self.sent.speed, self._gap - self._cone.distance
        if not self._either_way:
            wish, error = max(wish, 0.0), max(error + _DEEPER * slack, 0.0)
        arrived, slow = abs(error) < _SETTLED * slack, abs(wish) < self._crawl
        stopping = arrived and slow and abs(last) <= 2 * self._crawl
        self._parked = free and (self._parked or stopping)
        if self._parked:
            return 0.0
        if slow and not arrived:
            wish = copysign(self._crawl, error)
        return last + share * (wish - last)

    @property
    def _standing(self) -> bool:
        """Whether it rests, or is kept from driving."""
        return self._parked or not self.sent.speed

    def _turn(self, span: float, bearing: float, window: Window) -> float:
        last, share = self.sent.turn_rate, self._share(span, _TURN_LAG)
        self._bearing -= last * span * self._standing
        self._bearing += share * (bearing - self._bearing)
        arrived = abs(self._bearing) < _SETTLED * self._cone.bearing_slack
        free = self._standing and window.turn_rate[0] <= 0 <= window.turn_rate[1]
        self._aimed = free and (self._aimed or (arrived and abs(last) <= 2 * _CRAWL.turn_rate))
        if self._aimed:
            return 0.0
        wish = _TURN_GAIN / self._time * bearing
        if self._standing and not arrived and abs(wish) < _CRAWL.turn_rate:
            wish = copysign(_CRAWL.turn_rate, self._bearing)
        return last + share * (wish - last)

    def _pursue(self, span: float, bearing: float, window: Window) -> float:
        """Take the arc to the robot ahead, since facing it would cut each corner more each link."""
        last, self._bearing = self.sent.turn_rate, bearing
        deep = abs(bearing) < _DEEPER * self._cone.bearing_slack
        free = window.turn_rate[0] <= 0 <= window.turn_rate[1]
        self._aimed = free and (self._aimed or deep or not self._standing)
        if self._standing:
            return 0.0 if self._aimed else _TURN_GAIN / self._time * bearing
        wish = _PURSUIT * self.sent.speed * sin(bearing) / max(self._gap, self._cone.near)
        return last + self._share(span, _CONVOY_LAG) * (wish - last)
