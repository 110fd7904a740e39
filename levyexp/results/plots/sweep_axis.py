"""The horizontal axis of a sweep, whose key may have numbers, words or both, as a strike may be 100 or floating."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, MaxNLocator

from levyexp.results.plots.style import literal

# Positive values that span this ratio, and crowd at the low end, get a log axis.
_LOG_SPAN = 20
_LONGEST_WORD = 24


def has_numbers(values: pd.Series) -> bool:
    return any(not isinstance(value, str) for value in values.dropna())


class SweepAxis:
    """Numbers lie at their own values. Words follow them, evenly spaced."""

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
