"""The cone's certificate against an opponent that also picks the worst command in the window."""

from collections import deque
from dataclasses import fields, replace
from math import atan2, copysign, cos, hypot, pi, sin
from random import Random

import pytest
from cones import altered, burgers, random_design

from vmp_follower.control.laws.cone_window import window
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.cone import Cone
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Pose, Velocity, wrap

STEPS = 8  # In a latency.


def relative_poses(link, seed, tag, latencies=500):
    """Yield the leader's true pose under the worst that the assumptions allow, from rest."""
    random, errors, top = Random(seed), link.errors, link.leader.speed[1]
    step, own, ahead = errors.latency / STEPS, Pose(), link.centre
    past, left, way = deque([(REST, REST)] * STEPS, STEPS), 0, 1
    for n in range(latencies * STEPS):
        x, y, beta = seen = own.sees(ahead)
        yield seen
        if n % (50 * STEPS) == 0:
            across, bend = random.random() < 0.5, random.choice((-1, 1))
        if not left:
            left, way = random.randrange(STEPS, (30 if tag else 7) * STEPS), -way
            delay, pace = random.choice((1, STEPS, STEPS, STEPS)), random.choice((0.1, 1, 1, 1))
        left -= 1
        out, side = (way, -bend) if tag else (-1, way) if across else (way, way)
        dx, dy = x - out * errors.position, y - side * errors.position
        allowed = window(link, hypot(dx, dy), atan2(dy, dx))
        past.append(tuple(Velocity(allowed.speed[i], allowed.turn_rate[i]) for i in (0, 1)))
        speed, turn = past[-delay][out < 0].speed, past[-delay][side < 0].turn_rate
        if speed:
            speed = copysign(max(abs(speed) - errors.speed * copysign(1, out * speed), 0), speed)
        slip = -side * link.follower.side_slip * bool(speed)
        own = own.advance(Velocity(speed, turn - side * errors.turn_rate), step, slip)
        if tag:
            curvature = bend * link.leader.turn_rate / link.leader.speed[0]
            ahead = ahead.advance(Velocity(1, curvature).scaled(top * pace * (way > 0)), step)
        else:  # It turns at once to where it pushes hardest.
            alpha = way * 1.5 if across else pi * (way < 0)
            still = not link.follower.cone.back and cos(alpha) < 0
            sight = atan2(ahead.y - own.y, ahead.x - own.x)
            ahead = ahead._replace(yaw=sight + alpha).advance(Velocity(top * (not still)), step)


def polar(poses):
    return zip(
        *((hypot(x, y), abs(atan2(y, x)), abs(wrap(b - atan2(y, x)))) for x, y, b in poses),
        strict=True,
    )


@pytest.mark.parametrize('seed', range(24))
def test_no_command_in_the_window_lets_the_leader_out(seed):
    link = design_link(random_design(seed), 0)
    cone, sensor = link.follower.cone, link.follower.sensor
    poses = list(relative_poses(link, seed, tag=False))
    gaps, bearings, _ = polar(poses)
    assert link.contact < cone.near <= min(gaps) and max(gaps) <= cone.far
    assert max(bearings) <= cone.half_angle
    any_side = replace(sensor, tag_angle=pi)
    assert all(map(any_side.sees, poses))
    if cone.tag_limit:
        poses = list(relative_poses(link, seed, tag=True, latencies=800))
        gaps, bearings, alphas = polar(poses)
        assert cone.tag_near <= min(gaps) and max(gaps) <= cone.tag_far
        assert max(bearings) <= cone.tag_half_angle and max(alphas) <= cone.tag_limit
        assert all(map(sensor.sees, poses))


@pytest.mark.parametrize('name', ['cone_camera', 'measured_lidar'])
def test_that_opponent_comes_near_the_faces(designed, name):
    link = design_link(designed(name), 0)
    cone, (gaps, bearings, _) = link.follower.cone, polar(relative_poses(link, 0, tag=False))
    offset = 0.032 * (name == 'measured_lidar')  # An error that it does not use.
    assert max(gaps) - min(gaps) > 0.75 * (cone.far - cone.near - 2 * offset)
    assert max(bearings) > 0.55 * cone.half_angle


@pytest.mark.parametrize('seed', range(12))
def test_the_whole_sector_is_in_view_of_a_sensor_on_any_mount(seed):
    link = design_link(random_design(seed), 0)
    cone, sensor = link.follower.cone, replace(link.follower.sensor, tag_angle=pi)
    for gap in cone.near, cone.distance, cone.far:
        for n in range(-10, 11):
            angle = cone.half_angle * n / 10
            assert sensor.sees(Pose(gap * cos(angle), gap * sin(angle)))


@pytest.mark.parametrize(
    ('name', 'key', 'factor', 'fault'),
    [
        ('measured_camera', 'near', 1.02, 'nearer than near'),
        ('measured_camera', 'near', 0.9, 'swing out'),
        ('measured_camera', 'far', 0.99, 'beyond far'),
        ('measured_camera', 'far', 3.0, 'beyond sensor.range'),
        ('measured_camera', 'half_angle', 0.95, 'swing out'),
        ('measured_camera', 'top_speed', 0.98, 'top_speed is too low'),
        ('measured_camera', 'top_turn', 0.98, 'top_turn is too low'),
        ('measured_camera', 'bearing_slack', 1.2, 'swing out'),
        ('measured_camera', 'back', 1.01, 'back up on noise'),
        ('measured_camera', 'tag_lean', 0.95, 'outside of a bend'),
        ('measured_camera', 'tag_far', 0.99, 'pass tag_far'),
        ('measured_camera', 'tag_limit', 0.0, 'tag_ values'),
        ('convoy', 'hold_near', 0.98, 'nearer than near'),
        ('convoy', 'hold_far', 1.02, 'beyond far'),
        ('convoy', 'hold_far', 0.7, 'too near distance'),
        ('convoy', 'hold_far', 0.0, 'hold_ values'),
        ('convoy', 'back', 0.95, 'does not leave'),
    ],
)
def test_a_weakened_cone_is_not_certified(designed, name, key, factor, fault):
    sound = burgers(3) if name == 'convoy' else designed(name)
    verdict = verify(altered(sound, **{key: factor * getattr(sound.followers[0].cone, key)}))
    assert not verdict.certified and fault in verdict.reason


@pytest.mark.parametrize('key', ['latency', 'position', 'speed', 'turn_rate'])
def test_every_error_counts(designed, key):
    sound = designed('measured_camera')
    worse = replace(sound.errors, **{key: 1.1 * getattr(sound.errors, key)})
    assert not verify(replace(sound, errors=worse)).certified


def test_a_tighter_leader_or_another_form_of_gain_is_not_certified(designed):
    sound = designed('cone_camera')
    tighter = replace(sound.leader, turn_rate=1.01 * sound.leader.turn_rate)
    assert verify(replace(sound, leader=tighter)).proofs[0].margins['radius'] < 0
    (follower,) = sound.followers
    heading = replace(follower, gain=(follower.gain[0], (0.0, follower.gain[1][1], 0.1)))
    assert 'the gain must be' in verify(replace(sound, followers=(heading,))).reason


@pytest.mark.parametrize('value', [0.0, -1.0, 1e6, float('nan')])
def test_wild_values_end_in_a_verdict(designed, value):
    for sound in designed('measured_camera'), burgers(3):
        for field in fields(Cone):
            verdict = verify(altered(sound, **{field.name: value}))
            assert value == 0 or not verdict.certified, field.name


def test_the_near_and_far_faces_of_a_worked_example(designed):
    """With k T = 1, a face is slack + e + N / k + (V + F) T / 2 from the usual gap."""
    cone = designed('large_robot').followers[0].cone
    need = 1.0 / cos(cone.half_angle) + 0.05
    reach = cone.gap_slack + 0.05 * 2**0.5 + need * 0.2 + (1.0 + need + 0.05) * 0.1
    assert cone.far - cone.distance == pytest.approx(reach, rel=3e-3)
    assert cone.distance - cone.near == pytest.approx(reach, rel=3e-3)
