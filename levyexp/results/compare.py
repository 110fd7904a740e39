"""Whether two runs agree within their statistical error, row by row."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from levyexp.results.labels import given_values, label_text, points_of_rows
from levyexp.results.result import Result, labels_of

# The chance that two sound runs fail, however many rows they have.
FALSE_ALARM = 1e-4
# A variance that rests on fewer samples than this has no standard error worth using.
_LEAST_EVENTS = 100
_ESTIMATE = ["estimator", "accuracy", "repeat"]
_KEYS = {"levels": ["level"], "estimates": _ESTIMATE, "greeks": [*_ESTIMATE, "greek"]}


@dataclass(frozen=True)
class Comparison:
    differences: pd.DataFrame
    """Columns: row, quantity, first, second, and errors, which is the difference in standard errors."""
    only_first: list[str]
    only_second: list[str]
    skipped: list[str]

    @property
    def threshold(self) -> float:
        """The standard errors that a difference may reach, by Bonferroni's correction for their number."""
        return -NormalDist().inv_cdf(FALSE_ALARM / 2 / max(len(self.differences), 1))

    @property
    def failures(self) -> pd.DataFrame:
        return self.differences[self.differences["errors"].abs() > self.threshold]

    @property
    def agrees(self) -> bool:
        return not self.differences.empty and self.failures.empty


def compare(first: Result, second: Result) -> Comparison:
    """Rows match by their names and targets. Where only one run sweeps a key, the other has its config's value."""
    parts = [pd.DataFrame({"row": [], "quantity": [], "first": [], "second": [], "errors": []})]
    only_first, only_second, skipped = [], [], []
    labels = list(dict.fromkeys(labels_of(first) + labels_of(second)))
    for table, own_keys in _KEYS.items():
        keys = ["case", *labels, *own_keys]
        mine, theirs = (_labelled(result, table, labels) for result in (first, second))
        if mine.empty and theirs.empty:
            continue
        rows = mine.merge(theirs, "outer", on=keys, suffixes=("", "_b"), indicator=True)
        rows["row"] = [_row_name(dict(zip(keys, key, strict=True))) for key in rows[keys].itertuples(index=False)]
        only_first += list(rows["row"][rows["_merge"] == "left_only"])
        only_second += list(rows["row"][rows["_merge"] == "right_only"])
        rows = rows[rows["_merge"] == "both"]
        if table == "levels":
            alike = rows["drawn_by"] == rows["drawn_by_b"]
            skipped += [f"{row}: the levels of different schemes differ" for row in rows["row"][~alike]]
            parts += _level_differences(rows[alike])
        else:
            sound = np.isfinite(
                rows["std_error"] + rows["std_error_b"] + rows["bias"].fillna(0) + rows["bias_b"].fillna(0)
            )
            skipped += [f"{row}: it has no finite error bar" for row in rows["row"][~sound]]
            parts.append(_estimate_differences(rows[sound]))
    return Comparison(pd.concat(parts, ignore_index=True), only_first, only_second, skipped)


def _labelled(result: Result, table: str, labels: list[str]) -> pd.DataFrame:
    """One of a run's tables, with these labels as text, the target as it was given, and what drew its levels."""
    stored = getattr(result, table)
    rows = stored.copy()
    for label in labels:
        rows[label] = pd.Series([*map(label_text, given_values(result, stored, label))], rows.index, str)
    if table == "levels":
        points = points_of_rows(result, stored)
        return rows.assign(drawn_by=[f"{p['scheme']['name']} {p.get('given_survival', False)}" for p in points])
    shares = rows["relative_epsilon"] if "relative_epsilon" in rows else np.full(len(rows), np.nan)
    targets = [
        label_text(given) if np.isnan(share) else f"{100 * share:.12g}%"
        for given, share in zip(rows["epsilon"], shares, strict=True)
    ]
    return rows.assign(accuracy=pd.Series(targets, rows.index, str))


def _row_name(keys: dict[str, Any]) -> str:
    forms = {"level": "level {}", "accuracy": "ε {}", "repeat": "repeat {}"}
    return ", ".join(
        f"{key} = {value}" if "." in key else forms.get(key, "{}").format(value)
        for key, value in keys.items()
        if value != ""
    )


def _frame(rows: pd.DataFrame, column: str, gap: pd.Series, error: pd.Series) -> pd.DataFrame:
    # Two exact figures may still differ by rounding.
    errors = gap / (error + 1e-10 * np.maximum(rows[column].abs(), rows[f"{column}_b"].abs()) + 1e-300)
    return pd.DataFrame(
        {"row": rows["row"], "quantity": column, "first": rows[column], "second": rows[f"{column}_b"], "errors": errors}
    )


def _level_differences(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Both runs are given the larger variance and kurtosis, since the smaller may have missed a rare event."""
    per_sample, frames = 1 / rows["samples"] + 1 / rows["samples_b"], []
    for mean, variance, kurtosis in (
        ("mean", "variance", "payoff_kurtosis"),
        ("mean_diff", "variance_diff", "kurtosis"),
    ):
        spread, tails = (np.fmax(rows[column], rows[f"{column}_b"]) for column in (variance, kurtosis))
        frames.append(_frame(rows, mean, rows[f"{mean}_b"] - rows[mean], np.sqrt(spread * per_sample)))
        gap = rows[f"{variance}_b"] - rows[variance]
        frame = _frame(rows, variance, gap, spread * np.sqrt(np.maximum(tails - 1, 0.01) * per_sample))
        frames.append(frame[np.minimum(rows["samples"], rows["samples_b"]) >= _LEAST_EVENTS * tails])
    return frames


def _estimate_differences(rows: pd.DataFrame) -> pd.DataFrame:
    """The differences of the values, less the part that the two estimated biases can explain."""
    gap = rows["value_b"] - rows["value"]
    unexplained = np.sign(gap) * np.maximum(gap.abs() - rows["bias"].fillna(0) - rows["bias_b"].fillna(0), 0)
    return _frame(rows, "value", unexplained, np.hypot(rows["std_error"], rows["std_error_b"]))
