"""A run's own figure, after the six panels of Giles's MLMC tests. Several cases or runs are laid over each other."""

from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from levyexp.results.plots import level_panels
from levyexp.results.plots.entries import Entry, entries, entry_count
from levyexp.results.plots.estimate_panels import EstimatePanels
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
from levyexp.results.result import Result

_MOST_ENTRIES = 18
_SHORT_NAME = 40
_LEGEND_ROW_INCHES = 0.22


class _Panel(NamedTuple):
    draw: Callable[[Any, Entry, level_panels.Style], None]
    what: str
    absent: str
    """Why it may have nothing to show."""
    by_level: bool = True


def diagnostics_figure(results: dict[str, Result]) -> Figure:
    """A single run needs no name. Where there are too many entries, each run shows its first."""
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
    elif growth := level_panels.rate_in_words(shown[0], "gamma", with_error=True):
        axes[4].set_title(f"the cost of a sample grows at {growth}", fontsize=9, loc="left")
    title = next(iter(results.values())).manifest["title"] if len(results) == 1 else " against ".join(results)
    add_title(figure, title, len(shown), entry_count(results))
    return figure


def _panels(shown: list[Entry], of_estimates: EstimatePanels) -> list[_Panel]:
    """With repeats, each row gains one."""
    has_study = any(len(entry.levels) for entry in shown)
    no_values, no_corrections = (
        ("every value is 0", "no two levels to compare") if has_study else ["no study of levels"] * 2
    )
    no_estimates = "no estimates to an ε"
    wanted = [
        _Panel(level_panels.variances, "variance", no_values),
        _Panel(level_panels.means, "absolute mean", no_values),
        _Panel(level_panels.kurtosis, "kurtosis", no_values),
        _Panel(level_panels.consistency, "consistency check", no_corrections),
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
    if panel.draw is level_panels.consistency:
        axes.set_ylim(0, max(1.25, axes.get_ylim()[1]))
    else:
        log_y(axes)
    legend(axes)


def _handles(shown: list[Entry], estimators: list[str]) -> list[Line2D]:
    """Each entry with its fitted rates, and then what the dashes mean."""
    handles = []
    for index, entry in enumerate(shown):
        rates = ", ".join(
            filter(None, (level_panels.rate_in_words(entry, rate) for rate in ("alpha", "beta", "gamma")))
        )
        handles.append(Line2D([], [], label=literal(entry.name, 110) + f"  ({rates})" * bool(rates), **series(index)))
    if any(len(entry.levels) for entry in shown):
        label = "by level: $P_l$; solid is $P_l - P_{l-1}$"
        handles.append(Line2D([], [], color="0.3", linestyle=":", label=label))
    return handles + [
        Line2D([], [], color="0.3", marker="o", label=f"by ε: {literal(name, 40)}", **dashes(index))
        for index, name in enumerate(estimators)
    ]
