"""A Greek, from the samples of its finite difference and of that difference's step error.

Its bias has three parts: the step's, the approximations' that all levels share, and the finest level's.
"""

import math
from dataclasses import replace

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Derivative, Estimate
from levyexp.estimators.bias import level_bias, remaining_bias
from levyexp.estimators.level_statistics import ENOUGH_EVENTS, LevelStatistics, variance_of
from levyexp.estimators.rates import SIGNIFICANT

_ROUNDING = 1e-13
_CLEAR_ERRORS = 4
_MOST_CAUTION = 3


class Difference:
    """The statistics of one Greek: those of its finite difference, and those of the error of its step."""

    def __init__(self, goal: Derivative, stats: LevelStatistics, step_error: LevelStatistics) -> None:
        self.goal, self.stats, self.step_error = goal, stats, step_error

    def step_effect(self, start: int) -> tuple[float, float]:
        """What to subtract from the sum that starts at this position, and the bias that its step may then leave.

        Richardson's extrapolation is made only where the step's error stands out from its noise.
        """
        first, *corrections = self.step_error.telescope(start)
        # A correction to an error is as a rule far below its own noise, and then says nothing.
        terms = [first, *(term for term in corrections if abs(term.mean) > SIGNIFICANT * term.std_error)]
        noise = sum(self.step_error.seen_variance(term.level, term is not first) / term.size for term in terms)
        error, std_error = sum(term.mean for term in terms), math.sqrt(noise)
        residual = self.goal.residual * self.stats.payoffs[start].moments.magnitude
        if abs(error) > _CLEAR_ERRORS * std_error:
            return error, (self.goal.margin - 0.5) * abs(error) + residual
        return 0.0, self.goal.margin * math.hypot(error, std_error) + residual

    def forecast(self, start: int) -> LevelInfo:
        """The Greek's `LevelInfo`, with the step's bias as it should be at the target: so far it is mostly noise."""
        info, noise = self.goal.info, math.sqrt(variance_of(self.stats.telescope(start)))
        step = self.step_effect(start)[1] * min(1, self.goal.target / (noise or self.goal.target))
        return replace(info, hidden_bias=info.hidden_bias + step)

    def conclude(self, price: Estimate, price_info: LevelInfo, halt: str) -> Estimate:
        """The Greek's estimate, summed over the same levels as the price's."""
        goal, levels = self.goal, [payoff.level for payoff in self.stats.payoffs]
        if not price.terms:
            failures = ["the price has no estimate"] if goal.target < math.inf else []
            return Estimate(math.nan, math.inf, math.inf, [], 0, 0, failures)
        start = levels.index(price.terms[0].level)
        terms, std_error = self.stats.telescope(start), self._std_error(start, price.std_error)
        step_error, step_bias = self.step_effect(start)
        parts = {
            "its step, as the price bends sharply here: raise the target": step_bias,
            "what all levels approximate: raise the target": goal.info.hidden_bias,
            "the last level allowed: raise max_level or the target": self._level_bias(
                price.bias - price_info.hidden_bias
            ),
        }
        bias = sum(parts.values()) + _ROUNDING * goal.magnification * abs(price.value)
        failure = ""
        if goal.target < math.inf and not math.hypot(std_error, bias) <= goal.target * (1 + 1e-9):
            cause = f"a bias of {bias:.2g} remains, mostly from {max(parts, key=parts.__getitem__)}"
            failure = halt or (cause if bias > std_error else "too few samples varied to bring its error down")
        value = sum(term.mean for term in terms) - step_error
        return Estimate(value, std_error, bias, [], 0, 0, [failure] if failure else [])

    def _std_error(self, start: int, of_price: float) -> float:
        """The Greek's standard error. Where few paths differ between the nearby prices, their own errors bound it."""
        terms = self.stats.telescope(start)
        variance = variance_of(terms)
        if self.goal.target == math.inf:
            # A level with few samples borrows the rarest event that any level saw, and would draw more until that
            # hardly counts. One that cannot is not held to the whole of it.
            variance = min(variance, _MOST_CAUTION * variance_of(self.stats.telescope(start, likely=True)))
        own, bound = math.sqrt(variance), self.goal.magnification * of_price
        if not (self.goal.info.has_variance and math.isfinite(of_price)):
            return math.inf
        return own if terms[0].moments.events >= ENOUGH_EVENTS else max(own, bound)

    def _level_bias(self, of_price: float) -> float:
        """The finest level's bias, from the Greek's corrections; or from the price's bias, where those are noise."""
        stats, bound = self.stats, self.goal.magnification * max(of_price, 0)
        if stats.info.is_exact_at(stats.top):
            return 0.0
        if math.isnan(of_price) or not stats.corrections:
            return math.nan if math.isnan(of_price) else bound
        own = remaining_bias(stats.corrections, stats.info)
        return max(own.signal - 2 * own.noise, min(level_bias(stats), bound))
