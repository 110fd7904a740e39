"""A run as printed: the level table and fitted rates, then the estimators side by side."""

import json
import math
from typing import Any

import pandas as pd
from rich.console import Console

from levyexp import Result
from levyexp.cli.console import console, number, print_table, to_precision, warn

_MOST_CASES = 50
_MOST_WARNINGS = 20
_RATES = {"alpha": "α (bias)", "beta": "β (variance)", "gamma": "γ (cost)"}
_LEVEL_COLUMNS = {
    "level": ("l", "d"),
    "mean": ("mean P", ".5g"),
    "variance": ("var P", ".4g"),
    "mean_diff": ("mean ΔP", ".2e"),
    "variance_diff": ("var ΔP", ".2e"),
    "bias": ("bias", ".1e"),
    "kurtosis": ("kurtosis", ".0f"),
    "consistency": ("check", ".2f"),
    "cost": ("cost", ".5g"),
}


def print_summary(result: Result) -> None:
    out, manifest = console(), result.manifest
    out.print(manifest["title"], style="bold", soft_wrap=True)
    for name in list(manifest["cases"])[:_MOST_CASES]:
        about, config = manifest["cases"][name], manifest["config"].get("cases", {}).get(name, manifest["config"])
        parts = [config[key]["name"] for key in ("model", "payoff") if key in config]
        problem = ", ".join([*parts, f"by {about['scheme']['name']}"])
        out.print(problem if "cases" not in manifest["config"] else f"\ncase {name}: {problem}", soft_wrap=True)
        for note in about["notes"]:
            out.print(f"note: {note}", soft_wrap=True)
        levels, estimates, rmse = (t[t["case"] == name] for t in (result.levels, result.estimates, result.rmse))
        if not levels.empty:
            _print_levels(out, levels, manifest["rates"][name])
        if not estimates.empty:
            _print_estimates(out, estimates, rmse, about, config["confidence"])
    if len(manifest["cases"]) > _MOST_CASES:
        out.print(f"\n... and {len(manifest['cases']) - _MOST_CASES:,} more cases, in the tables")
    out.print()


def _print_levels(out: Console, levels: pd.DataFrame, rates: dict[str, Any]) -> None:
    out.print(f"\nLevels, from {levels['samples'].max():,} samples each")
    rows = [
        [number(row[key], style) for key, (_, style) in _LEVEL_COLUMNS.items()] for row in levels.to_dict("records")
    ]
    print_table(out, [heading for heading, _ in _LEVEL_COLUMNS.values()], rows)
    fits = [
        f"{label} {rate['value']:.2f} ± {rate['std_error']:.2f}" if (rate := rates[key]) else f"{label} not estimable"
        for key, label in _RATES.items()
    ]
    out.print(f"Rates: {', '.join(fits)}", soft_wrap=True)


def _print_estimates(
    out: Console, estimates: pd.DataFrame, rmse: pd.DataFrame, about: dict[str, Any], confidence: float
) -> None:
    repeats = int(rmse["repeats"].max())
    out.print(
        f"\nEstimates, with {confidence * 100:g}% intervals" + f" (the first of {repeats} repeats)" * (repeats > 1)
    )
    first = estimates[estimates["repeat"] == 0].to_dict("records")
    plain_costs = {str(row["epsilon"]): row["cost"] for row in first if row["estimator"] == "mc" and row["converged"]}
    headings = ["estimator", "ε", "value", "interval", *filter(None, [about["index_name"]])]
    rows = [_estimate_cells(row, plain_costs.get(str(row["epsilon"])), bool(about["index_name"])) for row in first]
    print_table(out, [*headings, "levels", "cost", "seconds", "saving"], rows, left=1)
    if about["reference"] is not None:
        out.print(f"True value: {about['reference']:.8g}")
    if repeats > 1:
        out.print(f"\nOver {repeats} repeats")
        columns = {"epsilon": ".3g", "rmse_estimated": ".2e", "rmse_observed": ".2e", "coverage": ".1%", "cost": ".2e"}
        rows = [[row["estimator"], *(number(row[k], s) for k, s in columns.items())] for row in rmse.to_dict("records")]
        print_table(out, ["estimator", "ε", "RMSE estimated", "RMSE observed", "coverage", "mean cost"], rows, left=1)


def _estimate_cells(row: dict[str, Any], plain_cost: float | None, with_index: bool) -> list[str]:
    half_width = (row["ci_high"] - row["ci_low"]) / 2
    levels = sorted({row["coarsest_level"], row["finest_level"]})
    saving = f"{plain_cost / row['cost']:.3g}×" if plain_cost and row["cost"] and row["estimator"] != "mc" else ""
    return [
        row["estimator"],
        number(row["epsilon"]),
        to_precision(row["value"], half_width),
        f"± {to_precision(half_width, half_width)}" if math.isfinite(half_width) else "unknown",
        *[number(row["index_value"], ".4g")] * with_index,
        "–".join(map(str, levels)),
        f"{row['cost']:.2e}",
        f"{row['seconds']:.2f}",
        saving if row["converged"] else "not converged",
    ]


def print_warnings(result: Result, with_notes: bool = False) -> None:
    """Each distinct warning once, on standard error."""
    cases = result.manifest["cases"]
    places: dict[str, list[str]] = {}
    for name, about in cases.items():
        for note in about["notes"] if with_notes else []:
            console(stderr=True).print(f"note: {f'case {name}: ' * (len(cases) > 1)}{note}", soft_wrap=True)
        for warning in about["warnings"]:
            places.setdefault(warning, []).append(f"case {name}, " * (len(cases) > 1) + "levels")
    for row in result.estimates[result.estimates["warnings"] != ""].to_dict("records"):
        place = f"case {row['case']}, " * (len(cases) > 1) + f"{row['estimator']} at ε = {number(row['epsilon'])}"
        for warning in row["warnings"].splitlines():
            places.setdefault(warning, []).append(place)
    for warning, where in list(places.items())[:_MOST_WARNINGS]:
        warn(f"{where[0]}{f' and {len(where) - 1} more' * (len(where) > 1)}: {warning}")
    if len(places) > _MOST_WARNINGS:
        warn(f"{len(places) - _MOST_WARNINGS:,} more are in the 'warnings' column of estimates.parquet")


def print_json(tables: list[pd.DataFrame]) -> None:
    """JSON has no NaN or infinity, so those become null."""
    rows = [
        {key: None if isinstance(value, float) and not math.isfinite(value) else value for key, value in row.items()}
        for table in tables
        for row in table.to_dict("records")
    ]
    print(json.dumps(rows, indent=1))
