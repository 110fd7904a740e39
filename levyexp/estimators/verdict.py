"""Turns the samples drawn into an estimate, and says every way in which it may be wrong."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from levyexp.estimators.base import Estimate, Ladder, Term, is_exact_at
from levyexp.estimators.bias import growing_tail, has_peaked, remaining_bias
from levyexp.estimators.ledger import Ledger, Level, variance_of
from levyexp.estimators.reach import is_hopeless, least_samples, out_of_reach, samples_to_meet_jumps

_HEAVY_WEIGHT_MOMENT = 100
_WORRYING_VARIANCE_DOUBT = 0.35
# A run makes many consistency checks, some on skewed samples, and a false alarm fails it.
_INCONSISTENT_ERRORS = 6


def variance_doubt(terms: Sequence[Level]) -> tuple[float, Level]:
    """The relative standard error of the estimated variance of a sum, and the term that adds most to it."""
    doubts = [(term.variance - term.unseen) / term.size / math.sqrt(max(term.moments.events, 1)) for term in terms]
    total = variance_of(terms)
    return math.hypot(*doubts) / total if total else 0.0, terms[doubts.index(max(doubts))]


def inconsistency(coarser: Level, finer: Level, correction: Level) -> float:
    """By how many standard errors the coarse payoff of a correction misses the fine payoff of the level below."""
    gap = abs(finer.mean - correction.mean - coarser.mean)
    variance = max(coarser.variance, finer.variance, finer.moments.variance)  # the last is for Sobol samples
    error = math.sqrt(variance / coarser.size + variance / finer.size + correction.variance / correction.size)
    return gap / (error + 1e-12 * abs(finer.mean) + 1e-300)


def inconsistency_message(level: int, errors: float) -> str:
    return (
        f"the consistency check failed at level {level}: its coarse payoff misses the fine payoff of level "
        f"{level - 1} by {errors:.3g} standard errors, so the levels do not telescope; check the sampler's coupling"
    )


def ladder_warnings(ladder: Ladder, samples: int) -> list[str]:
    """What is known to be wrong before any sample is seen."""
    warnings = [ladder.caveat] if ladder.caveat else []
    if ladder.weight_moment > _HEAVY_WEIGHT_MOMENT:
        warnings.append(
            f"the likelihood weight has second moment {ladder.weight_moment:.3g}, so the effective sample size is "
            f"only {samples / ladder.weight_moment:.3g} of {samples:,}; {ladder.weight_remedy}"
        )
    if not ladder.has_variance:
        warnings.append(
            "the samples have infinite variance, so no error bar holds: "
            "price a bounded payoff, such as the put, or temper the jumps more"
        )
    return warnings


def conclude(ledger: Ledger, epsilon: float, start: int | None, halt: str) -> Estimate:
    """`start` is the position of the sum's first level: −1 for the finest alone, or None for the best there is."""
    ladder = ledger.ladder
    if not ledger.payoffs:
        return Estimate.none(halt, ledger.cost, ledger.seconds)
    terms = ledger.telescope(_best_start(ledger) if start is None else start % len(ledger.payoffs))
    std_error = math.sqrt(variance_of(terms))
    bias = ladder.hidden_bias + _level_bias(ledger, epsilon)
    failures = list(_failures(ledger, terms, epsilon, std_error, bias, halt))
    if ledger.corrections and not is_exact_at(ladder, ledger.top):  # small beside ε need not be small beside the noise
        bias = max(bias, min(growing_tail(ledger.corrections), math.sqrt(max(epsilon**2 - std_error**2, 0))))
    warnings = ladder_warnings(ladder, sum(term.size for term in terms))
    doubt, culprit = variance_doubt(terms)
    if ledger.is_blank or terms[0].size < least_samples(ladder) or not ladder.has_variance:
        std_error = math.inf  # the sample's own figure would look confident, and be wrong
    elif doubt > _WORRYING_VARIANCE_DOUBT:
        unsure = f"the variance rests on a few rare samples, and is uncertain by {doubt:.0%}"
        if ledger.knows_payoff(culprit.level):
            warnings.append(f"{unsure}; lower epsilon")
        else:
            std_error = math.inf
            failures.append(f"{unsure}, so the error is unknown: the payoff may depend on events too rare to simulate")
    rows = [Term(term.level, term.size, term.mean, term.variance, term.cost) for term in terms]
    value = sum(term.mean for term in terms)
    return Estimate(value, std_error, bias, rows, ledger.cost, ledger.seconds, failures, warnings)


def _best_start(ledger: Ledger) -> int:
    least, sums = least_samples(ledger.ladder), [ledger.for_choosing(start) for start in range(len(ledger.payoffs))]
    return min(range(len(sums)), key=lambda start: (sums[start][0].size < least, variance_of(sums[start])))


def _level_bias(ledger: Ledger, epsilon: float) -> float:
    if is_exact_at(ledger.ladder, ledger.top):
        return 0.0
    if not ledger.corrections or not has_peaked(ledger.corrections, epsilon):
        return math.inf
    return remaining_bias(ledger.corrections, ledger.ladder).bound


def _failures(
    ledger: Ledger, terms: list[Level], epsilon: float, std_error: float, bias: float, halt: str
) -> Iterator[str]:
    ladder = ledger.ladder
    for (coarser, finer), correction in zip(pairwise(ledger.payoffs), ledger.corrections, strict=True):
        errors = inconsistency(coarser, finer, correction)
        if errors > _INCONSISTENT_ERRORS and ladder.has_variance and not is_hopeless(ladder):
            yield inconsistency_message(finer.level, errors)
            break
    if is_hopeless(ladder):
        yield f"a sound error bar would take {least_samples(ladder):.2g} samples, so only a pilot was run"
    elif not ladder.has_variance:
        yield "the root mean square error is infinite"
    elif halt:
        yield halt
    elif ledger.is_blank:
        yield (
            f"every sample was {terms[0].mean:g}, so the error is unknown: the payoff may depend on an event "
            "too rare to simulate; check the strike and the barrier"
        )
    elif math.hypot(std_error, bias) > epsilon * (1 + 1e-9):
        yield _shortfall(ledger, epsilon, bias)


def _shortfall(ledger: Ledger, epsilon: float, bias: float) -> str:
    ladder = ledger.ladder
    if ladder.hidden_bias > max(bias / 2, epsilon / 2):
        return f"all levels share a bias of up to {ladder.hidden_bias:.2g}; {ladder.hidden_bias_remedy}"
    if math.isinf(bias):
        return (
            f"the corrections had not begun to shrink by level {ledger.top}, the last allowed, so the bias is unknown"
        )
    return f"the bias is still {bias:.2g} at level {ledger.top}, the last allowed; {ladder.last_level_remedy}"


def observed_terms(ledger: Ledger) -> list[Term]:
    """The whole telescoping sum, with the variances just as they were sampled."""
    sampled = ledger.telescope(0) if ledger.payoffs else []
    return [Term(term.level, term.size, term.mean, term.moments.variance, term.cost) for term in sampled]


def with_unseen(ladder: Ladder, terms: list[Term]) -> list[Term]:
    """The payoff's term gains the variance that its samples cannot be expected to have met."""
    payoff, *corrections = terms
    return [payoff._replace(variance=payoff.variance + ladder.unseen_variance(payoff.samples)), *corrections]


def _std_error(terms: list[Term]) -> float:
    return math.sqrt(sum(term.variance / term.samples for term in terms))


def report(ladder: Ladder, terms: list[Term], bias: float, cost: float, seconds: float, failure: str) -> Estimate:
    """For estimators that follow a fixed recipe. A bias of NaN is one that was not estimated."""
    if not terms:
        return Estimate.none(failure, cost, seconds)
    seen_error = _std_error(terms)
    terms = with_unseen(ladder, terms)
    std_error = _std_error(terms)
    warnings, failures = ladder_warnings(ladder, sum(term.samples for term in terms)), [failure] if failure else []
    least = least_samples(ladder) if ladder.weight_moment > 1 else samples_to_meet_jumps(ladder)
    if reason := out_of_reach(ladder, seen_error):
        std_error = math.inf
        failures.append(reason)
    elif terms[0].samples < least or not ladder.has_variance or (seen_error == 0 and not ladder.is_deterministic):
        std_error = math.inf
        failures.append("these samples give no sound error bar; draw more")
    if math.isnan(bias):
        warnings.append("at a fixed level the bias is not estimated, so the interval covers the noise only")
    return Estimate(sum(term.mean for term in terms), std_error, bias, terms, cost, seconds, failures, warnings)
