"""A detector's poses, on a topic or on TF and in any frame, as the leader seen from the base."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import atan2, nan

import numpy as np

from vmp_follower.bag.rows import POSE, RECEIVED, STAMP, WIDTH
from vmp_follower.bag.timing import sound
from vmp_follower.bag.transforms import PLACE, Tree, matrices
from vmp_follower.control.sensing.sighting import flatten
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import ORIGIN, Pose

_FIXED = re.compile('(^|/)(map|world|odom|earth)$', re.IGNORECASE)
_CAMERA = re.compile('camera|optical', re.IGNORECASE)
_TAG = re.compile(r'(^|[/_])(april)?tag|aruco|marker|fiducial|\dh\d+:\d', re.IGNORECASE)
_LEVEL = 0.7  # The upward part of a unit axis at 45 degrees: below it, the axis counts as level.


@dataclass(frozen=True)
class Detector:
    """What a follower's node was told of its sightings. `mount` is the design's for a camera."""

    mount: Pose = ORIGIN
    camera_pose: Pose | None = None
    tag_pose: Pose = ORIGIN
    leader_frame: str = ''


def sightings(
    poses: Mapping[str, np.ndarray], tree: Tree, base: str, detector: Detector, warnings: list[str]
) -> np.ndarray:
    """Return the rows of one follower's sightings. `poses` are those of its topic, by frame."""
    frames = list(poses.items())
    if detector.leader_frame or not frames:
        frames += _on_tf(tree, base, detector.leader_frame.lstrip('/'), warnings)
    found = [np.empty((0, WIDTH))]
    for frame, every in frames:
        if not len(rows := sound(every, PLACE)):
            continue
        outer = tree.lookup(base, frame or base, rows[:, STAMP])
        if outer is None and _FIXED.search(frame):
            warnings.append(
                f'sightings in the frame {frame} were left out, since the bag has no TF from '
                f'there to the base frame, {base} ({len(rows)})'
            )
        else:
            found.append(_flattened(frame, rows, outer, detector))
    rows = np.concatenate(found)
    return rows[np.argsort(rows[:, RECEIVED], kind='stable')]


def _on_tf(tree: Tree, base: str, named: str, warnings: list[str]) -> list[tuple[str, np.ndarray]]:
    """Return the leader's frame as poses in its parent: the one named, or else the only tag."""
    moving = [frame for frame, edge in tree.items() if not edge.static]
    if named:
        if not (lowest := next((each for each in tree.lineage(named) if each in moving), None)):
            known = ', '.join(sorted(moving)[:20]) or 'none'
            raise InputError(f'the bag has no TF that moves {named}. Its moving frames: {known}')
        parent, rows, _ = tree[lowest]
        return [(parent, _extended(rows, tree.lookup(lowest, named, rows[:, STAMP])))]
    tags = [tag for tag in moving if _TAG.search(tag) and _carried(tree, tag, base)]
    if len(tags) > 1:
        warnings.append(
            f'TF has several tags, so none was used: {", ".join(sorted(tags)[:20])}. '
            "Name the leader's with --leader-frame"
        )
    return [tree[tags[0]][:2]] if len(tags) == 1 else []


def _carried(tree: Tree, tag: str, base: str) -> bool:
    """Tell whether a tag is seen from this base, or from a camera that TF puts on no robot."""
    above = list(tree.lineage(tag))
    return base in above or bool(_CAMERA.search(above[-1]))


def _extended(rows: np.ndarray, inner: np.ndarray | None) -> np.ndarray:
    """Return the poses of a frame that is fixed in the one that these rows move."""
    from scipy.spatial.transform import Rotation

    whole = matrices(rows) @ inner
    good = np.isfinite(whole).all((1, 2))
    turns = Rotation.from_matrix(whole[good, :3, :3]).as_quat() if good.any() else np.empty((0, 4))
    return np.column_stack([rows[good, :2], whole[good, :3, 3], turns])


def _flattened(
    frame: str, rows: np.ndarray, outer: np.ndarray | None, detector: Detector
) -> np.ndarray:
    """A leader is never overhead, so poses that lie mostly along z have a camera's axes."""
    x, y, z = rows[:, PLACE].T
    along_z = not _FIXED.search(frame) and (z > np.hypot(x, y)).mean() > 0.5
    optical, poses = bool(along_z or 'optical' in frame.lower()), matrices(rows)
    camera = detector.mount if optical or _CAMERA.search(frame) else ORIGIN
    if detector.camera_pose:
        camera = detector.camera_pose
    elif outer is not None and optical and abs(outer[0, 2, 2]) > _LEVEL:  # TF has it upright.
        camera = Pose(outer[0, 0, 3], outer[0, 1, 3], atan2(outer[0, 1, 0], outer[0, 0, 0]))
    elif outer is not None:
        poses[:, :3, 3:] = outer[:, :3, :3] @ poses[:, :3, 3:] + outer[:, :3, 3:]
        poses[:, :3, :3] = outer[:, :3, :3] @ poses[:, :3, :3]
        camera, optical = ORIGIN, False
    found = np.full((len(rows), WIDTH), nan)
    found[:, :2] = rows[:, :2]
    for row, (a, b, c, _) in zip(found, poses.tolist(), strict=True):
        place, turn = (a.pop(), b.pop(), c.pop()), (tuple(a), tuple(b), tuple(c))
        row[POSE] = flatten(place, turn, optical, 'auto', camera, detector.tag_pose)
    return found
