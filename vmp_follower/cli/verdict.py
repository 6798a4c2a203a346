"""Presenting a design's verdict, to a person or as JSON."""

from dataclasses import asdict
from itertools import groupby
from typing import Any

from vmp_follower.cli.console import print_json
from vmp_follower.design.proof.box import tolerances
from vmp_follower.design.proof.dynamics import FACES
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.verdict import Verdict
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.laws import LAWS
from vmp_follower.model.link import Link, draft_link, links
from vmp_follower.model.scenario import Scenario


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
    head = pairs[0][0].leader
    print(f'\nThe {"head" if len(pairs) > 1 else "leader"}')
    _row('speed', f'{head.speed[0]:.4g} to {head.speed[1]:.4g} m/s, and may slow down and stop')
    about = f" either side of the orbit's {head.orbit_rate:.4g}" if head.orbit_rate else ''
    _row('turn rate', f'up to {head.turn_rate:.4g} rad/s{about}')
    if most := abs(head.orbit_rate) + head.turn_rate:
        slow = f'{head.speed[0] / most:.2f} m at {head.speed[0]:.4g} m/s or slower'
        _row('tightest circle', f'radius {design.cruise_speed / most:.2f} m at cruise, {slow}')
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
    follower = link.follower
    return {
        'gain': follower.gain,
        'box': follower.box and asdict(follower.box),
        'leader': {'speed': link.leader.speed, 'turn_rate': link.leader.turn_rate},
        'follower': {'speed': follower.speed, 'turn_rate': follower.turn_rate},
        'margin': proof and proof.margin,
        'margins': proof.margins if proof else {},
    }


def _follower(link: Link, proof: Proof) -> None:
    for label, text in link.law.extent(link):
        _row(label, text)
    low, high = link.follower.speed
    _row('commands', f'{low:.4g} to {high:.4g} m/s, up to {link.follower.turn_rate:.4g} rad/s')
    _row('gain', str([[float(f'{k:.5g}') for k in row] for row in link.gain]))
    if proof.margins:
        _row('margins', ', '.join(f'{name} {value:.2g}' for name, value in proof.margins.items()))
    if proof.certified and (proof.margin or 0.0) < 0:
        tolerance = tolerances(link)[FACES.index(min(FACES, key=proof.margins.__getitem__))]
        _row('', f'on the boundary, within the tolerance of {tolerance:.2g}')
    if acceleration := link.follower.body.acceleration:
        lag = link.leader.speed[1] / acceleration / 2  # What a ramp from rest loses.
        if lag > link.errors.latency:
            _row(
                'note',
                f'its acceleration costs {lag:.2g} s at a start: count that in errors.latency',
            )


def _row(label: str, text: str) -> None:
    print(f'  {label:<17}{text}')
