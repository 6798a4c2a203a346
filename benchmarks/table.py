"""What a benchmark hands back."""

from dataclasses import dataclass, field


class Unavailable(Exception):
    """This machine lacks something that a benchmark needs."""


@dataclass
class Table:
    """Rows of results, with remarks and the floors that were missed."""

    header: tuple[str, ...]
    rows: list[tuple[object, ...]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    misses: list[str] = field(default_factory=list)

    def add(self, *cells: object) -> None:
        """Append a row."""
        self.rows.append(cells)

    def require(self, holds: bool, floor: str) -> None:
        """Note a floor as missed unless it holds."""
        if not holds:
            self.misses.append(floor)

    def text(self) -> str:
        """Return Markdown whose columns line up in a terminal too."""
        rows = [[str(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ['-' * width for width in widths])
        lines = [f'| {" | ".join(map(str.ljust, row, widths))} |' for row in rows]
        remarks = self.notes + [f'MISSED: {floor}' for floor in self.misses]
        return '\n'.join(lines + [''] * bool(remarks) + remarks)
