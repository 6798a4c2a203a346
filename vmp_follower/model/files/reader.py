"""A document to a Scenario: every key, its default, and the checks between keys."""

from dataclasses import astuple, replace
from math import pi, tau

from vmp_follower.model.files import document
from vmp_follower.model.files.fields import Field
from vmp_follower.model.laws import LAWS
from vmp_follower.model.link import draft_link
from vmp_follower.model.pose import Pose, Triple
from vmp_follower.model.presets import PRESETS, Preset
from vmp_follower.model.scenario import (
    DEFAULT_LAW,
    FORMAT_VERSION,
    MAX_ROBOTS,
    MAX_TURN_RATE,
    METHODS,
    MOTIONS,
    Body,
    Box,
    Certificate,
    Errors,
    FollowerSpec,
    Gain,
    LeaderSpec,
    Orbit,
    Scenario,
    Sensor,
    Wheels,
)

_ROBOT_KEYS = ('robot', 'speed', 'turn_rate', 'side_slip', 'radius', 'wheels', 'acceleration')


def read_scenario(data: bytes, source: str = 'scenario') -> Scenario:
    """Return the scenario or design in a file's bytes, or raise InputError."""
    root = Field(document.parse(data, source), source)
    if not root:
        raise root.error('the file is empty. A scenario needs a leader and a follower')
    if root['version'] and root['version'].integer() != FORMAT_VERSION:
        raise root['version'].error(
            f'this vmp_follower reads version {FORMAT_VERSION}. Correct it, or upgrade'
        )
    root.allow(
        *('version', 'method', 'cruise_speed', 'leader', 'follower', 'followers'),
        *('chain', 'errors', 'orbit', 'certificate'),
    )
    leader = _leader(root['leader'])
    cruise = root['cruise_speed'].positive(sum(leader.speed) / 2)
    orbit = _orbit(root['orbit'])
    entries, copies = _entries(root)
    scenario = Scenario(
        leader=leader,
        followers=tuple(_follower(entry, orbit, cruise) for entry in entries) * copies,
        cruise_speed=cruise,
        method=root['method'].choice(METHODS, METHODS[0]),
        law=root['chain']['law'].choice(LAWS, DEFAULT_LAW),
        errors=_errors(root['errors'], entries),
        orbit=orbit,
        certificate=_certificate(root['certificate']),
    )
    _check_together(scenario, root, entries * min(copies, 2))
    return scenario


def _entries(root: Field) -> tuple[list[Field], int]:
    """Return the followers' entries, and how many times the list is repeated."""
    chain = root['chain'].allow('robots', 'law', 'closed')
    if chain['closed'].choice(('true', 'false', 'yes', 'no'), 'no') in ('true', 'yes'):
        raise chain['closed'].error(
            'a closed chain cannot be certified. Each follower needs a wider range of speeds '
            'than the robot ahead, so round a loop a robot would need a wider range than its '
            'own. Remove this key and let one robot lead'
        )
    if root['follower'] and root['followers']:
        raise root['followers'].error('give either follower or followers, not both')
    if not root['follower'] and not root['followers']:
        raise root['follower'].error('is missing. Add it, with a robot or its speed and turn_rate')
    listed = root['followers']
    entries = listed.items('a list, one entry a follower') if listed else [root['follower']]
    robots = chain['robots'].integer() if chain['robots'] else len(entries) + 1
    if not 2 <= robots <= MAX_ROBOTS:
        raise (chain['robots'] or listed).error(
            f'a chain has from 2 to the limit of {MAX_ROBOTS} robots, head included, not {robots}'
        )
    if listed and robots != len(entries) + 1:
        raise chain['robots'].error(f'the head and the followers listed make {len(entries) + 1}')
    return entries, 1 if listed else robots - 1


def _preset(field: Field) -> Preset | None:
    return PRESETS[field['robot'].choice(PRESETS)] if field['robot'] else None


def _turn_rate(field: Field, default: float | None = None) -> float:
    return field.at_most(field.bound(default, angular=True), MAX_TURN_RATE, 'rad/s')


def _body(field: Field, preset: Preset | None) -> Body:
    body = preset.body if preset else Body()
    if wheels := field['wheels'].allow('separation', 'top_speed'):
        separation, top_speed = astuple(body.wheels) if body.wheels else (None, None)
        body = replace(
            body,
            wheels=Wheels(
                wheels['separation'].positive(separation), wheels['top_speed'].positive(top_speed)
            ),
        )
    if field['acceleration']:
        body = replace(body, acceleration=field['acceleration'].positive())
    return replace(body, radius=field['radius'].bound(body.radius))


def _leader(field: Field) -> LeaderSpec:
    preset = _preset(field.allow(*_ROBOT_KEYS, 'motion'))
    speed = field['speed'].range(preset.leader_speed if preset else None)
    if speed[0] <= 0:
        raise field['speed'].error(
            'the least cruising speed must be above zero. The leader may still slow down and '
            f'stop; give the range that it cruises in, such as [{0.85 * abs(speed[1]):.3g}, '
            f'{abs(speed[1]):g}]'
        )
    body = _body(field, preset)
    if body.wheels and speed[1] > body.wheels.top_speed:
        raise field['speed'].error(f'its wheels reach only {body.wheels.top_speed:g} m/s. Lower it')
    return LeaderSpec(
        speed=speed,
        turn_rate=_turn_rate(field['turn_rate']) if field['turn_rate'] else None,
        side_slip=field['side_slip'].bound(0.0),
        body=body,
        motion=_motion(field['motion']),
    )


def _motion(field: Field) -> str | tuple[Triple, ...]:
    if not isinstance(field.item.value, list):
        return field.choice(MOTIONS, MOTIONS[0])
    form = '[seconds, speed, turn_rate]'
    steps = (step.items(form, 3) for step in field.items(f'a list of {form}'))
    return tuple((t.positive(), v.number(), w.number(angular=True)) for t, v, w in steps)


def _follower(field: Field, orbit: Orbit | None, cruise: float) -> FollowerSpec:
    preset = _preset(field.allow(*_ROBOT_KEYS, 'box', 'sensor', 'gain', 'start'))
    follower = FollowerSpec(
        speed=field['speed'].range(preset.speed if preset else None),
        turn_rate=_turn_rate(field['turn_rate'], preset.turn_rate if preset else None),
        side_slip=field['side_slip'].bound(0.0),
        body=_body(field, preset),
        sensor=_sensor(field['sensor'], preset.sensor if preset else None),
        box=_box(field['box'], orbit, cruise) if field['box'] else None,
        gain=_gain(field['gain']) if field['gain'] else None,
        start=_triple(field['start'], '[dp1, p2, beta]') if field['start'] else (0.0, 0.0, 0.0),
    )
    wheels = follower.body.wheels
    if follower.speed[1] <= 0:
        raise field['speed'].error('a follower must be able to drive forward. Raise the maximum')
    if wheels and follower.speed[0] >= wheels.top_speed:
        raise field['speed'].error(f'its wheels reach only {wheels.top_speed:g} m/s. Lower it')
    if not follower.box and not follower.sensor:
        raise field['box'].error(
            'is missing. Give a box, or a sensor to find one from, such as '
            'sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], view_angle: 60 deg}'
        )
    if follower.gain and not follower.box:
        raise field['gain'].error('a gain belongs to a box. Give the box too, or remove the gain')
    return follower


def _triple(field: Field, form: str) -> Triple:
    x, y, angle = field.items(form, 3)
    return x.number(), y.number(), angle.at_most(angle.number(angular=True), pi)


def _mount(field: Field) -> Pose:
    if isinstance(field.item.value, str):
        return Pose(field.number())
    if isinstance(field.item.value, list):
        return Pose(*_triple(field, '[x, y, yaw]'))
    yaw = field.allow('x', 'y', 'yaw')['yaw']
    return Pose(
        field['x'].number(0.0), field['y'].number(0.0), yaw.at_most(yaw.number(0.0, True), pi)
    )


def _sensor(field: Field, preset: Sensor | None) -> Sensor | None:
    if not field.allow('field_of_view', 'range', 'view_angle', 'mount'):
        return preset
    reach = field['range'].range(preset.range if preset else None)
    if reach[0] < 0 or reach[0] == reach[1]:
        raise field['range'].error('give two different distances, zero or more')
    return Sensor(
        field_of_view=field['field_of_view'].angle(tau, preset.field_of_view if preset else None),
        range=reach,
        view_angle=field['view_angle'].angle(pi, preset.view_angle if preset else pi / 2),
        mount=_mount(field['mount']) if field['mount'] or not preset else preset.mount,
    )


def _box(field: Field, orbit: Orbit | None, cruise: float) -> Box:
    field.allow('distance', 'half_length', 'half_width', 'half_angle')
    if orbit and field['distance']:
        raise field['distance'].error('the orbit sets the distance. Remove this key')
    return Box(
        distance=orbit.centre(cruise).x if orbit else field['distance'].positive(),
        half_length=field['half_length'].positive(),
        half_width=field['half_width'].positive(),
        half_angle=field['half_angle'].angle(pi / 2),
    )


def _gain(field: Field) -> Gain:
    form = 'two rows of three, as in [[k11, 0, 0], [0, k22, k23]]'
    (a, b, c), (d, e, f) = (
        [entry.number() for entry in row.items(form, 3)] for row in field.items(form, 2)
    )
    return (a, b, c), (d, e, f)


def _errors(field: Field, entries: list[Field]) -> Errors:
    """Return the errors; a key that is omitted takes the largest among the followers' presets."""
    field.allow('latency', 'position', 'heading', 'speed', 'turn_rate')
    known = [astuple(preset.errors) for preset in map(_preset, entries) if preset]
    default = Errors(*map(max, zip(*known, strict=True)))
    latency = field['latency'].bound(default.latency)
    if latency > 10:
        raise field['latency'].error(f'is in seconds. For milliseconds write {latency / 1000:g}')
    return Errors(
        latency=latency,
        position=field['position'].bound(default.position),
        heading=field['heading'].at_most(field['heading'].bound(default.heading, True), pi / 2),
        speed=field['speed'].bound(default.speed),
        turn_rate=_turn_rate(field['turn_rate'], default.turn_rate),
    )


def _orbit(field: Field) -> Orbit | None:
    if not field.allow('turn_rate', 'angle'):
        return None
    rate, angle = field['turn_rate'], field['angle']
    orbit = Orbit(
        rate.at_most(rate.number(angular=True), MAX_TURN_RATE, 'rad/s'),
        angle.at_most(angle.number(angular=True), pi / 2),
    )
    if orbit.turn_rate * orbit.angle <= 0:
        raise field.error(
            'turn_rate and angle must both be positive (a left turn) or both negative (a right one)'
        )
    return orbit


def _certificate(field: Field) -> Certificate | None:
    if not field.allow('margins', 'digest'):
        return None
    margins = field['margins'].items('a list, one margin a link')
    return Certificate(tuple(margin.number() for margin in margins), field['digest'].text())


def _check_together(scenario: Scenario, root: Field, entries: list[Field]) -> None:
    if refusal := LAWS[scenario.law].refusal(scenario):
        raise root[refusal[0]].error(refusal[1])
    for index, entry in enumerate(entries):
        link = draft_link(scenario, index)
        box = link.follower.box
        if box and (box.distance <= box.half_length or link.nearest <= link.contact):
            cure = 'orbit.angle' if scenario.orbit else 'distance'
            raise (entry['box']['distance'] or entry['box']).error(
                f'the box touches the follower: the distance ({box.distance:g}) must be more than '
                f"half_length plus both bodies' radii ({box.half_length + link.contact:g}). "
                f'Raise {cure} or lower half_length'
            )
        if link.follower.gain and link.leader.speed[0] <= 0:
            raise entries[index - 1]['speed'].error(
                'under the box law these are the limits that the next robot relies on, so the '
                'least speed must be above errors.speed. Raise it, or remove the gains'
            )
