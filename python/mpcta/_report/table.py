"""A table with a title and notes, as text and as HTML."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

DASH = "-"
"""Stands for a figure that cannot be given."""


class Table(NamedTuple):
    """The first row and the first column are headings."""

    title: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
            for name, *cells in self.rows
        ]
        return "\n\n".join("\n".join(part) for part in (self.title, lines, self.notes) if part)

    def html(self) -> str:
        from html import escape

        def paragraph(lines: Sequence[str]) -> str:
            return f"<p>{'<br>'.join(map(escape, lines))}</p>" if lines else ""

        def row(cells: Sequence[str], tag: str) -> str:
            rest = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells[1:])
            return f"<tr><th>{escape(cells[0])}</th>{rest}</tr>"

        head = row(self.rows[0], "th")
        body = "".join(row(cells, "td") for cells in self.rows[1:])
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f"<div>{paragraph(self.title)}{table}{paragraph(self.notes)}</div>"
