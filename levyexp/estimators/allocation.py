"""Where to start the telescoping sum, where to end it, and how many samples each term gets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from levyexp.estimators.base import Term
from levyexp.estimators.bias import WINDOW, Bias
from levyexp.estimators.level_statistics import LevelStatistics, SampledTerm, variance_of
from levyexp.estimators.rates import Measurement, fit_decay

# The estimated bias is the least certain part of the error, so it never gets more of the tolerance than this.
LARGEST_BIAS_SHARE = 0.75
# The corrections are sampled until the standard error of the bias is this share of the tolerance.
NOISE_SHARE = 0.25


def effort(terms: Sequence[SampledTerm | Term]) -> float:
    """Σ √(V·C). Its square over the variance wanted is the least cost that reaches that variance."""
    return sum(math.sqrt(term.variance * term.cost) for term in terms)


def sample_sizes(terms: Sequence[SampledTerm], variance: float) -> list[float]:
    """N ∝ √(V/C), after crediting the terms that already have more than their share."""
    short = list(terms)
    while short:
        scale = effort(short) / variance
        ample = [term for term in short if term.size >= scale * math.sqrt(term.variance / term.cost)]
        if not ample:
            break
        variance -= variance_of(ample)
        short = [term for term in short if term not in ample]
    return [scale * math.sqrt(term.variance / term.cost) if term in short else term.size for term in terms]


def cheapest_start(stats: LevelStatistics, variance: float, least_samples: float) -> int:
    """The position of the first level that leaves the least still to pay: early levels can cost more than they save.

    Of several that leave nothing, it is the one with the least variance.
    """

    def still_to_pay(start: int) -> tuple[float, float]:
        terms = stats.for_choosing(start)
        scale = effort(terms) / variance
        owed = [scale * math.sqrt(term.variance * term.cost) - term.size * term.cost for term in terms]
        owed[0] = max(owed[0], (least_samples - terms[0].size) * terms[0].cost)
        return sum(amount for amount in owed if amount > 0), variance_of(terms)

    return min(range(len(stats.payoffs)), key=still_to_pay)


class Depth(NamedTuple):
    level: int
    cost: float


def cheapest_depth(stats: LevelStatistics, bias: Bias, tolerance: float, multilevel: bool, pilot: int) -> Depth:
    """The finest level that meets the tolerance at least cost, by extrapolating the bias and the variances.

    The variance gets all of the squared tolerance that the bias leaves.
    """
    info, finest = stats.info, stats.payoffs[-1]
    starts = range(len(stats.payoffs) if multilevel else 0)
    summed = min((effort(stats.telescope(start, likely=True)) for start in starts), default=math.inf)
    fitted = fit_decay([Measurement(c.level, c.variance, 0.0) for c in stats.corrections], WINDOW)
    variance_ratio = 2 ** -(info.variance_rate or max(fitted.value if fitted else 0.0, 0.0))
    correction_variance = stats.likely_corrections[-1].variance if stats.corrections else 0.0
    last = max(info.deepest_useful, finest.level)
    noise = min(bias.noise, NOISE_SHARE * (tolerance - info.hidden_bias))
    best, signal, pilots = None, bias.signal, 0.0
    for level in range(finest.level, last + 1):
        forfeited = 0.0
        if level > finest.level:
            signal *= bias.ratio
            correction_variance *= variance_ratio
            summed += math.sqrt(correction_variance * stats.cost_of(level, True))
            pilots += max(pilot, stats.corrections[-1].size / 2) * stats.cost_of(level, True)
            forfeited = finest.size * finest.cost  # a single level cannot keep the samples of another
        left = signal + noise  # a new level shrinks the bias, but not its standard error
        left *= not info.is_exact_at(level)
        if left > LARGEST_BIAS_SHARE * (tolerance - info.hidden_bias) and level < last:
            continue
        variance = variance_target(tolerance, left + info.hidden_bias)
        single = finest.variance * stats.cost_of(level, False) / variance + forfeited
        depth = Depth(level, min(summed**2 / variance, single) + pilots)
        if best is not None and depth.cost >= best.cost:
            break
        best = depth
    assert best is not None
    return best


def variance_target(tolerance: float, bias: float) -> float:
    """What the bias leaves of the squared tolerance. If it leaves nothing, there is no use in going far below it."""
    return max(tolerance**2 - bias**2, bias**2 / 10)
