"""`levyexp show`, and what `levyexp run` prints: a run's levels, rates and estimates, its notes and its warnings.

A sweep has a row for each point, at the finest ε. A note or a warning is said once, however many rows it holds for.
"""

import re
from itertools import islice
from typing import Any

import pandas as pd
from rich.console import Console

from levyexp import Experiment, Result
from levyexp.cli.console import accuracy, console, counted, interval_cells, label, print_table, say, spread, warn
from levyexp.config.understood import understood
from levyexp.results.digits import number, sure_digits
from levyexp.results.labels import only_rows, varied_labels
from levyexp.results.result import case_config, finest_rows, points_of

_MOST_WARNINGS = 20
_NUMBER = re.compile(r"[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")
_MOST_ROWS = 60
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

Place = tuple[str, ...]
"""A point's labels, as they are printed."""


def print_understood(experiment: Experiment) -> None:
    lines = {name: understood(experiment.grid(name)) for name in islice(experiment.cases, _MOST_OPENED)}
    _print_opening(experiment.title, len(experiment.cases), lines)


def print_stored(result: Result) -> None:
    cases = result.manifest["cases"]
    lines = {name: about["understood"] for name, about in islice(cases.items(), _MOST_OPENED) if "understood" in about}
    _print_opening(result.manifest["title"], len(cases), lines)
    print_summary(result)


def _print_opening(title: str, count: int, cases: dict[str, list[str]]) -> None:
    """What the first few of so many cases were understood to mean, without the lines that repeat the case before."""
    out, before = console(), list[str]()
    say(out, title, "bold")
    for name, lines in cases.items():
        new = [line for line in lines if line not in before]
        if count > 1 and new:
            say(out, f"case {name}")
        for line in new:
            say(out, f"  {line}" if count > 1 else line)
        before = lines
    if cases and count > len(cases):
        say(out, f"... and {count - len(cases):,} more cases")


def print_summary(result: Result) -> None:
    out, manifest = console(), result.manifest
    for name in list(manifest["cases"])[:_MOST_CASES]:
        config, points = case_config(result, name), points_of(result, name)
        parts = [config[key]["name"] for key in ("model", "payoff") if key in config]
        schemes = dict.fromkeys(point["labels"].get("scheme") or point["scheme"]["name"] for point in points)
        problem = ", ".join([*parts, f"by {' against '.join(schemes)}"])
        say(out, f"\ncase {name}: {problem}" if "cases" in manifest["config"] else f"\n{problem}")
        for note in _notes_of(result, name):
            say(out, f"note: {note}")
        tables = only_rows(result, {"case": name})
        if "sweep" in config:
            _print_sweep(out, tables, config, points)
        else:
            _print_case(out, tables, points, config["confidence"])
    if len(manifest["cases"]) > _MOST_CASES:
        out.print(f"\n... and {len(manifest['cases']) - _MOST_CASES:,} more cases, in the tables")
    out.print()


def _print_case(out: Console, tables: Result, points: list[dict[str, Any]], confidence: float) -> None:
    """Prints a case that has no sweep. In a race, each scheme's levels are left to the tables and the figure."""
    levels, estimates, rmse, greeks = tables.levels, tables.estimates, tables.rmse, tables.greeks
    names = ["scheme", "estimator"] if len(points) > 1 else ["estimator"]
    if not levels.empty and len(points) == 1:
        exact = points[0].get("exact_level")
        shown = levels if exact is None else levels[levels["level"] <= max(exact, levels["level"].min())]
        out.print(f"\nLevels, from {shown['samples'].max():,} samples each")
        print_table(out, *_level_table(shown, [], list(_LEVEL_COLUMNS)))
    for point in points if not levels.empty else []:
        whose = f" of {point['labels']['scheme']}" if len(points) > 1 else ""
        if point.get("exact_level") == 0:
            say(out, f"Level 0{whose} is exact, so there are no corrections and no rates")
        else:
            say(out, f"Rates{whose}: {_rates(point['rates'])}")
    if estimates.empty:
        return
    repeats = int(rmse["repeats"].max())
    out.print(f"\nEstimates, with {confidence * 100:g}% intervals{_first_of(repeats)}")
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


def _level_table(levels: pd.DataFrame, keys: list[str], columns: list[str]) -> tuple[list[str], list[list[str]]]:
    """The headings and the cells of these labels and these columns of a study of levels."""
    rows = [
        [*_place(row, keys), *(number(row[column], _LEVEL_COLUMNS[column][1]) for column in columns)]
        for row in levels.to_dict("records")
    ]
    return [*keys, *(_LEVEL_COLUMNS[column][0] for column in columns)], rows


def _first_of(repeats: int) -> str:
    return f" (the first of {repeats} repeats)" if repeats > 1 else ""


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


def _print_sweep(out: Console, tables: Result, config: dict[str, Any], points: list[dict[str, Any]]) -> None:
    keys = varied_labels(config)
    if tables.estimates.empty:
        out.print("\nThe finest level of each point")
        finest = tables.levels.drop_duplicates(keys, keep="last")
        _print_some(out, *_level_table(finest, keys, ["level", "mean", "variance", "variance_diff", "bias"]))
        return
    estimates, greeks = finest_rows(tables.estimates), finest_rows(tables.greeks)
    first, repeats = estimates.iloc[0].to_dict(), config["repeats"]
    at = "" if accuracy(first) == "–" else f" at ε = {accuracy(first)}"
    out.print(f"\nEstimates{at}{_first_of(repeats)}, with {config['confidence'] * 100:g}% intervals")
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


def _print_some(out: Console, headings: list[str], rows: list[list[str]]) -> None:
    """Prints the rows, or of too many an even spread that has both ends."""
    print_table(out, headings, spread(rows, _MOST_ROWS))
    if len(rows) > _MOST_ROWS:
        out.print(f"These are {_MOST_ROWS} of {counted(len(rows), 'point')}; the tables have them all")


def _notes_of(result: Result, case: str) -> list[str]:
    """A case's notes. Those that differ only in their numbers are given for the smallest ε and the first point."""
    points, is_swept = points_of(result, case), "sweep" in case_config(result, case)
    common, places = result.manifest["cases"][case]["notes"], dict[str, list[tuple[list[str], str]]]()
    for point in points if len(points) > 1 else []:
        for note in (note for note in _at_smallest_epsilon(point["notes"]) if note not in common):
            kind = f"{point['labels'].get('scheme')} {_NUMBER.sub('', note) if is_swept else note}"
            places.setdefault(kind, []).append((_point(result, case, point["labels"]), note))
    return _at_smallest_epsilon(common) + [
        f"{', '.join(place)} and alike at {len(rest):,} more: {note}" if rest else f"{', '.join(place)}: {note}"
        for (place, note), *rest in places.values()
    ]


def _at_smallest_epsilon(notes: list[str]) -> list[str]:
    """A run notes its choices for each ε, the loosest first."""
    return list({_NUMBER.sub("", note) if note.startswith("at ") else note: note for note in notes}.values())


def _point(result: Result, case: str, labels: dict[str, Any]) -> list[str]:
    """What tells a point from the others of its case."""
    varied = varied_labels(case_config(result, case))
    return [labels[key] if key == "scheme" else f"{key} = {label(labels[key])}" for key in varied]


def print_warnings(result: Result, with_notes: bool = False) -> None:
    """Prints a run's warnings on standard error, and its notes too if they are asked for."""
    cases, places = result.manifest["cases"], dict[str, list[str]]()

    def note_place(warning: str, case: str, labels: dict[str, Any], what: str) -> None:
        place = ", ".join([*_point(result, case, labels), what])
        places.setdefault(warning, []).append(f"case {case}, {place}" if len(cases) > 1 else place)

    for name in cases:
        for note in _notes_of(result, name) if with_notes else []:
            say(console(stderr=True), f"note: case {name}: {note}" if len(cases) > 1 else f"note: {note}")
        for point in points_of(result, name):
            for warning in point["warnings"]:
                note_place(warning, name, point["labels"], "levels")
    for row in result.estimates[result.estimates["warnings"] != ""].to_dict("records"):
        for warning in row["warnings"].splitlines():
            note_place(warning, row["case"], row, f"{row['estimator']} at ε = {accuracy(row)}")
    for warning, (first, *others) in list(places.items())[:_MOST_WARNINGS]:
        warn(f"{first} and {len(others)} more: {warning}" if others else f"{first}: {warning}")
    if len(places) > _MOST_WARNINGS:
        warn(f"{len(places) - _MOST_WARNINGS:,} more are in the 'warnings' column of estimates.parquet")
