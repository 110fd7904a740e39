"""The convergence study: a fixed number of samples at each level, and the rates fitted to them."""

import math
from dataclasses import dataclass, replace
from typing import Any

from levyexp.bounds.level_info import LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.estimators.controls import multiples
from levyexp.estimators.error_budget import Statistics, Term, error_budget
from levyexp.estimators.moments import Moments, Sums
from levyexp.estimators.rates import Measurement, Rate, fit_decay
from levyexp.estimators.requests import Request, Round, Sampling
from levyexp.estimators.verdict import inconsistency, inconsistency_message, prior_warnings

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


def study_levels(
    infos: dict[str, LevelInfo], levels: list[int], samples: int, controls: bool = False
) -> Sampling[dict[str, Study]]:
    """A study of each price, by its name."""
    first = next(iter(infos.values()))
    requests = [Request(level, samples, level > first.first_level, prices_only=True) for level in levels]
    cost = samples * sum(request.sample_cost(first) for request in requests)
    if controls:
        fits, halt = yield Round([each._replace(size=samples // _FIT_SHARE + 2, fit=True) for each in requests], cost)
        if halt:
            return dict.fromkeys(infos, Study([], _rates([]), [], halt))
        for position, sums in enumerate(fits):
            joints = {name: (sums.of(name).joint, fits[-1].of(name).joint) for name in infos}
            fitted = {name: multiples(own, own, common, infos[name]) for name, (own, common) in joints.items()}
            requests[position] = requests[position]._replace(controls=fitted)
    replies, halt = yield Round(requests, cost)
    drawn = {level: sums for level, sums in zip(levels, replies, strict=True) if sums.size}
    return {name: _study(name, info, drawn, samples, halt) for name, info in infos.items()}


def _study(name: str, info: LevelInfo, drawn: dict[int, Sums], samples: int, halt: str | None) -> Study:
    def term(level: int, moments: Moments) -> Term:
        return Term(level, moments, info.cost(level, level > info.first_level), moments.variance)

    payoffs = {level: term(level, sums.of(name).fine) for level, sums in drawn.items()}
    corrections = {level: term(level, sums.of(name).diff) for level, sums in drawn.items() if level > info.first_level}
    biases, warnings, rows = _biases(info, payoffs, corrections), prior_warnings(info, samples), []
    seen = max((payoff.variance for payoff in payoffs.values()), default=math.inf)
    if info.doubts.tail_variance(samples) > _UNSEEN_RATIO * seen:
        warnings.append("most of the variance may lie in paths that these samples missed, so the table may mislead")
    for level, payoff in payoffs.items():
        errors = 0.0 if level == info.first_level else math.nan
        if level - 1 in drawn:
            errors = inconsistency(payoffs[level - 1], payoff, corrections[level])
        if errors > POLICY.clear_errors:
            warnings.append(inconsistency_message(level, errors))
        fine, diff = payoff.moments, corrections.get(level, payoff).moments  # the first level is its own correction
        rows.append(
            {
                "level": level,
                "samples": fine.size,
                "mean": fine.mean,
                "variance": fine.variance,
                "abs_mean": fine.magnitude,
                "payoff_kurtosis": fine.kurtosis,
                "mean_diff": diff.mean,
                "variance_diff": diff.variance,
                "abs_diff": diff.magnitude,
                "bias": biases.get(level, math.nan),
                "kurtosis": diff.kurtosis,
                "consistency": errors / POLICY.clear_errors,  # as in Giles's tables, a value above 1 is a failure
                "cost": payoff.cost,
                "seconds": drawn[level].seconds,
            }
        )
    return Study(rows, _rates(list(corrections.values())), warnings, halt)


def _biases(info: LevelInfo, payoffs: dict[int, Term], corrections: dict[int, Term]) -> dict[int, float]:
    """At each level, the finer corrections and their extrapolated tail. A gap in the levels ends the sum.

    The finest levels may have met no event. Those say nothing of the bias, so it is carried on to them at its rate.
    """
    exact = {level: info.doubts.shared_bias for level in (info.first_level, *corrections) if info.is_exact_at(level)}
    unbroken: list[Term] = []
    for level in sorted(corrections, reverse=True):
        if unbroken and level != unbroken[0].level - 1:
            break
        unbroken.insert(0, corrections[level])
    if len(unbroken) < 2:
        return exact
    levels = [term.level for term in unbroken]
    while len(unbroken) > 1 and not unbroken[-1].moments.magnitude and levels[-1] not in exact:
        unbroken.pop()
    last = unbroken[-1].level
    fit = error_budget(Statistics([term for level, term in payoffs.items() if level <= last], unbroken), info).fit
    beyond = math.copysign(fit.signal or fit.noise, sum(term.mean for term in unbroken[-3:]))
    biases = {level: beyond * 2 ** (-fit.rate * (level - last)) for level in levels if level > last} | {last: beyond}
    for term in reversed(unbroken):
        biases[term.level - 1] = biases[term.level] + term.mean
    return {level: abs(bias) + info.doubts.shared_bias for level, bias in biases.items()} | exact


def _rates(corrections: list[Term]) -> dict[str, Rate | None]:
    """α, β and γ, fitted over the finer half of the levels: the coarse ones are seldom in the asymptotic regime."""
    most = max(math.ceil(len(corrections) / 2), _LEAST_FITTED_LEVELS)
    # The variance of N samples has the relative standard error √(kurtosis / N).
    variances = [
        Measurement(term.level, term.variance, term.variance * math.sqrt(term.moments.kurtosis / term.size))
        for term in corrections
    ]
    growth = fit_decay([Measurement(term.level, term.cost, 0.0) for term in corrections], most)
    return {
        "alpha": fit_decay([Measurement(term.level, term.mean, term.std_error) for term in corrections], most),
        "beta": fit_decay(variances, most),
        "gamma": growth and Rate(-growth.value, growth.std_error),
    }
