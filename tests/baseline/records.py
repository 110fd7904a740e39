"""The figures that are kept of a small run, as rows of a CSV file. No time is among them."""

from functools import cache

import numpy as np
import pandas as pd

import levyexp
from tests.support import ROOT

FOLDER = ROOT / "results" / "stored" / "small"
LEVEL_FIGURES = ["samples", "cost", "mean", "variance", "mean_diff", "variance_diff", "payoff_kurtosis"]
_SPENDING = ["cost", "samples", "coarsest_level", "finest_level"]


def study_record(config, workers=1):
    """A row for each case and level."""
    levels = levyexp.run(config, workers=workers).levels
    cases = levels["case"].replace("default", "")
    names = [f"{case} level {level}".strip() for case, level in zip(cases, levels["level"], strict=True)]
    return levels[LEVEL_FIGURES].set_axis(pd.Index(names, name="row"))


def estimate_record(config, workers=1):
    """A row for each price and Greek, with its figures averaged over the repeats."""
    result, rows = levyexp.run(config, workers=workers), {}
    assert result.converged, set(result.estimates["warnings"])
    for point, repeats in result.estimates.groupby(["scheme", *config.get("sweep", {})]):
        rows[" ".join(map(str, point))] = _accuracy(repeats) | dict(repeats[_SPENDING].mean(skipna=False))
    for greek, repeats in result.greeks.groupby("greek"):
        rows[greek] = _accuracy(repeats)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("row")


def _accuracy(repeats):
    """One level on a fixed budget has no estimate of its bias."""
    values = repeats["value"].to_numpy()
    return {
        "value": values.mean(),
        "rmse_estimated": _root_mean_square(np.hypot(repeats["std_error"], repeats["bias"].fillna(0))),
        "rmse_observed": _root_mean_square(values - repeats["reference"]),
    }


def _root_mean_square(column):
    return np.sqrt((column**2).mean(skipna=False))


@cache
def stored(table):
    """The records in `studies` or `estimates`, by the names of their runs."""
    rows = pd.read_csv(FOLDER / f"{table}.csv", index_col="row", encoding="utf-8")
    return {name: record.drop(columns="run") for name, record in rows.groupby("run", sort=False)}


def as_text(records):
    """Six digits are far more than the comparison reads, and few enough that another processor seldom changes one."""
    return pd.concat(records, names=["run"]).to_csv(float_format="%.6g", lineterminator="\n")
