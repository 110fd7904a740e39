"""The estimate of a method that follows a fixed recipe: a fixed budget, or the classic stopping rule.

It takes the variances as they were sampled. `verdict` serves the adaptive driver, whose variances are cautious.
"""

import math

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Estimate, Term
from levyexp.estimators.level_statistics import LevelStatistics
from levyexp.estimators.reach import least_samples, out_of_reach, samples_to_meet_jumps
from levyexp.estimators.verdict import prior_warnings


def observed_terms(stats: LevelStatistics) -> list[Term]:
    """The whole telescoping sum, with the variances just as they were sampled."""
    sampled = stats.telescope(0) if stats.payoffs else []
    return [Term(term.level, term.size, term.mean, term.moments.variance, term.cost) for term in sampled]


def with_unseen(info: LevelInfo, terms: list[Term]) -> list[Term]:
    """The payoff's term gains the variance that its samples cannot be expected to have met."""
    payoff, *corrections = terms
    return [payoff._replace(variance=payoff.variance + info.unseen_variance(payoff.samples)), *corrections]


def std_error_of(terms: list[Term]) -> float:
    """√(Σ V/N), the standard error of the sum of the terms' means."""
    return math.sqrt(sum(term.variance / term.samples for term in terms))


def report(info: LevelInfo, terms: list[Term], bias: float, cost: float, seconds: float, failure: str) -> Estimate:
    """The sum of the terms as an estimate, with its failures and warnings. A bias of NaN was not estimated."""
    if not terms:
        return Estimate.none(failure, cost, seconds)
    seen_error = std_error_of(terms)
    terms = with_unseen(info, terms)
    std_error = std_error_of(terms)
    warnings, failures = prior_warnings(info, sum(term.samples for term in terms)), [failure] if failure else []
    least = least_samples(info) if info.weight_moment > 1 else samples_to_meet_jumps(info)
    if reason := out_of_reach(info, seen_error):
        std_error = math.inf
        failures.append(reason)
    elif terms[0].samples < least or not info.has_variance or (seen_error == 0 and not info.is_deterministic):
        std_error = math.inf
        failures.append("these samples give no sound error bar; draw more")
    if math.isnan(bias):
        warnings.append("at a fixed level the bias is not estimated, so the interval covers the noise only")
    return Estimate(sum(term.mean for term in terms), std_error, bias, terms, cost, seconds, failures, warnings)
