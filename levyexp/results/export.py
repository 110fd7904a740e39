"""A run's table as CSV or Markdown, or in brief for a prompt or a notebook. In each, a user's text stays text."""

import csv
import io
import re
from collections.abc import Callable
from html import escape

import pandas as pd

from levyexp.results.digits import cell

# The columns that a paper would print, where a table has them: the names of a row, and then its results.
_NAMES = "case scheme estimator epsilon relative_epsilon repeat greek"
_FOR_A_PAGE = {
    "levels": "level mean variance mean_diff variance_diff bias kurtosis cost",
    "estimates": "value std_error bias reference cost converged",
    "allocation": "level samples mean_diff variance_diff cost",
    "budget": "level term samples mean variance unseen_variance",
    "rmse": "repeats rmse_estimated rmse_observed coverage cost",
    "greeks": "value std_error bias reference converged",
}
_MOST_ROWS, _LONGEST_TEXT = 10, 40


def default_columns(name: str, table: pd.DataFrame, form: str) -> list[str]:
    """CSV has them all, Markdown those that hold anything, and LaTeX those that a paper would print."""
    if form == "csv":
        return list(table)
    columns = [column for column in table if table.empty or not (table[column].isna() | (table[column] == "")).all()]
    if form == "markdown":
        return columns
    idle = {"case": "default", "repeat": 0, "converged": True}
    wanted = [column for column in columns if is_name(column) or column in _FOR_A_PAGE[name].split()]
    return [column for column in wanted if not (column in idle and (table[column] == idle[column]).all())]


def is_name(column: str) -> bool:
    """Whether the column says what its row is about, as a swept key does, and is no result."""
    return "." in column or column in _NAMES.split()


def as_csv(table: pd.DataFrame, columns: list[str]) -> str:
    """CSV keeps every digit. Text that a spreadsheet would take for a formula gets an apostrophe before it."""

    def field(value: object) -> object:
        if isinstance(value, str):
            return f"'{value}" if re.match(r"\s*[-=+@＝＋－＠]|[\t\r]", value) else value
        return "" if pd.isna(value) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # Some spreadsheets split at semicolons or tabs too, and could start a formula in the middle of unquoted text.
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(field, columns))
    for row in table[columns].to_dict("records"):
        is_risky = any(isinstance(value, str) and re.search("[;\t\r]", value) for value in row.values())
        (quoting if is_risky else writer).writerow(map(field, row.values()))
    return text.getvalue()


def as_markdown(table: pd.DataFrame, columns: list[str]) -> str:
    rule = ["---:" if is_numeric(table[column]) else "---" for column in columns]
    rows = [[*map(_markdown_text, columns)], rule, *cells(table, columns, _markdown_text, str)]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def cells(
    table: pd.DataFrame, columns: list[str], of_text: Callable[[str], str], of_number: Callable[[str], str]
) -> list[list[str]]:
    def shown(row: dict[str, object], column: str) -> str:
        value = row[column]
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return of_text(" ".join(value.split()))
        return of_number("–" if value is None else cell(row, column))

    return [[shown(row, column) for column in columns] for row in table.to_dict("records")]


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _markdown_text(text: str) -> str:
    """An underscore within a word needs no escape."""
    text = re.sub(r"[\\|*`\[\]~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


class Brief:
    """The first rows of some tables, for a prompt or a notebook."""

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
