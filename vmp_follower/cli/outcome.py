"""What `vmp sim`, `vmp run` and `vmp report` share: getting a design, and presenting a run."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vmp_follower.cli.console import Progress, check_output, print_json
from vmp_follower.design.designer import design
from vmp_follower.design.proof.verdict import Verdict
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.files.storage import load, locate
from vmp_follower.model.scenario import MOTIONS
from vmp_follower.report.output import FORMATS, check_format, write_report
from vmp_follower.report.page import Note
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.run import Run

_LISTED = 8


def add_output(parser: argparse.ArgumentParser) -> None:
    """Declare -o."""
    parser.add_argument(
        *('-o', '--output'),
        action='append',
        default=[],
        metavar='REPORT',
        help=f'a file to write, by its ending ({", ".join(FORMATS)}); repeatable',
    )


def add_motion(parser: argparse.ArgumentParser) -> None:
    """Declare what a simulated leader does."""
    parser.add_argument('--motion', choices=MOTIONS, help="in place of the file's leader.motion")
    parser.add_argument(
        '--seed', type=int, default=0, help='for noise and random motion (default 0)'
    )


def prepare(arguments: argparse.Namespace, file: str) -> Verdict | None:
    """Check the outputs, and design the file if need be. Print why and return None on failure."""
    scenario = load(file)
    for path in arguments.output:
        check_format(path)
        check_output(path, locate(file))
    if motion := getattr(arguments, 'motion', None):
        scenario = replace(scenario, leader=replace(scenario.leader, motion=motion))
    try:
        with Progress() as progress:
            verdict = design(scenario, progress)
    except NoDesignError as error:
        fail(arguments, f'No design: {error}.')
        return None
    if not verdict.certified:
        print(f'Warning: this design is not certified: {verdict.reason}', file=sys.stderr)
    return verdict


def fail(arguments: argparse.Namespace, verdict: str) -> int:
    """Print that there is no run to judge, and return the exit status."""
    if arguments.json:
        print_json({'holds': False, 'verdict': verdict, 'links': []})
    else:
        print(verdict)
    return 1


def printable(text: str) -> str:
    """Spell out control characters, so that text from a file cannot drive the terminal."""
    return ''.join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def present(
    arguments: argparse.Namespace,
    run: Run,
    extra: dict[str, Any] | None = None,
    notes: Sequence[Note] = (),
    outcome: Outcome | None = None,
) -> int:
    """Judge a run if need be, write the outputs, print the verdict, and return the exit status."""
    outcome = outcome or judge(run)
    for path in arguments.output:
        write_report(run, outcome, path, notes)
        print(f'Wrote {path}', file=sys.stderr)
    if arguments.json:
        result = {key: getattr(outcome, key) for key in ('holds', 'verdict', 'duration')}
        links = [link.summary() for link in outcome.links]
        result |= {'links': links, 'leader_breaches': outcome.breaches}
        result['contacts'] = [contact._asdict() for contact in outcome.contacts]
        result |= {key: getattr(outcome, key) for key in ('goals', 'goals_reached', 'arrived')}
        print_json(result | (extra or {}))
        return int(not outcome.holds)
    print(outcome.verdict)
    print(f'link{outcome.set_name:>5} used  in view  closest  off the path  guarantee claimed')
    worst = sorted(enumerate(outcome.links, 1), key=lambda each: -each[1].box_use)[:_LISTED]
    for number, link in sorted(worst, key=lambda each: each[0]):
        view = '-' if link.in_view is None else f'{link.in_view:.1%}'
        print(
            f'{number:>4}  {link.box_use:>8.1%}  {view:>7}  {link.closest:>5.2f} m'
            f'  {link.path_error:>10.3f} m  {link.claimed:>17.0%}' + '  COLLIDED' * link.collided
        )
    if len(outcome.links) > _LISTED:
        print(f'(the {_LISTED} worst of {len(outcome.links)} links)')
    number, link = max(enumerate(outcome.links, 1), key=lambda each: each[1].longest_false_claim)
    if link.false_spells:
        start, stop, why = max(link.false_spells, key=lambda spell: spell.stop - spell.start)
        print(
            f'Longest false claim: {stop - start:.2f} s from {start:.1f} s on link {number}; {why}.'
        )
    for question, answer, details in notes:
        print(f'\n{question}\n  {printable(answer)}')
        for detail in details:
            print(f'  - {printable(detail)}')
    return int(not outcome.holds)
