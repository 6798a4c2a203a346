"""The certificate of the trail law. Each name below is a condition in docs/trail.md."""

from math import e, pi

import numpy as np

from vmp_follower.design.proof.interval import Interval
from vmp_follower.design.proof.result import Proof
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import Link

_WHY = {
    'delay': 'the steering gain is too high for the latency',
    'tube': 'the errors can push the follower out of its tube',
    'heading': 'box.half_angle does not hold the tube',
    'speed': 'the follower is too slow to keep up',
    'turn_rate': 'the follower cannot turn fast enough',
    'wheels': 'the wheels are too slow to keep up in a turn',
    'guards': 'box.half_length leaves no room for the latency and the position error',
    'window': 'the gap can shrink to less than the follower looks ahead',
    'bodies': 'the bodies can touch',
    'field_of_view': 'the robot ahead can leave sensor.field_of_view',
    'near': 'the robot ahead can come nearer than sensor.range',
    'far': 'the robot ahead can go beyond sensor.range',
    'view_angle': 'the robot ahead can turn beyond sensor.view_angle',
}


def certify_trail(link: Link) -> Proof:
    """Prove that the follower stays in its tube and sees the robot ahead, or say undecided.

    The robot ahead must be the head, or a certified follower whose box is no larger.
    """
    if reason := uncovered(link):
        return Proof('undecided', f'undecided: {reason}')
    tube = Tube.of(link)
    kappa = Interval.of(link.leader.turn_rate) / link.leader.speed[0]
    if min(tube.slope, tube.width, tube.size) <= 0 or kappa.high * link.box.half_width >= 0.9:
        return Proof('undecided', 'undecided: this box and gain leave no tube')
    spare = {name: float(np.min(rows)) for name, rows in trail_slacks(link, 192, True).items()}
    if (bookkeeping := _bookkeeping(link)) < 0:
        spare['tube'] = min(spare['tube'], bookkeeping)
    weakest = min(spare, key=spare.__getitem__)
    if all(value > 0 for value in spare.values()):
        return Proof('certified', 'every follower stays on the trail, in view', spare)
    return Proof('undecided', f'undecided: {_WHY[weakest]}', spare)


def unnested(ahead: Link, link: Link) -> Proof | None:
    """Fail a link whose box does not hold that of the robot ahead, as its proof assumes."""
    if all(theirs <= own for theirs, own in zip(ahead.box.half, link.box.half, strict=True)):
        return None
    return Proof('undecided', 'undecided: its box is smaller than that of the robot ahead')


def uncovered(link: Link) -> str | None:
    """Name a feature of the link that the proof does not cover."""
    if link.leader.side_slip or link.follower.side_slip:
        return 'the trail law has no certificate under side_slip'
    if link.errors.speed >= link.leader.speed[0]:
        return 'errors.speed is as large as the least cruising speed'
    if link.follower.sensor and link.follower.sensor.tag_angle < pi:
        return 'the trail law has no certificate under sensor.tag_angle'
    if link.gain[1][0]:
        return 'the trail law steers on the offset and the heading alone, so k21 must be 0'
    return None


def trail_slacks(link: Link, count: int, cells: bool) -> dict[str, np.ndarray]:
    """Return a lower bound on what each condition has to spare.

    The view is checked on count x count `cells`, which proves it, or on as many points.
    """
    tube, errors, follower = Tube.of(link), link.errors, link.follower
    kappa, rate, delay, residue = _motion(link, tube)
    k_y, k, a, window = map(Interval.of, (*link.gain[1][1:], tube.slope, tube.window))
    half_angle, offset = link.box.half_angle, kappa * window * window / 6.0
    heading_error = kappa * errors.position + errors.heading
    noise = k * heading_error + k_y * (offset + errors.position)
    miss = Interval.of(errors.speed) / link.leader.speed[0] * np.array([1.0, -1.0])
    r, cross = Interval.of(1.0) / (miss + 1.0), k * a - k_y
    forcing = (
        abs(r * cross - a * a) * tube.width
        + r * abs(cross) * delay * (residue + half_angle)
        + a * residue
        + kappa * abs(r - rate)
        + r * (noise + (heading_error + kappa * delay * rate) / window)
        + r * errors.turn_rate / link.leader.speed[0]
    )
    tightest = kappa + k * tube.size + abs(cross) * tube.width + noise
    spare = {
        'delay': (a * delay + 1.0 - r * k * delay * (e + 1e-15)) * 0.1,
        'tube': (r * k - a) * tube.size - forcing,
        'heading': half_angle - (a * tube.width + tube.size + kappa * window * 0.5),
        'speed': Interval.of(follower.speed[1]) - tube.catch_up,
        'turn_rate': follower.turn_rate - tightest * tube.catch_up,
        'guards': Interval.of(np.array([tube.lead, tube.lag])),
        'window': Interval.of(link.box.distance) - link.box.half_length - window - delay * rate,
    }
    if wheels := follower.body.wheels:
        rim = tightest * (wheels.separation / 2) + 1.0
        spare['wheels'] = wheels.top_speed - rim * tube.catch_up
    spare |= _view(link, tube, kappa, count, cells)
    return {name: np.ravel(value.low) for name, value in spare.items()}


def _motion(link: Link, tube: Tube) -> tuple[Interval, Interval, Interval, Interval]:
    """Return kappa, the station's rate c, the distance delta driven in a latency, and epsilon."""
    kappa = Interval.of(link.leader.turn_rate) / link.leader.speed[0]
    theta = Interval.of(link.box.half_angle)
    bend = (kappa * Interval.about(link.box.half_width)).clip(Interval.about(0.9))
    rate = Interval.about(link.box.half_angle).cos() / (bend + 1.0)
    delay = (Interval.of(tube.catch_up) + link.errors.speed) * link.errors.latency
    residue = theta * theta * theta / 6.0 + kappa * (tube.window / 2) * abs(rate - 1.0)
    return kappa, rate, delay, residue


def _bookkeeping(link: Link) -> float:
    """Return the least slack of the relations that Tube.of builds in."""
    tube, errors, box = Tube.of(link), link.errors, link.box
    kappa, rate, delay, residue = _motion(link, tube)
    run = Interval.of(link.leader.speed[1]) * errors.latency
    reach = Interval.of(tube.reach) - errors.position
    spare = (
        Interval.of(tube.slope) * tube.width - tube.size - residue,
        box.half_width - kappa * tube.window * tube.window / 6.0 - tube.width + 1e-15,
        (Interval.of(tube.catch_up) - errors.speed) * rate - link.leader.speed[1],
        box.half_length - run - 2 * tube.reach,
        reach - tube.lead - delay * rate,
        reach - tube.lag - run,
    )
    return min(float(value.low) for value in spare)


def _view(link: Link, tube: Tube, kappa: Interval, count: int, cells: bool) -> dict[str, Interval]:
    """Enclose the robot ahead in the frame of the averaged heading, and test the sensor."""
    edges = np.linspace(-1.0, 1.0, count)
    low, high = (edges[:-1], edges[1:]) if cells else (edges, edges)
    gap = Interval(low[:, None], high[:, None]) * link.box.half_length + link.box.distance
    y, window, either = Interval(low, high) * tube.width, tube.window, Interval.about(1.0)
    square, side = Interval.of(window) * window, link.box.half_width
    sway = kappa * side * (gap + window / 2)
    shortening = kappa * kappa * (gap * gap * gap / 6.0 + square * window / 15.0)
    ahead = gap - shortening.with_zero() + sway * either
    own = (y + kappa * square / 6.0 * either) * (kappa * (window / 2) * either).cos()
    across = (kappa * (gap * gap * 0.5 + square / 6.0) + side) * either - own
    theta = Interval.about(tube.size) - y * tube.slope
    spare = {'bodies': ahead - link.contact}
    if sensor := link.follower.sensor:
        mount, cos, sin = sensor.mount, theta.cos(), theta.sin()
        ahead = ahead - (cos * mount.x - sin * mount.y)
        across = across - (sin * mount.x + cos * mount.y)
        spare['near'] = ahead - sensor.range[0]
        far = Interval.of(sensor.range[1])
        spare['far'] = (far * far - abs(ahead) * abs(ahead) - abs(across) * abs(across)) / far
        spare['view_angle'] = sensor.view_angle - (kappa * gap + abs(theta) + link.box.half_angle)
        if sensor.field_of_view < 2 * pi:
            rim = min(sensor.field_of_view, pi) / 2
            left, right = theta + mount.yaw + rim, theta + mount.yaw - rim
            inside = ahead * left.sin() - across * left.cos()
            spare['field_of_view'] = inside.at_most(across * right.cos() - ahead * right.sin())
    return spare
