"""`levyexp reference`."""

import math

import pandas as pd

from levyexp import Experiment
from levyexp.cli.console import console, label, print_json, print_table, warn
from levyexp.planning.truth import true_values
from levyexp.results.digits import number, sure_digits

_MOST_WARNINGS = 20


def print_references(experiment: Experiment, as_json: bool) -> bool:
    """Prints the true values, and returns whether every point has one."""
    rows, reasons = zip(*true_values(experiment), strict=True)
    table, keys = pd.DataFrame(rows), experiment.swept_keys
    for reason in [*filter(None, reasons)][:_MOST_WARNINGS]:
        warn(reason)
    if as_json:
        print_json([table])
    else:
        figures = list(table)[1 + len(keys) :]
        cells = [
            [
                *(label(row[name]) for name in ("case", *keys)),
                *(
                    cell
                    for value, error in zip(figures[::2], figures[1::2], strict=True)
                    for cell in (sure_digits(row[value], row[error], most=10), number(row[error], ".1e"))
                ),
            ]
            for row in table.to_dict("records")
        ]
        headings = ["error" if name.endswith("_error") and name in figures else name for name in table]
        print_table(console(), headings, cells, left=1)
    return not any(math.isnan(row["value"]) for row in rows)
