"""The samples that one estimate has drawn so far, and what may be believed of their variances."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Request, Round, Sampling
from levyexp.estimators.moments import MeanSums, Moments, Sums

ENOUGH_EVENTS = 10
_PRIOR_EVENTS = 3
_CLEAR_ERRORS = 4
_RARER = 2  # the events of a level may be this many times rarer than those of the next coarser level


class Halt(Exception):
    """Sampling ends early: for the reason given, or else for one that the samples themselves show."""


class SampledTerm(NamedTuple):
    """The payoff or the correction at one level, with a variance that allows for what the sample may have missed."""

    level: int
    moments: Moments
    variance: float
    cost: float
    unseen: float = 0.0
    """The part of `variance` that is known from the model, and not from the sample."""

    @property
    def size(self) -> int:
        return self.moments.size

    @property
    def mean(self) -> float:
        return self.moments.mean

    @property
    def std_error(self) -> float:
        return math.sqrt(self.variance / self.size)


def variance_of(terms: Sequence[SampledTerm]) -> float:
    """The variance of the sum of the terms' means."""
    return sum(term.variance / term.size for term in terms)


class LevelStatistics:
    """The moments of one output at each level, as terms of a telescoping sum with cautious variances."""

    def __init__(self, info: LevelInfo, antithetic: bool = False) -> None:
        self.info = info
        self.antithetic = antithetic
        self.cost = 0.0
        self.seconds = 0.0
        self.planned_cost = 0.0
        self.payoffs: list[SampledTerm] = []
        self.corrections: list[SampledTerm] = []
        self.likely_corrections: list[SampledTerm] = []
        """With the most likely variances in place of the cautious ones: for making plans, never for error bars."""
        self._fine: dict[int, Moments] = defaultdict(Moments)
        self._diff: dict[int, Moments] = defaultdict(Moments)

    @property
    def top(self) -> int:
        return self.payoffs[-1].level

    @property
    def is_blank(self) -> bool:
        """Whether nothing has varied yet, although it could."""
        return not self.info.is_deterministic and not any(level.moments.variance for level in self.payoffs)

    def cost_of(self, level: int, coupled: bool) -> float:
        return Request(level, 1, coupled, self.antithetic).sample_cost(self.info)

    def cost_of_round(self, requests: list[Request]) -> float:
        return sum(request.size * self.cost_of(request.level, request.coupled) for request in requests)

    def charge(self, request: Request, sums: Sums) -> None:
        self.cost += sums.size * self.cost_of(request.level, request.coupled)
        self.seconds += sums.seconds

    def merge(self, level: int, sums: MeanSums) -> None:
        self._fine[level] = self._fine[level].merge(sums.fine)
        self._diff[level] = self._diff[level].merge(sums.diff)

    def enter(self, request: Request, sums: Sums) -> None:
        self.merge(request.level, sums.of(""))
        self.charge(request, sums)

    def draw(self, requests: list[Request]) -> Sampling[None]:
        requests = [request._replace(antithetic=self.antithetic) for request in requests]
        reply = yield Round(requests, max(self.planned_cost, self.cost + self.cost_of_round(requests)))
        for request, sums in zip(requests, reply.sums, strict=True):
            self.enter(request, sums)
        self._assess()
        if reply.halt:
            raise Halt(reply.halt)

    def seen_variance(self, level: int, coupled: bool) -> float:
        """The variance of the mean of a level's payoff or correction, times its number of samples."""
        return (self._diff if coupled else self._fine)[level].variance

    def unseen_variance(self, samples: int) -> float:
        return self.info.unseen_variance(samples)

    def knows_payoff(self, level: int) -> bool:
        """Whether its variance at this level rests on enough samples, or the model bounds what they missed."""
        return self.info.bounds_tail or self._fine[level].events >= ENOUGH_EVENTS

    def _assess(self) -> None:
        """Adds to each variance one more event than was seen.

        A level with few events of its own borrows their size from the next coarser level, so that a pilot which saw no
        barrier crossing does not pass for a variance of zero. So does a payoff, or a rough payoff's correction, with
        too few samples to have met those events: it may have many small ones. The addition fades as 1 / samples.
        """
        levels: list[int] = []
        for level in sorted(self._fine):
            if not (self._diff if levels else self._fine)[level].size:
                break  # halted before this level's first batch
            levels.append(level)
        lender = max((self._fine[level] for level in levels), key=lambda m: m.event_square, default=Moments())
        self.payoffs = [
            self._assessed(level, False, self._events_of(self._fine[level], lender, True)) for level in levels
        ]
        self.corrections, self.likely_corrections = [], []
        for level in levels[1:]:
            lender = self._events_of(self._diff[level], lender, self.info.is_rough)
            correction = self._assessed(level, True, lender)
            self.corrections.append(correction)
            self.likely_corrections.append(correction._replace(variance=self._likely_variance(correction, lender)))

    def _events_of(self, own: Moments, lender: Moments, is_alike: bool) -> Moments:
        """The sample whose events stand for this one's. `is_alike` says that they should be of one size."""
        is_short = is_alike and (self.info.starts_fine or own.size < _RARER * ENOUGH_EVENTS * lender.kurtosis)
        return lender if (own.events < ENOUGH_EVENTS or is_short) and lender.event_square > own.event_square else own

    def _assessed(self, level: int, coupled: bool, events: Moments) -> SampledTerm:
        moments = (self._diff if coupled else self._fine)[level]
        if self.info.is_deterministic:
            return SampledTerm(level, moments, 0.0, self.cost_of(level, coupled))
        unseen, payoff = self.unseen_variance(moments.size), self._fine[level]
        # A rare path's correction is taken to be in proportion, unless the sample has missed most of the payoff.
        if coupled and payoff.variance > max(moments.variance, unseen):
            unseen *= moments.variance / payoff.variance
        variance = self.seen_variance(level, coupled) + events.event_square / moments.size + unseen
        return SampledTerm(level, moments, variance, self.cost_of(level, coupled), unseen)

    def _likely_variance(self, correction: SampledTerm, events: Moments) -> float:
        """The posterior mean of a Poisson rate of events, whose prior is the next coarser level carried on."""
        is_sure = events is correction.moments and events.events >= ENOUGH_EVENTS
        if is_sure or not self.likely_corrections or not correction.variance:
            return correction.variance
        event = events.event_square
        prior = self.likely_corrections[-1].variance * 2 ** -(self.info.variance_rate or 0) or correction.variance
        posterior = (_PRIOR_EVENTS * event + correction.moments.second) / (
            _PRIOR_EVENTS * event / prior + correction.size
        )
        return min(posterior, correction.variance)

    def for_choosing(self, start: int) -> list[SampledTerm]:
        """The likely terms from `start`, with the payoff's variance pooled over the levels unless it clearly differs.

        Under a skewed payoff, the level whose variance came out lowest has a low mean too. To choose by it is a bias.
        """
        payoff, *corrections = self.telescope(start, likely=True)
        pooled, own = reduce(Moments.merge, (level.moments for level in self.payoffs)), payoff.moments
        noise = pooled.variance * math.sqrt(pooled.kurtosis / own.size)
        if own.variance and abs(own.variance - pooled.variance) < _CLEAR_ERRORS * noise:
            seen = self.seen_variance(payoff.level, False) / own.variance * pooled.variance
            payoff = payoff._replace(variance=seen + pooled.event_square / own.size + payoff.unseen)
        return [payoff, *corrections]

    def telescope(self, start: int, likely: bool = False) -> list[SampledTerm]:
        """The terms of the sum that starts from the payoff at position `start`."""
        return [self.payoffs[start], *(self.likely_corrections if likely else self.corrections)[start:]]
