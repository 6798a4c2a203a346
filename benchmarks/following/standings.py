"""The laws' figures as a table, with every column in which ours is not first."""

import sys
from collections.abc import Mapping
from typing import NamedTuple

from benchmarks.following.ride import GAP
from benchmarks.table import Table

CONE = 'Ours, cone law'
CERTIFIED = 'Certified radius (m)'
_UNRANKED = GAP, CERTIFIED  # A gap is a choice, and no peer has a certificate.


class _Entry(NamedTuple):
    errors: str
    law: str
    cells: Mapping[str, str]
    ranked: bool


class Standings:
    """Less is better in every column. Figures are compared as they are printed."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._tunings: list[str] = []
        self._misses: list[str] = []

    def enter(self, errors: str, law: str, cells: Mapping[str, str], ranked: bool) -> None:
        """Add a row. A law that lost its leader is not `ranked`: standing still is very calm."""
        self._entries.append(_Entry(errors, law, cells, ranked))
        print(errors, law, *cells.values(), sep=' | ', file=sys.stderr, flush=True)

    def tuned(self, errors: str, law: str, parameters: Mapping[str, float]) -> None:
        """Note what a search has found."""
        values = ', '.join(f'{key} {value:g}' for key, value in parameters.items())
        self._tunings.append(f'{errors}, {law}: {values}')

    def require(self, holds: bool, floor: str) -> None:
        """Note a floor as missed unless it holds."""
        self._misses += [floor] * (not holds)

    def table(self) -> Table:
        """Return the rows, and under them where a peer beats the cone law."""
        columns = tuple(self._entries[0].cells)
        table = Table(('Errors', 'Law', *columns), misses=self._misses)
        for each in self._entries:
            table.add(each.errors, each.law, *(each.cells.get(key, '') for key in columns))
            if each.law == CONE:
                beaten = [self._beaten(each, key) for key in columns if key not in _UNRANKED]
                table.notes += [f'{each.errors}: {words}' for words in beaten if words]
        table.notes += self._tunings
        return table

    def _beaten(self, cone: _Entry, column: str) -> str | None:
        def figure(entry: _Entry) -> float:
            return float('inf' if entry.cells[column].startswith('over') else entry.cells[column])

        rivals = [each for each in self._entries if each.errors == cone.errors and each.ranked]
        peers = [each for each in rivals if not each.law.startswith('Ours')]
        if not peers or figure(best := min(peers, key=figure)) >= figure(cone):
            return None
        words = f'the cone law is not first in {column}: {cone.cells[column]}, against '
        words += f'{best.cells[column]} for {best.law}'
        ours = min((each for each in rivals if each not in peers), key=figure, default=cone)
        return words + f'. {ours.law}: {ours.cells[column]}' * (figure(ours) < figure(cone))
