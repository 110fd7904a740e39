"""The values of the labels, as the config gave them.

A stored column has one type. So where one case has numbers for a key and another has words, it holds either the numbers
as text, or null for the words. It holds true and false as 1 and 0. The manifest's config has the values themselves.
"""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from levyexp.results.result import Result, case_config, labels_of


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
    """Anything else, such as a list of dates, is NaN."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else float(value) if isinstance(value, int | float) else math.nan
