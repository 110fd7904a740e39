"""The figure of a sweep: the value against the swept key, with its interval and the true value; and each Greek."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from levyexp.results.labels import with_given_values
from levyexp.results.plots.diagnostics import part
from levyexp.results.plots.races import draw_race
from levyexp.results.plots.style import COLOURS, add_title, legend, literal, panels, say_absent, series
from levyexp.results.result import Result, case_config, finest_rows, labels_of, swept_keys

# Positive values that span this ratio, and crowd at the low end, get a log axis.
_LOG_SPAN = 20
_LONGEST_WORD = 24
_MOST_GREEKS = 7
_MOST_MARKERS = 25
_NO_VALUE = "other"  # the place of a case that lacks the swept key, or has a list for it
_MOST_IN_A_PANEL, _LEGEND_INCHES = 3, 1.1  # a longer legend goes below the panels, in so many inches


def has_numbers(values: pd.Series) -> bool:
    return any(not isinstance(value, str) for value in values.dropna())


class SweepAxis:
    """The horizontal axis. Numbers lie at their own values, and words, such as a strike's floating, follow them."""

    def __init__(self, values: pd.Series) -> None:
        self.key = str(values.name)
        self.numbers = [value for value in values if not isinstance(value, str)]
        self.low, self.high = min(self.numbers, default=0.0), max(self.numbers, default=0.0)
        self.is_log = 0 < _LOG_SPAN * self.low < self.high > 4 * np.median(self.numbers)
        words = dict.fromkeys(value for value in values if isinstance(value, str))
        self.words = {word: self._moved(self.high, count) for count, word in enumerate(words, 1)}

    def _moved(self, place: float, gaps: float) -> float:
        """The place so many gaps to the right. A gap, from one word to the next, is a third of the numbers' span."""
        if self.is_log:
            return place * (self.high / self.low) ** (gaps / 3)
        return place + gaps * ((self.high - self.low) / 3 or abs(self.high) or 1.0)

    def places(self, rows: pd.DataFrame) -> np.ndarray:
        return np.array([self.words.get(value, value) for value in rows[self.key]], float)

    def draw(self, axes: Any) -> None:
        axes.set_xlabel(literal(self.key))
        if self.is_log:
            axes.set_xscale("log")
        if self.words:
            ticks = {tick: f"{tick:.6g}" for tick in self._round_numbers()}
            ticks |= {place: literal(word, _LONGEST_WORD) for word, place in self.words.items()}
            axes.set_xticks(list(ticks), list(ticks.values()))
            axes.set_xticks([], minor=True)
            axes.set_xlim(self._moved(self.low if self.numbers else min(ticks), -0.3), self._moved(max(ticks), 0.3))

    def _round_numbers(self) -> list[float]:
        """The ticks among the numbers. None lies beyond them, where it would seem to give a word a value."""
        if self.low == self.high:
            return self.numbers[:1]
        locator = LogLocator(numticks=6) if self.is_log else MaxNLocator(4, steps=[1, 2, 5, 10])
        return [tick for tick in locator.tick_values(self.low, self.high) if self.low <= tick <= self.high]


class SweepCurves:
    """The first few curves of the estimates. Each keeps its colour in every panel."""

    def __init__(self, key: str, others: list[str], estimates: pd.DataFrame) -> None:
        """`key` is the column along the axis, and `others` are those that tell one curve from another."""
        self.axis, self.others = SweepAxis(estimates[key]), others
        self.names = list(dict.fromkeys(self._names(estimates)))

    def _names(self, table: pd.DataFrame) -> list[str]:
        return [
            ", ".join(part(column, row[column]) for column in self.others if pd.notna(row[column]))
            for row in table.to_dict("records")
        ]

    def of(self, table: pd.DataFrame) -> Iterator[tuple[int, str, pd.DataFrame]]:
        names = np.array(self._names(table))
        for index, name in enumerate(self.names[: len(COLOURS)]):
            if len(rows := table[names == name] if len(table) else table):
                yield index, literal(name, 80), rows.iloc[np.argsort(self.axis.places(rows), kind="stable")]


def sweep_figure(result: Result) -> Figure:
    """It shows the finest ε and the first repeat. Where other labels vary, it shows each case's first estimator."""
    estimates, greeks = finest_rows(result.estimates), finest_rows(result.greeks)
    if estimates.empty:
        estimates = _finest_levels(result)
    estimates, greeks = (with_given_values(result, table, labels_of(result)) for table in (estimates, greeks))
    key, others = _columns(result, estimates)
    if others and estimates["estimator"].nunique() > 1:
        first = estimates.groupby("case")["estimator"].first().to_dict()
        estimates, greeks = (each[each["estimator"] == [*map(first.get, each["case"])]] for each in (estimates, greeks))
    elif estimates["estimator"].nunique() > 1:
        others = ["estimator"]
    estimates, greeks = (table.astype({key: object}).fillna({key: _NO_VALUE}) for table in (estimates, greeks))
    curves = SweepCurves(key, others, estimates)
    names = list(greeks["greek"].unique())[:_MOST_GREEKS]
    raced = [case for case in result.manifest["cases"] if isinstance(case_config(result, case)["scheme"], list)][:1]
    count = 2 + len(names) + 2 * len(raced)
    columns = 2 if count in (2, 4) else 3
    figure, axes = panels(math.ceil(count / columns), columns)
    _values(axes[0], curves, estimates, "value")
    _errors(axes[1], curves, estimates)
    for panel, name in zip(axes[2:], names, strict=False):
        _values(panel, curves, greeks[greeks["greek"] == name], f"derivative by {name}" if "." in name else name)
    for case in raced:
        draw_race(axes[count - 2 : count], result, case)
    for panel in axes[count:]:
        panel.remove()
    total = len(curves.names)
    title = f"the first {len(COLOURS)} of {total} curves" if total > len(COLOURS) else ""
    heading = {"title": title, "title_fontsize": 9}
    if total > _MOST_IN_A_PANEL:
        figure.set_figheight(figure.get_figheight() + _LEGEND_INCHES)
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, **heading)
    else:
        legend(axes[0], **heading)
    add_title(figure, result.manifest["title"])
    return figure


def _columns(result: Result, estimates: pd.DataFrame) -> tuple[str, list[str]]:
    """The axis, which is the numeric key with most values; and the other labels that vary."""
    key = max(swept_keys(result), key=lambda key: (has_numbers(estimates[key]), estimates[key].nunique()))
    return key, [name for name in ("case", *labels_of(result)) if name != key and estimates[name].nunique() > 1]


def _finest_levels(result: Result) -> pd.DataFrame:
    """Where a run has only its study of levels, the finest of those stand for estimates."""
    rows = result.levels.drop_duplicates(["case", *labels_of(result)], keep="last")
    half = 2 * np.sqrt(rows["variance"] / rows["samples"]) + rows["bias"].fillna(0)
    ends = {"ci_low": rows["mean"] - half, "ci_high": rows["mean"] + half}
    return rows.assign(value=rows["mean"], reference=np.nan, estimator="finest level", converged=True, **ends)


def _values(axes: Any, curves: SweepCurves, table: pd.DataFrame, what: str) -> None:
    for index, name, rows in curves.of(table):
        _band(axes, index, curves.axis, rows, 0.0, name or "estimate and its interval")
    for index, _, rows in curves.of(table):
        if rows["reference"].notna().any():
            style = {"color": "black", "linestyle": (0, (1, 2)), "marker": "+" if len(rows) == 1 else ""}
            axes.plot(curves.axis.places(rows), rows["reference"], label=None if index else "true value", **style)
    _name_axes(axes, curves.axis, what)


def _errors(axes: Any, curves: SweepCurves, table: pd.DataFrame) -> None:
    """An interval is as a rule too narrow to see beside its value, so here it is drawn about the truth, or itself."""
    has_truth = table["reference"].notna().any()
    for index, _, rows in curves.of(table):
        _band(axes, index, curves.axis, rows, rows["reference" if has_truth else "value"], None)
    axes.axhline(0, color="black", linestyle=(0, (1, 2)))
    _name_axes(axes, curves.axis, "estimate − true value, and interval" if has_truth else "interval − estimate")
    if not np.isfinite(table["ci_low"]).any():
        say_absent(axes, "no interval is known")


def _band(axes: Any, index: int, axis: SweepAxis, rows: pd.DataFrame, origin: Any, name: str | None) -> None:
    x, style = axis.places(rows), series(index, markevery=math.ceil(len(rows) / _MOST_MARKERS))
    value, low, high = (
        (rows[column] - origin).where(np.isfinite(rows[column])) for column in ("value", "ci_low", "ci_high")
    )
    if len(rows) > 1 and has_numbers(rows[axis.key]):
        axes.fill_between(x, low, high, color=style["color"], alpha=0.2, lw=0)
    else:
        axes.vlines(x, low, high, color=style["color"])
        style["linestyle"] = ""
    axes.plot(x, value, label=name, **style)
    if (failed := ~rows["converged"].to_numpy(bool)).any():
        is_named = not name or "not converged" in axes.get_legend_handles_labels()[1]
        axes.plot(x[failed], value[failed], "kx", label=None if is_named else "not converged")


def _name_axes(axes: Any, axis: SweepAxis, what: str) -> None:
    axis.draw(axes)
    axes.set_ylabel(literal(what))
