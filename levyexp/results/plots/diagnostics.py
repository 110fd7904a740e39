"""A run's own figure, after the six panels of Giles's MLMC tests.

Four panels show the study of levels: variance, mean, kurtosis and consistency. The others show the estimates: samples
on each level, and cost, seconds and observed error against ε.

Several cases, raced schemes or runs are laid over each other, each as an `Entry`. A panel's function draws one entry.
If there are several, it is given that entry's `style`, and the estimators differ in their dashes. A lone entry has no
`style`, and is drawn in more detail.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from levyexp.results.labels import only_rows, varied_labels
from levyexp.results.plots.style import (
    GUIDE,
    accuracy_axis,
    add_title,
    dashes,
    legend,
    level_axis,
    literal,
    log_y,
    one_line,
    panels,
    positive_line,
    say_absent,
    series,
)
from levyexp.results.result import Result, case_config, points_of

_LONGEST_NAME = 36
_LEAST_FITTED_LEVELS = 4
_MOST_ACCURACIES = 9
# A mean or a variance below this share of the largest is an underflow or a wild fit, and is drawn as a zero.
_NEGLIGIBLE = 1e-20
_MOST_ENTRIES = 18
_SHORT_NAME = 40
_LEGEND_ROW_INCHES = 0.22

Style = dict[str, Any] | None


class Entry(NamedTuple):
    """One point of one run, with its rows of the tables."""

    name: str
    levels: pd.DataFrame
    allocation: pd.DataFrame
    rmse: pd.DataFrame
    about: dict[str, Any]
    """What the manifest says of the point, such as its `rates`."""

    @property
    def corrections(self) -> pd.DataFrame:
        return corrections(self.levels)


def corrections(levels: pd.DataFrame) -> pd.DataFrame:
    """The levels but the first, which has no coarser one and so is its own correction."""
    return levels[(levels["mean_diff"] != levels["mean"]) | (levels["variance_diff"] != levels["variance"])]


def without_negligible(levels: pd.DataFrame) -> pd.DataFrame:
    """The levels of one point, with 0 for each figure that would stretch a log axis over dozens of decades."""
    levels = levels.copy()
    for sampled, derived in ((["mean", "mean_diff"], ["bias"]), (["variance", "variance_diff"], [])):
        floor = _NEGLIGIBLE * levels[sampled].abs().max().max()
        for column in sampled + derived:
            levels[column] = levels[column].mask(levels[column].abs() < floor, 0.0)
    return levels


def entry_count(results: dict[str, Result]) -> int:
    return sum(len(points_of(result, case)) for result in results.values() for case in result.manifest["cases"])


def entries(run: str, result: Result) -> Iterator[Entry]:
    """An entry for each point of a run. The run's name is empty if no other is drawn."""
    for case in result.manifest["cases"]:
        varied = varied_labels(case_config(result, case))
        for point in points_of(result, case):
            labels = {"case": case} | {key: point["labels"][key] for key in varied}
            words = [
                part("run", run),
                *(part(key, value) for key, value in labels.items() if (key, value) != ("case", "default")),
            ]
            own = only_rows(result, labels)
            yield Entry(", ".join(filter(None, words)), without_negligible(own.levels), own.allocation, own.rmse, point)


def part(column: str, value: Any) -> str:
    """The part of a curve's name that gives one label's value."""
    shown = one_line(value, _LONGEST_NAME) if isinstance(value, str) else f"{value:.6g}"
    return f"{column.rpartition('.')[2]} = {shown}" if "." in column else shown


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
    """Draws the run's fitted rate through the finer half of the levels, on which it was fitted."""
    if style or not (fit := entry.about["rates"].get(rate)) or len(rows) < 2:
        return
    rows = rows[-max(math.ceil(len(entry.corrections) / 2), _LEAST_FITTED_LEVELS) :]
    decay = float(entry.about["refinement"]) ** (-fit["value"] * (rows["level"] - rows["level"].iloc[0]))
    if not decay.between(_NEGLIGIBLE, 1 / _NEGLIGIBLE).all():
        return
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


class EstimatePanels:
    """The panels of estimates. An estimator has the same colour or dashes in all of them."""

    def __init__(self, entries: list[Entry]) -> None:
        self.estimators = list(dict.fromkeys(name for entry in entries for name in entry.rmse["estimator"]))

    def samples(self, axes: Any, entry: Entry, style: Style) -> None:
        """Draws the samples of the estimator with most levels. Among other entries, only the finest ε is drawn."""
        rows = entry.allocation[entry.allocation["repeat"] == 0]
        if rows.empty:
            return
        estimator = rows["estimator"].value_counts(sort=False).idxmax()
        groups = list(rows[rows["estimator"] == estimator].groupby("epsilon", sort=False, dropna=False))
        for index, (epsilon, own) in enumerate(groups[-(1 if style else _MOST_ACCURACIES) :]):
            label = "fixed budget" if np.isnan(epsilon) else f"ε = {epsilon:.3g}"
            axes.plot(own["level"], own["samples"], **(style or series(index, label=label)))
        axes.set_ylabel("samples, at the finest ε" if style else f"samples of {literal(estimator)}")

    def costs(self, axes: Any, entry: Entry, style: Style) -> None:
        for rows, own in self._by_estimator(entry, style):
            positive_line(axes, rows["epsilon"], rows["epsilon"] ** 2 * rows["cost"], **own)

    def seconds(self, axes: Any, entry: Entry, style: Style) -> None:
        for rows, own in self._by_estimator(entry, style):
            positive_line(axes, rows["epsilon"], rows["seconds"], **own)

    def errors(self, axes: Any, entry: Entry, style: Style) -> None:
        """Draws the observed RMSE with one standard error, which for normal errors is RMSE / √(2·repeats)."""
        for rows, own in self._by_estimator(entry, style):
            if len(rows := rows[(rows["rmse_observed"] > 0) & (rows["repeats"] > 1)]):
                if not axes.has_data():
                    axes.axline(
                        (rows["epsilon"].min(),) * 2, (2 * rows["epsilon"].min(),) * 2, label="RMSE = ε", **GUIDE
                    )
                error = rows["rmse_observed"] / np.sqrt(2 * rows["repeats"])
                axes.errorbar(rows["epsilon"], rows["rmse_observed"], error, **own)

    def _by_estimator(self, entry: Entry, style: Style) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
        for name, rows in entry.rmse[entry.rmse["epsilon"] > 0].groupby("estimator", sort=False):
            index = self.estimators.index(name)
            yield rows, style | dashes(index) if style else series(index, label=literal(name))


class _Panel(NamedTuple):
    draw: Callable[[Any, Entry, Style], None]
    what: str
    absent: str
    """Why it may have nothing to show."""
    by_level: bool = True


def diagnostics_figure(results: dict[str, Result]) -> Figure:
    """The figure of runs, given by name. Where there are too many entries, each run shows its first few."""
    each_run = [list(islice(entries(run, result), _MOST_ENTRIES)) for run, result in results.items()]
    places = sorted((k, run) for run, own in enumerate(each_run) for k in range(len(own)))[:_MOST_ENTRIES]
    shown = [each_run[run][k] for run, k in sorted((run, k) for k, run in places)]
    of_estimates = EstimatePanels(shown)
    wanted = _panels(shown, of_estimates)
    columns = len(wanted) // 2
    legend_columns = columns if max(len(entry.name) for entry in shown) < _SHORT_NAME else 2
    legend_rows = 0 if len(shown) == 1 else (len(shown) + len(of_estimates.estimators) + 1) // legend_columns + 1
    figure, axes = panels(2, columns, legend_rows * _LEGEND_ROW_INCHES)
    for panel, own in zip(wanted, axes, strict=True):
        own.set(xlabel="level $l$" if panel.by_level else "accuracy ε", ylabel=panel.what)
        for index, entry in enumerate(shown):
            panel.draw(own, entry, series(index) if len(shown) > 1 else None)
        _finish(own, panel, shown)
    if len(shown) > 1:
        figure.legend(
            handles=_handles(shown, of_estimates.estimators), loc="outside lower center", ncols=legend_columns
        )
    elif growth := rate_in_words(shown[0], "gamma", with_error=True):
        axes[4].set_title(f"the cost of a sample grows at {growth}", fontsize=9, loc="left")
    title = next(iter(results.values())).manifest["title"] if len(results) == 1 else " against ".join(results)
    add_title(figure, title, len(shown), entry_count(results))
    return figure


def _panels(shown: list[Entry], of_estimates: EstimatePanels) -> list[_Panel]:
    """The panels to draw, in two rows. A run with repeats has one more in each row."""
    has_study = any(len(entry.levels) for entry in shown)
    no_values, no_corrections = (
        ("every value is 0", "no two levels to compare") if has_study else ["no study of levels"] * 2
    )
    no_estimates = "no estimates to an ε"
    wanted = [
        _Panel(variances, "variance", no_values),
        _Panel(means, "absolute mean", no_values),
        _Panel(kurtosis, "kurtosis", no_values),
        _Panel(consistency, "consistency check", no_corrections),
        _Panel(of_estimates.samples, "samples", no_estimates),
        _Panel(of_estimates.costs, r"$\varepsilon^2 \cdot$ cost", no_estimates, by_level=False),
    ]
    if any((entry.rmse["repeats"] > 1).any() for entry in shown):
        wanted.append(_Panel(of_estimates.seconds, "seconds of sampling", no_estimates, by_level=False))
        wanted.append(_Panel(of_estimates.errors, "observed RMSE", "no true value to compare with", by_level=False))
    return wanted


def _finish(axes: Any, panel: _Panel, shown: list[Entry]) -> None:
    if not axes.has_data():
        say_absent(axes, panel.absent)
        return
    if panel.by_level:
        level_axis(axes)
    else:
        accuracy_axis(axes, [epsilon for entry in shown for epsilon in entry.rmse["epsilon"] if epsilon > 0])
    if panel.draw is consistency:
        axes.set_ylim(0, max(1.25, axes.get_ylim()[1]))
    else:
        log_y(axes)
    legend(axes)


def _handles(shown: list[Entry], estimators: list[str]) -> list[Line2D]:
    """The legend: each entry with its fitted rates, and then what the dashes mean."""
    handles = []
    for index, entry in enumerate(shown):
        rates = ", ".join(filter(None, (rate_in_words(entry, rate) for rate in ("alpha", "beta", "gamma"))))
        name = literal(entry.name, 110)
        handles.append(Line2D([], [], label=f"{name}  ({rates})" if rates else name, **series(index)))
    if any(len(entry.levels) for entry in shown):
        label = "by level: $P_l$; solid is $P_l - P_{l-1}$"
        handles.append(Line2D([], [], color="0.3", linestyle=":", label=label))
    return handles + [
        Line2D([], [], color="0.3", marker="o", label=f"by ε: {literal(name, 40)}", **dashes(index))
        for index, name in enumerate(estimators)
    ]
