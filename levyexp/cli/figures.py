"""`levyexp figures`."""

from contextlib import AbstractContextManager
from typing import Any

from levyexp import InputError
from levyexp.cli.console import console, counted, show_progress
from levyexp.papers.report import verdict_counts
from levyexp.papers.reproduce import Reproduction


def make_figures(work: Reproduction, simulate: bool, quiet: bool, **options: Any) -> None:
    def watch(name: str, number: int, count: int) -> AbstractContextManager[Any]:
        label = f"[{number + 1}/{count}] {name}"
        if not quiet:
            console(stderr=True).print(label)
        return show_progress(label, quiet)

    if simulate:
        work.run(watch, **options)
    try:
        claims = work.draw()
    except OSError as error:
        raise InputError(
            f"{work.out}: cannot write here ({error.strerror}); choose another folder with --out"
        ) from None
    if not quiet:
        drawn = sum(name not in work.failures for name in work.exhibits)
        print(f"Drew {counted(drawn, 'exhibit')} in {work.out / 'figures'}")
        print(f"Claims: {verdict_counts(claims)}. Open {work.out / 'report.html'}")
    if work.failures:
        raise InputError("\n".join(f"{name}: {reason}" for name, reason in work.failures.items()))
