"""What a simulation switches on."""

from dataclasses import dataclass, replace
from typing import Any

from vmp_follower.model.scenario import LIDAR, Scenario
from vmp_follower.sim.lidar_models import PRESET

_COMMAND_STEP = 0.01  # Of both commands, as a TurtleBot3's firmware truncates them.
_SLIP = 0.01  # Assumed, for a hard floor.
_FRAME = 0.05  # Seconds between sightings from a detector that a follower is to steer by alone.


@dataclass(frozen=True)
class Effects:
    """What is switched on. The defaults keep within the design's errors; `real` adds the rest.

    `latency` and `noise` are shares of the design's errors; noise covers the base's errors too.
    `drift` is in radians a metre. With `camera` the followers get sightings, of which `outliers`
    is the share that is wrong. With `shared_frame` every odometry starts in the world's frame.

    `twist_noise` is a share of a recorded Burger's. Followers' bases truncate both commands to
    multiples of `command_step`. Wheels lose up to a share `slip` of their travel. A sighting is
    taken every `camera_period` seconds, and arrives after `camera_delay`. Without `leader_odometry`
    a follower has only its own sensors. A `governed` head has a base like the followers', and its
    driver's commands pass through the governor. `lidar` names the model that every follower
    has: 'preset' for the one that its robot is sold with, or '' for none.
    """

    seed: int = 0
    latency: float = 1.0
    noise: float = 1.0
    drift: float = 0.0
    camera: bool = False
    outliers: float = 0.0
    shared_frame: bool = False
    twist_noise: float = 0.0
    command_step: float = 0.0
    slip: float = 0.0
    camera_period: float = 0.1
    camera_delay: float = 0.1
    leader_odometry: bool = True
    governed: bool = False
    lidar: str = ''

    @classmethod
    def real(cls, design: Scenario, seed: int = 0, **changes: Any) -> 'Effects':
        """Return the flaws of real robots, with the design's sensor, and then any `changes`.

        A design that allows for no error, as the paper's do, gets none of those flaws.
        """
        errors = design.errors
        by_lidar = has_sensor(design, LIDAR)
        coarse = min(errors.speed, errors.turn_rate) >= _COMMAND_STEP
        effects = cls(
            seed,
            drift=errors.drift * bool(errors.position),
            camera=not by_lidar,
            lidar=PRESET if by_lidar else '',
            twist_noise=float(errors.speed > 0),
            command_step=_COMMAND_STEP * coarse,
            slip=_SLIP * bool(errors.position),
        )
        if not changes.get('leader_odometry', True):  # The detector must then fit the latency.
            period = min(_FRAME, errors.latency / 2)
            effects = replace(effects, camera_period=period, camera_delay=0.0)
        return replace(effects, **changes)


def has_sensor(design: Scenario, kind: str) -> bool:
    """Tell whether every follower is designed for a sensor of a kind."""
    return all(each.sensor and each.sensor.kind == kind for each in design.followers)
