"""The default LaTeX table, which fits across a page of the class `article` and needs only the package booktabs.

A column with one value throughout is stated once, below the table. If the rest is too wide, these steps follow in turn:

1. Swept keys lose their section, so that payoff.strike is headed "strike".
2. The columns move closer together, and then the type gets smaller.
3. The first names of a row, such as its case, move to a line above the rows that share them.
4. The last results, such as the cost, are left out.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

import pandas as pd

from levyexp.results.export import cells, is_name, latex_heading, latex_row, tabular
from levyexp.results.latex import latex_letters, latex_number, latex_text, latex_width

# The text of `article` is 345 pt wide, and a table that starts a paragraph is indented by 15 pt.
_PAGE_POINTS = 330
_NARROWEST_PARAGRAPH = 150
# A table is there for its main result, which keeps its column even if it is constant. Step 4 also spares a failure.
_MAIN = ("value", "mean", "samples", "rmse_estimated")
_KEPT = (*_MAIN, "converged")


class _Style(NamedTuple):
    commands: str
    scale: float
    """The width of its letters, as a share of their width at 10 pt."""
    padding: float
    """The points on each side of a cell."""
    has_short_keys: bool = True


_CLOSER = r"\setlength{\tabcolsep}{3pt}"
_STYLES = (
    _Style("", 1.0, 6, has_short_keys=False),
    _Style("", 1.0, 6),
    _Style(_CLOSER, 1.0, 3),
    _Style(rf"\small{_CLOSER}", 0.93, 3),
    _Style(rf"\footnotesize{_CLOSER}", 0.86, 3),
)


class _Layout(NamedTuple):
    columns: list[str]
    above: list[str]
    """The names that stand on a line above their rows."""
    left_out: list[str]
    style: _Style


class PageTable:
    """Some columns of a table, in the plainest layout that fits."""

    def __init__(self, table: pd.DataFrame, columns: list[str]) -> None:
        self._table = table
        self._cells = pd.DataFrame(cells(table, columns, latex_text, latex_number), columns=columns, dtype=object)
        self._widest = {column: max(map(latex_width, set(self._cells[column])), default=0) for column in columns}
        self._short = _short_headings(columns)
        is_constant = self._cells.nunique() == 1
        self._constant = [
            column for column in columns if is_constant[column] and column not in _MAIN and len(table) > 1
        ]
        layouts = self._layouts([column for column in columns if column not in self._constant])
        self._layout = next(layout for layout in layouts if self._width(layout) <= _PAGE_POINTS)

    @property
    def left_out(self) -> list[str]:
        """The columns for which the page has no room."""
        return self._layout.left_out

    def _layouts(self, columns: list[str]) -> Iterator[_Layout]:
        """From the plainest to the narrowest, which has only a few numbers to a row and so always fits."""
        names = [column for column in columns if is_name(column)]
        spare = [column for column in reversed(columns) if column not in (*names, *_KEPT)]
        for dropped, moved, style in product(range(len(spare) + 1), range(len(names) + 1), _STYLES):
            above, left_out = names[:moved], spare[:dropped]
            yield _Layout([column for column in columns if column not in above + left_out], above, left_out, style)

    def _headings(self, layout: _Layout) -> list[str]:
        return [self._short[c] if layout.style.has_short_keys else latex_heading(c) for c in layout.columns]

    def _width(self, layout: _Layout) -> float:
        headed = zip(layout.columns, self._headings(layout), strict=True)
        widths = (max(self._widest[column], latex_width(heading)) for column, heading in headed)
        return sum(layout.style.scale * width + 2 * layout.style.padding for width in widths)

    def as_latex(self) -> str:
        layout = self._layout
        body: list[str] = []
        for names, rows in groupby(self._cells.to_dict("records"), lambda row: {c: row[c] for c in layout.above}):
            if names:
                if body:
                    body.append(r"\addlinespace")
                body.append(self._paragraph(self._in_words(names)) + r" \tabularnewline")
            body += [latex_row([row[column] for column in layout.columns]) for row in rows]
        constant = {column: self._cells[column].iloc[0] for column in self._constant}
        foot = [r"\addlinespace", self._paragraph(f"In every row: {self._in_words(constant)}.")] if constant else []
        text = tabular(self._table[layout.columns], self._headings(layout), body, foot)
        return f"{{{layout.style.commands}%\n{text.rstrip()}}}\n" if layout.style.commands else text

    def _in_words(self, values: dict[str, str]) -> str:
        return ", ".join(f"{latex_heading(column)}~=~{_breakable(value)}" for column, value in values.items())

    def _paragraph(self, text: str) -> str:
        """A cell across all columns. It is a little narrower than their estimated width, so as not to widen them."""
        width = max(0.93 * self._width(self._layout) - 2 * self._layout.style.padding, _NARROWEST_PARAGRAPH)
        return rf"\multicolumn{{{len(self._layout.columns)}}}{{p{{{width:.0f}pt}}}}{{\raggedright {text}}}"


def _short_headings(columns: list[str]) -> dict[str, str]:
    """A swept key is headed by its last part, unless another column has that name too."""
    ends = {column: column.rpartition(".")[2] for column in columns}
    counts = Counter(ends.values())
    return {
        column: latex_text(end.replace("_", " ")) if end != column and counts[end] == 1 else latex_heading(column)
        for column, end in ends.items()
    }


def _breakable(source: str) -> str:
    """The same text, in which a line may end anywhere within a word that could be wider than a line."""
    words = source.split(" ")
    return " ".join(
        word if latex_width(word) < _NARROWEST_PARAGRAPH / 2 else r"\allowbreak{}".join(latex_letters(word))
        for word in words
    )
