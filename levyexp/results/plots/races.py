"""The figure of a race: each scheme's cost and seconds against ε, and the variance of its corrections."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from levyexp.results.plots.diagnostics import corrections, without_negligible
from levyexp.results.plots.style import (
    accuracy_axis,
    add_title,
    dashes,
    legend,
    level_axis,
    literal,
    log_y,
    panels,
    say_absent,
    series,
)
from levyexp.results.result import Result, accuracy_column

_MOST_CASES = 6


def race_figure(result: Result) -> Figure:
    cases = list(result.manifest["cases"])[:_MOST_CASES]
    columns = 2 if result.levels.empty else 3
    figure, axes = panels(len(cases), columns)
    for position, case in enumerate(cases):
        row = axes[columns * position : columns * (position + 1)]
        draw_race(row[:2], result, case)
        if not result.levels.empty:
            _variances(row[2], result.levels[result.levels["case"] == case])
        if len(result.manifest["cases"]) > 1:
            row[0].set_title(literal(f"case {case}", 50), loc="left", fontweight="bold")
    add_title(figure, result.manifest["title"], len(cases), len(result.manifest["cases"]))
    return figure


def draw_race(axes: list[Any], result: Result, case: str) -> None:
    """Draws cost and seconds against ε, averaged over a sweep. An estimate that did not converge is crossed out."""
    rows = result.estimates[result.estimates["case"] == case]
    schemes, estimators = (list(rows[column].unique()) for column in ("scheme", "estimator"))
    rows = rows.assign(accuracy=accuracy_column(rows)).dropna(subset="accuracy")
    is_relative = "relative_epsilon" in rows and rows["relative_epsilon"].notna().any()
    for (scheme, estimator), own in rows.groupby(["scheme", "estimator"], sort=False):
        means = own.groupby("accuracy").agg({"cost": "mean", "seconds": "mean", "converged": "all"})
        style = series(schemes.index(scheme), **dashes(estimators.index(estimator)))
        for panel, column in zip(axes, ("cost", "seconds"), strict=True):
            values, label = means[column].where(means[column] > 0), literal(f"{scheme}, {estimator}")
            panel.plot(means.index, values, label=label if len(estimators) > 1 else literal(scheme), **style)
            if len(failed := values[~means["converged"]].dropna()):
                panel.plot(failed.index, failed, "kx", markersize=8)
    for panel, what in zip(axes, ("cost, in steps or draws", "seconds of sampling"), strict=True):
        panel.set(xlabel="relative accuracy ε" if is_relative else "accuracy ε", ylabel=what)
        if (rows["cost"] > 0).any():
            accuracy_axis(panel, rows["accuracy"])
            log_y(panel)
        else:
            say_absent(panel, "no estimates to an ε")
    legend(axes[0], title=None if rows["converged"].all() else "×: not converged", title_fontsize=9)


def _variances(axes: Any, levels: pd.DataFrame) -> None:
    for index, (scheme, rows) in enumerate(levels.groupby("scheme", sort=False)):
        diffs = corrections(without_negligible(rows))
        if (diffs := diffs[diffs["variance_diff"] > 0]).size:
            axes.plot(diffs["level"], diffs["variance_diff"], label=literal(scheme), **series(index))
    axes.set(xlabel="level $l$", ylabel="variance of $P_l - P_{l-1}$")
    if axes.has_data():
        level_axis(axes)
        log_y(axes)
        legend(axes)
    else:
        say_absent(axes, "every scheme is exact")
