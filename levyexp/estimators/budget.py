"""Estimates at a fixed finest level and a fixed cost, as in section 4.3 of Abdulle, Blumenthal and Buckwar."""

import math

from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import InputError
from levyexp.estimators.base import Estimate, Estimates, Request, Round, Sampling, Term
from levyexp.estimators.bias import remaining_bias
from levyexp.estimators.controls import cross_fitted
from levyexp.estimators.fixed_verdict import observed_terms, report
from levyexp.estimators.level_statistics import Halt, LevelStatistics
from levyexp.estimators.outputs import Outputs

_PILOT_SHARE = 0.2
_LEAST_SAMPLES = 4


def spend_on_levels(outputs: Outputs, level: int, budget: float, measure: bool) -> Sampling[Estimates]:
    """N ∝ √(V/C): with the variances that the scheme's rate predicts, as in (3.12), or those that a pilot measures."""
    stats = outputs.prices[0]
    info = stats.info
    levels = range(info.first_level, level + 1)
    costs = [stats.cost_of(each, each > levels[0]) for each in levels]
    _check(info, level, budget, sum(costs))
    predicted = [2 ** (-(info.variance_rate or 1) * each) for each in levels]
    sizes = _shares(predicted, costs, [0] * len(costs), budget * (_PILOT_SHARE if measure else 1), _LEAST_SAMPLES)
    halt = ""
    try:
        yield from outputs.draw(
            [Request(each, size, each > levels[0]) for each, size in zip(levels, sizes, strict=True)]
        )
        variances = [term.variance for term in stats.telescope(0, likely=True)]
        more = _shares(variances, costs, sizes, budget, 0) if measure and any(variances) else []
        if requests := [
            Request(each, size, each > levels[0]) for each, size in zip(levels, more, strict=False) if size
        ]:
            yield from outputs.draw(requests)
    except Halt as reason:
        halt = str(reason)
    return _reports(outputs, level, halt)


def _shares(variances: list[float], costs: list[float], drawn: list[int], budget: float, least: int) -> list[int]:
    """How many more samples of each level to draw, so that the whole cost is the budget."""
    effort = sum(math.sqrt(variance * cost) for variance, cost in zip(variances, costs, strict=True))
    ideal = (budget * math.sqrt(variance / cost) / effort for variance, cost in zip(variances, costs, strict=True))
    wanted = [max(size - have - least, 0.0) for size, have in zip(ideal, drawn, strict=True)]
    left = budget - sum((have + least) * cost for have, cost in zip(drawn, costs, strict=True))
    scale = max(left, 0) / (sum(size * cost for size, cost in zip(wanted, costs, strict=True)) or 1)
    return [least + int(size * scale) for size in wanted]


def spend_on_one_level(outputs: Outputs, level: int, budget: float) -> Sampling[Estimates]:
    cost, halt = outputs.prices[0].cost_of(level, False), ""
    _check(outputs.prices[0].info, level, budget, cost)
    try:
        yield from outputs.draw([Request(level, int(budget / cost), False)])
    except Halt as reason:
        halt = str(reason)
    return _reports(outputs, level, halt)


def spend_with_controls(info: LevelInfo, level: int, budget: float) -> Sampling[Estimate]:
    """Spends the budget on one level, in two halves. Each is adjusted with the other's control coefficients."""
    cost = info.cost(level, False)
    _check(info, level, budget, cost)
    size = int(budget / cost)
    reply = yield Round([Request(level, half, False, fit=True) for half in (size // 2, size - size // 2)], budget)
    size, seconds = sum(sums.size for sums in reply.sums), sum(sums.seconds for sums in reply.sums)
    terms = (
        [Term(level, size, *cross_fitted(reply.sums[0].of("").joint, reply.sums[1].of("").joint, info), cost)]
        if size
        else []
    )
    return report(info, terms, _bias(LevelStatistics(info), level), size * cost, seconds, reply.halt or "")


def _reports(outputs: Outputs, level: int, halt: str) -> Estimates:
    estimates = [
        report(stats.info, observed_terms(stats), _bias(stats, level), stats.cost, stats.seconds, halt)
        for stats in outputs.prices
    ]
    return outputs.with_greeks(estimates, halt)


def _check(info: LevelInfo, level: int, budget: float, cost: float) -> None:
    if not info.first_level <= level <= info.last_level:
        raise InputError(f"estimators: level {level} is outside this scheme's {info.first_level} to {info.last_level}")
    if budget < _LEAST_SAMPLES * cost:
        raise InputError(
            f"estimators: a budget of {budget:g} is too small for level {level}; give {_LEAST_SAMPLES * cost:g} or more"
        )


def _bias(stats: LevelStatistics, level: int) -> float:
    info = stats.info
    if info.is_exact_at(level):
        return info.hidden_bias
    if len(stats.corrections) < 2:
        return math.nan
    return remaining_bias(stats.corrections, info).bound + info.hidden_bias
