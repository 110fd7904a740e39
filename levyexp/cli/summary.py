"""A run as printed: the level table and fitted rates, then the estimators side by side."""

from itertools import islice
from typing import Any

import pandas as pd
from rich.console import Console

from levyexp import Experiment, Result
from levyexp.cli.console import accuracy, console, interval_cells, print_table, say
from levyexp.cli.sweeps import CaseTables, print_sweep
from levyexp.cli.warnings import notes_of
from levyexp.config.understood import understood
from levyexp.results.digits import number, sure_digits
from levyexp.results.result import case_config, points_of

_MOST_OPENED, _MOST_CASES = 6, 50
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


def _print_opening(title: str, count: int, cases: dict[str, list[str]]) -> None:
    """What the first few of so many cases were understood to mean, without the lines that repeat the case before."""
    out, before = console(), list[str]()
    say(out, title, "bold")
    for name, lines in cases.items():
        new = [line for line in lines if line not in before]
        if count > 1 and new:
            say(out, f"case {name}")
        for line in new:
            say(out, "  " * (count > 1) + line)
        before = lines
    if cases and count > len(cases):
        say(out, f"... and {count - len(cases):,} more cases")


def print_understood(experiment: Experiment) -> None:
    lines = {name: understood(experiment.grid(name)) for name in islice(experiment.cases, _MOST_OPENED)}
    _print_opening(experiment.title, len(experiment.cases), lines)


def print_stored(result: Result) -> None:
    cases = result.manifest["cases"]
    lines = {name: about["understood"] for name, about in islice(cases.items(), _MOST_OPENED) if "understood" in about}
    _print_opening(result.manifest["title"], len(cases), lines)
    print_summary(result)


def print_summary(result: Result) -> None:
    out, manifest = console(), result.manifest
    for name in list(manifest["cases"])[:_MOST_CASES]:
        config, points = case_config(result, name), points_of(result, name)
        parts = [config[key]["name"] for key in ("model", "payoff") if key in config]
        schemes = dict.fromkeys(point["labels"].get("scheme") or point["scheme"]["name"] for point in points)
        problem = ", ".join([*parts, f"by {' against '.join(schemes)}"])
        say(out, f"\ncase {name}: {problem}" if "cases" in manifest["config"] else f"\n{problem}")
        for note in notes_of(result, name):
            say(out, f"note: {note}")
        tables = CaseTables(
            *(t[t["case"] == name] for t in (result.levels, result.estimates, result.rmse, result.greeks))
        )
        if "sweep" in config:
            print_sweep(out, tables, config, points)
        else:
            _print_case(out, tables, points, config["confidence"])
    if len(manifest["cases"]) > _MOST_CASES:
        out.print(f"\n... and {len(manifest['cases']) - _MOST_CASES:,} more cases, in the tables")
    out.print()


def _print_case(out: Console, tables: CaseTables, points: list[dict[str, Any]], confidence: float) -> None:
    """Prints a case that has no sweep. In a race, each scheme's levels are left to the tables and the figure."""
    levels, estimates, rmse, greeks = tables
    names = ["scheme", "estimator"] if len(points) > 1 else ["estimator"]
    if not levels.empty and len(points) == 1:
        exact = points[0].get("exact_level")
        _print_levels(out, levels if exact is None else levels[levels["level"] <= max(exact, levels["level"].min())])
    for point in points if not levels.empty else []:
        whose = f" of {point['labels']['scheme']}" if len(points) > 1 else ""
        if point.get("exact_level") == 0:
            say(out, f"Level 0{whose} is exact, so there are no corrections and no rates")
        else:
            say(out, f"Rates{whose}: {_rates(point['rates'])}")
    if estimates.empty:
        return
    repeats = int(rmse["repeats"].max())
    out.print(
        f"\nEstimates, with {confidence * 100:g}% intervals" + f" (the first of {repeats} repeats)" * (repeats > 1)
    )
    _print_estimates(out, estimates[estimates["repeat"] == 0].to_dict("records"), names, points[0]["index_name"])
    if points[0]["reference"] is not None:
        out.print(f"True value: {sure_digits(points[0]['reference'], points[0].get('reference_error', 0))}")
    if not greeks.empty:
        errors = points[0].get("greek_reference_errors", {})
        _print_greeks(out, greeks[greeks["repeat"] == 0].to_dict("records"), names, errors)
    if repeats > 1:
        out.print(f"\nOver {repeats} repeats")
        columns = {"epsilon": ".3g", "rmse_estimated": ".2e", "rmse_observed": ".2e", "coverage": ".1%", "cost": ".2e"}
        rows = [
            [*(row[name] for name in names), *(number(row[k], s) for k, s in columns.items())]
            for row in rmse.to_dict("records")
        ]
        print_table(
            out, [*names, "ε", "RMSE estimated", "RMSE observed", "coverage", "mean cost"], rows, left=len(names)
        )


def _print_levels(out: Console, levels: pd.DataFrame) -> None:
    out.print(f"\nLevels, from {levels['samples'].max():,} samples each")
    rows = [
        [number(row[key], style) for key, (_, style) in _LEVEL_COLUMNS.items()] for row in levels.to_dict("records")
    ]
    print_table(out, [heading for heading, _ in _LEVEL_COLUMNS.values()], rows)


def _rates(rates: dict[str, Any]) -> str:
    return ", ".join(
        f"{label} {rate['value']:.2f} ± {rate['std_error']:.2f}"
        if (rate := rates.get(key))
        else f"{label} not estimable"
        for key, label in _RATES.items()
    )


def _print_estimates(out: Console, estimates: list[dict[str, Any]], names: list[str], index_name: str) -> None:
    def problem(row: dict[str, Any]) -> str:
        return f"{row['epsilon']} {row[names[0]] if len(names) > 1 else ''}"

    plain_costs = {problem(row): row["cost"] for row in estimates if row["estimator"] == "mc" and row["converged"]}
    rows = []
    for row in estimates:
        plain_cost, levels = plain_costs.get(problem(row)), sorted({row["coarsest_level"], row["finest_level"]})
        saving = f"{plain_cost / row['cost']:.3g}×" if plain_cost and row["cost"] and row["estimator"] != "mc" else ""
        index = [number(row["index_value"], ".4g")] if index_name else []
        work = ["–".join(map(str, levels)), f"{row['cost']:.2e}", f"{row['seconds']:.2f}"]
        verdict = saving if row["converged"] else "not converged"
        rows.append([*(row[name] for name in names), accuracy(row), *interval_cells(row), *index, *work, verdict])
    headings = [*names, "ε", "value", "interval", *filter(None, [index_name]), "levels", "cost", "seconds", "saving"]
    print_table(out, headings, rows, left=len(names))


def _print_greeks(out: Console, greeks: list[dict[str, Any]], names: list[str], errors: dict[str, float]) -> None:
    """`errors` holds those of the true values, by name."""
    out.print("\nGreeks, each for a unit of its parameter")
    order = list(dict.fromkeys(row["greek"] for row in greeks))
    rows = [
        [
            *(row[name] for name in ("greek", *names)),
            accuracy(row),
            *interval_cells(row),
            sure_digits(row["reference"], errors.get(row["greek"], 0), most=6),
            "" if row["converged"] else "not converged",
        ]
        for row in sorted(greeks, key=lambda row: order.index(row["greek"]))
    ]
    print_table(out, ["Greek", *names, "ε of price", "value", "interval", "true value", ""], rows, left=1 + len(names))
