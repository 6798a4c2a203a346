"""The numbers that the trail law and its certificate share. docs/trail.md defines them."""

from dataclasses import dataclass
from math import cos, sqrt

from vmp_follower.model.link import Link

WINDOW_SHARE = 0.25  # Of the spacing: how far either way the trail's heading is averaged.


@dataclass(frozen=True)
class Tube:
    """The set |y| <= width, |theta + slope y| <= size, and the rules that keep the spacing.

    A follower stops when it is `lead` ahead of its reference and drives at `catch_up` when it is
    `lag` behind. It then stays within `reach` of the reference.
    """

    curvature: float
    window: float
    slope: float
    width: float
    size: float
    catch_up: float
    reach: float
    lead: float
    lag: float

    @classmethod
    def of(cls, link: Link) -> 'Tube':
        """Derive the tube from a link's box and gain. The certificate checks every value."""
        box, errors, (least, most) = link.box, link.errors, link.leader.speed
        _, k_y, k_theta = link.gain[1]
        curvature, window = link.leader.turn_rate / least, WINDOW_SHARE * box.distance
        slope = (k_theta - sqrt(max(k_theta**2 - 4 * k_y, 0.0))) / 2
        width = box.half_width - 1.001 * curvature * window**2 / 6
        bend = min(curvature * box.half_width, 0.9)
        slowest, fastest = max(cos(box.half_angle), 0.1) / (1 + bend), 1 / (1 - bend)
        residue = box.half_angle**3 / 6 + curvature * window / 2 * max(fastest - 1, 1 - slowest)
        catch_up = 1.001 * most / slowest + errors.speed
        reach = 0.999 * (box.half_length - most * errors.latency) / 2
        spare = 0.999 * reach - errors.position
        return cls(
            curvature=curvature,
            window=window,
            slope=slope,
            width=width,
            size=0.999 * slope * width - residue,
            catch_up=catch_up,
            reach=reach,
            lead=spare - (catch_up + errors.speed) * fastest * errors.latency,
            lag=spare - most * errors.latency,
        )
