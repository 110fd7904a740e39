"""Consoles that show a user's text as typed, the formatting of numbers for them, and the progress bar."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table

from levyexp.cli.streams import printable, wrapped
from levyexp.results.digits import number, to_precision

if TYPE_CHECKING:
    import pandas as pd

_PIPE_WIDTH = 200
_LONG_SECONDS = 60
_FIRST_FORECAST_SECONDS = 1.0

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
    """At most so many of the items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return items
    return [items[place * (len(items) - 1) // (most - 1)] for place in range(most)]


@contextmanager
def show_progress(
    label: str, quiet: bool, max_seconds: float = math.inf
) -> Iterator[Callable[[tuple[float, float]], None]]:
    """Shows a bar on a terminal. A pipe gets only one line, if the run will be long.

    The forecast is of the whole work, which `max_seconds` may cut short.
    """
    err = console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    disable = quiet or not err.file.isatty()
    bar = Progress(*columns, TextColumn("{task.fields[left]}"), console=err, transient=True, disable=disable)
    row = bar.add_task(label, total=1, left="starting")
    announced, start = _LONG_SECONDS / 10, time.monotonic()

    def update(progress: tuple[float, float]) -> None:
        nonlocal announced
        fraction, remaining = progress
        bar.update(row, completed=fraction, left=f"about {duration(remaining)} left" if fraction else "compiling")
        if remaining > 10 * announced and time.monotonic() - start > _FIRST_FORECAST_SECONDS:
            announced = remaining
            advice = "raise epsilon, or set max_seconds, for an earlier answer"
            if max_seconds < math.inf:
                advice = (
                    f"it will stop at max_seconds = {max_seconds:g}"
                    if max_seconds < remaining
                    else "raise epsilon for an earlier answer"
                )
            err.print(f"{label}: this will take about {duration(remaining)}; {advice}", soft_wrap=True)

    if disable:
        yield update
    else:
        with bar:
            yield update
