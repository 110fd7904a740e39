"""Unbiased estimators, which draw the finest level at random: section 3.3 of González Cázares and Mijatović (2023).

A single-term sample is one correction over the probability of its level. A coupled-sum sample is all the corrections of
one path up to its level, each over the probability of getting that far. Either way the samples are independent and
alike, so the error budget takes them as one term, on the last level allowed.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from levyexp.bounds.policy import POLICY
from levyexp.component import Feature
from levyexp.estimators.allocation import effort, likely, surest_start
from levyexp.estimators.base import Estimator
from levyexp.estimators.controller import GROWTH, SEARCH_COST, least_payoffs, pilot_size
from levyexp.estimators.error_budget import ErrorBudget, Statistics, Term, error_budget
from levyexp.estimators.moments import Moments
from levyexp.estimators.requests import Request, Round, Sampling
from levyexp.estimators.tally import Halt, Output, Tally
from levyexp.estimators.verdict import AllocationRow, Estimate, Estimates, conclude, conclude_all
from levyexp.text.spelling import AnyCase

_PILOT_SAMPLES = 4096
_PILOT_COST = 1e5


class Unbiased(Estimator):
    """An estimator with no bias, whose level law is tuned on a pilot."""

    name = "unbiased"
    form: Annotated[Literal["single_term", "coupled_sum"], AnyCase] = "single_term"
    """One correction in each sample, or all the corrections of one path (for `tsb` and `sb`)."""

    def requires(self) -> Feature:
        return Feature.FAST_DECAY if self.form == "single_term" else Feature.ALL_LEVELS

    @property
    def shares_samples(self) -> bool:
        """Each payoff has a law of levels of its own."""
        return False

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        (output,), tally, halt = outputs, Tally(outputs), ""
        try:
            yield from tally.draw(self._pilot(tally))
            if output.info.doubts.has_variance and not output.info.doubts.weight_is_too_heavy:
                levels = _RandomLevels(output, tally, self.form == "coupled_sum")
                return {output.name: (yield from levels.run(least_payoffs(output.info, self.pilot), random))}
        except Halt as reason:
            halt = str(reason)
        return conclude_all(outputs, tally, surest_start(output.measure(tally, 0)[1]) if tally.levels else 0, halt)

    def _pilot(self, tally: Tally) -> list[Request]:
        """The pilot's requests. They go as deep as levels stay cheap, as the law's tail is extrapolated from them."""
        info, first = tally.info, tally.info.first_level
        size = max(self.pilot or _PILOT_SAMPLES, pilot_size(info, self.pilot))
        return [
            Request(level, size, level > first)
            for level in range(first, min(first + 12, info.deepest_useful) + 1)
            if level <= first + 4 or _PILOT_SAMPLES * info.cost(level, True) < _PILOT_COST
        ]


class _RandomLevels:
    """A law of the finest level, tuned on the pilot, and the samples that are drawn under it."""

    def __init__(self, output: Output, tally: Tally, coupled_sum: bool) -> None:
        self.output, self.tally, self.coupled_sum = output, tally, coupled_sum
        self.pilot = output.measure(tally, 0)[1]
        info, statistics = output.info, likely(self.pilot)
        sums = (statistics._replace(start=start).terms for start in range(len(statistics.payoffs)))
        base, *corrections = min(sums, key=effort)
        self.levels = range(base.level, info.deepest_useful + 1)
        self.centre = base.mean
        """Subtracted from the coarsest term, so that its mean adds nothing to a single-term sample's variance."""
        # A correction's mean counts too: with little noise it is most of the correction.
        squares = [base.total, *(term.total + term.mean**2 for term in corrections)]
        last = sum(term.total + term.mean**2 for term in statistics.corrections[-1:])
        ratio = 2 ** (-0.9 * (info.rates.variance or 1))  # a tail too light would give rare, huge samples
        squares += [last * ratio**k for k in range(1, len(self.levels) - len(squares) + 1)]
        squares_array = np.maximum(squares, (max(squares) or 1) * 1e-6 * ratio ** np.arange(len(squares)))
        self.costs = np.array([info.cost(level, level > base.level) for level in self.levels])
        if coupled_sum:
            ideal = np.sqrt(squares_array / np.diff(self.costs, prepend=0))
            self.survival = np.minimum.accumulate(ideal / ideal[0])
            self.law = -np.diff(self.survival, append=0)
            self.predicted = float(np.sum(squares_array / self.survival) - squares_array[1:].sum())
        else:
            self.law = np.sqrt(squares_array / self.costs) / np.sqrt(squares_array / self.costs).sum()
            self.predicted = float(np.sum(squares_array / self.law))
        self.strata: dict[int, Moments] = defaultdict(Moments)
        self.pooled = Moments()

    def run(self, least: float, random: np.random.Generator) -> Sampling[Estimate]:
        """Raises `Halt` if it is stopped before it has any sample."""
        tally, epsilon, halt = self.tally, self.output.target, None
        wanted = max(self.predicted / epsilon**2 if not self.pilot.is_blank else 0, least)
        while not halt and self.pooled.size < wanted:
            drawn = self.pooled.size
            size = math.ceil(min(1.01 * wanted, GROWTH * max(drawn, _PILOT_SAMPLES))) - drawn
            requests = [self._request(k, int(n)) for k, n in enumerate(random.multinomial(size, self.law)) if n]
            replies, halt = yield Round(requests, tally.cost + (wanted - drawn) * float(self.law @ self.costs))
            for request, sums in zip(requests, replies, strict=True):
                tally.charge(request, sums)
                if not halt:  # a round cut short no longer follows the law
                    each = sums.of(self.output.name)
                    self._enter(request, each.diff if request.coupled else each.fine)
            if not self.pooled.size:
                raise Halt(halt)
            budget = self._budget()
            wanted = self._wanted(budget, least)
        found = conclude(self.output, self.pooled.mean, budget, tally, halt or "")
        strata = [
            AllocationRow(
                level,
                each.size,
                each.mean * each.size / self.pooled.size,
                each.variance,
                float(self.costs[level - self.levels[0]]),
            )
            for level, each in sorted(self.strata.items())
        ]
        return replace(found, allocation=strata)

    def _wanted(self, budget: ErrorBudget, least: float) -> float:
        """The samples that the target needs in all. A search for events that may not exist ends at a fixed cost."""
        (term,), epsilon = budget.statistics.terms, self.output.target
        allowed = max(epsilon**2 - (budget.level_bias + budget.approximation_bias) ** 2, epsilon**2 / 4)
        wanted = max(term.total / allowed, least)
        if budget.knows_events and not budget.is_blank:
            return wanted
        if self.tally.cost > SEARCH_COST or (budget.knows_events and wanted <= term.size):
            return 0
        return 4 * term.size

    def _budget(self) -> ErrorBudget:
        """The pilot stands in for rare deep levels until the samples have met many, and for the size of an event."""
        info, pooled, (payoffs, corrections, _) = self.output.info, self.pooled, self.pilot.statistics
        forecast = self.predicted if 0 < pooled.events < POLICY.events_to_trust else 0.0
        term = Term(self.levels[-1], pooled, float(self.law @ self.costs), pooled.variance, forecast=forecast)
        share = 1.0 if self.coupled_sum else float(self.law[0])  # of the samples that hold the payoff itself
        event = math.sqrt(max(each.event_square for each in payoffs)) / share / info.doubts.weight_moment
        known = info.with_doubts(
            rare_variance=lambda samples: info.doubts.rare_variance(share * samples) / share,
            span=lambda samples: event if self.pilot.knows_events else math.inf,
            is_deterministic=info.doubts.is_deterministic and len(self.levels) == 1,
        )
        return error_budget(Statistics([*payoffs, term], corrections, len(payoffs)), known)

    def _request(self, position: int, size: int) -> Request:
        if self.coupled_sum:
            weights = tuple((1 / self.survival[: position + 1]).tolist())
            return Request(self.levels[position], size, False, level_weights=weights)
        return Request(self.levels[position], size, position > 0)

    def _enter(self, request: Request, moments: Moments) -> None:
        if not self.coupled_sum:
            scale = 1 / float(self.law[request.level - self.levels[0]])
            mean = self.centre + scale * (moments.mean - (0 if request.coupled else self.centre))
            moments = Moments(
                moments.size, mean, abs(mean), *(scale**power * moments[1 + power] for power in (2, 3, 4))
            )
        self.strata[request.level] = self.strata[request.level].merge(moments)
        self.pooled = self.pooled.merge(moments)
