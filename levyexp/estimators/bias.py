"""The bias that remains beyond the finest level, from the corrections seen so far."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.level_statistics import LevelStatistics, SampledTerm
from levyexp.estimators.rates import Measurement, fit_decay

WINDOW = 4
_SLOWEST_RATE = 0.05
_FASTEST_UNDECLARED_RATE = 2.0
# Extrapolating a correction by one level is taken to be wrong by this fraction.
_MISFIT_PER_LEVEL = 0.1
# Corrections that have not yet peaked are taken to add up to this many times the finest.
_GROWING_TAIL = 30


class Bias(NamedTuple):
    signal: float = 0.0
    noise: float = 0.0
    """The standard error of `signal`."""
    ratio: float = 0.0
    """The factor by which each further level shrinks both."""

    @property
    def bound(self) -> float:
        return self.signal + self.noise

    def at_rate(self, rate: float | None) -> "Bias":
        """The same corrections, falling at this rate. Early fits err on the slow side, which would spoil a forecast."""
        if rate is None or not self.ratio:
            return self
        ratio = 2**-rate
        scale = ratio / (1 - ratio) * (1 - self.ratio) / self.ratio
        return Bias(self.signal * scale, self.noise * scale, ratio)


def weak_rate(corrections: Sequence[SampledTerm], info: LevelInfo) -> float:
    """The declared rate, lowered as far as the samples demand. Nothing clamps it at 1/2."""
    # The strong error falls no faster than the bias, and is far easier to measure.
    strong = fit_decay([Measurement(c.level, c.moments.magnitude, c.std_error) for c in corrections[-3:]])
    if info.weak_rate is None:
        prior, std_error, ceiling = (strong.value if strong else 0.5), 0.5, _FASTEST_UNDECLARED_RATE
    else:
        prior = info.weak_rate
        if strong and info.variance_rate:  # while it falls short of its own rate, the levels are not yet asymptotic
            prior *= min(max((strong.value + strong.std_error) / (0.9 * info.variance_rate / 2), 0.3), 1)
        std_error, ceiling = 0.3 * prior, prior
    rate = prior
    if fitted := fit_decay([Measurement(c.level, c.mean, c.std_error) for c in corrections], WINDOW):
        trust = std_error**2 / (std_error**2 + fitted.std_error**2)
        rate = prior + trust * (fitted.value - prior - fitted.std_error / 2)
    return max(min(rate, ceiling), _SLOWEST_RATE)


def remaining_bias(corrections: Sequence[SampledTerm], info: LevelInfo) -> Bias:
    """Each of the last few corrections is extrapolated to the bias at the finest level, and these are averaged.

    The bias is taken to be in proportion to 1 / (2^(rate·l) + 2^(rate·settling_level)). That is a geometric tail once
    the levels have settled. Before then, a correction is small beside the bias that remains.
    """
    rate = weak_rate(corrections, info)

    def profile(level: int) -> float:
        return 1 / (2 ** (rate * level) + 2 ** (rate * info.settling_level))

    weighted = squares = weights = precision = least = 0.0
    for distance, correction in enumerate(reversed(corrections[-WINDOW:])):
        factor = profile(corrections[-1].level) / (profile(correction.level - 1) - profile(correction.level))
        extrapolated_mean, std_error = correction.mean * factor, correction.std_error * factor + 1e-150
        weight = 1 / (std_error**2 + (_MISFIT_PER_LEVEL * distance * extrapolated_mean) ** 2)
        weighted += weight * extrapolated_mean
        weights, precision = weights + weight, precision + std_error**-2
        squares += weight * (extrapolated_mean**2 - std_error**2)  # means of opposite signs must not cancel
        if distance < 3:  # where the means change sign, the finest is small and the tail is not
            least = max(least, abs(extrapolated_mean) - 2 * std_error)
    signal = max(abs(weighted / weights), math.sqrt(max(squares / weights, 0)), least)
    return Bias(signal, 1 / math.sqrt(precision), 2**-rate)


def has_peaked(corrections: Sequence[SampledTerm]) -> bool:
    """Whether the corrections have begun to shrink. Until then their tail is no geometric series."""
    finest = corrections[-1].moments.magnitude + corrections[-1].std_error
    return finest < 0.9 * max((c.moments.magnitude - c.std_error for c in corrections[:-1]), default=0.0)


def may_grow_beyond(corrections: Sequence[SampledTerm], tolerance: float) -> bool:
    """Whether corrections that have not peaked could add up to more than this, given the noise of the finest."""
    finest = corrections[-1].moments.magnitude + corrections[-1].std_error
    return not has_peaked(corrections) and _GROWING_TAIL * finest >= tolerance


def level_bias(stats: LevelStatistics) -> float:
    """The bias that is reported for the finest level. It depends on the samples alone, and on no target.

    It is unknown, and so infinite, if the levels end while their growing tail could be as large as the payoff.
    """
    info, corrections = stats.info, stats.corrections
    if info.is_exact_at(stats.top):
        return 0.0
    if not corrections:
        return math.inf
    tail = 0.0 if has_peaked(corrections) else _GROWING_TAIL * corrections[-1].moments.magnitude
    if stats.top >= info.last_level and tail > stats.payoffs[-1].moments.magnitude:
        return math.inf
    return max(remaining_bias(corrections, info).bound, tail)
