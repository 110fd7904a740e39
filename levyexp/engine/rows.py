"""The results of a case's tasks, as rows of its record."""

import math
from statistics import NormalDist
from typing import Any

from levyexp.config.case import Case
from levyexp.engine.task import TaskKey
from levyexp.estimators.base import Estimate
from levyexp.estimators.study import Study
from levyexp.tables.records import CaseRecord

_FAR_ERRORS = 4.5
# Even with an error bar from only 32 Sobol shifts, Student's t passes 7 less than once in ten million repeats.
_WRONG_ERRORS, _WRONG_BIASES = 7, 2


def record_study(record: CaseRecord, refinement: int, study: Study) -> None:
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
    record: CaseRecord, case: Case, position: int, key: TaskKey, scheme: str, estimate: Estimate
) -> None:
    order = (-(key.epsilon or 0), position, key.repeat)
    names = {"estimator": case.labels[position], "epsilon": key.epsilon, "repeat": key.repeat}
    record.estimates[order] = names | {"scheme": scheme} | _estimate_row(record, case, estimate)
    columns = ("level", "samples", "mean_diff", "variance_diff", "cost")
    record.allocation[order] = [names | dict(zip(columns, term, strict=True)) for term in estimate.terms]


def _estimate_row(record: CaseRecord, case: Case, estimate: Estimate) -> dict[str, Any]:
    quantile = NormalDist().inv_cdf((1 + case.confidence) / 2)
    half_width = quantile * estimate.std_error + (0 if math.isnan(estimate.bias) else estimate.bias)
    record.index_name, index = type(case.payoff).index(case.payoff, estimate.value) or ("", None)
    is_wrong = case.reference == "auto" and _is_off(record, estimate, _WRONG_ERRORS, _WRONG_BIASES)
    far = f"the estimate {estimate.value:.7g} is far from the reference {record.reference or 0:.7g}"
    disagreement = [f"{far}, so one of them is wrong"] if _is_off(record, estimate, _FAR_ERRORS, 1) else []
    return {
        "value": estimate.value,
        "std_error": estimate.std_error,
        "bias": estimate.bias,
        "ci_low": estimate.value - half_width,
        "ci_high": estimate.value + half_width,
        "coarsest_level": estimate.terms[0].level if estimate.terms else 0,
        "finest_level": estimate.terms[-1].level if estimate.terms else 0,
        "samples": sum(term.samples for term in estimate.terms),
        "cost": estimate.cost,
        "seconds": estimate.seconds,
        "reference": record.reference,
        "index_value": index,
        "converged": not (estimate.failures or is_wrong),
        "warnings": "\n".join(estimate.failures + estimate.warnings + disagreement),
    }


def _is_off(record: CaseRecord, estimate: Estimate, errors: float, biases: float) -> bool:
    """Whether the estimate misses the reference by more than so many standard errors and biases."""
    if record.reference is None:
        return False
    allowed = errors * estimate.std_error + biases * (estimate.bias + record.reference_error)
    return abs(estimate.value - record.reference) > allowed + 1e-7 * abs(record.reference)
