"""A run as one HTML page that needs nothing else. Its words are there without the script."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import NamedTuple

import numpy as np

from vmp_follower.model.files.writer import doubt
from vmp_follower.report.page_data import KINDS, packed_data, status_text
from vmp_follower.report.series import has_tag_claim, set_name
from vmp_follower.sim.metrics import LinkOutcome, Outcome
from vmp_follower.sim.run import Run

_ASSETS = Path(__file__).parent / 'assets'
_SCRIPTS = ('canvas.js', 'overhead.js', 'charts.js', 'page.js')
_LISTED = 8


class Note(NamedTuple):
    """A question about a run, its answer, and the facts behind that."""

    question: str
    answer: str
    details: tuple[str, ...] = ()


def page_text(run: Run, outcome: Outcome, notes: Sequence[Note] = ()) -> str:
    """Return the page."""
    count = len(outcome.links)
    facts = [run.source, f'{count + 1} robots', f'{run.design.law} law']
    facts += [f'room: {run.room.name}'] if run.room else []
    facts += [f'{outcome.duration:.1f} s', *filter(None, [doubt(run.design)])]
    return Template(_asset('page.html')).substitute(
        style=_asset('page.css'),
        script='\n'.join(map(_asset, _SCRIPTS)),
        data=packed_data(run, outcome),
        result='holds' if outcome.holds else 'fails',
        verdict=escape(outcome.verdict),
        facts=escape(' · '.join(facts)),
        notes=''.join(map(_note, notes)),
        kinds=''.join(f'<li><i style="background:{c}"></i>{k}</li>' for k, c in KINDS.items()),
        links=_links(run, outcome),
        contacts=_contacts(run, outcome),
        breaches=_breaches(outcome),
        statuses=_statuses(run),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding='utf-8')


def _note(note: Note) -> str:
    details = ''.join(f'<li>{escape(detail)}</li>' for detail in note.details)
    return (
        f'<section><h2>{escape(note.question)}</h2><p>{escape(note.answer)}</p>'
        f'<ul>{details}</ul></section>'
    )


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]], caption: str = '') -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return '<tr>' + ''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells) + '</tr>'

    lines = line(heads, 'th') + ''.join(line(row, 'td') for row in rows)
    return f'<table>{lines}</table>' + (f'<p class="aside">{caption}</p>' if caption else '')


def _links(run: Run, outcome: Outcome) -> str:
    worst = sorted(enumerate(outcome.links, 1), key=lambda each: -each[1].box_use)[:_LISTED]
    rows = [{'Link': str(number), **_cells(run, link)} for number, link in sorted(worst)]
    count = len(outcome.links)
    caption = f'The {_LISTED} worst of {count} links.' * (count > _LISTED)
    return _table(list(rows[0]), [list(row.values()) for row in rows], caption)


def _cells(run: Run, link: LinkOutcome) -> dict[str, str]:
    def share(value: float | None) -> str:
        return 'no sensor' if value is None else f'{100 * value:.1f} %'

    view, claim = (
        {'In view': share(link.in_view)},
        {'Guarantee claimed': f'{100 * link.claimed:.0f} %'},
    )
    if has_tag_claim(run):
        view = {'Centre in view': share(link.centre_in_view), 'Tag readable': share(link.in_view)}
        claim['For the tag too'] = f'{100 * link.tag_claimed:.0f} %'
    return {
        f'{set_name(run).capitalize()} used': share(link.box_use),
        **view,
        'Closest': f'{link.closest:.2f} m' + ', collided' * link.collided,
        **({'Clearance': _least(link.clearance)} if run.room else {}),
        'Off the path': f'{link.path_error:.3f} m',
        **claim,
    }


def _least(clearance: np.ndarray | None) -> str:
    return '-' if clearance is None or np.isinf(least := clearance.min()) else f'{least:.2f} m'


def _contacts(run: Run, outcome: Outcome) -> str:
    """Return a section, if there were contacts or a room to have them with."""
    if not (count := len(outcome.contacts)) and outcome.room is None:
        return ''
    rows = [
        (f'robot {robot} {"drove into" if caused else "touched"} {other}', f'{time:.1f} s')
        for time, robot, other, caused in outcome.contacts[:_LISTED]
    ]
    caption = f'The first {_LISTED} of {count}. ' * (count > _LISTED) + 'Robot 0 is the head.'
    body = _table(('What happened', 'At'), rows, caption) if rows else '<p>Nothing was touched.</p>'
    return f'<section id="contacts"><h2>Contacts</h2>{body}</section>'


def _breaches(outcome: Outcome) -> str:
    if not (count := len(outcome.breaches)):
        return '<p>The leader kept to its limits throughout.</p>'
    rows = [(how, f'{a:.1f} s', f'{b:.1f} s') for a, b, how in outcome.breaches[:_LISTED]]
    caption = f'The first {_LISTED} of {count}. ' * (count > _LISTED) + 'Shaded in the charts.'
    return _table(('What happened', 'From', 'Until'), rows, caption)


def _statuses(run: Run) -> str:
    spent: dict[str, float] = defaultdict(float)
    first: dict[str, float] = {}
    for changes in run.changes:
        ends = [*(change.time for change in changes[1:]), run.time[-1]]
        for change, end in zip(changes, ends, strict=False):
            text = status_text(change)
            spent[text] += max(end - max(change.time, run.time[0]), 0.0)
            first[text] = min(first.get(text, change.time), change.time)
    if not spent:
        return '<p>No status was recorded.</p>'
    total = sum(spent.values()) or 1.0
    rows = [
        (text, f'{100 * spent[text] / total:.1f} %', f'{first[text]:.1f} s')
        for text in sorted(spent, key=lambda text: -spent[text])[:_LISTED]
    ]
    caption = f'The {_LISTED} longest of {len(spent)}.' * (len(spent) > _LISTED)
    return _table(('Status', 'Share', 'First'), rows, caption)
