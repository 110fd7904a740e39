"""The marks that the papers' figures share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, MaxNLocator

from levyexp.results.plots.style import GUIDE, series

BAND_ERRORS = 1.96
_LOST: dict[str, Any] = {"linestyle": "none", "marker": "v", "markersize": 5, "markerfacecolor": "white"}
_LOST_LABEL = "lost in noise, below this mark"


def banded(axes: Any, x: Any, y: Any, error: Any, floor: float = -np.inf, **style: Any) -> None:
    """A curve with its 95% band. `floor` keeps the band on a log scale."""
    x, y, error = (np.asarray(values, float) for values in (x, y, error))
    axes.plot(x, y, **style)
    low = np.maximum(y - BAND_ERRORS * error, floor)
    axes.fill_between(x, low, y + BAND_ERRORS * error, color=style["color"], alpha=0.18, linewidth=0)


def log_curve(axes: Any, levels: pd.DataFrame, column: str, base: float = 2, **style: Any) -> None:
    """The logarithm of a column's magnitude against the level, with its band where the tables give one.

    A point whose band reaches zero has no logarithm to show. An arrowhead marks the top of its band in its place.
    """
    size = levels[column].abs().where(levels[column] != 0)
    error = BAND_ERRORS * levels.get(f"{column}_error", 0.0)
    is_lost = size <= error
    clear = size.mask(is_lost)
    low, middle, high = (np.log(v) / np.log(base) for v in (np.maximum(clear - error, clear / 8), clear, size + error))
    axes.plot(levels.index, middle, **style)
    axes.fill_between(levels.index, low, high, color=style["color"], alpha=0.18, linewidth=0)
    if is_lost.any():
        axes.plot(levels.index[is_lost], high[is_lost], color=style["color"], **_LOST)
        if _LOST_LABEL not in axes.get_legend_handles_labels()[1]:
            axes.plot([], [], color="0.35", label=_LOST_LABEL, **_LOST)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def slope_guide(
    axes: Any,
    levels: pd.DataFrame,
    column: str,
    rate: float,
    label: str,
    base: float = 2,
    lift: float = 0.8,
    **style: Any,
) -> None:
    """A dashed line that falls by `rate` a level, set `lift` above the finer half of a curve drawn by `log_curve`."""
    logs = np.log(levels[column].abs().where(levels[column] != 0)).dropna() / np.log(base)
    height = (logs + rate * logs.index).iloc[len(logs) // 2 :].median() + lift
    axes.plot(logs.index, height - rate * logs.index, label=label, **GUIDE | style)


def truth_line(axes: Any, value: float, label: str | None = None, **style: Any) -> None:
    axes.axhline(value, label=label, **{"color": "0.2", "linestyle": ":", "linewidth": 1.1} | style)


def powers_of_two(axis: Any) -> None:
    """Labels an axis that holds log2 of a quantity with the quantity itself."""
    axis.set_major_locator(MaxNLocator(integer=True))
    axis.set_major_formatter(FuncFormatter(lambda power, _: f"$2^{{{power:g}}}$"))


def shared_legend(figure: Any, axes: list[Any], columns: int) -> None:
    """Puts one legend for all the panels below them, where it covers nothing."""
    entries: dict[str, Any] = {}
    for panel in axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    labels = sorted(entries, key=lambda label: label in ("true value", _LOST_LABEL))
    figure.legend([entries[label] for label in labels], labels, loc="outside lower center", ncols=columns)


def faint(index: int, **changes: Any) -> dict[str, Any]:
    """The style of the payoff itself, which is drawn behind its corrections."""
    return series(index, linestyle=":", markerfacecolor="white", **changes)


def draw_level_pair(variance: Any, mean: Any, levels: pd.DataFrame, rates: tuple[float, float], base: int = 2) -> None:
    """The upper two of Giles's four panels, with the slopes that theory gives."""
    for axes, column, rate, label in (
        (variance, "variance", rates[0], "variance"),
        (mean, "mean", rates[1], "absolute mean"),
    ):
        log_curve(axes, levels, column, base, label="$P_l$", **faint(0))
        log_curve(axes, levels.iloc[1:], f"{column}_diff", base, label="$P_l - P_{l-1}$", **series(1))
        slope_guide(axes, levels.iloc[1:], f"{column}_diff", rate, f"slope −{rate}", base, lift=-2.4 / base)
        axes.set(xlabel="level $l$", ylabel=rf"$\log_{base}$ {label}")
        axes.legend(loc="lower left")
