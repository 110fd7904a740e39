"""The panels that show estimates: samples on each level, and cost, seconds and observed error against ε.

Each draws one entry. Among others it has one `style`, and its estimators differ in their dashes.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from levyexp.results.plots.entries import Entry
from levyexp.results.plots.level_panels import Style
from levyexp.results.plots.style import GUIDE, dashes, literal, positive_line, series

_MOST_ACCURACIES = 9


class EstimatePanels:
    def __init__(self, entries: list[Entry]) -> None:
        self.estimators = list(dict.fromkeys(name for entry in entries for name in entry.rmse["estimator"]))

    def samples(self, axes: Any, entry: Entry, style: Style) -> None:
        """Of the estimator with most levels. Among other entries, at the finest ε only."""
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
        """With one standard error, which for normal errors is the share 1 / √(2·repeats)."""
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
