"""The room that a recording's scans show. It is for drawing: drift and people smear it."""

import numpy as np

from vmp_follower.bag.recording import Recording
from vmp_follower.bag.rows import SWEEP, composed
from vmp_follower.bag.timing import covered, poses_at, timed, timed_by
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.control.sensing.scan_sweep import flaw
from vmp_follower.model.link import links
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.sim.rooms.room import FREE, OCCUPIED, Room

_CELL = 0.05  # Metres.
_MOST_CELLS = 2000  # Across the room. A longer drive gets larger cells.
_SCANS = 400  # That are used, however long the recording.
_REACH = 3.0  # Metres. Further off, a small error of heading makes a thick wall.
_BERTH = 0.1  # Metres about a robot's body within which a return is taken for that robot.
_HITS = 4  # Scans that must hit a cell, which a stray point or a passing leg does not.
_STEADY = 0.5  # Radians a second of turning beyond which a scan is too skewed.


def scanned_room(recording: Recording) -> Room | None:
    """Return the cells that the followers' lidars kept hitting, in the run's frame, if any."""
    run, found = recording.run, []
    radii = np.array([body.radius for body in run.design.bodies]) + _BERTH
    for robot, (link, log) in enumerate(zip(links(run.design), recording.logs[1:], strict=True), 1):
        scans = timed_by(log.scans, timed(log.odometry))
        at = scans.instants - recording.origin
        usable = np.flatnonzero(covered(run.time, at))
        chosen = usable[:: 1 + len(usable) * len(run.changes) // _SCANS]
        samples = np.searchsorted(run.time, at[chosen] - 1e-6)
        poses = poses_at(run.time, run.poses[:, robot], at[chosen])
        for index, sample, pose in zip(scans.rows[chosen, SWEEP], samples, poses, strict=True):
            scan = log.sweeps[int(index)]
            if flaw(scan) or abs(run.commands[sample, robot, 1]) > _STEADY:
                continue
            mount = scan.mount or (link.lidar.mount if link.lidar else ORIGIN)
            points = _points(scan, composed(pose[None], np.array([mount]))[0])
            apart = np.linalg.norm(points[:, None] - run.poses[sample, :, :2], axis=-1)
            found.append(points[(apart > radii).all(1)])
    return _room(found)


def _points(scan: Scan, eye: np.ndarray) -> np.ndarray:
    ranges = np.asarray(scan.ranges, float)
    beams = np.flatnonzero((ranges > max(scan.range_min, 0)) & (ranges < _REACH))
    angles = eye[2] + scan.angle_min + scan.angle_increment * beams
    return np.asarray(eye[:2] + (ranges[beams] * (np.cos(angles), np.sin(angles))).T)


def _room(scans: list[np.ndarray]) -> Room | None:
    if not len(points := np.vstack([np.empty((0, 2)), *scans])):
        return None
    low, extent = points.min(0), np.ptp(points, axis=0)
    size = max(_CELL, extent.max() / _MOST_CELLS)
    hits = np.zeros((extent // size).astype(int)[::-1] + 1, int)
    for each in scans:
        column, row = ((each - low) // size).astype(int).T
        hits[row, column] += 1  # Once a scan, however many of its beams end there.
    solid = hits >= _HITS
    cells = np.where(solid, OCCUPIED, FREE).astype(np.int8)
    return Room('as scanned', cells, ~solid, size, Pose(*low.tolist())) if solid.any() else None
