"""Unbiased estimators, which draw the finest level at random: section 3.3 of González Cázares and Mijatović (2023).

A single-term sample is one correction over the probability of its level. A coupled-sum sample is all the corrections of
one path up to its level, each over the probability of getting that far. Either way the samples are independent and
alike, so the error bar is that of plain Monte Carlo.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.component import Feature
from levyexp.estimators.adaptive import FRUITLESS_COST, pilot_size
from levyexp.estimators.allocation import effort
from levyexp.estimators.base import Estimate, Estimates, Estimator, Output, Request, Round, Sampling, Term
from levyexp.estimators.bias import remaining_bias
from levyexp.estimators.level_statistics import ENOUGH_EVENTS, Halt, LevelStatistics
from levyexp.estimators.moments import Moments
from levyexp.estimators.outputs import in_step
from levyexp.estimators.reach import least_samples, weight_is_too_heavy
from levyexp.estimators.verdict import conclude, prior_warnings
from levyexp.text.spelling import AnyCase

_PILOT_SAMPLES = 4096
_PILOT_COST = 1e5
_GROWTH = 16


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
        (output,) = outputs
        return in_step({output.name: self._estimate(output.info, output.target, random)})

    def _estimate(self, info: LevelInfo, epsilon: float, random: np.random.Generator) -> Sampling[Estimate]:
        stats = LevelStatistics(info)
        try:
            yield from stats.draw(_pilot(info))
        except Halt as reason:
            return conclude(stats, epsilon, None, str(reason))
        if weight_is_too_heavy(info) or not info.has_variance:
            return conclude(stats, epsilon, None, "")
        return (yield from _RandomLevels(stats, self.form == "coupled_sum").run(epsilon, random))


def _pilot(info: LevelInfo) -> list[Request]:
    """The pilot's requests. They go as deep as levels stay cheap, since the law's tail is extrapolated from them."""
    first, size = info.first_level, max(info.pilot or _PILOT_SAMPLES, pilot_size(info))
    levels = range(first, min(first + 12, info.deepest_useful) + 1)
    cheap = [level for level in levels if level <= first + 4 or _PILOT_SAMPLES * info.cost(level, True) < _PILOT_COST]
    return [Request(level, size, level > first) for level in cheap]


class _RandomLevels:
    """A law of the finest level, tuned on the pilot, and the samples that are drawn under it."""

    def __init__(self, stats: LevelStatistics, coupled_sum: bool) -> None:
        self.stats, self.info, self.coupled_sum = stats, stats.info, coupled_sum
        start = min(range(len(stats.payoffs)), key=lambda start: effort(stats.telescope(start, likely=True)))
        base, *corrections = stats.telescope(start, likely=True)
        self.levels = range(base.level, self.info.deepest_useful + 1)
        self.centre = base.mean
        """Subtracted from the coarsest term, so that its mean adds nothing to a single-term sample's variance."""
        squares = [base.variance, *(term.variance + term.mean**2 for term in corrections)]
        # The mean counts too: with little noise it is most of a correction.
        last = sum(term.variance + term.mean**2 for term in stats.likely_corrections[-1:])
        ratio = 2 ** (-0.9 * (self.info.variance_rate or 1))  # a tail too light would give rare, huge samples
        squares += [last * ratio**k for k in range(1, len(self.levels) - len(squares) + 1)]
        squares_array = np.maximum(squares, (max(squares) or 1) * 1e-6 * ratio ** np.arange(len(squares)))
        self.costs = np.array([self.info.cost(level, level > base.level) for level in self.levels])
        if coupled_sum:
            ideal = np.sqrt(squares_array / np.diff(self.costs, prepend=0))
            self.reach = np.minimum.accumulate(ideal / ideal[0])
            self.law = -np.diff(self.reach, append=0)
            self.predicted = float(np.sum(squares_array / self.reach) - squares_array[1:].sum())
        else:
            self.law = np.sqrt(squares_array / self.costs) / np.sqrt(squares_array / self.costs).sum()
            self.predicted = float(np.sum(squares_array / self.law))
        self.strata: dict[int, Moments] = defaultdict(Moments)

    def run(self, epsilon: float, random: np.random.Generator) -> Sampling[Estimate]:
        stats, pooled, halt = self.stats, Moments(), None
        bias = self._truncation_bias()
        allowed = max(epsilon**2 - bias**2, epsilon**2 / 4)
        while not halt:
            wanted = max(self._variance(pooled) / allowed, least_samples(self.info))
            if self._is_uninformed(pooled):
                halt = "" if stats.cost < FRUITLESS_COST else "hardly any sample varied, so the error is unknown"
                wanted = 4 * max(pooled.size, _PILOT_SAMPLES)
            if halt or pooled.size >= wanted:
                break
            size = math.ceil(min(1.01 * wanted, _GROWTH * max(pooled.size, _PILOT_SAMPLES))) - pooled.size
            requests = [self._request(k, int(n)) for k, n in enumerate(random.multinomial(size, self.law)) if n]
            reply = yield Round(requests, stats.cost + (wanted - pooled.size) * float(self.law @ self.costs))
            for request, sums in zip(requests, reply.sums, strict=True):
                stats.charge(request, sums)
                if not reply.halt:  # a round cut short no longer follows the law
                    moments = self._as_samples(request, sums.of("").diff if request.coupled else sums.of("").fine)
                    self.strata[request.level] = self.strata[request.level].merge(moments)
                    pooled = pooled.merge(moments)
            halt = reply.halt
        if not pooled.size:
            return conclude(stats, epsilon, None, halt or "")
        return self._report(pooled, bias, epsilon, halt)

    def _is_uninformed(self, pooled: Moments) -> bool:
        """Whether nothing has varied, or so few samples have that the next could be far larger."""
        stats = self.stats
        if stats.is_blank and not pooled.variance:
            return True
        is_known = self.info.is_deterministic or stats.knows_payoff(stats.top)
        return not is_known and all(stratum.events < ENOUGH_EVENTS for stratum in self.strata.values())

    def _variance(self, pooled: Moments) -> float:
        """The variance of one sample. Until there are many, the pilot's prediction stands in for rare deep levels."""
        if self.info.is_deterministic and len(self.levels) == 1:
            return 0.0
        share = 1.0 if self.coupled_sum else float(self.law[0])  # of the samples that hold the payoff itself
        unseen = self.info.unseen_variance(share * max(pooled.size, _PILOT_SAMPLES)) / share
        observed = pooled.variance + pooled.event_square / (pooled.size or 1) + unseen
        return observed if pooled.events > 30 else max(observed, self.predicted)

    def _request(self, position: int, size: int) -> Request:
        if self.coupled_sum:
            return Request(
                self.levels[position], size, False, level_weights=tuple((1 / self.reach[: position + 1]).tolist())
            )
        return Request(self.levels[position], size, position > 0)

    def _as_samples(self, request: Request, moments: Moments) -> Moments:
        if self.coupled_sum:
            return moments
        scale = 1 / float(self.law[request.level - self.levels[0]])
        mean = self.centre + scale * (moments.mean - (0 if request.coupled else self.centre))
        return Moments(moments.size, mean, abs(mean), *(scale**power * moments[1 + power] for power in (2, 3, 4)))

    def _truncation_bias(self) -> float:
        """The bias that is left because the law ends at the last level allowed, with any that all levels share."""
        info, stats = self.info, self.stats
        if info.is_exact_at(self.levels[-1]):
            return info.hidden_bias
        if not stats.corrections:
            return math.inf
        bias = remaining_bias(stats.corrections, info)
        return info.hidden_bias + bias.bound * bias.ratio ** (self.levels[-1] - stats.top)

    def _report(self, pooled: Moments, bias: float, epsilon: float, halt: str | None) -> Estimate:
        std_error = math.inf if self._is_uninformed(pooled) else math.sqrt(self._variance(pooled) / pooled.size)
        failures = [halt] if halt else []
        if not halt and math.hypot(std_error, bias) > epsilon:
            failures.append(f"the levels end at {self.levels[-1]}, which leaves a bias of {bias:.2g}; raise max_level")
        terms = [
            Term(level, m.size, m.mean * m.size / pooled.size, m.variance, float(self.costs[level - self.levels[0]]))
            for level, m in sorted(self.strata.items())
        ]
        warnings = prior_warnings(self.info, pooled.size)
        return Estimate(pooled.mean, std_error, bias, terms, self.stats.cost, self.stats.seconds, failures, warnings)
