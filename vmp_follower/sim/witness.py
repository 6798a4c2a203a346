"""Which of a run's faults no input could reveal, because no other source witnessed the lie."""

from collections.abc import Sequence

from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import FAULTS, Fault
from vmp_follower.sim.run import Run

# Faults that change where a source puts the leader, and nothing else that it says.
_ODOMETRY_LIES = (
    *('held', 'slip', 'skid', 'pushed', 'frozen', 'jump', 'yaw_jump', 'wrong_scale'),
    *('wrong_start', 'wrong_start_yaw'),
)
_SENSOR_LIES = (
    *('sighting_scale', 'sighting_mirrored', 'sighting_decoy'),
    *('scan_scale', 'scan_mirrored', 'scan_turned'),
)
_SCALES = ('sighting_scale', 'scan_scale')
_STEP_ERRORS = 4.5  # Position errors: the follower's tolerance, and the noise of two sightings.
_SIGHTING_PERIOD = 0.1  # Seconds.
_HARMLESS = ('sighting_flipped', 'sighting_backward', 'sighting_no_heading')  # To the position.


def unrevealed(
    run: Run, effects: Effects, faults: Sequence[Fault], notice: float
) -> list[tuple[float, str]]:
    """Return the start and the name of each lie that no other source could have contradicted.

    A witness must be sound from `notice` seconds before the lie until as long after it.
    """
    found, every = [], links(run.design)
    parts = ['camera'] * effects.camera + ['lidar'] * bool(effects.lidar)

    def sees(part: str, follower: int, time: float) -> bool:
        link, poses = every[follower - 1], run.poses[run.time <= time][-1]
        sensor = link.follower.sensor if part == 'camera' else link.lidar
        return not sensor or sensor.sees(Pose(*poses[follower]).sees(Pose(*poses[follower - 1])))

    def fails(part: str, follower: int, lie: Fault) -> bool:
        return any(
            (FAULTS[other.kind].part, other.robot) == (part, follower)
            and other.kind not in _HARMLESS
            and other.start < lie.start + lie.duration + notice
            and lie.start < other.start + other.duration + notice
            for other in faults
        )

    def like_slip(lie: Fault) -> bool:
        """A steady wrong scale shows only as it begins: in a large leap, with all else sound."""
        link, part = every[lie.robot - 1], FAULTS[lie.kind].part
        reach = _STEP_ERRORS * link.errors.position + link.follower.speed[1] * _SIGHTING_PERIOD
        if abs(lie.size - 1) * link.nearest <= reach or not sees(part, lie.robot, lie.start):
            return True
        return any(
            other is not lie
            and other.kind not in _HARMLESS
            and other.robot in (lie.robot - 1, lie.robot)
            and FAULTS[other.kind].part in (part, 'odometry', 'base', 'host', 'start')
            and other.start - notice < lie.start < other.start + other.duration + notice
            for other in faults
        )

    for fault in faults:
        if fault.kind in _SENSOR_LIES and not effects.leader_odometry and len(parts) == 1:
            found.append((fault.start, f'{fault.kind}, with no leader odometry'))
        elif fault.kind in _SCALES and like_slip(fault):
            found.append((fault.start, f'{fault.kind}, begun in a way that slip could explain'))
        if fault.kind not in _ODOMETRY_LIES:
            continue
        behind = fault.robot + (FAULTS[fault.kind].part != 'start')
        for follower in range(max(fault.robot, 1), min(behind, len(every)) + 1):
            seeing = [part for part in parts if sees(part, follower, fault.start)]
            if not seeing:
                found.append((fault.start, f'{fault.kind}, out of sight'))
            elif all(fails(part, follower, fault) for part in seeing):
                found.append((fault.start, f'{fault.kind}, while the sensor fails too'))
    return found
