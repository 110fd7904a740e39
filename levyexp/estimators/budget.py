"""Estimates at a fixed finest level and a fixed cost, as in section 4.3 of Abdulle, Blumenthal and Buckwar."""

import math
from dataclasses import replace

from levyexp.errors import InputError
from levyexp.estimators.base import Estimate, Ladder, Request, Round, Sampling, Term
from levyexp.estimators.bias import remaining_bias
from levyexp.estimators.controls import cross_fitted
from levyexp.estimators.ledger import Halt, Ledger
from levyexp.estimators.verdict import ladder_warnings, least_samples

_PILOT_SHARE = 0.2
_LEAST_SAMPLES = 4


def spend_on_levels(ledger: Ledger, level: int, budget: float, measure: bool) -> Sampling[Estimate]:
    """N ∝ √(V/C): with the variances that the scheme's rate predicts, as in (3.12), or those that a pilot measures."""
    ladder = ledger.ladder
    levels = range(ladder.first_level, level + 1)
    costs = [ledger.cost_of(each, each > levels[0]) for each in levels]
    _check(ladder, level, budget, sum(costs))
    predicted = [2 ** (-(ladder.variance_rate or 1) * each) for each in levels]
    sizes = _shares(predicted, costs, [0] * len(costs), budget * (_PILOT_SHARE if measure else 1), _LEAST_SAMPLES)
    halt = ""
    try:
        yield from ledger.draw(
            [Request(each, size, each > levels[0]) for each, size in zip(levels, sizes, strict=True)]
        )
        variances = [term.variance for term in ledger.telescope(0, likely=True)]
        more = _shares(variances, costs, sizes, budget, 0) if measure and any(variances) else []
        if requests := [
            Request(each, size, each > levels[0]) for each, size in zip(levels, more, strict=False) if size
        ]:
            yield from ledger.draw(requests)
    except Halt as reason:
        halt = str(reason)
    sampled = ledger.telescope(0) if ledger.payoffs else []
    terms = [Term(term.level, term.size, term.mean, term.moments.variance, term.cost) for term in sampled]
    estimate = _report(ladder, terms, ledger.cost, ledger.seconds, halt)
    if ladder.is_exact or len(ledger.corrections) < 2:
        return estimate
    bias = remaining_bias(ledger.corrections, ladder.weak_rate).bound + ladder.hidden_bias
    return replace(estimate, bias=bias, warnings=ladder_warnings(ladder, sum(term.samples for term in terms)))


def _shares(variances: list[float], costs: list[float], drawn: list[int], budget: float, least: int) -> list[int]:
    """How many more samples of each level to draw, so that the whole cost is the budget."""
    effort = sum(math.sqrt(variance * cost) for variance, cost in zip(variances, costs, strict=True))
    ideal = (budget * math.sqrt(variance / cost) / effort for variance, cost in zip(variances, costs, strict=True))
    wanted = [max(size - have - least, 0.0) for size, have in zip(ideal, drawn, strict=True)]
    left = budget - sum((have + least) * cost for have, cost in zip(drawn, costs, strict=True))
    scale = max(left, 0) / (sum(size * cost for size, cost in zip(wanted, costs, strict=True)) or 1)
    return [least + int(size * scale) for size in wanted]


def spend_on_one_level(ledger: Ledger, level: int, budget: float, controlled: bool) -> Sampling[Estimate]:
    cost = ledger.cost_of(level, False)
    _check(ledger.ladder, level, budget, cost)
    size = int(budget / cost)
    sizes = [size // 2, size - size // 2] if controlled else [size]
    reply = yield Round([Request(level, n, False, ledger.antithetic, fit=controlled) for n in sizes], budget)
    size, fine, terms = sum(sums.fine.size for sums in reply.sums), reply.sums[0].fine, []
    if size:
        mean, variance = (
            cross_fitted(*(sums.joint for sums in reply.sums)) if controlled else (fine.mean, fine.variance)
        )
        terms.append(Term(level, size, mean, variance, cost))
    spent = sum(term.samples for term in terms) * cost
    return _report(ledger.ladder, terms, spent, sum(sums.seconds for sums in reply.sums), reply.halt or "")


def _check(ladder: Ladder, level: int, budget: float, cost: float) -> None:
    if not ladder.first_level <= level <= ladder.last_level:
        raise InputError(
            f"estimators: level {level} is outside this scheme's {ladder.first_level} to {ladder.last_level}"
        )
    if budget < _LEAST_SAMPLES * cost:
        raise InputError(
            f"estimators: a budget of {budget:g} is too small for level {level}; give {_LEAST_SAMPLES * cost:g} or more"
        )


def _report(ladder: Ladder, terms: list[Term], cost: float, seconds: float, halt: str) -> Estimate:
    if not terms:
        return Estimate(math.nan, math.inf, math.inf, [], cost, seconds, [halt])
    std_error = math.sqrt(sum(term.variance / term.samples for term in terms))
    warnings, failures = ladder_warnings(ladder, sum(term.samples for term in terms)), [halt] if halt else []
    too_few = ladder.weight_moment > 1 and terms[0].samples < least_samples(ladder)
    if too_few or not ladder.has_variance or (std_error == 0 and not ladder.is_deterministic):
        std_error = math.inf
        failures.append("these samples give no sound error bar; raise the budget")
    if not ladder.is_exact:
        warnings.append("at a fixed level the bias is not estimated, so the interval covers the noise only")
    bias = ladder.hidden_bias if ladder.is_exact else math.nan
    return Estimate(sum(term.mean for term in terms), std_error, bias, terms, cost, seconds, failures, warnings)
