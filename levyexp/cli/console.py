"""Consoles that show a user's text as typed, and the formatting of numbers for them."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from rich import box
from rich.console import Console
from rich.table import Table

from levyexp.cli.streams import printable, wrapped
from levyexp.results.digits import number, to_precision

if TYPE_CHECKING:
    import pandas as pd

_PIPE_WIDTH = 200

T = TypeVar("T")


def console(stderr: bool = False) -> Console:
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(out: Console, text: str, style: str | None = None) -> None:
    out.print(wrapped(text, out.file), style=style, soft_wrap=True)


def warn(message: str) -> None:
    say(console(stderr=True), f"warning: {message}", "yellow")


def print_table(out: Console, headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> None:
    """The first `left` columns hold text. On a narrow terminal the lines wrap, and no digit is cut."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for position, heading in enumerate(headings):
        table.add_column(printable(heading, out.file), justify="left" if position < left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(printable(cell, out.file) for cell in row))
    table.width = out.measure(table, options=out.options.update_width(10_000)).maximum
    out.print(table, crop=False)


def print_json(tables: "list[pd.DataFrame]") -> None:
    print(json.dumps([_finite(row) for table in tables for row in table.to_dict("records")], indent=1))


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so those become null."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def label(value: Any) -> str:
    """A name, or a swept key's value."""
    return value if isinstance(value, str) else number(value, ".12g")


def accuracy(row: dict[str, Any]) -> str:
    """A row's target, as its config gave it."""
    share = row.get("relative_epsilon", math.nan)
    return number(row["epsilon"]) if math.isnan(share) else f"{100 * share:.3g}%"


def interval_cells(row: dict[str, Any]) -> list[str]:
    """An estimate, and the half-width of its interval."""
    half = (row["ci_high"] - row["ci_low"]) / 2
    return [to_precision(row["value"], half), f"± {to_precision(half, half)}" if math.isfinite(half) else "unknown"]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    for unit, size in (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"


def spread(items: Sequence[T], most: int) -> Sequence[T]:
    """At most so many, evenly spaced from the first to the last."""
    if len(items) <= most:
        return items
    return [items[place * (len(items) - 1) // (most - 1)] for place in range(most)]
