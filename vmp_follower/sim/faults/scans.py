"""What goes wrong between a lidar and its reader."""

from collections.abc import Sequence
from math import nan
from random import Random

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.pose import wrap
from vmp_follower.sim.faults.kinds import Fault, Schedule
from vmp_follower.sim.faults.stream import Post


class Scans(Post[Scan]):
    """One follower's scans as they arrive."""

    def __init__(self, faults: Sequence[Fault], random: Random) -> None:
        super().__init__()
        self._schedule, self._random = Schedule(faults, 'lidar'), random
        self._last: Scan | None = None

    def carry(self, time: float, scan: Scan | None) -> list[Scan]:
        """Take the scan that ended at a time of the run, if any. Return those that arrive then."""
        sizes = {kind: fault.size for kind, fault in self._schedule.at(time).items()}
        if scan and 'scan_silence' not in sizes:
            if 'scan_frozen' in sizes and self._last:
                scan = self._last._replace(stamp=scan.stamp)
            self._last = scan
            self.held.append((time + sizes.get('scan_delay', 0.0), self._misread(scan, sizes)))
        return self.collect(time)

    def _misread(self, scan: Scan, sizes: dict[str, float]) -> Scan:
        if not sizes:
            return scan
        stamp, first, step, ranges = scan[:4]
        if scale := sizes.get('scan_scale'):
            ranges = [scale * each for each in ranges]
        if lost := sizes.get('scan_sparse'):
            ranges = [nan if self._random.random() < lost else each for each in ranges]
        if half := sizes.get('scan_covered'):
            ranges = [
                nan if abs(wrap(first + n * step)) < half else r for n, r in enumerate(ranges)
            ]
        if 'scan_mirrored' in sizes:
            first, step = -first, -step
        return scan._replace(
            stamp=stamp + sizes.get('scan_clock', 0.0),
            angle_min=first + sizes.get('scan_turned', 0.0),
            angle_increment=0.0 if 'scan_garbled' in sizes else step,
            ranges=ranges,
        )
