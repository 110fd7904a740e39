"""The labels that tell a run's points apart, with their values as the config gave them; and joining several runs.

A stored column has one type. So where one case has numbers for a key and another has words, it holds either the numbers
as text, or null for the words. It holds true and false as 1 and 0. The manifest's config has the values themselves.
"""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from levyexp.results.columns import COLUMNS
from levyexp.results.result import Result, case_config, labels_of, points_of


def varied_labels(config: dict[str, Any]) -> list[str]:
    """The labels that the config of one case varies: `scheme` if it is a race, and its swept keys."""
    swept = list(config.get("sweep", {}))
    return ["scheme", *swept] if isinstance(config["scheme"], list) else swept


def only_rows(result: Result, equal: dict[str, Any]) -> Result:
    """The run with only those rows of its tables that have these values, such as the rows of one case."""
    tables = {name: getattr(result, name) for name in COLUMNS}
    for column, value in equal.items():
        tables = {name: table[table[column] == value] for name, table in tables.items()}
    return Result(**tables, manifest=result.manifest)


def points_of_rows(result: Result, rows: pd.DataFrame) -> list[dict[str, Any]]:
    """For each row of one of the run's tables, what the manifest says of its point."""
    points = {
        (case, *map(label_text, point["labels"].values())): point
        for case in result.manifest["cases"]
        for point in points_of(result, case)
    }
    places = (tuple(map(label_text, place)) for place in rows[["case", *labels_of(result)]].itertuples(index=False))
    return [points.get(place) or points[place[:1]] for place in places]


def label_text(value: object) -> str:
    """A label's value as text that compares equal wherever it was stored. A null is empty."""
    if isinstance(value, int | float):
        return "" if math.isnan(value) else f"{value:.15g}"
    return value if isinstance(value, str) else ""


def given_values(result: Result, rows: pd.DataFrame, label: str) -> pd.Series:
    """Each row's number or word for a label, whether or not its run varies that label. It is null if there is none."""
    if label == "scheme" and label in labels_of(result):
        return rows[label]
    readers = {case: _reader(result, case, label) for case in rows["case"].unique()}
    stored = rows[label] if label in rows else [None] * len(rows)
    values = [readers[case](value) for case, value in zip(rows["case"], stored, strict=True)]
    return pd.Series(values, rows.index, object).infer_objects()


def with_given_values(result: Result, rows: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """Rows of one of the run's tables, with a column of given values for each of these labels."""
    return rows.assign(**{label: given_values(result, rows, label) for label in labels})


def _reader(result: Result, case: str, label: str) -> Callable[[Any], float | str]:
    """The function from what a row of this case stores for the label to the value that was given."""
    if swept := case_config(result, case).get("sweep", {}).get(label):
        given = {stored: _number_or_word(each) for each in swept for stored in (each, str(each))}
        return lambda stored: given.get(stored, stored)
    fixed = _number_or_word(_fixed_value(result, case, label))
    return lambda _: fixed


def _fixed_value(result: Result, case: str, label: str) -> object:
    """What a label is in a case that does not vary it: the scheme that ran, or a key's value in the config."""
    if label == "scheme":
        return result.manifest["cases"][case]["scheme"]["name"]
    value: Any = case_config(result, case)
    for key in label.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _number_or_word(value: object) -> float | str:
    """A config's value as a number or a word. Anything else, such as a list of dates, is NaN."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else float(value) if isinstance(value, int | float) else math.nan


def joined(results: dict[str, Result]) -> Result:
    """Each case is renamed after its run. Every table has the labels of all, which may mix numbers and words."""
    labels = list(dict.fromkeys(label for result in results.values() for label in labels_of(result)))
    tables: dict[str, list[pd.DataFrame]] = {name: [] for name in COLUMNS}
    manifest: dict[str, Any] = {
        "title": " against ".join(results),
        "labels": labels,
        "cases": {},
        "config": {"cases": {}},
    }
    for run, result in results.items():
        names = {case: run if case == "default" else f"{run}, {case}" for case in result.manifest["cases"]}
        for case, name in names.items():
            manifest["cases"][name] = result.manifest["cases"][case]
            manifest["config"]["cases"][name] = case_config(result, case)
        for table, parts in tables.items():
            rows = with_given_values(result, getattr(result, table), labels)
            parts.append(rows.assign(case=[names[case] for case in rows["case"]]))
    whole = {
        name: pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        for name, parts in tables.items()
    }
    return Result(**whole, manifest=manifest)
