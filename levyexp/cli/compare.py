"""`levyexp compare`."""

from pathlib import Path

from levyexp.cli.console import console, counted, print_table, say
from levyexp.results.compare import Comparison

_MOST_ROWS, _MOST_LISTED = 40, 10


def print_comparison(comparison: Comparison, first: Path, second: Path) -> None:
    out, differences = console(), comparison.differences
    if len(differences) > _MOST_ROWS:
        out.print(f"The {_MOST_ROWS} largest of {len(differences):,} differences")
        differences = differences.loc[differences["errors"].abs().nlargest(_MOST_ROWS).index]
    cells = [
        [
            row.row,
            row.quantity,
            f"{row.first:.6g}",
            f"{row.second:.6g}",
            f"{row.errors:+.1f}",
            "differs" if abs(row.errors) > comparison.threshold else "",
        ]
        for row in differences.itertuples()
    ]
    if cells:
        print_table(out, ["row", "quantity", "first", "second", "standard errors", ""], cells, left=2)
    for heading, rows in (
        (f"Only in {first}", comparison.only_first),
        (f"Only in {second}", comparison.only_second),
        ("Not compared", comparison.skipped),
    ):
        if rows:
            more = [f"and {len(rows) - _MOST_LISTED:,} more"] if len(rows) > _MOST_LISTED else []
            say(out, "\n  ".join([f"\n{heading}:", *rows[:_MOST_LISTED], *more]))
    count = counted(len(comparison.differences), "difference")
    limit = f"the threshold of {comparison.threshold:.1f} standard errors for {count}"
    if comparison.differences.empty:
        out.print("\nThe runs have no row in common to compare.", style="bold")
    elif comparison.agrees:
        say(out, f"\nThe runs agree, within {limit}.", "bold")
    else:
        say(out, f"\nThe runs disagree: {len(comparison.failures):,} beyond {limit}.", "bold")
