"""What the search needs to know of each way to certify: a first guess, slacks, and the proof."""

from abc import ABC, abstractmethod
from math import pi, tan

import numpy as np

from vmp_follower.design.proof.fit import clearances
from vmp_follower.design.proof.laws import CERTIFIERS
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.search.values import Values
from vmp_follower.model.link import Link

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
        bearing = min(sensor.field_of_view / 2, pi / 4, sensor.tag_angle / 3)
        heading = min(sensor.view_angle - abs(link.centre.yaw), sensor.tag_angle - bearing)
        return {
            'distance': distance,
            'half_length': min(length, distance / 2),
            'half_width': size * across * tan(bearing),
            'half_angle': size * min(max(heading, 0.1), 1.0),
        }

    def prove(self, link: Link) -> tuple[Link, Proof]:
        """Return the finished link and its proof."""
        return link, CERTIFIERS[link.law.name].prove(link)

    def failure(self, link: Link) -> str:
        """Say what it means that no gain was found."""
        return 'no gain could be certified within these limits'

    def learn(self, link: Link) -> bool:
        """Take note of a link that the search liked and the proof did not; tell if that helps."""
        return False


def loop_time(link: Link) -> float:
    """Return the latency that a calm gain is chosen for, in seconds."""
    return max(link.errors.latency, _SLOWEST_LOOP)
