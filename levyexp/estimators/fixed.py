"""Estimates that follow a fixed recipe from a paper: a given budget, or the classic stopping rule.

The recipe decides what is sampled. The error is that of the error budget, as for any other estimate.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import InputError
from levyexp.estimators.allocation import effort, likely
from levyexp.estimators.error_budget import Term
from levyexp.estimators.moments import Moments
from levyexp.estimators.requests import Request, Sampling
from levyexp.estimators.tally import GreekOutput, Halt, Output, Tally
from levyexp.estimators.verdict import Estimate, Estimates, conclude, conclude_all, out_of_reach, shared_bias_message

_PILOT_SHARE = 0.2
_LEAST_SAMPLES = 4
_CLASSIC_SAMPLES, _CLASSIC_CORRECTIONS = 100, 2


# A fixed finest level and a fixed cost, as in section 4.3 of Abdulle, Blumenthal and Buckwar.


def spend_on_levels(outputs: Sequence[Output], level: int, budget: float, measure: bool) -> Sampling[Estimates]:
    """N ∝ √(V/C): with the variances that the scheme's rate predicts, as in (3.12), or those that a pilot measures."""
    tally, halt = Tally(outputs), ""
    levels = range(tally.info.first_level, level + 1)
    costs = [tally.cost_of(each, each > levels[0]) for each in levels]
    _check(tally.info, level, budget, sum(costs))

    def requests(sizes: list[int]) -> list[Request]:
        return [Request(each, size, each > levels[0]) for each, size in zip(levels, sizes, strict=True) if size]

    predicted = [2 ** (-(tally.info.rates.variance or 1) * each) for each in levels]
    sizes = _shares(predicted, costs, [0] * len(costs), budget * (_PILOT_SHARE if measure else 1), _LEAST_SAMPLES)
    try:
        yield from tally.draw(requests(sizes))
        variances = [term.variance for term in likely(outputs[0].measure(tally, 0)[1]).terms]
        if measure and any(variances) and (more := requests(_shares(variances, costs, sizes, budget, 0))):
            yield from tally.draw(more)
    except Halt as reason:
        halt = str(reason)
    return _conclude(outputs, tally, halt)


def _shares(variances: list[float], costs: list[float], drawn: list[int], budget: float, least: int) -> list[int]:
    """How many more samples of each level to draw, so that the whole cost is the budget."""
    effort = sum(math.sqrt(variance * cost) for variance, cost in zip(variances, costs, strict=True))
    ideal = (budget * math.sqrt(variance / cost) / effort for variance, cost in zip(variances, costs, strict=True))
    wanted = [max(size - have - least, 0.0) for size, have in zip(ideal, drawn, strict=True)]
    left = budget - sum((have + least) * cost for have, cost in zip(drawn, costs, strict=True))
    scale = max(left, 0) / (sum(size * cost for size, cost in zip(wanted, costs, strict=True)) or 1)
    return [least + int(size * scale) for size in wanted]


def spend_on_one_level(outputs: Sequence[Output], tally: Tally, level: int, budget: float) -> Sampling[Estimates]:
    cost, halt = tally.cost_of(level, False), ""
    _check(tally.info, level, budget, cost)
    try:
        yield from tally.draw([Request(level, int(budget / cost), False)])
    except Halt as reason:
        halt = str(reason)
    return _conclude(outputs, tally, halt)


def _check(info: LevelInfo, level: int, budget: float, cost: float) -> None:
    if not info.first_level <= level <= info.last_level:
        raise InputError(f"estimators: level {level} is outside this scheme's {info.first_level} to {info.last_level}")
    if budget < _LEAST_SAMPLES * cost:
        raise InputError(
            f"estimators: a budget of {budget:g} is too small for level {level}; give {_LEAST_SAMPLES * cost:g} or more"
        )


def _conclude(outputs: Sequence[Output], tally: Tally, halt: str) -> Estimates:
    """A recipe has no target to miss."""
    outputs = [replace(output, target=math.inf) for output in outputs]
    if not tally.levels:
        return conclude_all(outputs, tally, 0, halt)
    return {output.name: _estimate(output, tally, halt) for output in outputs}


def _estimate(output: Output, tally: Tally, halt: str) -> Estimate:
    """A recipe cannot draw more to make sure of its bias, so it says what is left in doubt."""
    (value, budget), finest, doubt = output.measure(tally, 0), tally.levels[-1], ""
    if len(tally.levels) < 3 and not output.info.is_exact_at(finest):
        budget = budget._replace(level_bias=math.nan)
        doubt = "at a fixed level the bias is not estimated, so the interval covers the noise only"
    elif budget.growth_factor:
        budget = budget.presuming_peak()
        doubt = (
            f"the corrections had not begun to shrink by level {finest}, so the bias is only a loose bound; "
            "use a finer level"
            if budget.growth_factor
            else "the samples are too few to show that the corrections shrink, so the bias may be larger than is "
            "reported; raise budget or pilot"
        )
    found = conclude(output, value, budget, tally, halt)
    if isinstance(output, GreekOutput):
        return found
    if reason := out_of_reach(output.info, found.errors.sampling_error):
        found = replace(found, errors=found.errors._replace(unseen_error=math.inf), failures=[reason])
    return replace(found, warnings=[*found.warnings, doubt]) if doubt else found


# The stopping rule of Giles (2008), as section 5 of Belomestny and Nagapetyan (2017) states it.


def classic_rule(output: Output, pilot: int | None) -> Sampling[Estimates]:
    """It believes the variance of every correction, assumes a weak rate of 1, and gives the bias half of ε²."""
    tally, info, epsilon, halt = Tally([output]), output.info, output.target, ""
    levels = range(info.first_level, min(info.first_level + _CLASSIC_CORRECTIONS, info.last_level) + 1)
    try:
        yield from tally.draw([Request(level, pilot or _CLASSIC_SAMPLES, level > levels[0]) for level in levels])
        add_level = False
        while True:
            payoff, *corrections = output.measure(tally, 0)[1].statistics.terms
            terms = [payoff._replace(variance=payoff.variance + payoff.tail), *corrections]
            if requests := _classic_samples(tally, terms, epsilon, add_level, pilot or 2):
                add_level = False
                yield from tally.draw(requests)
            elif len(corrections) >= _CLASSIC_CORRECTIONS and _classic_bias(corrections) < epsilon / math.sqrt(2):
                break
            elif terms[-1].level >= info.last_level:
                raise Halt(f"level {terms[-1].level}, the last allowed, is not fine enough; {info.advice.last_level}")
            else:
                add_level = True
        noise = math.sqrt(sum(term.variance / term.size for term in terms))
        if math.hypot(noise, _classic_bias(corrections) + info.doubts.shared_bias) > 1.01 * epsilon:
            halt = shared_bias_message(info)
    except Halt as reason:
        halt = str(reason)
    (found,) = _conclude([output], tally, halt).values()
    if not found.failures and found.errors.rmse > epsilon:
        found.warnings.append("the classic rule has stopped, but the error that is reported is still above ε")
    return {output.name: found}


def _classic_bias(corrections: list[Term]) -> float:
    return max(abs(corrections[-2].mean) / 2, abs(corrections[-1].mean))


def _classic_samples(tally: Tally, terms: list[Term], epsilon: float, add_level: bool, least: int) -> list[Request]:
    """Step 3, on the variance of one sample. A new level is taken to have half of the variance of the last."""
    if add_level:
        level = terms[-1].level + 1
        terms = [*terms, Term(level, Moments(), tally.cost_of(level, True), terms[-1].variance / 2)]
    scale = 2 * effort(terms) / epsilon**2
    sizes = [max(math.ceil(scale * math.sqrt(term.variance / term.cost)), least) for term in terms]
    if all(size <= 1.01 * term.size for term, size in zip(terms, sizes, strict=True)):
        return []
    return [
        Request(term.level, size - term.size, term is not terms[0])
        for term, size in zip(terms, sizes, strict=True)
        if size > term.size
    ]
