"""The four panels that show a study of levels: variance, mean, consistency and kurtosis.

Each draws one entry. Among others it has one `style`, and shows little but its corrections; alone it has none.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from levyexp.results.plots.entries import Entry
from levyexp.results.plots.style import GUIDE, positive_line, series

Style = dict[str, Any] | None
_LEAST_FITTED_LEVELS = 4


def variances(axes: Any, entry: Entry, style: Style) -> None:
    diffs = entry.corrections
    _payoff_and_correction(axes, entry, "variance", "variance_diff", style)
    _slope(axes, entry, diffs[diffs["variance_diff"] > 0], "variance_diff", "beta", style)


def means(axes: Any, entry: Entry, style: Style) -> None:
    levels, diffs = entry.levels, entry.corrections
    size, error = diffs["mean_diff"].abs(), 2 * np.sqrt(diffs["variance_diff"] / diffs["samples"])
    _payoff_and_correction(axes, entry, "mean", "mean_diff", style)
    _slope(axes, entry, diffs[size > error], "mean_diff", "alpha", style)
    if style is None and (size > 0).any():
        positive_line(axes, levels["level"], levels["bias"], label="estimated bias", **series(2, linestyle=":"))
        low, band = np.maximum(size - error, size[size > 0].min() / 3), {"color": series(1)["color"], "alpha": 0.15}
        axes.fill_between(diffs["level"], low, size + error, where=size > 0, lw=0, label="± 2 s.e.", **band)


def consistency(axes: Any, entry: Entry, style: Style) -> None:
    rows = entry.corrections.dropna(subset="consistency")
    if len(rows):
        if not axes.has_data():
            axes.axhline(1, label="a failure, above this", **GUIDE)
        axes.plot(rows["level"], rows["consistency"], **(style or series(1)))


def kurtosis(axes: Any, entry: Entry, style: Style) -> None:
    _payoff_and_correction(axes, entry, "payoff_kurtosis", "kurtosis", style)


def _payoff_and_correction(axes: Any, entry: Entry, of_payoff: str, of_correction: str, style: Style) -> None:
    levels, diffs = entry.levels, entry.corrections
    faint = {"linestyle": ":", "alpha": 0.6, "markersize": 3 if len(levels) == 1 else 0}
    positive_line(
        axes, levels["level"], levels[of_payoff].abs(), **(style | faint if style else series(0, label="$P_l$"))
    )
    positive_line(axes, diffs["level"], diffs[of_correction].abs(), **(style or series(1, label="$P_l - P_{l-1}$")))


def _slope(axes: Any, entry: Entry, rows: pd.DataFrame, column: str, rate: str, style: Style) -> None:
    """The run's fitted rate, through the finer half of the levels, on which it was fitted."""
    if style or not (fit := entry.about["rates"].get(rate)) or len(rows) < 2:
        return
    rows = rows[-max(math.ceil(len(entry.corrections) / 2), _LEAST_FITTED_LEVELS) :]
    decay = float(entry.about["refinement"]) ** (-fit["value"] * (rows["level"] - rows["level"].iloc[0]))
    height = np.exp(np.median(np.log(rows[column].abs() / decay)))
    axes.plot(
        rows["level"],
        height * decay,
        label=f"fit: {rate_in_words(entry, rate, with_error=True)}",
        **GUIDE | {"color": "black", "zorder": 3},
    )


def rate_in_words(entry: Entry, rate: str, with_error: bool = False) -> str:
    if not (fit := entry.about["rates"].get(rate)):
        return ""
    return f"$\\{rate}$ = {fit['value']:.2f}" + (f" ± {fit['std_error']:.2f}" if with_error else "")
