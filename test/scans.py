"""Made-up scans of discs and walls, with a real lidar's oddities. The simulator has no part."""

from dataclasses import dataclass
from math import nan, tau

import numpy as np

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.control.sensing.scan_sweep import Sweep
from vmp_follower.model.pose import Pose

TURRET = 0.032
MOUNT = Pose(-0.032)


def box(left, bottom, right, top):
    corners = [
        complex(*each) for each in ((left, bottom), (right, bottom), (right, top), (left, top))
    ]
    return list(zip(corners, corners[1:] + corners[:1], strict=True))


def legs(place, way=1j, radius=0.055):
    """A person's two legs, side by side across the way that they face."""
    return [(place + 0.09j * way, radius), (place - 0.09j * way, radius)]


def still(time):
    return Pose()


HALL = box(-3, -2.5, 5, 2.5)


@dataclass
class Scanner:
    seed: int = 0
    beams: int = 230
    period: float = 0.1
    lost: float = 0.15
    strays: int = 3
    nothing: float = nan
    mount: Pose = MOUNT
    noise: float = 0.008

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)

    def scan(self, stamp, base, discs=(), walls=HALL):
        """`base` gives the follower's pose at a time. Beams rise anticlockwise, the oldest last."""
        random = self.random
        count = self.beams + int(random.integers(-3, 4))
        step = tau / count
        first = random.uniform(0, step)
        new, old = (base(t).compose(self.mount) for t in (stamp, stamp - self.period))
        age = np.arange(count) / count
        origins = complex(*new[:2]) * (1 - age) + complex(*old[:2]) * age
        yaws = new.yaw + age * np.angle(np.exp(1j * (old.yaw - new.yaw)))
        back = np.exp(-1j * (yaws + first + step * np.arange(count)))[:, None]
        ranges = np.full(count, np.inf)
        with np.errstate(invalid='ignore', divide='ignore'):
            if len(discs):
                centres, radii = (np.array(each) for each in zip(*discs, strict=True))
                local = (centres - origins[:, None]) * back
                hits = local.real - np.sqrt(radii**2 - local.imag**2)
                ranges = np.where(hits > 0, hits, np.inf).min(axis=1)
            if len(walls):
                a, b = ((np.array(e) - origins[:, None]) * back for e in zip(*walls, strict=True))
                hits = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
                crossed = (a.imag * b.imag <= 0) & (hits > 0)
                ranges = np.minimum(ranges, np.where(crossed, hits, np.inf).min(axis=1))
        ranges += random.normal(0, self.noise, count)
        ranges[(random.random(count) < self.lost) | (ranges < 0.16) | (ranges > 8)] = self.nothing
        ranges[random.integers(0, count, self.strays)] = random.uniform(0.16, 2, self.strays)
        return Scan(stamp, first, step, ranges.tolist(), 0.0, 100.0)

    def sweep(self, stamp, base, discs=(), walls=HALL, body=0.105):
        return swept(self.scan(stamp, base, discs, walls), base, self.period, self.mount, body)


def swept(scan, base=still, period=0.1, mount=MOUNT, body=0.105):
    poses = base(scan.stamp - period), base(scan.stamp)
    return Sweep(scan, scan.stamp, period, *poses, mount, (0.16, 8.0), body, 3.0)
