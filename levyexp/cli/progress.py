"""A progress bar on a terminal. A pipe gets no bar, only one line if the run will be long."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from levyexp.cli.console import console, duration

_LONG_SECONDS = 60
_FIRST_FORECAST_SECONDS = 1.0


@contextmanager
def show_progress(
    label: str, quiet: bool, max_seconds: float = math.inf
) -> Iterator[Callable[[tuple[float, float]], None]]:
    """The forecast is of the whole work, which `max_seconds` may cut short."""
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
