"""Whether a follower that has only a lidar has anything to see."""

from vmp_follower.model.link import draft_link
from vmp_follower.model.presets import PRESETS
from vmp_follower.model.scenario import LIDAR, Scenario

_TUBE = 0.08  # Metres: four beams of a 360-beam lidar at a metre, where a turret is two to four.


def unmarked(scenario: Scenario, index: int) -> str | None:
    """Say what marker the robot ahead of follower `index` needs, if its lidar would miss it."""
    follower, ahead = scenario.followers[index], scenario.bodies[index]
    if not follower.sensor or follower.sensor.kind != LIDAR or draft_link(scenario, index).marker:
        return None
    who = 'the robot ahead' if index else 'the leader'
    key = 'leader' if not index else 'follower' if scenario.repeats else f'followers[{index - 1}]'
    preset = PRESETS.get(follower.body.name or '')
    height = (
        f'{preset.scan_height:.3f} m above the floor' if preset else 'at the height of the scan'
    )
    if preset and ahead.name:
        return (
            f'the lidar of a {follower.body.name} scans {height}, and misses a {ahead.name}. '
            f'Stand a paper tube {_TUBE:g} m wide over the centre of {who}, reaching well above '
            f'and below that height, and add {key}.marker: {{diameter: {_TUBE:g}}}'
        )
    return (
        f'nothing says what the lidar sees of {who}. Describe something round on it, {height}, '
        f'such as a paper tube: {key}.marker: {{diameter: {_TUBE:g}}}'
    )
