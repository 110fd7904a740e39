"""A sweep as printed: a row for each point, at the finest ε."""

from typing import Any, NamedTuple

import pandas as pd
from rich.console import Console

from levyexp.cli.console import accuracy, counted, interval_cells, label, print_table, spread
from levyexp.results.digits import number, sure_digits
from levyexp.results.result import finest_rows

_MOST_ROWS = 60

Place = tuple[str, ...]
"""A point's labels, as they are printed."""


class CaseTables(NamedTuple):
    levels: pd.DataFrame
    estimates: pd.DataFrame
    rmse: pd.DataFrame
    greeks: pd.DataFrame


def print_sweep(out: Console, tables: CaseTables, config: dict[str, Any], points: list[dict[str, Any]]) -> None:
    keys = ["scheme"] * isinstance(config["scheme"], list) + list(config["sweep"])
    if tables.estimates.empty:
        _print_finest_levels(out, tables.levels, keys)
        return
    estimates, greeks = finest_rows(tables.estimates), finest_rows(tables.greeks)
    first, repeats = estimates.iloc[0].to_dict(), config["repeats"]
    at = f" at ε = {accuracy(first)}" * (accuracy(first) != "–") + f" (the first of {repeats} repeats)" * (repeats > 1)
    out.print(f"\nEstimates{at}, with {config['confidence'] * 100:g}% intervals")
    true_values = {
        _place(point["labels"], keys): sure_digits(point["reference"], point["reference_error"])
        for point in points
        if point["reference"] is not None
    }
    _print_points(out, estimates, keys, "estimator", true_values)
    if not greeks.empty:
        out.print(f"\nGreeks by {first['estimator']}, each for a unit of its parameter")
        _print_points(out, greeks[greeks["estimator"] == first["estimator"]], keys, "greek", {})
    if repeats > 1 and tables.rmse["coverage"].notna().any():
        ratio, coverage = (tables.rmse["rmse_observed"] / tables.rmse["epsilon"]).max(), tables.rmse["coverage"].min()
        out.print(
            f"Over the repeats, the largest RMSE / ε is {number(ratio, '.2f')} and the least coverage {coverage:.1%}"
        )


def _place(row: dict[str, Any], keys: list[str]) -> Place:
    return tuple(label(row[key]) for key in keys)


def _print_points(
    out: Console, table: pd.DataFrame, keys: list[str], across: str, true_values: dict[Place, str]
) -> None:
    """Prints a row for each point, with a column for each value of `across`."""
    points: dict[Place, list[dict[str, Any]]] = {}
    for row in table.to_dict("records"):
        points.setdefault(_place(row, keys), []).append(row)
    rows = [
        [
            *point,
            *(cell for row in found for cell in interval_cells(row)),
            *([true_values.get(point, "–")] if true_values else []),
            "" if all(row["converged"] for row in found) else "not converged",
        ]
        for point, found in points.items()
    ]
    headings = [cell for name in table[across].unique() for cell in (name, "")]
    _print_some(out, [*keys, *headings, *(["true value"] if true_values else []), ""], rows)


def _print_finest_levels(out: Console, levels: pd.DataFrame, keys: list[str]) -> None:
    out.print("\nThe finest level of each point")
    styles = {"level": "d", "mean": ".5g", "variance": ".4g", "variance_diff": ".2e", "bias": ".1e"}
    rows = [
        [*(label(row[key]) for key in keys), *(number(row[column], style) for column, style in styles.items())]
        for row in levels.drop_duplicates(keys, keep="last").to_dict("records")
    ]
    _print_some(out, [*keys, "l", "mean P", "var P", "var ΔP", "bias"], rows)


def _print_some(out: Console, headings: list[str], rows: list[list[str]]) -> None:
    """Prints the rows, or of too many an even spread that has both ends."""
    print_table(out, headings, spread(rows, _MOST_ROWS))
    if len(rows) > _MOST_ROWS:
        out.print(f"These are {_MOST_ROWS} of {counted(len(rows), 'point')}; the tables have them all")
