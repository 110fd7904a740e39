"""The results of a point's tasks, as rows of its record."""

import math
from dataclasses import replace
from statistics import NormalDist

from levyexp.config.case import Case
from levyexp.estimators.base import Derivative, Estimate
from levyexp.estimators.convergence import Study
from levyexp.execution.task import TaskKey
from levyexp.planning.setups import Target
from levyexp.pricing.greeks.stencils import NoStencil, Stencil
from levyexp.results.records import PointRecord, Row

_FAR_ERRORS = 4.5
# Even with an error bar from only 32 Sobol shifts, Student's t passes 7 less than once in ten million repeats.
_WRONG_ERRORS, _WRONG_BIASES = 7, 2


def record_study(record: PointRecord, refinement: int, study: Study) -> None:
    scale = math.log2(refinement)
    record.levels = study.rows
    record.refinement = refinement
    record.rates = {
        name: rate and {"value": rate.value / scale, "std_error": rate.std_error / scale}
        for name, rate in study.rates.items()
    }
    record.warnings += study.warnings
    if study.halt:
        record.warnings.append(f"the convergence study {study.halt}")
        record.complete = False


def record_estimate(
    record: PointRecord,
    case: Case,
    position: int,
    key: TaskKey,
    scheme: str,
    target: Target,
    strip_size: int,
    estimate: Estimate,
) -> None:
    """Adds an estimate's rows. Each point of a strip shows the cost of all its paths, and a share of its seconds."""
    order = (-(key.epsilon or 0), position, key.repeat)
    names = {"estimator": case.labels[position], "epsilon": target.epsilon, "repeat": key.repeat}
    names |= {"relative_epsilon": key.epsilon} if case.relative_epsilon else {}
    found = iter(estimate.greeks)
    greeks = [
        _greek_row(record, case, each, next(found)) if isinstance(each, Stencil) else _null_greek_row(case, each)
        for each in case.planned_greeks
    ]
    no_scale = [target.failure] if target.failure and case.estimators[position].needs_epsilon else []
    estimate = replace(
        estimate,
        seconds=estimate.seconds / strip_size,
        failures=no_scale + estimate.failures + [row["warnings"] for row in greeks if not row["converged"]],
        warnings=estimate.warnings + [row["warnings"] for row in greeks if row["converged"] and row["warnings"]],
    )
    record.estimates[order] = names | {"scheme": scheme} | _estimate_row(record, case, estimate)
    record.greeks[order] = [names | row for row in greeks]
    columns = ("level", "samples", "mean_diff", "variance_diff", "cost")
    record.allocation[order] = [names | dict(zip(columns, term, strict=True)) for term in estimate.terms]


def _estimate_row(record: PointRecord, case: Case, estimate: Estimate) -> Row:
    record.index_name, index = type(case.payoff).index(case.payoff, estimate.value) or ("", None)
    truth = None if record.reference is None else (record.reference, record.reference_error)
    is_wrong = case.reference == "auto" and _is_off(truth, estimate, _WRONG_ERRORS, _WRONG_BIASES)
    return _interval(case, estimate) | {
        "coarsest_level": estimate.terms[0].level if estimate.terms else 0,
        "finest_level": estimate.terms[-1].level if estimate.terms else 0,
        "samples": sum(term.samples for term in estimate.terms),
        "cost": estimate.cost,
        "seconds": estimate.seconds,
        "reference": record.reference,
        "index_value": index,
        "converged": not (estimate.failures or is_wrong),
        "warnings": "\n".join(estimate.failures + estimate.warnings + _disagreement(truth, estimate)),
    }


def _greek_row(record: PointRecord, case: Case, stencil: Stencil, found: Derivative) -> Row:
    """A Greek's row. It has converged unless it missed its target, or is far from its true value."""
    name, target = stencil.greek
    truth = record.greek_references.get(name)
    warnings = [*filter(None, [found.failure]), *_disagreement(truth, found)]
    return _interval(case, found) | {
        "greek": name,
        "reference": truth[0] if truth else None,
        "target": target,
        "step": stencil.step,
        "converged": not (found.failure or _is_off(truth, found, _WRONG_ERRORS, _WRONG_BIASES)),
        "warnings": f"{name}: {'; '.join(warnings)}" if warnings else "",
    }


def _null_greek_row(case: Case, missing: NoStencil) -> Row:
    """The row of a Greek that this point of a sweep lacks. Nothing was asked of the samples, so nothing has failed."""
    name, target = missing.greek
    nulls = _interval(case, Derivative(math.nan, math.nan, math.nan)) | {"reference": None, "step": None}
    return nulls | {"greek": name, "target": target, "converged": True, "warnings": f"{name} {missing.reason}"}


def _interval(case: Case, found: Estimate | Derivative) -> Row:
    quantile = NormalDist().inv_cdf((1 + case.confidence) / 2)
    half_width = quantile * found.std_error + (0 if math.isnan(found.bias) else found.bias)
    ends = {"ci_low": found.value - half_width, "ci_high": found.value + half_width}
    return {"value": found.value, "std_error": found.std_error, "bias": found.bias} | ends


def _disagreement(truth: tuple[float, float] | None, found: Estimate | Derivative) -> list[str]:
    if truth is None or not _is_off(truth, found, _FAR_ERRORS, 1):
        return []
    return [f"the estimate {found.value:.7g} is far from the reference {truth[0]:.7g}, so one of them is wrong"]


def _is_off(truth: tuple[float, float] | None, found: Estimate | Derivative, errors: float, biases: float) -> bool:
    """Whether it misses the reference by more than so many standard errors and biases."""
    if truth is None:
        return False
    value, error = truth
    return abs(found.value - value) > errors * found.std_error + biases * (found.bias + error) + 1e-7 * abs(value)
