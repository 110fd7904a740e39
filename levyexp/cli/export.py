"""`levyexp export`."""

import math
import sys
from pathlib import Path

import pandas as pd

from levyexp import InputError, Result
from levyexp.cli.console import warn
from levyexp.cli.streams import check_destination, encoded, is_standard_output, print_document, printable, writing
from levyexp.results.columns import COLUMNS
from levyexp.results.export import as_csv, as_markdown, default_columns
from levyexp.results.folder import replace_file
from levyexp.results.labels import points_of_rows
from levyexp.results.latex import PageTable, as_latex
from levyexp.results.result import why_not_converged
from levyexp.text.hints import suggest
from levyexp.text.spelling import fold, shown

_FORMATS = {"csv": as_csv, "latex": as_latex, "markdown": as_markdown}
_ENDINGS = {"csv": "csv", "tex": "latex", "md": "markdown"}
_ENDINGS_IN_WORDS = ".csv, .tex or .md"
_OF_FIGURES = (".png", ".pdf", ".svg")
_OF_ANY_TEXT = (".txt", ".dat")
# No text is right under these endings, whatever --format says.
_NOT_TEXT = ("xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "docx", "doc", "odt", "zip", "gz")


def export_table(result: Result, name: str, form: str | None, columns: str | None, out: Path | None) -> None:
    if out is not None:
        check_destination(out, _ENDINGS_IN_WORDS, also_kept=_OF_FIGURES)
    name = _choice("--table", name.removesuffix(".parquet"), list(COLUMNS))
    form, table = _format(form, out), getattr(result, name)
    if columns is None or fold(columns) == "all":
        chosen = default_columns(name, table, "csv" if columns else form)
    else:
        chosen = list(dict.fromkeys(_choice("--columns", column, list(table)) for column in columns.split(",")))
    if "reference" in table:
        table = table.assign(reference_error=_reference_errors(result, table))
    is_printed = out is None or is_standard_output(out)
    if is_printed and sys.stdout.isatty() and form != "latex":
        table = _for_terminal(table, chosen)
    content = _for_page(table, chosen) if form == "latex" and columns is None else _FORMATS[form](table, chosen)
    if table.empty:
        warn(f"this run has no rows of {name}")
    if not result.converged:
        warn(f"this run did not converge: {why_not_converged(result)}")
    if out is None or is_printed:
        print_document(content, for_spreadsheet=form == "csv")
        return
    with writing(out):
        replace_file(out, encoded(content, for_spreadsheet=form == "csv"))
    print(out)


def _reference_errors(result: Result, table: pd.DataFrame) -> list[float]:
    """The error of each row's true value, by which it is rounded. It is NaN where the manifest has none."""
    points = points_of_rows(result, table)
    if "greek" not in table:
        return [point.get("reference_error", math.nan) for point in points]
    pairs = zip(points, table["greek"], strict=True)
    return [point.get("greek_reference_errors", {}).get(greek, math.nan) for point, greek in pairs]


def _format(typed: str | None, out: Path | None) -> str:
    """The format that `--format` names, or else the file's ending. With neither, it is CSV."""
    ending = out.suffix[1:].lower() if out and out.suffix.lower() not in _OF_ANY_TEXT else ""
    if ending in _NOT_TEXT or (ending and ending not in _ENDINGS and not typed):
        other = " (a spreadsheet opens the first)" if ending in _NOT_TEXT else ", or choose the format with --format"
        raise InputError(f"--out {out}: levyexp writes no .{ending} files; end it in {_ENDINGS_IN_WORDS}{other}")
    form = typed or ending or "csv"
    return _choice("--format", _ENDINGS.get(fold(form), form), list(_FORMATS))


def _for_page(table: pd.DataFrame, columns: list[str]) -> str:
    page = PageTable(table, columns)
    if page.left_out:
        warn(f"a page has no room for {', '.join(page.left_out)}; choose the columns yourself with --columns")
    return page.as_latex()


def _for_terminal(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Spells out what the terminal cannot show. That comes before any escaping, since it turns − into a formula's -."""
    texts = {value for column in columns for value in table[column] if isinstance(value, str)}
    spelled = {text: plain for text in texts if (plain := printable(text, sys.stdout)) != text}
    if spelled:
        warn("this terminal cannot show every letter, so some are spelled out; --out or a pipe keeps them")
    return table.replace(spelled)


def _choice(option: str, typed: str, valid: list[str]) -> str:
    if (found := next((name for name in valid if fold(name) == fold(typed)), None)) is None:
        raise InputError(f"{option}: there is no {shown(typed)}; {suggest(typed, valid)}")
    return found
