"""The questions that a user has after a run, answered in words and as data."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from vmp_follower.bag.errors import MARGIN, UNITS, Estimate
from vmp_follower.bag.recording import ODOMETRY, SCANS, SIGHTINGS, TRUE_POSES, Recording
from vmp_follower.model.link import design_link
from vmp_follower.report.page import Note
from vmp_follower.report.series import has_tag_claim, set_name
from vmp_follower.sim.metrics import Outcome

_BASES = {
    TRUE_POSES: 'True poses, from ground_truth.',
    SIGHTINGS: 'Sightings, with odometry between them.',
    SCANS: "Scans, searched as the follower does, with the leader's odometry if there is any.",
    ODOMETRY: 'Odometry alone, which cannot show its drift: the leader may have been elsewhere.',
}
_ANCHORS = {
    'sighting': 'Sightings relate the robots.',
    'scan': 'Scans relate the robots.',
    'reported': "The odometries are aligned as the follower's relative_state reports.",
    'shared': 'The odometries are taken to share one frame.',
    'start': 'The leader is taken to be at its start pose when the recording begins.',
}


def answers(
    recording: Recording, outcome: Outcome, errors: Mapping[str, Estimate], warnings: Sequence[str]
) -> tuple[list[Note], dict[str, Any]]:
    """Return the notes for the text and the page, and the same for JSON."""
    measured = recording.basis == TRUE_POSES or len(recording.logs[0].odometry)
    kept = {'leader': not outcome.breaches if measured else None}
    kept |= {key: each.kept for key, each in errors.items()}
    if _any_heading(recording):
        kept['heading'] = None
    notes = [
        _view(recording, outcome),
        _basis(recording, warnings),
        _assumptions(recording, outcome, errors, kept),
        _suggestions(errors),
    ]
    return notes, {
        'basis': recording.basis,
        'namespaces': [log.name for log in recording.logs],
        'in_view': _stayed_in_view(outcome),
        'unjudged': recording.unjudged,
        'assumptions': kept,
        'errors': {key: asdict(each) for key, each in errors.items()},
        'warnings': list(warnings),
        'answers': [note._asdict() for note in notes],
    }


def _any_heading(recording: Recording) -> bool:
    """Tell whether the design's guarantee needs no heading, so that its error breaks nothing."""
    run = recording.run
    return design_link(run.design, 0).law.any_heading and not has_tag_claim(run)


def _stayed_in_view(outcome: Outcome) -> bool:
    """Where a design has no sensor, the box is the view."""
    return all(k.box_use <= 1 if k.in_view is None else k.in_view == 1 for k in outcome.links)


def _view(recording: Recording, outcome: Outcome) -> Note:
    shares = [(k.use <= 1).mean() if k.in_view is None else k.in_view for k in outcome.links]
    worst, details = int(np.argmin(shares)), []
    run, kept = recording.run, set_name(recording.run)
    if not _stayed_in_view(outcome):
        share, name = np.floor(1000 * shares[worst]) / 10, recording.logs[worst + 1].name
        answer = f'No: {name} had its leader in view for {share:.1f} % of the run.'
        if has_tag_claim(run) and all(link.centre_in_view in (None, 1) for link in outcome.links):
            answer = f'Its centre did, but {name} could read its tag for {share:.1f} % of the run.'
            link = design_link(run.design, worst)
            if radius := link.law.tightest_radius(link):
                details.append(
                    f'A tag is guaranteed only on forward curves of {radius:.2f} m or more.'
                )
    elif recording.unjudged:
        answer = f'Whenever it could be placed, but for {recording.unjudged:.1f} s it could not.'
    else:
        answer = 'Yes, as far as odometry can tell.' if recording.basis == ODOMETRY else 'Yes.'
    if any(each.in_view is None for each in outcome.links):
        details.append(f'Where the design has no sensor, its {kept} counts as the view.')
    use = np.max([each.use for each in outcome.links], axis=0)
    if use.max() > 1:
        details.append(f'A {kept} was first left at {run.time[np.argmax(use > 1)]:.1f} s.')
    if false := sorted(spell for link in outcome.links for spell in link.false_spells):
        total, first = sum(spell.stop - spell.start for spell in false), false[0]
        details.append(
            f'The guarantee was falsely claimed for {total:.1f} s, first at {first.start:.1f} s, '
            f'when {first.why}.'
        )
    return Note('Did the leader stay in view?', answer, tuple(details))


def _assumptions(
    recording: Recording,
    outcome: Outcome,
    errors: Mapping[str, Estimate],
    kept: Mapping[str, bool | None],
) -> Note:
    kept = {key: kept[key] for key in kept if key != 'heading' or not _any_heading(recording)}

    def named(result: bool | None) -> str:
        keys = [key for key in kept if kept[key] is result]
        return ', '.join("the leader's limits" if key == 'leader' else key for key in keys)

    if broken := named(False):
        answer = f'No. Broken: {broken}.'
    else:
        answer = 'Yes, those that can be checked.' if named(None) else 'Yes.'
    if unknown := named(None):
        answer += f' This recording cannot check: {unknown}.'
    speed, turn_rate = np.abs(recording.run.commands[:, 0]).max(0)
    leader = f'leader: up to {speed:.3g} m/s'
    leader += f' and {turn_rate:.3g} rad/s, ' if np.isfinite(recording.head.noise[1]) else ', '
    if kept['leader'] is None:
        leader += 'but estimated from sightings or scans, so a breach of its limits may be noise'
    elif outcome.breaches:
        (start, _, how), count = outcome.breaches[0], len(outcome.breaches)
        leader += f'and at {start:.1f} s {how}' + f' (the first of {count} breaches)' * (count > 1)
    else:
        leader += 'within its limits'
    details = [leader]
    for key, each in errors.items():
        if key in kept and each.exceeded is not None:
            text = f'{key}: up to {each.largest:.3g} {UNITS[key]}, against {each.bound:g}'
            over = f', which {100 * each.exceeded:.3g} % of the samples exceed'
            near = ', which is within the noise' * ((each.largest or 0) > each.bound)
            details.append(text + (near if each.kept else over))
    return Note('Were the assumptions kept?', answer, tuple(details))


def _suggestions(errors: Mapping[str, Estimate]) -> Note:
    values = [f'{key}: {each.suggested:g}' for key, each in errors.items() if each.suggested]
    groups: dict[tuple[bool, str], list[str]] = {}
    for key, each in errors.items():
        groups.setdefault((each.suggested is not None, each.method), []).append(key)
    details = [
        f'{" and ".join(keys)}{": " if known else " cannot be estimated: "}{method}'
        for (known, method), keys in groups.items()
    ]
    if values:
        details.append(
            f'Each value is at least {MARGIN:g} times the 99th percentile of the worst link.'
        )
    answer = 'errors: {' + ', '.join(values) + '}' if values else 'None.'
    return Note('What errors does this recording suggest?', answer, tuple(details))


def _basis(recording: Recording, warnings: Sequence[str]) -> Note:
    details = []
    if recording.basis == ODOMETRY:
        details += sorted({_ANCHORS[each.anchor] for each in recording.replays if each})
    if recording.basis == SCANS:
        held = min(each.held or 0 for each in recording.replays if each)
        details.append(f'The leader was found in {100 * held:.0f} % of the scans.')
    if not recording.run.room and any(len(log.scans) for log in recording.logs):
        details.append('The walls in pictures are what the lidar saw. They are not judged.')
    if not all(log.statuses for log in recording.logs[1:]):
        details.append('A follower with no recorded status counts as not claiming the guarantee.')
    details += [f'Warning: {warning}.' for warning in warnings]
    return Note('What does the judgement rest on?', _BASES[recording.basis], tuple(details))
