"""What the search needs to know of each way to certify: a first guess, slacks, and the proof."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import pi, tan

import numpy as np

from vmp_follower.design.paper.conditions import conditions, headroom
from vmp_follower.design.paper.linear import least_norm_gain
from vmp_follower.design.proof.box import certify, survey
from vmp_follower.design.proof.dynamics import Loop, face_points
from vmp_follower.design.proof.fit import clearances
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.trail import certify_trail, trail_slacks
from vmp_follower.design.search.values import Values
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import Link

CALM = 0.5  # The most of an error that the law corrects within one latency.
_SLOWEST_LOOP = 0.1  # Seconds: the latency that calmness assumes at least.
_BRAKING = 0.25  # Seconds at top speed, beyond the latency, that a found box keeps clear.
_PAD = 1e-3  # Metres or radians left between a found box and the sensor's limits, for rounding.


class Method(ABC):
    """One way to certify. Its `margins` are to be made large, its `rules` only not negative."""

    finds_gain = True

    @abstractmethod
    def guess_gain(self, link: Link) -> Values:
        """Return a first gain for a link that has its box."""

    @abstractmethod
    def margins(self, links: list[Link]) -> np.ndarray:
        """Return a row of margins for each link."""

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        """Return what a `box` and a `gain` that are being found must also keep."""
        if not box:
            return []
        braking = link.follower.speed[1] * (link.errors.latency + _BRAKING)
        return [spare - (braking if name == 'bodies' else _PAD) for name, spare in clearances(link)]

    def floor(self, link: Link) -> float:
        """Return the margin to keep while a limit is pushed."""
        sensor = link.follower.sensor
        gap = link.centre.x or (sensor.range[0] if sensor else 0.0)
        return 2e-3 * min(link.cruise_speed, link.leader.speed[1]) / max(gap, 1.0)

    def guess_box(self, link: Link, size: float) -> Values:
        """Return a first box that takes about `size` of what the sensor offers."""
        sensor, speed = link.follower.sensor, link.follower.speed[1]
        assert sensor, 'the reader asks for a box or a sensor'
        braking = speed * (link.errors.latency + _BRAKING)
        near = max(sensor.range[0] + sensor.mount.x, link.contact + braking, 10 * _PAD)
        length = 0.05 * near + 2 * (link.errors.position + speed * link.errors.latency)
        distance = link.centre.x if link.orbit else near / size + length
        across = max(distance - length - sensor.mount.x, 0.1 * distance)
        return {
            'distance': distance,
            'half_length': min(length, distance / 2),
            'half_width': size * across * tan(min(sensor.field_of_view / 2, pi / 4)),
            'half_angle': size * min(max(sensor.view_angle - abs(link.centre.yaw), 0.1), 1.0),
        }

    def prove(self, link: Link) -> tuple[Link, Proof]:
        """Return the finished link and its proof."""
        return link, certify(link)

    def learn(self, link: Link) -> bool:
        """Take note of a link that the search liked and the proof did not; tell if that helps."""
        return False


class Exact(Method):
    """The true dynamics, sampled on the faces of the box."""

    def __init__(self) -> None:
        self._faces, self._points = face_points(11)
        _, side, heading = np.round(self._points, 9)
        self._one_side = (heading > 0) | (heading == 0) & (side >= 0)

    def guess_gain(self, link: Link) -> Values:
        asked, (a, w, b) = conditions(link), link.box.half
        total = max(min(asked.turn_rate, link.turn_range[1]), 1.5 * link.leader.turn_rate)
        x = (total - link.leader.turn_rate) / 2.5
        k11 = min(asked.speed / a, CALM / _loop_time(link))
        return {'k11': k11, 'k22': x / w, 'k23': (total - x) / b}

    def margins(self, links: list[Link]) -> np.ndarray:
        (_, k12, k13), (k21, _, _) = links[0].gain
        needed = self._one_side | bool(links[0].orbit or k12 or k13 or k21)  # Else a mirror image.
        faces, points = self._faces[needed], self._points[:, needed]
        outflow = Loop.of(links).outflow(faces, points, points)
        return -np.broadcast_to(outflow, (len(links), len(faces)))

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        (k11, _, _), (_, k22, k23) = link.gain
        rates = (k11, k22 * link.centre.x + k23) if gain else ()
        return super().rules(link, box, gain) + [CALM - k * _loop_time(link) for k in rates]

    def learn(self, link: Link) -> bool:
        self._faces = np.concatenate([self._faces, np.arange(6)])
        self._points = np.hstack([self._points, survey(link).points])
        self._one_side = np.concatenate([self._one_side, np.ones(6, bool)])
        return True


class LeastNorm(Method):
    """The paper's method. The search finds only the box and the limits; the polytope, the gain."""

    finds_gain = False

    def guess_gain(self, link: Link) -> Values:
        return {}

    def margins(self, links: list[Link]) -> np.ndarray:
        return np.array([list(headroom(link).values()) for link in links])

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        calm = CALM * link.box.half_length - conditions(link).speed * _loop_time(link)
        return super().rules(link, box, gain) + [calm] * box

    def prove(self, link: Link) -> tuple[Link, Proof]:
        gain = link.follower.gain or least_norm_gain(link)
        if gain is None:
            return link, Proof('undecided', 'the polytope of gains is empty')
        return super().prove(replace(link, gain=gain))


class Trail(Method):
    """The trail law's conditions."""

    def guess_gain(self, link: Link) -> Values:
        k_theta, slope = 0.25 / (link.leader.speed[1] * _loop_time(link)), 1 / link.box.distance
        k_y = slope * max(k_theta - slope, k_theta / 2)
        return {'k11': 0.2 / _loop_time(link), 'k22': min(k_y, 0.24 * k_theta**2), 'k23': k_theta}

    def guess_box(self, link: Link, size: float) -> Values:
        box = super().guess_box(link, size)
        length = 2 * box['half_length']
        distance = box['distance'] + length / 2
        return {
            'distance': distance,
            'half_length': length,
            'half_width': 0.12 * size * distance,
            'half_angle': 0.3 * size,
        }

    def margins(self, links: list[Link]) -> np.ndarray:
        return np.array([np.hstack(list(trail_slacks(k, 3, False).values())) for k in links])

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        tube, (_, k_y, k_theta), time = Tube.of(link), link.gain[1], _loop_time(link)
        # Guards that noise or one step of the leader could trip would make the ride rough.
        quiet = max(1.4 * link.errors.position, 0.5 * link.leader.speed[1] * time)
        spare = [min(tube.lead, tube.lag) - quiet] * box
        return spare + [0.4 - k_theta * tube.catch_up * time, 0.24 - k_y / k_theta**2] * gain

    def floor(self, link: Link) -> float:
        return 0.015 * sum(link.leader.speed) / 2

    def prove(self, link: Link) -> tuple[Link, Proof]:
        return link, certify_trail(link)


def _loop_time(link: Link) -> float:
    return max(link.errors.latency, _SLOWEST_LOOP)
