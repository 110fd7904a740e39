"""What every stick-breaking sampler shares: dates, and cash that is paid at the hit.

On N equally spaced dates each stick is a whole number of steps, uniform on what is left. By Spitzer's lemma the sticks
then give X_T and the extremum over the dates exactly, and there are 1 + 1/2 + ... + 1/N of them on average.

The sticks do not say when a barrier was reached, and need not. If τ is that time and r the interest rate, then

    E[exp(r(T − τ)); τ ≤ T] = P(τ ≤ T) + (exp(rT) − 1)·P(τ ≤ H),

for an independent horizon H whose density on [0, T] is in proportion to exp(−rt). A second path gives the last term.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from levyexp.kernels.streams import Source
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.sticks.loop import Span


class StickSampler(Sampler):
    @abstractmethod
    def paths_over(self, span: Span, level: int, count: int, source: Source) -> list[PathSummary]: ...

    @abstractmethod
    def path_cost(self, level: int, coupled: bool) -> float:
        """The cost of one sample of `paths_over`."""

    @cached_property
    def sticks_on_dates(self) -> float:
        """The expected number of sticks on the payoff's dates, or 0 if it has none."""
        dates = self.problem.dates
        return float(np.sum(1 / np.arange(1, dates.count + 1))) if dates else 0.0

    @property
    def draws_in_order(self) -> bool:
        return not self._horizon_rate

    @property
    def _horizon_rate(self) -> float:
        return self.problem.model.rate if self.problem.observed.pays_at_hit else 0.0

    def span(self, coupled: bool) -> Span:
        problem, dates = self.problem, self.problem.dates
        return Span(problem.maturity, problem.direction, coupled, problem.maturity / dates.count if dates else 0.0, 0.0)

    def cost(self, level: int, coupled: bool) -> float:
        return self.path_cost(level, coupled) * (2 if self._horizon_rate else 1)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        span, rate = self.span(coupled), self._horizon_rate
        paths = shorter = self.paths_over(span, level, count, source)
        if rate:
            source.rewind(count)
            shorter = self.paths_over(span._replace(horizon_rate=rate), level, count, source)
        if self.problem.observed.pays_at_hit:
            for path, short in zip(paths, shorter, strict=True):
                path.cash_at_hit = 1 - path.survival + math.expm1(rate * span.maturity) * (1 - short.survival)
        return paths
