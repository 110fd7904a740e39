"""The figure of one or more runs, which depends on the question that they asked."""

from pathlib import Path

from levyexp.results.labels import joined
from levyexp.results.plots.diagnostics import diagnostics_figure
from levyexp.results.plots.races import race_figure
from levyexp.results.plots.style import house_style, save
from levyexp.results.plots.sweeps import sweep_figure
from levyexp.results.result import Result, labels_of, swept_keys


def draw_runs(results: dict[str, Result], path: Path) -> None:
    """Draws the runs into one file. They are given by their names, which are shown if there are several."""
    first, *others = results.values()
    with house_style():
        if any(all(key in swept_keys(other) for other in others) for key in swept_keys(first)):
            figure = sweep_figure(joined(results) if others else first)
        elif others:
            figure = diagnostics_figure(results)
        else:
            figure = race_figure(first) if labels_of(first) else diagnostics_figure({"": first})
        save(figure, path)
