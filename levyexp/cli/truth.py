"""`levyexp reference`."""

import json

from levyexp import Experiment
from levyexp.cli.console import console, number, print_table, warn
from levyexp.references.base import NoReferenceError
from levyexp.references.methods import true_value


def print_references(experiment: Experiment, as_json: bool) -> bool:
    """Returns whether every case has one."""
    rows: list[dict[str, str | float | None]] = []
    cells = []
    for name, case in experiment.cases.items():
        value = error = None
        try:
            value, error = true_value(case.model, case.settled_payoff)
        except NoReferenceError as reason:
            warn(f"case {name}: no reference: {reason}")
        rows.append({"case": name, "value": value, "error": error})
        cells.append([name, number(value, ".10g"), number(error, ".1e")])
    if as_json:
        print(json.dumps(rows, indent=1))
    else:
        print_table(console(), ["case", "value", "error"], cells, left=1)
    return all(row["value"] is not None for row in rows)
