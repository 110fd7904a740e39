"""The convergence study: a fixed number of samples at each level, and the rates fitted to them."""

import math
from dataclasses import dataclass, replace
from typing import Any

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Request, Round, Sampling
from levyexp.estimators.bias import remaining_bias
from levyexp.estimators.controls import with_controls
from levyexp.estimators.level_statistics import SampledTerm
from levyexp.estimators.moments import Moments, Sums
from levyexp.estimators.rates import Measurement, Rate, fit_decay
from levyexp.estimators.verdict import inconsistency, inconsistency_message, prior_warnings

# `consistency` is scaled as in Giles's tables, where a value above 1 is a failure.
_CONSISTENCY_ERRORS = 4.5
_LEAST_FITTED_LEVELS = 4
_UNSEEN_RATIO = 10
_FIT_SHARE = 5  # control variates are fitted on a further fifth of the samples


@dataclass(frozen=True)
class Study:
    rows: list[dict[str, Any]]
    rates: dict[str, Rate | None]
    """α, β and γ, in powers of 2 per level. None where the levels do not show one."""
    warnings: list[str]
    halt: str | None

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Study":
        return replace(cls(**plain), rates={name: rate and Rate(*rate) for name, rate in plain["rates"].items()})


def study_levels(info: LevelInfo, levels: list[int], samples: int, controls: bool = False) -> Sampling[Study]:
    requests = [Request(level, samples, level > info.first_level, prices_only=True) for level in levels]
    cost = samples * sum(request.sample_cost(info) for request in requests)
    if controls:
        reply = yield Round([request._replace(size=samples // _FIT_SHARE + 2, fit=True) for request in requests], cost)
        if reply.halt:
            return Study([], _rates([]), [], reply.halt)
        joints = [sums.of("").joint for sums in reply.sums]
        requests = [
            with_controls(request, joint, joints[-1], info) for request, joint in zip(requests, joints, strict=True)
        ]
    reply = yield Round(requests, cost)
    drawn = {level: sums for level, sums in zip(levels, reply.sums, strict=True) if sums.size}
    payoffs = {level: _level(info, level, sums.of("").fine) for level, sums in drawn.items()}
    corrections = {
        level: _level(info, level, sums.of("").diff) for level, sums in drawn.items() if level > info.first_level
    }
    biases = _biases(info, corrections)
    warnings = prior_warnings(info, samples)
    if info.unseen_variance(samples) > _UNSEEN_RATIO * max((p.variance for p in payoffs.values()), default=math.inf):
        warnings.append("most of the variance may lie in paths that these samples missed, so the table may mislead")
    rows = []
    for level, sums in drawn.items():
        errors = 0.0 if level == info.first_level else math.nan
        if level - 1 in drawn:
            errors = inconsistency(payoffs[level - 1], payoffs[level], corrections[level])
        if errors > _CONSISTENCY_ERRORS:
            warnings.append(inconsistency_message(level, errors))
        rows.append(_row(info, level, sums, biases.get(level, math.nan), errors / _CONSISTENCY_ERRORS))
    return Study(rows, _rates(list(corrections.values())), warnings, reply.halt)


def _level(info: LevelInfo, level: int, moments: Moments) -> SampledTerm:
    return SampledTerm(level, moments, moments.variance, info.cost(level, level > info.first_level))


def _row(info: LevelInfo, level: int, drawn: Sums, bias: float, consistency: float) -> dict[str, Any]:
    sums = drawn.of("")
    diff = sums.diff if sums.diff.size else sums.fine  # the first level is its own correction
    return {
        "level": level,
        "samples": sums.fine.size,
        "mean": sums.fine.mean,
        "variance": sums.fine.variance,
        "abs_mean": sums.fine.magnitude,
        "payoff_kurtosis": sums.fine.kurtosis,
        "mean_diff": diff.mean,
        "variance_diff": diff.variance,
        "abs_diff": diff.magnitude,
        "bias": bias,
        "kurtosis": diff.kurtosis,
        "consistency": consistency,
        "cost": info.cost(level, level > info.first_level),
        "seconds": drawn.seconds,
    }


def _biases(info: LevelInfo, corrections: dict[int, SampledTerm]) -> dict[int, float]:
    """At each level, the finer corrections and their extrapolated tail. A gap in the levels ends the sum."""
    exact = {level: info.hidden_bias for level in (info.first_level, *corrections) if info.is_exact_at(level)}
    unbroken: list[SampledTerm] = []
    for level in sorted(corrections, reverse=True):
        if unbroken and level != unbroken[0].level - 1:
            break
        unbroken.insert(0, corrections[level])
    if len(unbroken) < 2:
        return exact
    sign = sum(correction.mean for correction in unbroken[-3:])
    beyond = 0.0 if unbroken[-1].level in exact else math.copysign(remaining_bias(unbroken, info).signal, sign)
    biases = {unbroken[-1].level: abs(beyond) + info.hidden_bias}
    for correction in reversed(unbroken):
        beyond += correction.mean
        biases[correction.level - 1] = abs(beyond) + info.hidden_bias
    return biases | exact


def _rates(corrections: list[SampledTerm]) -> dict[str, Rate | None]:
    """α, β and γ, fitted over the finer half of the levels: the coarse ones are seldom in the asymptotic regime."""
    most = max(math.ceil(len(corrections) / 2), _LEAST_FITTED_LEVELS)
    variances = [Measurement(c.level, c.variance, c.variance / math.sqrt(c.moments.events or 1)) for c in corrections]
    growth = fit_decay([Measurement(c.level, c.cost, 0.0) for c in corrections], most)
    return {
        "alpha": fit_decay([Measurement(c.level, c.mean, c.std_error) for c in corrections], most),
        "beta": fit_decay(variances, most),
        "gamma": growth and Rate(-growth.value, growth.std_error),
    }
