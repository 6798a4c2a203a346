"""Presenting a design's verdict, to a person or as JSON."""

from dataclasses import asdict
from itertools import groupby
from math import degrees, pi
from textwrap import fill
from typing import Any

from vmp_follower.cli.console import print_json
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.verdict import Verdict
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.laws import LAWS
from vmp_follower.model.link import Link, draft_link, links
from vmp_follower.model.scenario import CAMERA, Scenario, Sensor

_WIDTH = 96  # Columns.
_LABEL = 19
_MOST_MARGINS = 6


def show_verdict(verdict: Verdict, as_json: bool) -> int:
    """Print a verdict, and return the exit status."""
    design, case = verdict.design, verdict.counterexample
    pairs = list(zip(links(design), verdict.proofs, strict=True))
    if as_json:
        print_json(
            {
                'certified': verdict.certified,
                'reason': verdict.reason,
                'cruise_speed': design.cruise_speed,
                'counterexample': case and asdict(case),
                'links': [_entry(link, proof) for link, proof in pairs],
                'shortfalls': [],
            }
        )
        return int(not verdict.certified)
    print(f'{"Certified" if verdict.certified else "Not certified"}: {verdict.reason}.')
    if verdict.certified:
        for promise in dict.fromkeys(text for link, _ in pairs for text in link.law.promises(link)):
            print(fill(promise, _WIDTH, initial_indent='- ', subsequent_indent='  '))
    print(f'\nThe {"head" if len(pairs) > 1 else "leader"}')
    _leader(pairs[0][0])
    for (link, proof), group in groupby(enumerate(pairs, 1), key=lambda each: each[1]):
        numbers = [number for number, _ in group]
        span = f's {numbers[0]} to {numbers[-1]}' if numbers[1:] else f' {numbers[0]}'
        print(f'\nFollower{span}' if len(pairs) > 1 else '\nThe follower')
        _follower(link, proof)
    if case:
        print('\nTo watch the counterexample: vmp sim FILE --replay -o replay.html')
    return int(not verdict.certified)


def show_failure(scenario: Scenario, error: NoDesignError, as_json: bool) -> int:
    """Print why there is no design, and return the exit status."""
    if as_json:
        drafts = (draft_link(scenario, index) for index in range(len(scenario.followers)))
        entries = [_entry(link, None) for link in drafts]
        for entry in entries if LAWS[scenario.law].follows_head else entries[:1]:
            entry['leader']['turn_rate'] = scenario.leader.turn_rate
        print_json(
            {
                'certified': False,
                'reason': str(error),
                'cruise_speed': scenario.cruise_speed,
                'counterexample': None,
                'links': entries,
                'shortfalls': [asdict(each) for each in error.shortfalls],
            }
        )
        return 1
    print(f'No design: {error.reason}.')
    if len(error.shortfalls) > 1:
        print('Change these together:')
    for shortfall in error.shortfalls:
        print(f'  {shortfall}.')
    return 1


def _entry(link: Link, proof: Proof | None) -> dict[str, Any]:
    follower, law, certified = link.follower, link.law, bool(proof and proof.certified)
    return {
        'gain': follower.gain,
        'box': follower.box and asdict(follower.box),
        'cone': follower.cone and asdict(follower.cone),
        'gap': law.gap(link) if law.box(follower) else None,
        'tightest_radius': law.tightest_radius(link) if certified else None,
        'any_motion': certified and law.any_motion(link),
        'tag_angle': proof and proof.obliquity,
        'leader': {'speed': link.leader.speed, 'turn_rate': link.leader.turn_rate},
        'follower': {'speed': follower.speed, 'turn_rate': follower.turn_rate},
        'margin': proof and proof.margin,
        'margins': proof.margins if proof else {},
    }


def _leader(link: Link) -> None:
    head, radius = link.leader, link.law.tightest_radius(link)
    least, top = head.speed
    if link.law.any_heading:
        _row('speed', f'up to {top:.4g} m/s, at any pace')
        if radius == 0:
            _row('tightest circle', 'any: it may turn on the spot')
        elif radius:
            _row('tightest circle', f'radius {radius:.2f} m, for its tag to stay readable')
        return
    _row('speed', f'{least:.4g} to {top:.4g} m/s, and may slow down and stop')
    about = f" either side of the orbit's {head.orbit_rate:.4g}" if head.orbit_rate else ''
    _row('turn rate', f'up to {head.turn_rate:.4g} rad/s{about}')
    if radius:
        cruising, fastest = (radius * speed / least for speed in (link.cruise_speed, top))
        slow = f'{radius:.2f} m at {least:.4g} m/s or slower'
        _row('tightest circle', f'radius {cruising:.2f} m at cruise, {slow}')
        _row(
            'governor', f'radius {fastest:.2f} m for a teleop driver, who is held to {top:.4g} m/s'
        )


def _tag(obliquity: float, sensor: Sensor) -> str:
    seen = f'would be seen at up to {degrees(obliquity):.0f} deg from head on'
    if sensor.tag_angle < pi:
        return f'{seen}, and is readable up to {degrees(sensor.tag_angle):.0f} deg'
    return f'{seen}. If yours is not readable there, give sensor.tag_angle'


def _follower(link: Link, proof: Proof) -> None:
    for label, text in link.law.extent(link):
        _row(label, text)
    low, high = link.follower.speed
    _row('commands', f'{low:.4g} to {high:.4g} m/s, up to {link.follower.turn_rate:.4g} rad/s')
    _row('gain', str([[float(f'{k:.5g}') for k in row] for row in link.gain]))
    if proof.obliquity is not None and (sensor := link.follower.sensor) and sensor.kind == CAMERA:
        _row('tag', _tag(proof.obliquity, sensor))
    if proof.margins:
        shown = list(proof.margins.items())
        if len(shown) > _MOST_MARGINS:
            shown = sorted(shown, key=lambda each: each[1])[:_MOST_MARGINS]
        rest = len(proof.margins) - len(shown)
        text = ', '.join(f'{name} {value:.2g}' for name, value in shown)
        _row('margins', text + f', and {rest} larger' * bool(rest))
    if proof.spill:
        _row('', f'on the boundary: what is proved is a box {100 * proof.spill:.2g} % larger')
    if acceleration := link.follower.body.acceleration:
        lag = link.leader.speed[1] / acceleration / 2  # What a ramp from rest loses.
        if lag > link.errors.latency:
            _row(
                'note',
                f'its acceleration costs {lag:.2g} s at a start: count that in errors.latency',
            )


def _row(label: str, text: str) -> None:
    print(
        fill(
            text, _WIDTH, initial_indent=f'  {label}'.ljust(_LABEL), subsequent_indent=' ' * _LABEL
        )
    )
