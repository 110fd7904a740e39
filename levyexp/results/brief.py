"""A short summary of a result, for a prompt or a notebook."""

from html import escape

import pandas as pd

from levyexp.results.export import cells, default_columns

_MOST_ROWS, _LONGEST_TEXT = 10, 40


class Brief:
    def __init__(self, tables: dict[str, pd.DataFrame], verdict: str) -> None:
        self.tables, self.closing = [], [verdict] if verdict else []
        for name, table in tables.items():
            if len(table):
                columns = default_columns(name, table, "latex")
                self.tables.append(
                    [columns, *cells(table[:_MOST_ROWS], columns, lambda text: text[:_LONGEST_TEXT], str)]
                )
            if len(table) > _MOST_ROWS:
                self.closing.append(f"These are the first {_MOST_ROWS} of {len(table):,} rows of {name}.")

    def as_text(self) -> str:
        lines = []
        for rows in self.tables:
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines += ["  ".join(map(str.rjust, row, widths)) for row in rows]
        return "\n".join(lines + self.closing)

    def as_html(self, title: str) -> str:
        parts = [f"<p><b>{_html(title)}</b></p>"] if title else []
        for rows in self.tables:
            tags = ["th"] + ["td"] * (len(rows) - 1)
            lines = (
                "".join(f"<{tag}>{_html(cell)}</{tag}>" for cell in row) for tag, row in zip(tags, rows, strict=True)
            )
            parts.append(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")
        return "".join([*parts, *(f"<p>{_html(line)}</p>" for line in self.closing)])


def _html(text: str) -> str:
    """A notebook would set what lies between two dollar signs as mathematics."""
    return escape(text).replace("$", "<span>$</span>")
