"""The lidars that TurtleBots come with, as their data sheets and recordings describe them."""

from dataclasses import dataclass
from math import inf, nan, radians

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.fields import suggest
from vmp_follower.model.scenario import Body, Range


@dataclass(frozen=True)
class LidarModel:
    """`rate` is the range of turns a second among units, and `samples` the beams a second.

    It measures within `reach`, and its messages say `claimed`. A range is within `accuracy`: so
    many metres, or from a distance on, a share. `losses` are the chances that a beam is lost after
    a good one, and after a lost one. A share `cut` of the scans lack their first beams.
    """

    rate: Range
    samples: float
    reach: Range
    claimed: Range
    accuracy: tuple[float, float, float]
    nothing: float
    losses: tuple[float, float] = (0.09, 0.42)  # As recorded from an LDS-02.
    first_angle: float = 0.0
    steady: bool = True  # Whether every scan has the same beams.
    cut: float = 0.0


PRESET = 'preset'
LIDARS = {
    'lds01': LidarModel((5, 5), 1800, (0.12, 3.5), (0.12, 3.5), (0.015, 0.5, 0.05), 0.0),
    'lds02': LidarModel(
        (9, 12), 2350, (0.16, 8.0), (0.0, 100.0), (0.01, 0.3, 0.03), nan, steady=False, cut=0.015
    ),
    'lds03': LidarModel(
        (10, 10), 4000, (0.05, 12.0), (0.05, 12.0), (0.01, 1.0, 0.01), nan, steady=False
    ),
    'a1': LidarModel(
        *((8, 8), 5760, (0.12, 12.0), (0.15, 12.0), (0.01, 0.5, 0.02), inf),
        losses=(0.14, 0.8),
        first_angle=radians(-179),
    ),
}
_SOLD_WITH = {'turtlebot4': 'a1'}
_USUAL = 'lds02'
# Metres, on the robot: the posts of its top plate. The front two are recorded, the others assumed.
POSTS = {'turtlebot4': ((0.035, 0.12), (0.035, -0.12), (-0.1, 0.085), (-0.1, -0.085))}
POST_RADIUS = 0.006


def lidar_model(name: str, body: Body) -> LidarModel:
    """Return the model of a name, or for PRESET the one that a robot is sold with."""
    name = _SOLD_WITH.get(body.name or '', _USUAL) if name == PRESET else name
    if name not in LIDARS:
        raise InputError(f'there is no lidar called {name!r}. {suggest(name, [PRESET, *LIDARS])}')
    return LIDARS[name]
