"""The adaptive driver: what one output should sample next, until its estimated root mean square error is within ε.

It follows Giles (2015) in outline. Plain Monte Carlo is the same driver held to a single term, so that both pay for
their own bias estimate. docs/estimators.md lists where it departs from the standard driver, and why.
"""

import math

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.allocation import (
    LARGEST_BIAS_SHARE,
    NOISE_SHARE,
    cheapest_depth,
    cheapest_start,
    sample_sizes,
    variance_target,
)
from levyexp.estimators.base import Request
from levyexp.estimators.bias import WINDOW, Bias, level_bias, may_grow_beyond, remaining_bias
from levyexp.estimators.level_statistics import Halt, LevelStatistics, SampledTerm, variance_of
from levyexp.estimators.reach import LARGEST_HIDDEN_SHARE, least_samples, weight_is_too_heavy
from levyexp.estimators.verdict import std_error_of_variance

_PILOT = 512
# Where cost grows geometrically the first few levels are nearly free, and a larger pilot finds their heavy tails.
_OPENING_PILOT, _OPENING_COST = 4096, 32768
_PILOT_PER_WEIGHT_MOMENT = 30
# No level grows faster than this in one round, so that an early variance estimate cannot commit much work.
_GROWTH = 16
# Each of the finest corrections gets at least this share of the planned cost, to sharpen the bias estimate.
_BIAS_COST_SHARE = 0.006
# Where no amount of work is sure to help (nothing varies, or the variance is infinite), stop at this cost.
FRUITLESS_COST = 1e8
_CHEAP_COST = 1e7
_BLANK_DEPTH = 6
_LARGEST_VARIANCE_ERROR = 0.2
_MOST_EXTRA_ROUNDS = 12


def pilot_size(info: LevelInfo) -> int:
    is_weighted = info.weight_moment > 1 and not weight_is_too_heavy(info)
    return max(info.pilot or _PILOT, math.ceil(_PILOT_PER_WEIGHT_MOMENT * info.weight_moment) * is_weighted)


class Driver:
    """Plans the samples of one output from its statistics so far. `Rounds` draws them."""

    def __init__(self, stats: LevelStatistics, epsilon: float, multilevel: bool) -> None:
        self.stats = stats
        self.epsilon = epsilon
        self.multilevel = multilevel
        self.pilot = pilot_size(self.info)
        self.extra_rounds = 0
        self.fruitless_cost = FRUITLESS_COST
        self.start: int | None = None
        """The position of the level that the sum was last planned from."""

    @property
    def info(self) -> LevelInfo:
        return self.stats.info

    @property
    def demand(self) -> float:
        """What plain Monte Carlo on the finest level would cost."""
        finest = self.stats.payoffs[-1]
        return finest.variance * finest.cost / self.epsilon**2

    def opening(self) -> list[Request]:
        first = self.info.first_level
        top = min(first + self.info.shallowest_stop, self.info.deepest_useful)
        return [self._pilot_of(level) for level in range(first, top + 1)]

    def next_round(self, looseness: float, start: int | None) -> list[Request]:
        """The next requests towards an error of `looseness` times ε; none once it is met.

        The sum starts at the position `start` if that is given. Raises `Halt` if no more work would help.
        """
        requests = self._next_round(max(looseness * self.epsilon, self.info.hidden_bias / LARGEST_HIDDEN_SHARE), start)
        if (
            requests
            and not self.info.has_variance
            and self.stats.cost + self.stats.cost_of_round(requests) > self.fruitless_cost
        ):
            raise Halt
        return requests

    def _next_round(self, tolerance: float, start: int | None) -> list[Request]:
        stats, info = self.stats, self.info
        if stats.is_blank:
            return self._search_for_variation()
        has_tail = bool(stats.corrections) and not info.is_exact_at(stats.top)
        bias = remaining_bias(stats.corrections, info) if has_tail else Bias()
        goal = max(self.epsilon, info.hidden_bias / LARGEST_HIDDEN_SHARE)
        forecast = cheapest_depth(stats, bias.at_rate(info.weak_rate), goal, self.multilevel, self.pilot)
        stats.planned_cost = max(forecast.cost, least_samples(info) * stats.payoffs[-1].cost)
        plan = cheapest_depth(stats, bias, tolerance, self.multilevel, self.pilot)
        if has_tail:
            room = LARGEST_BIAS_SHARE * (tolerance - info.hidden_bias)
            if may_grow_beyond(stats.corrections, room) or math.isinf(level_bias(stats)):
                return self._look_for_peak()
            if bias.noise > (noise := NOISE_SHARE * max(tolerance - info.hidden_bias, bias.signal)):
                return self._sharpen(bias, noise)
            if plan.level > stats.top:  # half of the way, as the extrapolation is rough
                return self._deepen(math.ceil((plan.level - stats.top) / 2) if info.cost_is_linear else 1)
        reported = info.hidden_bias + (level_bias(stats) if has_tail else 0.0)
        return self._reduce_variance(variance_target(tolerance, reported), plan.cost, start)

    def _pilot_of(self, level: int) -> Request:
        coupled = level > self.info.first_level
        affordable = (
            0 if self.info.cost_is_linear or self.info.pilot else int(_OPENING_COST / self.info.cost(level, coupled))
        )
        return Request(level, max(self.pilot, min(affordable, _OPENING_PILOT)), coupled)

    def _deepen(self, levels: int) -> list[Request]:
        """A pilot for each of so many new levels."""
        return [self._pilot_of(self.stats.top + 1 + k) for k in range(levels)]

    def _search_for_variation(self) -> list[Request]:
        stats, info = self.stats, self.info
        if stats.top < min(info.first_level + _BLANK_DEPTH, info.deepest_useful):
            return self._deepen(1)
        finest = stats.payoffs[-1]
        if 4 * stats.cost > self.fruitless_cost:
            raise Halt
        return [Request(finest.level, 3 * finest.size, bool(stats.corrections))]

    def _look_for_peak(self) -> list[Request]:
        corrections = self.stats.corrections
        peak = max(corrections, key=lambda correction: correction.moments.magnitude)
        candidates = [peak] * (peak not in corrections[-WINDOW:]) + corrections[-WINDOW:]  # a peak may be one outlier
        unclear = [c for c in candidates if c.std_error > 0.1 * peak.moments.magnitude]
        if unclear:
            return [Request(correction.level, correction.size, True) for correction in unclear]
        if self.stats.top >= self.info.last_level:
            raise Halt
        return self._deepen(1)

    def _sharpen(self, bias: Bias, noise: float) -> list[Request]:
        """Samples the finest corrections until their means rise above their noise.

        The coarser of them have larger means for less work, and so get more of it.
        """
        window = self.stats.corrections[-WINDOW:]
        shares = [min(bias.ratio ** (correction.level - self.stats.top), 10) for correction in window]
        growth = min(max((bias.noise / noise) ** 2, 1.5), 4)
        spend = growth * min(c.size * c.cost / share for c, share in zip(window, shares, strict=True))
        return _top_up([(c, spend * share / c.cost, True) for c, share in zip(window, shares, strict=True)])

    def _reduce_variance(self, variance: float, planned_cost: float, start: int | None) -> list[Request]:
        stats, least = self.stats, least_samples(self.info)
        if not self.multilevel:
            start = len(stats.payoffs) - 1
        start = self.start = cheapest_start(stats, variance, least) if start is None else start
        terms = stats.telescope(start)
        if variance_of(terms) <= variance and terms[0].size >= least:
            return self._settle_variance(terms)
        likely = stats.telescope(start, likely=True)
        sizes = self.sizes_for(likely if variance_of(likely) > variance else terms, variance)
        sizes[0] = max(sizes[0], least)
        wanted = {(term.level, term is not terms[0]): (term, size) for term, size in zip(terms, sizes, strict=True)}
        for correction in stats.corrections[-WINDOW:]:
            share = _BIAS_COST_SHARE * planned_cost / correction.cost
            if share > 1.5 * max(correction.size, wanted.get((correction.level, True), (correction, 0))[1]):
                wanted[correction.level, True] = correction, share
        return _top_up(
            [(term, _first_instalment(term, size), coupled) for (_, coupled), (term, size) in wanted.items()]
        )

    def sizes_for(self, terms: list[SampledTerm], variance: float) -> list[float]:
        return sample_sizes(terms, 0.99 * variance)

    def _settle_variance(self, terms: list[SampledTerm]) -> list[Request]:
        """An error bar that rests on a few rare events is itself unsure, so double the term that is most to blame."""
        payoff = terms[0]
        # Where the model's figure carries the error bar, the sample gets the chance to show more while that is cheap.
        is_thin = payoff.moments.events < _LARGEST_VARIANCE_ERROR**-2 and payoff.unseen > payoff.variance / 4
        if is_thin and self.stats.cost < _CHEAP_COST:
            return [Request(payoff.level, payoff.size, False)]
        relative_error, culprit = std_error_of_variance(terms)
        if relative_error <= _LARGEST_VARIANCE_ERROR or self.extra_rounds == _MOST_EXTRA_ROUNDS:
            return []
        self.extra_rounds += 1
        return [Request(culprit.level, culprit.size, culprit is not terms[0])]


def _first_instalment(term: SampledTerm, size: float) -> float:
    """The size to grow a term to now. A large order comes in parts, so that the last has a better variance."""
    return size if size < 2 * term.size else min(0.8 * size, _GROWTH * term.size)


def _top_up(targets: list[tuple[SampledTerm, float, bool]]) -> list[Request]:
    """A size is often a whole number but for rounding, and another processor's last digit must not add a sample."""
    missing = ((term, math.ceil(size * (1 - 1e-12)) - term.size, coupled) for term, size, coupled in targets)
    return [Request(term.level, count, coupled) for term, count, coupled in missing if count > 0]
