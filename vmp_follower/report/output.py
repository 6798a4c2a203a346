"""Writing a run to a file of the kind that its name asks for."""

from pathlib import Path

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files import replacing
from vmp_follower.report.table import write_table
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

FORMATS = ('.png', '.svg', '.csv')


def check_format(path: str) -> None:
    """Refuse a name whose ending is not one of FORMATS."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f'cannot write {path}: its name must end in {", ".join(FORMATS)}')


def write_report(run: Run, outcome: Outcome, path: str) -> None:
    """Write one file, whole or not at all."""
    check_format(path)
    kind = Path(path).suffix.lower()[1:]
    with replacing(path) as draft:
        if kind == 'csv':
            write_table(run, outcome, draft)
        else:
            from vmp_follower.report.figure import write_figure

            write_figure(run, outcome, draft, kind)
