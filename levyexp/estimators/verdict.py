"""Turns the samples drawn into an estimate, and says every way in which it may be wrong."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Estimate, Term
from levyexp.estimators.bias import has_peaked, level_bias
from levyexp.estimators.level_statistics import LevelStatistics, SampledTerm, variance_of
from levyexp.estimators.reach import least_samples, weight_is_too_heavy

_HEAVY_WEIGHT_MOMENT = 100
_WORRYING_VARIANCE_ERROR = 0.35
# A run makes many consistency checks, some on skewed samples, and a false alarm fails it.
_INCONSISTENT_ERRORS = 6


def std_error_of_variance(terms: Sequence[SampledTerm]) -> tuple[float, SampledTerm]:
    """The relative standard error of the estimated variance of a sum, and the term that adds most to it."""
    std_errors = [(term.variance - term.unseen) / term.size / math.sqrt(max(term.moments.events, 1)) for term in terms]
    total = variance_of(terms)
    return math.hypot(*std_errors) / total if total else 0.0, terms[std_errors.index(max(std_errors))]


def inconsistency(coarser: SampledTerm, finer: SampledTerm, correction: SampledTerm) -> float:
    """By how many standard errors the coarse payoff of a correction misses the fine payoff of the coarser level."""
    gap = abs(finer.mean - correction.mean - coarser.mean)
    variance = max(coarser.variance, finer.variance, finer.moments.variance)  # the last is for Sobol samples
    error = math.sqrt(variance / coarser.size + variance / finer.size + correction.variance / correction.size)
    return gap / (error + 1e-12 * abs(finer.mean) + 1e-300)


def inconsistency_message(level: int, errors: float) -> str:
    return (
        f"the consistency check failed at level {level}: its coarse payoff misses the fine payoff of level "
        f"{level - 1} by {errors:.3g} standard errors, so the levels do not telescope; check the sampler's coupling"
    )


def shared_bias_message(info: LevelInfo) -> str:
    return f"all levels share a bias of up to {info.hidden_bias:.2g}; {info.hidden_bias_remedy}"


def prior_warnings(info: LevelInfo, samples: int) -> list[str]:
    """What is known to be wrong before any sample is seen."""
    warnings = [info.caveat] if info.caveat else []
    if info.weight_moment > _HEAVY_WEIGHT_MOMENT:
        warnings.append(
            f"the likelihood weight has second moment {info.weight_moment:.3g}, so the effective sample size is "
            f"only {samples / info.weight_moment:.3g} of {samples:,}; {info.weight_remedy}"
        )
    if not info.has_variance:
        warnings.append(
            "the samples have infinite variance, so no error bar holds: "
            "price a bounded payoff, such as the put, or temper the jumps more"
        )
    return warnings


def conclude(stats: LevelStatistics, epsilon: float, start: int | None, halt: str) -> Estimate:
    """The estimate that the samples give, with its failures and warnings.

    `start` is the position of the sum's first level: −1 for the finest alone, or None for the best there is.
    """
    info = stats.info
    if not stats.payoffs:
        return Estimate.none(halt, stats.cost, stats.seconds)
    terms = stats.telescope(best_start(stats) if start is None else start % len(stats.payoffs))
    std_error = math.sqrt(variance_of(terms))
    bias = info.hidden_bias + level_bias(stats)
    failures = list(_failures(stats, terms, epsilon, std_error, bias, halt))
    warnings = prior_warnings(info, sum(term.size for term in terms))
    relative_error, culprit = std_error_of_variance(terms)
    if stats.is_blank or terms[0].size < least_samples(info) or not info.has_variance:
        std_error = math.inf  # the sample's own figure would look confident, and be wrong
    elif relative_error > _WORRYING_VARIANCE_ERROR:
        unsure = f"the variance rests on a few rare samples, and is uncertain by {relative_error:.0%}"
        if stats.knows_payoff(culprit.level):
            warnings.append(unsure if failures else f"{unsure}; for more samples, raise the estimator's option pilot")
        else:
            std_error = math.inf
            failures.append(f"{unsure}, so the error is unknown: the payoff may depend on events too rare to simulate")
    rows = [Term(term.level, term.size, term.mean, term.variance, term.cost) for term in terms]
    value = sum(term.mean for term in terms)
    return Estimate(value, std_error, bias, rows, stats.cost, stats.seconds, failures, warnings)


def best_start(stats: LevelStatistics) -> int:
    least, sums = least_samples(stats.info), [stats.for_choosing(start) for start in range(len(stats.payoffs))]
    return min(range(len(sums)), key=lambda start: (sums[start][0].size < least, variance_of(sums[start])))


def _failures(
    stats: LevelStatistics, terms: list[SampledTerm], epsilon: float, std_error: float, bias: float, halt: str
) -> Iterator[str]:
    info = stats.info
    for (coarser, finer), correction in zip(pairwise(stats.payoffs), stats.corrections, strict=True):
        errors = inconsistency(coarser, finer, correction)
        if errors > _INCONSISTENT_ERRORS and info.has_variance and not weight_is_too_heavy(info):
            yield inconsistency_message(finer.level, errors)
            break
    if weight_is_too_heavy(info):
        yield f"a sound error bar would take {least_samples(info):.2g} samples, so only a pilot was run"
    elif not info.has_variance:
        yield "the root mean square error is infinite"
    elif halt:
        yield halt
    elif stats.is_blank:
        yield (
            f"every sample was {terms[0].mean:g}, so the error is unknown: the payoff may depend on an event "
            f"too rare to simulate; {info.blank_remedy or 'check the parameters'}"
        )
    elif math.hypot(std_error, bias) > epsilon * (1 + 1e-9):
        yield _shortfall(stats, epsilon, bias)


def _shortfall(stats: LevelStatistics, epsilon: float, bias: float) -> str:
    info = stats.info
    if info.hidden_bias > max(bias / 2, epsilon / 2):
        return shared_bias_message(info)
    if not (stats.corrections and has_peaked(stats.corrections)):
        return f"the corrections had not begun to shrink by level {stats.top}, the last allowed, so the bias is unknown"
    return f"the bias is still {bias:.2g} at level {stats.top}, the last allowed; {info.last_level_remedy}"
