"""A document to a Scenario: every key, its default, and the checks between keys."""

from dataclasses import MISSING, astuple, fields, replace
from math import pi

from vmp_follower.model.cone import Cone
from vmp_follower.model.files import document
from vmp_follower.model.files.fields import Field
from vmp_follower.model.files.sensors import read_marker, read_sensor
from vmp_follower.model.laws import LAWS, Law
from vmp_follower.model.link import draft_link
from vmp_follower.model.pose import Triple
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
    Range,
    Scenario,
    Wheels,
)

_BODY_KEYS = ('robot', 'radius', 'wheels', 'acceleration', 'marker')
_ROBOT_KEYS = (*_BODY_KEYS, 'speed', 'turn_rate', 'side_slip')
_SET_KEYS = ('box', 'cone')
_CONE_ANGLES = ('half_angle', 'bearing_slack', 'tag_half_angle', 'tag_lean', 'tag_limit')
_MOST_DRIFT = 0.5  # Radians a metre. An odometry that is worse draws circles for straight lines.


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
        *('version', 'law', 'method', 'cruise_speed', 'leader', 'follower', 'followers'),
        *('chain', 'errors', 'orbit', 'certificate'),
    )
    law = _law(root)
    leader = _leader(root['leader'], law)
    cruise = root['cruise_speed'].positive(sum(leader.speed) / 2)
    orbit = _orbit(root['orbit'])
    entries, copies = _entries(root)
    scenario = Scenario(
        leader=leader,
        followers=tuple(_follower(entry, law, orbit, cruise) for entry in entries) * copies,
        cruise_speed=cruise,
        method=root['method'].choice(METHODS, METHODS[0]),
        law=law.name,
        errors=_errors(root['errors'], entries),
        orbit=orbit,
        certificate=_certificate(root['certificate']),
    )
    _check_together(scenario, root, entries * min(copies, 2))
    return scenario


def _law(root: Field) -> Law:
    inner = root['chain']['law'].choice(LAWS, root['law'].choice(LAWS, DEFAULT_LAW))
    if root['law'].choice(LAWS, inner) != inner:
        raise root['law'].error(f'chain.law says {inner}, and the two mean the same. Keep one')
    return LAWS[inner]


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
    return replace(
        body, radius=field['radius'].bound(body.radius), marker=read_marker(field['marker'])
    )


def _leader_speed(field: Field, preset: Preset | None, law: Law) -> Range:
    """Return the range that the leader cruises in. A top speed alone is both of its ends."""
    top_only = law.any_heading
    if isinstance(field.item.value, str):
        top = field.positive()
        if not top_only:
            raise field.error(
                f'expected [min, max] under the {law.name} law, such as [{0.85 * top:.3g}, '
                f'{top:g}]. A top speed alone needs law: cone'
            )
        return top, top
    least, most = field.range(preset.leader_speed if preset else None)
    if least > 0:
        return least, most
    if top_only and most > 0:
        return max(-least, most), max(-least, most)
    raise field.error(
        'the least cruising speed must be above zero. The leader may still slow down and '
        f'stop; give the range that it cruises in, such as [{0.85 * abs(most):.3g}, {abs(most):g}]'
    )


def _leader(field: Field, law: Law) -> LeaderSpec:
    preset = _preset(field.allow(*_ROBOT_KEYS, 'motion'))
    speed = _leader_speed(field['speed'], preset, law)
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


def _follower(field: Field, law: Law, orbit: Orbit | None, cruise: float) -> FollowerSpec:
    preset = _preset(field.allow(*_ROBOT_KEYS, *_SET_KEYS, 'sensor', 'gain', 'start'))
    own = law.set_key
    for key in _SET_KEYS:
        if field[key] and key != own:
            raise field[key].error(f'the {law.name} law has no {key}. Remove it, or change the law')
    follower = FollowerSpec(
        speed=field['speed'].range(preset.speed if preset else None),
        turn_rate=_turn_rate(field['turn_rate'], preset.turn_rate if preset else None),
        side_slip=field['side_slip'].bound(0.0),
        body=_body(field, preset),
        sensor=read_sensor(field['sensor'], preset, law.any_heading),
        box=_box(field['box'], orbit, cruise) if field['box'] else None,
        gain=_gain(field['gain']) if field['gain'] else None,
        start=field['start'].triple('[dp1, p2, beta]') if field['start'] else (0.0, 0.0, 0.0),
        cone=_cone(field['cone']) if field['cone'] else None,
    )
    wheels = follower.body.wheels
    if follower.speed[1] <= 0:
        raise field['speed'].error('a follower must be able to drive forward. Raise the maximum')
    if wheels and follower.speed[0] >= wheels.top_speed:
        raise field['speed'].error(f'its wheels reach only {wheels.top_speed:g} m/s. Lower it')
    if not field[own] and not follower.sensor:
        raise field[own].error(
            f'is missing. Give a {own}, or a sensor to find one from, such as '
            + ('sensor: lidar or ' if preset else '')
            + 'sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], tag_angle: 60 deg}'
        )
    if follower.gain and not field[own]:
        raise field['gain'].error(
            f'a gain belongs to a {own}. Give the {own} too, or remove the gain'
        )
    return follower


def _cone(field: Field) -> Cone:
    field.allow(*(each.name for each in fields(Cone)))
    values = {}
    for each in fields(Cone):
        entry, angular = field[each.name], each.name in _CONE_ANGLES
        value = entry.bound(None if each.default is MISSING else each.default, angular)
        values[each.name] = entry.at_most(value, pi) if angular else value
    cone = Cone(**values)
    if not 0 < cone.near < cone.distance < cone.far or not cone.half_angle:
        raise field.error('it needs 0 < near < distance < far, and a half_angle above zero')
    return cone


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
    field.allow('latency', 'position', 'heading', 'speed', 'turn_rate', 'drift')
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
        drift=field['drift'].at_most(
            field['drift'].bound(default.drift, True), _MOST_DRIFT, 'rad/m'
        ),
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
