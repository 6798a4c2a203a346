"""Rating a follower's claim by the true poses, its sensor and the true angle of the tag."""

from typing import NamedTuple

import numpy as np

from vmp_follower.model.scenario import Sensor
from vmp_follower.sim.geometry import sees, spells, wrap


class FalseClaim(NamedTuple):
    """A spell for which the guarantee was claimed and did not hold, and what first broke it."""

    start: float
    stop: float
    why: str


class Sight(NamedTuple):
    """For each sample: is the leader's centre within the sensor, and does its tag face that."""

    within: np.ndarray
    facing: np.ndarray


def sight(sensor: Sensor | None, relative: np.ndarray) -> Sight:
    """Do as `Sensor.sees`, for many poses at once. With no sensor, nothing is out of view."""
    if not sensor:
        return Sight(*np.ones((2, len(relative)), bool))
    x, y, yaw = sees(np.array([sensor.mount]), relative).T
    distance, bearing = np.hypot(x, y), np.arctan2(y, x)
    return Sight(
        (sensor.range[0] <= distance)
        & (distance <= sensor.range[1])
        & (np.abs(bearing) <= sensor.field_of_view / 2),
        (np.abs(relative[:, 2]) <= sensor.view_angle)
        & (np.abs(wrap(yaw - bearing)) <= sensor.tag_angle),
    )


def false_claims(time: np.ndarray, breaks: dict[str, np.ndarray]) -> tuple[FalseClaim, ...]:
    """Return the spells of samples with any of the `breaks`. Each lasts until the next sample."""
    return tuple(
        FalseClaim(
            float(time[first]),
            float(time[min(after, len(time) - 1)]),
            next(why for why, broken in breaks.items() if broken[first]),
        )
        for first, after in spells(np.any(list(breaks.values()), axis=0))
    )
