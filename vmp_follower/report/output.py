"""Writing a run to a file of the kind that its name asks for."""

from collections.abc import Sequence
from pathlib import Path

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import replacing
from vmp_follower.report.page import Note, page_text
from vmp_follower.report.table import write_table
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

FORMATS = ('.html', '.png', '.svg', '.gif', '.csv')


def check_format(path: str) -> None:
    """Refuse a name whose ending is not one of FORMATS."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f'cannot write {path}: its name must end in {", ".join(FORMATS)}')


def write_report(run: Run, outcome: Outcome, path: str, notes: Sequence[Note] = ()) -> None:
    """Write one file, whole or not at all. Only the page has room for `notes`."""
    check_format(path)
    kind = Path(path).suffix.lower()[1:]
    with replacing(path) as draft:
        if kind == 'html':
            draft.write_text(page_text(run, outcome, notes), encoding='utf-8', errors='replace')
        elif kind == 'csv':
            write_table(run, outcome, draft)
        elif kind == 'gif':
            from vmp_follower.report.animation import write_animation

            write_animation(run, outcome, draft)
        else:
            from vmp_follower.report.figure import write_figure

            write_figure(run, outcome, draft, kind)
