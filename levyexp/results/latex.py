"""A run's table as LaTeX, in ASCII that pdfLaTeX sets as it was written. It needs only the package booktabs.

The default table, `PageTable`, fits across a page of the class `article`.
A column with one value throughout is stated once, below the table. If the rest is too wide, these steps follow in turn:

1. Swept keys lose their section, so that payoff.strike is headed "strike".
2. The columns move closer together, and then the type gets smaller.
3. The first names of a row, such as its case, move to a line above the rows that share them.
4. The last results, such as the cost, are left out.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

import pandas as pd

from levyexp.results.export import cells, is_name, is_numeric

_LATEX = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # after the end of a row, these two would be read as its options
    "*": "{*}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "–": "--",
    "—": "---",
    **dict(zip("‘’“”", ["`", "'", "``", "''"], strict=True)),
    **{
        sign: f"${name}$"
        for sign, name in zip(
            "−±×·≤≥∞²", [r"-", r"\pm", r"\times", r"\cdot", r"\leq", r"\geq", r"\infty", r"^2"], strict=True
        )
    },
}
_ACCENTS = {
    unicodedata.normalize("NFD", letter)[1]: name for letter, name in zip("àáâãāăȧäåőčç", "`'^~=u.\"rHvc", strict=True)
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def latex_text(text: str) -> str:
    """A letter that pdfLaTeX has no glyph for is written as its code point."""
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", text.replace("--", "-\0-"))))


def _latex_letter(letter: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if letter in _LATEX or letter == "\0":
        return _LATEX.get(letter, "{}")
    if letter.isascii() and letter.isprintable():
        return letter
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        name = "varepsilon" if letter == "ε" else name
        return f"$\\{name.capitalize() if letter.isupper() else name}$"
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(letter):04X}]"


def latex_number(text: str) -> str:
    if match := re.fullmatch(r"(.+)e\+?(-?)0*(\d+)", text):
        return rf"${match[1]}\times10^{{{match[2]}{match[3]}}}$"
    text = text.replace("inf", r"\infty")
    return "--" if text == "–" else f"${text}$" if text[0] in "-\\" else text


def latex_letters(source: str) -> list[str]:
    """Text from `latex_text` or `latex_number`, in the pieces that stay whole: formulas, commands and letters."""
    return re.findall(r"\$[^$]*\$|\\(?:[a-zA-Z]+|[`'^~=.\"])\{[^{}]*\}|\\.|\{[^{}]*\}|---?|``|''|.", source)


# Upper bounds on the widths in Computer Modern at 10 pt, from cmr10.tfm. A Greek letter or another symbol has 8.4 pt.
_POINTS = {
    letter: points
    for letters, points in {
        "{}$": 0.0,
        "il.,:;!'`[]": 2.8,
        " fj-": 3.4,
        "Itrs()": 4.0,
        "cez": 4.5,
        "0123456789ago/*?": 5.0,
        "bdhkJnpqSuvxy": 5.6,
        "ABCDEFGHKLNOPQRTUVXYZw+=@": 7.9,
        "MW": 10.3,
    }.items()
    for letter in letters
}
_OTHER_POINTS = 8.4


def latex_width(source: str) -> float:
    """The points that text from `latex_text` or `latex_number` takes at 10 pt, or a little more."""
    width = 0.0
    for token in re.findall(r"\\times10\^\{.*?\}|\$-|---|\\infty|\\[a-zA-Z]+|\\.|.", source):
        if token.startswith(r"\times10"):  # "× 10", and then the digits and the sign of the exponent
            width += 22.8 + 4.4 * sum(map(str.isdigit, token[8:])) + 6.9 * token.count("-")
        elif token in ("---", r"\infty"):
            width += 10.0
        else:
            width += _POINTS.get(token, _OTHER_POINTS)
    return width


_HEADINGS = {
    "epsilon": r"$\varepsilon$",
    "relative_epsilon": r"rel.\ $\varepsilon$",
    "std_error": "s.e.",
    "mean_diff": r"mean $\Delta P$",
    "variance_diff": r"var.\ $\Delta P$",
    "rmse_estimated": r"RMSE est.",
    "rmse_observed": r"RMSE obs.",
}


def as_latex(table: pd.DataFrame, columns: list[str]) -> str:
    """A tabular with just these columns, however wide that is."""
    body = [latex_row(row) for row in cells(table, columns, latex_text, latex_number)]
    return tabular(table[columns], [*map(latex_heading, columns)], body)


def tabular(table: pd.DataFrame, headings: list[str], body: list[str], foot: Sequence[str] = ()) -> str:
    """These lines as a tabular for the package booktabs, in ASCII. The table gives the alignment of the columns."""
    alignment = "".join("r" if is_numeric(table[column]) else "l" for column in table)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        latex_row(headings),
        r"\midrule",
        *body,
        r"\bottomrule",
    ]
    return "\n".join([*lines, *foot, r"\end{tabular}", ""])


def latex_row(row: Sequence[str]) -> str:
    return " & ".join(row) + r" \\"


def latex_heading(column: str) -> str:
    return _HEADINGS.get(column) or latex_text(column.replace("_", " "))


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
        """The layouts from plainest to narrowest. The last has only a few numbers to a row, and so always fits."""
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
