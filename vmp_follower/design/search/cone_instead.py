"""Whether the cone law has a design for robots that another law has failed."""

from dataclasses import replace
from math import pi

from vmp_follower.design.proof.cone import certify_cone, unsupported
from vmp_follower.design.search.cone_fit import kind_of, propose
from vmp_follower.model.laws.cone import ConeLaw
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.presets import PRESETS
from vmp_follower.model.scenario import METHODS, FollowerSpec, Scenario, Sensor, sparse_gain


def cone_instead(scenario: Scenario) -> str | None:
    """Say how to change a scenario so that the cone law certifies it, if that is enough."""
    followers = scenario.followers
    given = {
        'orbit': scenario.orbit,
        'method': scenario.method != METHODS[0],
        'leader.turn_rate': scenario.leader.turn_rate is not None,
        'the box': any(each.box for each in followers),
        'the gain': any(each.gain for each in followers),
    }
    removed = ', '.join(key for key, value in given.items() if value)
    rest = f', and remove {removed}' if removed else ''
    for by_lidar, keys in (False, 'law: cone'), (True, 'law: cone and sensor: lidar'):
        switched = replace(
            scenario,
            law=ConeLaw.name,
            orbit=None,
            followers=tuple(_switched(each, by_lidar) for each in followers),
        )
        kinds = {kind_of(draft_link(switched, index)) for index in range(len(followers))}
        if all(link.follower.sensor and (link.marker or not by_lidar) for link in kinds) and all(
            map(_has_design, kinds)
        ):
            return f'The cone law has a design for these robots: set {keys}{rest}'
    return None


def _switched(follower: FollowerSpec, by_lidar: bool) -> FollowerSpec:
    """Return the follower as the reader would give it under the cone law."""
    sensor, preset = follower.sensor, PRESETS.get(follower.body.name or '')
    if by_lidar:
        sensor = preset.lidar if preset else None
    elif sensor and preset and sensor == preset.sensor:
        sensor = replace(sensor, view_angle=pi, tag_angle=sensor.view_angle)
    elif sensor and sensor.view_angle == Sensor.view_angle:
        sensor = replace(sensor, view_angle=pi)
    return replace(follower, sensor=sensor, box=None, gain=None)


def _has_design(link: Link) -> bool:
    if unsupported(link) or (found := propose(link, quick=True)).fault:
        return False
    follower = replace(link.follower, cone=found.cone)
    straight = replace(link.leader, turn_rate=0.0)
    proposed = replace(link, leader=straight, follower=follower, gain=sparse_gain(*found.gain, 0.0))
    return certify_cone(proposed).certified
