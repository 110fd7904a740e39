"""The stored format. A change that an older reader would misread needs a new version, and a migration from the old."""

from functools import lru_cache
from typing import Any

import pandas as pd
import pyarrow as pa

Row = dict[str, Any]

FORMAT_VERSION = 3
ERROR_PARTS = ("sampling_error", "unseen_error", "level_bias", "approximation_bias")
# The first format that has each of these tables. In an older run it is empty, and before format 3 the parts are null.
SINCE_FORMAT = {"greeks": 2, "budget": 3}


def _columns(**kinds: str) -> dict[str, str]:
    return {"case": "string", **kinds}


_ESTIMATE = {"estimator": "string", "epsilon": "float64"}

COLUMNS = {
    "levels": _columns(
        level="int64",
        samples="int64",
        **dict.fromkeys(["mean", "variance", "mean_diff", "variance_diff", "abs_diff", "bias", "kurtosis"], "float64"),
        **dict.fromkeys(["consistency", "cost", "seconds", "abs_mean", "payoff_kurtosis"], "float64"),
    ),
    "estimates": _columns(
        **_ESTIMATE,
        repeat="int64",
        scheme="string",
        **dict.fromkeys(["value", "std_error", "bias", "ci_low", "ci_high"], "float64"),
        **dict.fromkeys(["coarsest_level", "finest_level", "samples"], "int64"),
        **dict.fromkeys(["cost", "seconds", "reference", "index_value"], "float64"),
        converged="bool",
        warnings="string",
        **dict.fromkeys(ERROR_PARTS, "float64"),
    ),
    "allocation": _columns(
        **_ESTIMATE,
        **dict.fromkeys(["repeat", "level", "samples"], "int64"),
        **dict.fromkeys(["mean_diff", "variance_diff", "cost"], "float64"),
    ),
    "rmse": _columns(
        **_ESTIMATE,
        repeats="int64",
        **dict.fromkeys(["rmse_estimated", "rmse_observed", "coverage", "cost", "seconds"], "float64"),
    ),
    "greeks": _columns(
        **_ESTIMATE,
        repeat="int64",
        greek="string",
        **dict.fromkeys(["value", "std_error", "bias", "ci_low", "ci_high", "reference", "target", "step"], "float64"),
        converged="bool",
        warnings="string",
        **dict.fromkeys(ERROR_PARTS, "float64"),
    ),
    "budget": _columns(
        **_ESTIMATE,
        repeat="int64",
        level="int64",
        term="string",
        in_sum="bool",
        samples="int64",
        **dict.fromkeys(["mean", "abs_mean", "variance", "event_size", "tail_variance", "unseen_variance"], "float64"),
        **dict.fromkeys(["bias_factor", "growth_factor", "weak_rate", "settling_level"], "float64"),
    ),
}


def columns_of(table: str, labels: dict[str, str], is_relative: bool) -> dict[str, str]:
    """`labels` are the columns that tell the points of a case apart. A run has only those of the keys that it uses."""
    columns = {}
    for column, kind in COLUMNS[table].items():
        columns[column] = kind
        if column == "case":
            columns |= labels
        if column == "epsilon" and is_relative:
            columns["relative_epsilon"] = "float64"
    return columns


def new_table(columns: dict[str, str], rows: list[Row]) -> pd.DataFrame:
    return _converted(columns, rows) if rows else _empty(tuple(columns.items())).copy()


@lru_cache(maxsize=32)
def _empty(columns: tuple[tuple[str, str], ...]) -> pd.DataFrame:
    """It is kept, since even an empty table takes a millisecond to convert, and a small run takes only twenty."""
    return _converted(dict(columns), [])


def _converted(columns: dict[str, str], rows: list[Row]) -> pd.DataFrame:
    arrays = {column: pa.array([row.get(column) for row in rows], kind) for column, kind in columns.items()}
    return pa.table(arrays).to_pandas(use_threads=False)
