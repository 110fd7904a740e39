"""The least cost of a given error: where to start the telescoping sum, where to end it, and each term's samples.

These are plans. They use the most likely variances, and a wrong plan costs work but cannot make an error bar wrong.
"""

import math
from collections.abc import Sequence
from functools import reduce
from statistics import fmean
from typing import NamedTuple

from levyexp.bounds.policy import POLICY
from levyexp.estimators.error_budget import BiasFit, ErrorBudget, Statistics, Term
from levyexp.estimators.moments import Moments
from levyexp.estimators.rates import Measurement, fit_decay
from levyexp.estimators.tally import Tally


def likely(budget: ErrorBudget) -> Statistics:
    """The terms with their most likely variances. Each keeps its total, of which the rest is expected to fade.

    A correction that has met few events is likely to have the variance of the next coarser one, carried on at its rate.
    """

    def planned(term: Term, guess: float = 0.0) -> Term:
        variance = term.total - term.fading
        if term.moments.second < POLICY.enough_events * term.event_square:
            variance = max(variance, min(guess, term.total))
        return term._replace(variance=variance, unseen=term.total - variance)

    payoffs, corrections, start = budget.statistics
    ratio, likely_corrections = 2 ** -(budget.info.rates.variance or 0), list[Term]()
    for term in corrections:
        likely_corrections.append(planned(term, likely_corrections[-1].variance * ratio if likely_corrections else 0))
    return Statistics([*map(planned, payoffs)], likely_corrections, start)


def sums_to_choose_from(statistics: Statistics) -> list[list[Term]]:
    """The sum from each start, with the payoff's variance and J² pooled over the levels unless it clearly differs.

    Under a skewed payoff, the level where either came out lowest has a low mean too. To choose by it is a bias.
    """
    pooled, sums = reduce(Moments.merge, (term.moments for term in statistics.payoffs)), []
    event_square = fmean(term.event_square for term in statistics.payoffs)
    for start, payoff in enumerate(statistics.payoffs):
        own, noise = payoff.moments.variance, pooled.variance * math.sqrt(pooled.kurtosis / payoff.size)
        if abs(own - pooled.variance) < POLICY.clear_errors * noise:
            # This is the share that Sobol points leave. Beside a far larger tail it is rounding, and of either sign.
            gain = min(max(payoff.variance - payoff.tail, 0) / own, 1) if payoff.shifts and own else 1.0
            unseen = payoff.unseen * event_square / (payoff.event_square or event_square or 1)
            payoff = payoff._replace(variance=gain * pooled.variance + payoff.tail, unseen=unseen)
        sums.append([payoff, *statistics.corrections[start:]])
    return sums


def effort(terms: Sequence[Term]) -> float:
    """Σ √(V·C). Its square over the variance wanted is the least cost that reaches that variance."""
    return sum(math.sqrt(term.variance * term.cost) for term in terms)


def variance_of(terms: Sequence[Term]) -> float:
    """The variance of the sum of the terms' means, seen and unseen."""
    return sum(term.total / term.size for term in terms)


def sample_sizes(terms: Sequence[Term], variance: float) -> list[float]:
    """The cheapest sizes that reach this variance, given that each term's unseen variance fades like 1/N.

    A first pass holds that part fixed, and so asks for too many. Where it is all of a term's variance, the right size
    is the geometric mean of that and the present one. So a second pass takes the unseen variance at that size.
    """
    first = _sizes_at(terms, [term.total for term in terms], variance)
    faded = [term.variance + term.unseen * math.sqrt(term.size / size) for term, size in zip(terms, first, strict=True)]
    return _sizes_at(terms, faded, variance)


def _sizes_at(terms: Sequence[Term], variances: list[float], variance: float) -> list[float]:
    """N ∝ √(V/C), after crediting the terms that already have more than their share."""
    sizes, short = [float(term.size) for term in terms], list(range(len(terms)))
    while short:
        scale = sum(math.sqrt(variances[k] * terms[k].cost) for k in short) / variance
        wanted = {k: scale * math.sqrt(variances[k] / terms[k].cost) for k in short}
        if not (ample := [k for k in short if sizes[k] >= wanted[k]]):
            return [wanted.get(k, size) for k, size in enumerate(sizes)]
        variance -= sum(variances[k] / sizes[k] for k in ample)
        short = [k for k in short if k not in ample]
    return sizes


def cheapest_start(statistics: Statistics, variance: float, least_samples: float) -> int:
    """The position of the first level that leaves the least still to pay: early levels can cost more than they save.

    Of several that leave nothing, it is the one with the least variance. The few shifts of Sobol points cannot tell
    which that is, and their least scatter goes with a low mean, so there it is the one with the least Σ 1/N.
    """

    def still_to_pay(terms: list[Term]) -> tuple[float, float]:
        scale = effort(terms) / variance
        owed = [scale * math.sqrt(term.variance * term.cost) - term.size * term.cost for term in terms]
        owed[0] = max(owed[0], (least_samples - terms[0].size) * terms[0].cost)
        # No term can do with fewer samples than bring its unseen variance alone down to the whole allowance.
        fading = [(math.sqrt(term.unseen * term.size / variance) - term.size) * term.cost for term in terms]
        doubt = sum(1 / term.size for term in terms) if terms[0].shifts else variance_of(terms)
        return sum(max(*amounts, 0) for amounts in zip(owed, fading, strict=True)), doubt

    costs = [*map(still_to_pay, sums_to_choose_from(statistics))]
    return costs.index(min(costs))


def surest_start(budget: ErrorBudget) -> int:
    """The position of the first level whose sum has the least variance, if no more samples are to come."""
    sums, fewest = sums_to_choose_from(likely(budget)), budget.info.doubts.fewest_samples
    return min(range(len(sums)), key=lambda k: (sums[k][0].size < fewest, variance_of(sums[k])))


class Depth(NamedTuple):
    level: int
    cost: float


def cheapest_depth(
    tally: Tally,
    statistics: Statistics,
    fit: BiasFit,
    tolerance: float,
    shared_bias: float,
    multilevel: bool,
    pilot: int,
) -> Depth:
    """The finest level that meets the tolerance at least cost, by extrapolating the bias and the likely variances.

    The variance gets all of the squared tolerance that the bias leaves.
    """
    (payoffs, corrections, _), info = statistics, tally.info
    finest, room, last = payoffs[-1], tolerance - shared_bias, max(info.deepest_useful, payoffs[-1].level)
    starts = range(len(payoffs) if multilevel else 0)
    summed = min((effort([payoffs[start], *corrections[start:]]) for start in starts), default=math.inf)
    variance_ratio = 2 ** -(info.rates.variance or _fitted_variance_rate(corrections))
    correction_variance = corrections[-1].variance if corrections else 0.0
    noise = POLICY.bias_errors * min(fit.noise, POLICY.bias_noise_share * room)
    best, signal, pilots = None, fit.signal, 0.0
    for level in range(finest.level, last + 1):
        forfeited = 0.0
        if level > finest.level:
            signal *= 2**-fit.rate
            correction_variance *= variance_ratio
            summed += math.sqrt(correction_variance * tally.cost_of(level, True))
            pilots += max(pilot, corrections[-1].size / 2) * tally.cost_of(level, True)
            forfeited = finest.size * finest.cost  # a single level cannot keep the samples of another
        left = 0.0 if info.is_exact_at(level) else signal + noise  # a new level does not shrink the fit's noise
        if left > POLICY.largest_bias_share * room and level < last:
            continue
        variance = variance_target(tolerance, left + shared_bias)
        single = finest.variance * tally.cost_of(level, False) / variance + forfeited
        depth = Depth(level, min(summed**2 / variance, single) + pilots)
        if best is not None and depth.cost >= best.cost:
            break
        best = depth
    assert best is not None
    return best


def _fitted_variance_rate(corrections: list[Term]) -> float:
    fitted = fit_decay([Measurement(term.level, term.variance, 0.0) for term in corrections], POLICY.fitted_corrections)
    return max(fitted.value, 0.0) if fitted else 0.0


def variance_target(tolerance: float, bias: float) -> float:
    """What the bias leaves of the squared tolerance. If it leaves nothing, there is no use in going far below it."""
    return max(tolerance**2 - bias**2, bias**2 / 10)
