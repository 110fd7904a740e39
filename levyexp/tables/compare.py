"""Whether two runs agree within their statistical error, row by row."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from levyexp.tables.result import Result

# The chance that two sound runs fail, however many rows they have.
FALSE_ALARM = 1e-4
# A variance that rests on fewer samples than this has no standard error worth using.
_LEAST_EVENTS = 100
_KEYS = {"levels": ["case", "level"], "estimates": ["case", "estimator", "epsilon", "repeat"]}


@dataclass(frozen=True)
class Comparison:
    differences: pd.DataFrame
    """Columns: row, quantity, first, second, and errors, which is the difference in standard errors."""
    only_first: list[str]
    only_second: list[str]
    skipped: list[str]

    @property
    def threshold(self) -> float:
        """Bonferroni's, for the number of differences."""
        return -NormalDist().inv_cdf(FALSE_ALARM / 2 / max(len(self.differences), 1))

    @property
    def failures(self) -> pd.DataFrame:
        return self.differences[self.differences["errors"].abs() > self.threshold]

    @property
    def agrees(self) -> bool:
        return not self.differences.empty and self.failures.empty


def compare(first: Result, second: Result) -> Comparison:
    parts, only_first, only_second, skipped = [], [], [], []
    for table, keys in _KEYS.items():
        rows = getattr(first, table).merge(
            getattr(second, table), "outer", on=keys, suffixes=("", "_b"), indicator=True
        )
        rows["row"] = [_label(keys, key) for key in rows[keys].itertuples(index=False)]
        only_first += list(rows["row"][rows["_merge"] == "left_only"])
        only_second += list(rows["row"][rows["_merge"] == "right_only"])
        rows = rows[rows["_merge"] == "both"]
        if table == "levels":
            alike = rows["case"].map(lambda case: _scheme(first, case) == _scheme(second, case)).astype(bool)
            skipped += [f"{row}: the levels of different schemes differ" for row in rows["row"][~alike]]
            parts += _level_differences(rows[alike])
        else:
            sound = np.isfinite(
                rows["std_error"] + rows["std_error_b"] + rows["bias"].fillna(0) + rows["bias_b"].fillna(0)
            )
            skipped += [f"{row}: it has no finite error bar" for row in rows["row"][~sound]]
            parts.append(_estimate_differences(rows[sound]))
    return Comparison(pd.concat(parts, ignore_index=True), only_first, only_second, skipped)


def _scheme(result: Result, case: str) -> tuple[str, bool]:
    record = result.manifest["cases"][case]
    return record["scheme"]["name"], record.get("given_survival", False)


def _label(keys: list[str], values: tuple[object, ...]) -> str:
    parts = dict(zip(keys, values, strict=True))
    named = [
        f"{'ε' if key == 'epsilon' else key} {parts[key]:g}" for key in ("level", "epsilon", "repeat") if key in parts
    ]
    return ", ".join([str(parts["case"]), *([str(parts["estimator"])] if "estimator" in parts else []), *named])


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
    """Only the part of a difference that the two estimated biases cannot explain."""
    gap = rows["value_b"] - rows["value"]
    unexplained = np.sign(gap) * np.maximum(gap.abs() - rows["bias"].fillna(0) - rows["bias_b"].fillna(0), 0)
    return _frame(rows, "value", unexplained, np.hypot(rows["std_error"], rows["std_error_b"]))
