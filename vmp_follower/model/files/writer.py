"""A Scenario to YAML text, and the digest that shows when a certified value was edited."""

import hashlib
import json
from dataclasses import asdict, fields, replace
from math import pi
from typing import Any

import yaml

from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.laws import LAWS
from vmp_follower.model.scenario import (
    CAMERA,
    DEFAULT_DRIFT,
    DEFAULT_LAW,
    FORMAT_VERSION,
    Certificate,
    FollowerSpec,
    LeaderSpec,
    Scenario,
    Sensor,
)

_HEADER = (
    '# A vmp_follower design. The digest covers every value but leader.motion and follower.start.\n'
    '# After an edit, the nodes claim no guarantee until `vmp design` has certified it again.\n'
)
_LAST: list[tuple[Scenario | None, str]] = [(None, '')]


def scenario_text(scenario: Scenario) -> str:
    """Return YAML that reads back as the same scenario, with presets written out in full."""
    document = _document(scenario, simulation=True)
    if scenario.certificate:
        document['certificate'] = asdict(scenario.certificate)
    plain = json.loads(json.dumps(document))  # Tuples become lists, and nothing is aliased.
    dumper = getattr(yaml, 'CSafeDumper', yaml.SafeDumper)
    text = yaml.dump(plain, Dumper=dumper, sort_keys=False, default_flow_style=None, width=98)
    return (_HEADER if scenario.certificate else '') + text


def reread(scenario: Scenario) -> Scenario:
    """Return the scenario as its file would give it, or raise InputError if no file could."""
    return read_scenario(scenario_text(scenario).encode(), 'as written')


def sealed(design: Scenario, margins: tuple[float, ...]) -> Scenario:
    """Return the design with the certificate of a proof that has just succeeded."""
    rounded = tuple(round(margin, 7) + 0.0 for margin in margins)
    return replace(design, certificate=Certificate(rounded, _digest(design, rounded)))


def doubt(design: Scenario) -> str | None:
    """Say why a design's certificate cannot be relied on, or return None if it can."""
    if design.certificate is None:
        return 'the design file has no certificate'
    if design.certificate.digest != fingerprint(design):
        return 'the design file was edited after it was certified'
    return None


def fingerprint(design: Scenario) -> str:
    """Return the digest of the values as they are now, which tells one design from another."""
    # Every follower of a chain asks, and the answer takes as long as the chain is.
    known, digest = _LAST[0]
    if known is not design:
        digest = _digest(design, design.certificate.margins if design.certificate else ())
        _LAST[0] = design, digest
    return digest


def _digest(design: Scenario, margins: tuple[float, ...]) -> str:
    # Saved files depend on this exact text: a new key must stay out of it while it is unset.
    text = json.dumps([_document(design, simulation=False), margins])
    as_read = json.loads(text, parse_int=float, parse_float=lambda word: float(word) + 0.0)
    text = json.dumps(as_read, sort_keys=True)  # 1 and 1.0, or 0.0 and -0.0, are one value.
    return 'sha256:' + hashlib.sha256(text.encode()).hexdigest()


def _document(scenario: Scenario, simulation: bool) -> dict[str, Any]:
    document: dict[str, Any] = {
        'version': FORMAT_VERSION,
        'method': scenario.method,
        'cruise_speed': scenario.cruise_speed,
        'leader': _robot(scenario.leader),
    }
    if simulation:
        document['leader']['motion'] = scenario.leader.motion
    if scenario.orbit:
        document['orbit'] = asdict(scenario.orbit)
    entries = [_follower(each, scenario, simulation) for each in scenario.followers]
    if len(entries) > 1 or scenario.law != DEFAULT_LAW:
        document['chain'] = {'robots': len(entries) + 1, 'law': scenario.law}
    if all(entry == entries[0] for entry in entries):
        document['follower'] = entries[0]
    else:
        document['followers'] = entries
    document['errors'] = _without(asdict(scenario.errors), drift=DEFAULT_DRIFT)
    return document


def _without(entry: dict[str, Any], **unset: Any) -> dict[str, Any]:
    """Leave out the keys that hold the value which their absence stands for."""
    return {key: value for key, value in entry.items() if key not in unset or value != unset[key]}


def _sensor(sensor: Sensor, scenario: Scenario) -> dict[str, Any]:
    entry = _without(asdict(sensor), kind=CAMERA)
    # Under such a law an omitted tag angle would be read as the preset's.
    return entry if LAWS[scenario.law].any_heading else _without(entry, tag_angle=pi)


def _robot(robot: LeaderSpec | FollowerSpec) -> dict[str, Any]:
    body = robot.body
    entry = {
        'robot': body.name,
        'speed': robot.speed,
        'turn_rate': robot.turn_rate,
        'side_slip': robot.side_slip,
        'radius': body.radius,
        'wheels': body.wheels and asdict(body.wheels),
        'acceleration': body.acceleration,
        'marker': body.marker and asdict(body.marker),
    }
    return {key: value for key, value in entry.items() if value is not None}


def _follower(follower: FollowerSpec, scenario: Scenario, simulation: bool) -> dict[str, Any]:
    entry = _robot(follower)
    if follower.sensor:
        entry['sensor'] = _sensor(follower.sensor, scenario)
    if follower.cone:
        unset = {each.name: each.default for each in fields(follower.cone)}
        entry['cone'] = _without(asdict(follower.cone), **unset)
    if follower.box:
        entry['box'] = asdict(follower.box)
        if scenario.orbit:
            del entry['box']['distance']
    if follower.gain:
        entry['gain'] = follower.gain
    if simulation and any(follower.start):
        entry['start'] = follower.start
    return entry
