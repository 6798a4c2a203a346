"""The shipped camera scenarios against a real detector: its errors, its limits, and the loop."""

from math import atan2, degrees, radians
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.sample import sample
from benchmarks.scenarios import designed
from benchmarks.table import Table
from benchmarks.tag.camera import Lens, TagCamera
from benchmarks.tag.loop import follow
from vmp_follower.model.link import Link, design_link
from vmp_follower.model.pose import Pose, wrap

# Each scenario's real camera, and the metres across its tag's black square.
CAMERAS = {
    'measured_camera': (Lens(1280, 720, 1277.0), 0.08),  # A Pi camera, as it was calibrated.
    'cone_camera': (Lens(640, 480, 530.5), 0.08),  # The same, binned, by its data sheet.
    'turtlebot4_cone': (Lens(250, 250, 343.4), 0.10),  # The preview of its OAK-D, 40 degrees wide.
}
_POSES = 1000
_TRIES = 20  # Pictures at each angle.
_ANGLES = range(40, 90, 2)  # Degrees.
_PAN = 0.5  # Radians a second by which the follower may be turning.
_MOTIONS, _SECONDS = ('stop_and_go', 'figure_eight'), 30  # Both use the tightest radius.


class Survey(NamedTuple):
    """The shares of pictures that were read, and cut off by their edge, and the errors."""

    read: float
    cut: float
    position: np.ndarray
    heading: np.ndarray


def survey(link: Link, camera: TagCamera, count: int) -> Survey:
    """Take pictures of seeded poses in the set, at any angle that the design calls readable."""
    sensor, random, (low, high) = link.follower.sensor, Random(0), link.law.bounds(link)
    misses, cut = [], 0
    for _ in range(count):
        place = link.pose((random.uniform(low[0], high[0]), random.uniform(low[1], high[1]), 0))
        leader = _turned(link, place, random.uniform(-1, 1) * sensor.tag_angle)
        camera.recalibrate()
        if seen := camera.sight(leader, random.uniform(-_PAN, _PAN)):
            dx, dy, turn = np.subtract(seen, leader)
            misses.append((max(abs(dx), abs(dy)), abs(wrap(turn))))
        else:
            cut += not camera.whole(leader)
    return Survey(len(misses) / count, cut / count, *np.reshape(misses, (-1, 2)).T)


def readable_angle(link: Link, camera: TagCamera) -> int:
    """Return the degrees up to which every picture is read, at the far side of the set."""
    random, far = Random(0), link.pose((link.law.bounds(link)[1][0], 0, 0))
    for angle in _ANGLES:
        for _ in range(sample(_TRIES)):
            place = Pose(0, 0, random.uniform(-0.1, 0.1)).compose(far)
            leader = _turned(link, place, random.choice((-1, 1)) * radians(angle))
            if not camera.sight(leader, random.uniform(-_PAN, _PAN)):
                return angle - _ANGLES.step
    return _ANGLES[-1]


def _turned(link: Link, place: Pose, angle: float) -> Pose:
    """Return a leader at this place, whose tag the camera sees at this angle."""
    x, y, _ = link.follower.sensor.mount
    return place._replace(yaw=atan2(place.y - y, place.x - x) + angle)


def measure() -> Table:
    """Return a row for each scenario. Its values must cover what the detector did."""
    header = (
        'Scenario',
        'Tag',
        'Read in the set',
        'Position error',
        'Heading error',
        'Readable up to',
    )
    table = Table((*header, 'Loop: read', 'Set used', 'Claimed'))
    for name, (lens, size) in CAMERAS.items():
        design = designed(name)
        link = design_link(design, 0)
        camera = TagCamera(lens, size, link.follower.sensor.mount)
        found, angle = survey(link, camera, sample(_POSES)), readable_angle(link, camera)
        runs = [follow(design, camera, motion, sample(_SECONDS, 5)) for motion in _MOTIONS]
        outcomes = [outcome.links[0] for outcome, _ in runs]
        table.add(
            name,
            f'{100 * size:.0f} cm',
            f'{found.read:.1%}' + f' ({found.cut:.1%} cut off)' * (found.cut > 0),
            _spread(1000 * found.position, 'mm'),
            _spread(np.degrees(found.heading), 'deg'),
            f'{angle} deg',
            f'{min(read for _, read in runs):.1%}',
            f'{max(each.box_use for each in outcomes):.0%}',
            f'{min(each.claimed for each in outcomes):.0%}',
        )
        errors, sensor = link.errors, link.follower.sensor
        table.require(found.read == 1, f'{name}: the tag is read all over the set')
        table.require(found.position.max() <= errors.position, f'{name}: errors.position covers it')
        table.require(found.heading.max() <= errors.heading, f'{name}: errors.heading covers it')
        table.require(degrees(sensor.tag_angle) <= angle + 1e-9, f'{name}: tag_angle is readable')
        kept = all(each.box_use <= 1 and not each.false_claims for each in outcomes)
        table.require(kept, f'{name}: the loop keeps its set, with no false claim')
    table.notes.append('Errors are the median, the 99th percentile and the largest.')
    return table


def _spread(sizes: np.ndarray, unit: str) -> str:
    return ', '.join(f'{size:.1f}' for size in np.percentile(sizes, (50, 99, 100))) + f' {unit}'
