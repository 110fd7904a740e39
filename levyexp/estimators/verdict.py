"""Turns an error budget into an estimate, and says in words every way in which that may be wrong."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from levyexp.bounds.level_info import MOST_SAMPLES, LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.estimators.error_budget import ErrorBudget, Obstacle, Term
from levyexp.estimators.tally import GreekOutput, Output, Tally

_HEAVY_WEIGHT_MOMENT = 100
# An estimate is declined at once only if so much of the payoff's variance lies beyond `MOST_SAMPLES`.
_TAIL_SHARE = 0.1


class Errors(NamedTuple):
    """The four parts of an error, named as their columns are."""

    sampling_error: float = math.nan
    unseen_error: float = math.inf
    level_bias: float = math.inf
    approximation_bias: float = 0.0

    @property
    def std_error(self) -> float:
        return math.hypot(self.sampling_error, self.unseen_error)

    @property
    def bias(self) -> float:
        return self.level_bias + self.approximation_bias

    @property
    def rmse(self) -> float:
        return math.hypot(self.std_error, self.bias)


class AllocationRow(NamedTuple):
    level: int
    samples: int
    mean_diff: float
    variance_diff: float
    cost: float


class BudgetRow(NamedTuple):
    """A term of the sum, or a correction below its start, with all that its share of the error is computed from."""

    level: int
    term: str
    in_sum: bool
    samples: int
    mean: float
    abs_mean: float
    variance: float
    event_size: float
    tail_variance: float
    unseen_variance: float
    bias_factor: float
    growth_factor: float
    weak_rate: float
    settling_level: float


@dataclass(frozen=True)
class Estimate:
    value: float = math.nan
    errors: Errors = field(default_factory=Errors)
    cost: float = 0.0
    seconds: float = 0.0
    failures: list[str] = field(default_factory=list)
    """Why the accuracy was not reached; empty if it was."""
    warnings: list[str] = field(default_factory=list)
    allocation: list[AllocationRow] = field(default_factory=list)
    budget: list[BudgetRow] = field(default_factory=list)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Estimate":
        rows = {"allocation": AllocationRow, "budget": BudgetRow}
        typed: dict[str, Any] = {key: [kind(*row) for row in plain[key]] for key, kind in rows.items()}
        return replace(cls(**plain), errors=Errors(*plain["errors"]), **typed)


Estimates = dict[str, Estimate]
"""By the names of the outputs."""


def conclude_all(outputs: Sequence[Output], tally: Tally, start: int, halt: str) -> Estimates:
    """Every output's estimate from the sum that starts at this position. `halt` is why sampling ended early, if so."""
    if not tally.levels:
        return {each.name: no_estimate(each, halt, tally.cost, tally.seconds) for each in outputs}
    return {each.name: conclude(each, *each.measure(tally, start), tally, halt) for each in outputs}


def no_estimate(output: Output, reason: str, cost: float = 0.0, seconds: float = 0.0) -> Estimate:
    if isinstance(output, GreekOutput):
        return Estimate(failures=["the price has no estimate"] if output.target < math.inf else [])
    return Estimate(cost=cost, seconds=seconds, failures=[reason])


def conclude(output: Output, value: float, budget: ErrorBudget, tally: Tally, halt: str) -> Estimate:
    """The target decides only whether the estimate has failed. Its errors are those of the budget."""
    errors = Errors(budget.sampling, budget.unseen, budget.level_bias, budget.approximation_bias)
    is_short = output.target < math.inf and not errors.rmse <= output.target * (1 + 1e-9)
    if isinstance(output, GreekOutput):
        return Estimate(value, errors, failures=[halt or _greek_shortfall(errors)] if is_short else [])
    failures = list(_inconsistencies(budget))[:1]
    if reason := _no_error_bar(budget, halt) or halt or (_shortfall(budget) if is_short else ""):
        failures.append(reason)
    terms = budget.statistics.terms
    warnings = prior_warnings(budget.info, sum(term.size for term in terms))
    if not failures:
        warnings += _thin_sample_warnings(budget)
    allocation = [AllocationRow(term.level, term.size, term.mean, term.total, term.cost) for term in terms]
    return Estimate(value, errors, tally.cost, tally.seconds, failures, warnings, allocation, _rows(budget))


def _rows(budget: ErrorBudget) -> list[BudgetRow]:
    """A row for the payoff that the sum starts from, and one for each correction, whether or not it is in the sum."""
    payoff, corrections, fit = budget.statistics.terms[0], budget.statistics.corrections, budget.fit
    factors = dict(zip((term.level for term in reversed(corrections)), reversed(fit.factors), strict=False))

    def row(term: Term, kind: str, in_sum: bool, bias_factor: float = 0.0, growth_factor: float = 0.0) -> BudgetRow:
        sampled = term.size, term.mean, term.moments.magnitude, term.variance
        unseen = math.sqrt(term.event_square), term.tail, term.unseen
        profile = (fit.rate, budget.info.rates.settling_level) if bias_factor else (math.nan, math.nan)
        return BudgetRow(term.level, kind, in_sum, *sampled, *unseen, bias_factor, growth_factor, *profile)

    rows = [row(payoff, "payoff", True)]
    for term in corrections:
        growth_factor = budget.growth_factor if term is corrections[-1] else 0.0
        rows.append(row(term, "correction", term.level > payoff.level, factors.get(term.level, 0.0), growth_factor))
    return rows


# What is known before any sample is drawn.


def out_of_reach(info: LevelInfo, epsilon: float) -> str | None:
    """Why no sample can reach this error, if the paths that it would still miss are what stands in the way."""
    if info.doubts.weight_is_too_heavy:
        return None
    missed = info.doubts.tail_variance(MOST_SAMPLES)
    least_error = math.sqrt(missed / MOST_SAMPLES)
    if least_error <= epsilon or missed < _TAIL_SHARE * info.doubts.tail_variance(1):
        return None
    return (
        "the payoff's value or variance lies in paths too rare to draw: by the model's exponent, those that a billion "
        f"samples would miss leave an error of up to {least_error:.1g}. {info.advice.rare_paths}; or try "
        "'levyexp reference'"
    )


def prior_warnings(info: LevelInfo, samples: int) -> list[str]:
    warnings = [info.advice.always] if info.advice.always else []
    if info.doubts.weight_moment > _HEAVY_WEIGHT_MOMENT:
        warnings.append(
            f"the likelihood weight has second moment {info.doubts.weight_moment:.3g}, so the effective sample size is "
            f"only {samples / info.doubts.weight_moment:.3g} of {samples:,}; {info.advice.weight}"
        )
    if not info.doubts.has_variance:
        warnings.append(
            "the samples have infinite variance, so no error bar holds: "
            "price a bounded payoff, such as the put, or temper the jumps more"
        )
    return warnings


# Whether the levels telescope.


def inconsistency(coarser: Term, finer: Term, correction: Term) -> float:
    """By how many standard errors the coarse payoff of a correction misses the fine payoff of the coarser level."""
    gap = abs(finer.mean - correction.mean - coarser.mean)
    variance = max(coarser.total, finer.total, finer.moments.variance)  # the last is for Sobol samples
    error = math.sqrt(variance / coarser.size + variance / finer.size + correction.total / correction.size)
    return gap / (error + 1e-12 * abs(finer.mean) + 1e-300)


def inconsistency_message(level: int, errors: float) -> str:
    return (
        f"the consistency check failed at level {level}: its coarse payoff misses the fine payoff of level "
        f"{level - 1} by {errors:.3g} standard errors, so the levels do not telescope; check the sampler's coupling"
    )


def _inconsistencies(budget: ErrorBudget) -> Iterator[str]:
    if budget.info.doubts.has_variance and not budget.info.doubts.weight_is_too_heavy:
        for (coarser, finer), correction in zip(
            pairwise(budget.statistics.payoffs), budget.statistics.corrections, strict=False
        ):
            if (errors := inconsistency(coarser, finer, correction)) > POLICY.wrong_errors:
                yield inconsistency_message(finer.level, errors)


# Why an estimate has failed.


def _no_error_bar(budget: ErrorBudget, halt: str) -> str:
    info, obstacle = budget.info, budget.obstacle
    if info.doubts.weight_is_too_heavy:
        return f"a sound error bar would take {info.doubts.fewest_samples:.2g} samples, so only a pilot was run"
    if obstacle is Obstacle.INFINITE_VARIANCE:
        return "the root mean square error is infinite"
    if obstacle is None or halt:
        return ""
    if obstacle is Obstacle.TOO_FEW_SAMPLES:
        return "these samples give no sound error bar; draw more"
    if budget.is_blank:
        return _nothing_varied(budget, "the error is unknown")
    return (
        "the variance rests on a few rare samples, so the error is unknown: the payoff may depend on events too rare "
        "to simulate"
    )


def _nothing_varied(budget: ErrorBudget, consequence: str) -> str:
    return (
        f"every sample was {budget.statistics.terms[0].mean:g}, so {consequence}: the payoff may depend on an event "
        f"too rare to simulate; {budget.info.advice.no_variation}"
    )


def _thin_sample_warnings(budget: ErrorBudget) -> list[str]:
    if budget.is_blank:
        return [_nothing_varied(budget, "the interval is only a bound")]
    if budget.statistics.richest.moments.events < POLICY.events_to_trust and budget.unseen > budget.sampling:
        return [
            "the variance rests on a few rare samples, so the interval is mostly an allowance for others; for more "
            "samples, raise the estimator's option pilot"
        ]
    return []


def _shortfall(budget: ErrorBudget) -> str:
    info, level, bias = budget.info, budget.statistics.payoffs[-1].level, budget.level_bias + budget.approximation_bias
    if budget.is_blank:
        return _nothing_varied(budget, "the error is bounded only loosely")
    if budget.approximation_bias > budget.level_bias:
        return shared_bias_message(info)
    if budget.growth_factor or not budget.statistics.corrections:
        return f"the corrections had not begun to shrink by level {level}, the last allowed, so the bias is unknown"
    return f"the bias is still {bias:.2g} at level {level}, the last allowed; {info.advice.last_level}"


def shared_bias_message(info: LevelInfo) -> str:
    return f"all levels share a bias of up to {info.doubts.shared_bias:.2g}; {info.advice.shared_bias}"


def _greek_shortfall(errors: Errors) -> str:
    if not errors.bias > errors.std_error:
        return "too few samples varied to bring its error down"
    cause = "its step, as the price bends sharply here, or what all levels approximate: raise the target"
    if errors.level_bias > errors.approximation_bias:
        cause = "the last level allowed: raise max_level or the target"
    return f"a bias of {errors.bias:.2g} remains, mostly from {cause}"
