"""The numbers that the trail law derives from a design. docs/theory.md defines them.

They are only proposed here. The certificate checks whatever it needs of each.
"""

from dataclasses import dataclass
from math import cos, log, sqrt

from vmp_follower.model.link import Link
from vmp_follower.model.pose import clip

LOCATED = 2e-5  # Metres along the trail to within which a follower solves for its station.
FADED = 0.002  # The share of the tube that is kept for what is left of a moving start.
_WINDOW = 0.35, 0.6  # Gaps: how far either way the trail is averaged, as half_angle allows.
_BENT = 0.7  # A bend steers a follower back by itself. This share of its square is counted on.
_CRUMBS_A_GAP = 24  # More would follow a bend more closely, but noise would stretch the stations.
_EXACT_CRUMBS_A_GAP = 96  # With no position error, and so with a tube that may be very thin.
_CLEAR = 0.9  # Position errors to keep from the guard that stops, so that noise seldom trips it.
_PAD = 1.001  # Keeps each value on the safe side of the certificate's rounding.
_TINY = 1e-9  # Stands in for zero in a divisor, and for _PAD where a value is zero.
_STEEPEST = 0.5  # A cap on small quantities, so that a hopeless design still gives numbers.


@dataclass(frozen=True)
class Tube:
    """The set |y| <= width, |theta + slope y| <= size about the smoothed trail, and its rules.

    Crumbs lie from `step` to `spacing` apart. Noise stretches their stations by up to `stretch`,
    so that the trail bends by up to `curvature`, and grows at up to `pace`. A follower averages it
    over `window` either way, and reads its curvature `preview` ahead.

    It stops when it is `lead` ahead of its reference and drives at `catch_up` when it is `lag`
    behind, and between them it aims to be `aim` short of stopping. It then stays within `reach`
    of the reference, and knows its station to within `blur`.
    After a moving start it is in the set once it has driven `settling` metres.
    """

    step: float
    spacing: float
    stretch: float
    curvature: float
    pace: float
    window: float
    preview: float
    slope: float
    width: float
    size: float
    catch_up: float
    blur: float
    reach: float
    lead: float
    lag: float
    aim: float
    settling: float

    @classmethod
    def of(cls, link: Link) -> 'Tube':
        """Derive the tube from a link's box and gain."""
        box, errors, (_, k_y, k) = link.box, link.errors, link.gain[1]
        n, latency = errors.position, errors.latency
        step, spacing, stretch = _crumbs(link)
        bend = _PAD * (1 + stretch) * link.leader.turn_rate / link.leader.speed[0]
        pace = _PAD * (1 + stretch) * link.leader.speed[1]
        slope = max((k - sqrt(max(k * k - 4 * (k_y + _BENT * bend * bend), 0.0))) / 2, _TINY)
        afforded = 3 * (box.half_angle - 2 * slope * box.half_width) / max(bend, _TINY)
        window = clip(afforded, *(share * box.distance for share in _WINDOW))
        laid = box.distance - box.half_length - (spacing + 2 * pace * latency + 2 * n)
        window = max(min(window, laid), step)

        # How far the smoothed trail is from the head's path, and what that leaves of the box.
        alias = bend * spacing * (1 + spacing / (4 * window)) / 4
        spread = bend * (0.41 * window + spacing / 4) + alias / 2
        slowest = max((1 - stretch) * (1 - spread**2 / 2) - bend * (box.half_width + n), _STEEPEST)
        skew = bend * window / 3 + alias
        shift = (
            window * (stretch / 3 + (bend * window) ** 2 / 50) + box.half_width * skew
        ) / slowest
        cut = bend * ((1 + stretch) * window**2 / 12 + shift**2)
        drift = alias + spread * (stretch + spread * bend * (window + spacing / 2) / 6)
        heading = box.half_angle / _PAD - skew - bend * shift
        width = min(box.half_width / _PAD - cut, (heading + drift) / (2 * slope))
        size = slope * width - _PAD * drift / slowest * (1 + (drift / slowest) ** 2) - _TINY

        catch_up = (
            _PAD * pace * (1 + stretch + bend * width) / cos(min(slope * width + size, 1.0))
            + errors.speed
        )
        travel = (catch_up + errors.speed) * latency / slowest
        own = (n + (width + n) * errors.heading + bend * spacing**2 / 4 + 2 * LOCATED) / slowest
        laid = n * (1.1 * spread + bend * spacing / 2 + errors.heading)
        laid = (laid + (width + n) * (errors.heading + bend * n) + 2 * LOCATED) / slowest
        stretched = laid + stretch * (box.distance + box.half_length) / 2
        spare = box.half_length / (2 * _PAD**10) - shift - max(own, stretched)
        lag = spare - pace * latency
        coast = travel
        for _ in range(3):  # Each pass is on the safe side, and nearer.
            apart, k11 = max(lag + spare - coast, _TINY), link.gain[0][0]
            eased = max(pace - k11 * _aim(apart, n), 0.0)
            rise = max((catch_up - eased) / apart, k11, 0.0)
            coast = (min(eased + rise * travel / 2, catch_up) + errors.speed) * latency / slowest
        blur = _PAD**10 * max(own, laid)
        return cls(
            step=step,
            spacing=spacing,
            stretch=stretch,
            curvature=bend,
            pace=pace,
            window=window,
            preview=min(travel / 2, window),
            slope=slope,
            width=width,
            size=size,
            catch_up=catch_up,
            blur=blur,
            reach=spare + _PAD * blur,
            lead=spare - coast,
            lag=lag,
            aim=_aim(lag + spare - coast, n),
            settling=_settling(k, slope, width, size, catch_up * latency),
        )


def _crumbs(link: Link) -> tuple[float, float, float]:
    """Return the least and the greatest distance between crumbs, and the stations' stretch."""
    errors, (least, most) = link.errors, link.leader.speed
    count = _CRUMBS_A_GAP if errors.position else _EXACT_CRUMBS_A_GAP
    step, stretch = (link.first_gap or link.box.distance) / count, 0.0
    for _ in range(6):  # The stretch is small, and depends little on itself.
        bend = _PAD * (1 + stretch) * link.leader.turn_rate / least
        spacing = _PAD * (step + _PAD * (1 + stretch) * most * errors.latency)
        tilt = errors.heading + bend * (spacing / 2 + errors.position)
        share = errors.position * (1 + tilt) * (bend + errors.heading / step) + tilt**2 / 2
        share = min(_PAD * share, _STEEPEST / 2) + _TINY
        stretch = share / (1 - share)
    return step, spacing, stretch


def _aim(apart: float, noise: float) -> float:
    """Aim between guards that are so far `apart`. A stop jolts more than catching up does."""
    return max(apart / 2, min(_CLEAR * noise, apart))


def _settling(k: float, slope: float, width: float, size: float, delay: float) -> float:
    """Return the distance in which any start fades to the share FADED of the tube."""
    rate = max(k * (1 - 2 * slope * delay) - 2 * slope, 0.1 * k, _TINY)
    start = max(3 * slope * width * (1 + k * delay) / max(size, _TINY), 1.0)
    return 2 * delay + _PAD * log(start / FADED) / rate
