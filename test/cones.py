"""Cone scenarios, written down or drawn at random."""

from dataclasses import replace
from functools import cache
from random import Random

import yaml

from vmp_follower.design.designer import design
from vmp_follower.design.search.cone_fit import propose
from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import draft_link


def scenario(**keys):
    return read_scenario(yaml.safe_dump({'version': 1, 'law': 'cone', **keys}).encode(), 'test')


@cache
def burgers(robots):
    """Return the design for stock Burgers that follow by lidar, with their measured errors."""
    pair = load('measured_lidar')
    return design(replace(pair, followers=pair.followers * (robots - 1))).design


def altered(design, **values):
    """Return a design with other values in every cone, and the certificate that it had."""
    followers = (replace(each, cone=replace(each.cone, **values)) for each in design.followers)
    return replace(design, followers=tuple(followers))


@cache
def random_design(seed, robots=2):
    """Return the first scenario drawn from this seed that has a design, designed."""
    random = Random(seed)
    while True:
        drawn = scenario(**_draw(random, robots))
        if not propose(draft_link(drawn, 0), quick=True).fault:
            return design(drawn).design


def _draw(random, robots):
    uniform, speed, size = random.uniform, 10 ** random.uniform(-1, 0), random.uniform(0.6, 2)
    gap, top = size * speed**0.5, speed * uniform(1.3, 2.5)
    tag = robots == 2 and random.random() < 0.5
    sensor = {
        'field_of_view': uniform(0.8, 3),
        'range': [gap * uniform(0.4, 1), 12 * gap],
        'mount': [gap * uniform(-0.1, 0.1), gap * uniform(-0.03, 0.03), uniform(-0.05, 0.05)],
        **({'tag_angle': uniform(0.8, 1.4)} if tag else {}),
    }
    follower = {
        'speed': [random.choice((0, -top, -top)), top],
        'turn_rate': uniform(1.5, 4),
        'radius': gap * uniform(0, 0.3),
        'sensor': sensor,
    }
    if random.random() < 0.5:
        follower['wheels'] = {'separation': gap * uniform(0.2, 0.4), 'top_speed': top}
    if robots == 2 and not tag and random.random() < 0.3:
        follower['side_slip'] = 0.03 * speed
    return {
        'chain': {'robots': robots},
        'leader': {'speed': speed, 'radius': gap * uniform(0, 0.3)},
        'follower': follower,
        'errors': {
            'latency': uniform(0.08, 0.35),
            'position': gap * uniform(0, 0.03),
            'heading': uniform(0, 0.08),
            'speed': speed * uniform(0, 0.1),
            'turn_rate': uniform(0, 0.08),
        },
    }
