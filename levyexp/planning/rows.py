"""The results of a point's tasks, as rows of its record."""

import math
from dataclasses import replace
from statistics import NormalDist

from levyexp.bounds.policy import POLICY
from levyexp.config.case import Case
from levyexp.config.catalogue import SECTIONS
from levyexp.config.points import Point
from levyexp.estimators.convergence import Study
from levyexp.estimators.verdict import Estimate
from levyexp.execution.task import TaskKey
from levyexp.models.base import LevyModel
from levyexp.planning.auto import Choice
from levyexp.planning.relative import Scale
from levyexp.pricing.greeks.stencils import NoStencil, Stencil
from levyexp.pricing.job import Job
from levyexp.results.columns import Row
from levyexp.results.records import PointRecord


def new_record(point: Point) -> PointRecord:
    case = point.case
    notes = [SECTIONS[key].replacement_note(getattr(case, key)) for key in ("model", "payoff", "scheme")]
    notes += case.model.remarks() if isinstance(case.model, LevyModel) else []
    notes += [case.settled.note] if case.settled else []
    return PointRecord(point.name, point.swept, point.racer, notes=[*filter(None, notes)])


def record_job(
    record: PointRecord, case: Case, number: int, jobs: dict[float | None, Job], choices: dict[float | None, Choice]
) -> None:
    """Notes what was chosen for the case with this number in its jobs, which are by accuracy from the loosest."""
    kind, reasons = "relative ε" if case.relative_epsilon else "ε", {}
    for accuracy, job in jobs.items():
        at = f"at {kind} = {accuracy:g}, " if len(jobs) > 1 else ""
        if job.choices(number):
            record.notes.append(at + job.choices(number))
        if choice := choices.get(accuracy):
            reasons[choice.scheme] = at, f"scheme auto chose {choice.scheme}: {choice.reason}"
    record.notes += [(at if len(reasons) > 1 else "") + reason for at, reason in reasons.values()]
    *_, finest = jobs.values()
    if names := finest.independent_greeks(number):
        record.notes.append(
            f"for {', '.join(names)}, this scheme's nearby paths cannot share their jumps, so the interval is "
            "wide; sb and walk share them where a table or finitely many jumps give the increments"
        )
    record.scheme, record.given_survival = finest.scheme.describe(), finest.sampler.given_survival
    record.exact_level = finest.info.exact_level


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
    scale: Scale | None,
    estimates: dict[str, Estimate],
    sharers: int,
) -> None:
    """Adds the rows of a price and its Greeks. Each of the points that share paths shows a share of their seconds."""
    order, estimate = (-(key.epsilon or 0), position, key.repeat), estimates["price"]
    epsilon = scale.epsilon(key.epsilon) if scale and key.epsilon else key.epsilon
    names = {"estimator": case.labels[position], "epsilon": epsilon, "repeat": key.repeat}
    names |= {"relative_epsilon": key.epsilon} if case.relative_epsilon else {}
    greeks = [
        _greek_row(record, case, each, estimates[each.greek.name])
        if isinstance(each, Stencil)
        else _null_greek_row(each)
        for each in case.planned_greeks
    ]
    no_scale = [scale.failure] if scale and scale.failure and case.estimators[position].needs_epsilon else []
    estimate = replace(
        estimate,
        seconds=estimate.seconds / sharers,
        failures=no_scale + estimate.failures + [row["warnings"] for row in greeks if not row["converged"]],
        warnings=estimate.warnings + [row["warnings"] for row in greeks if row["converged"] and row["warnings"]],
    )
    record.estimates[order] = names | {"scheme": scheme} | _estimate_row(record, case, estimate)
    record.greeks[order] = [names | row for row in greeks]
    record.allocation[order] = [names | row._asdict() for row in estimate.allocation]
    record.budget[order] = [names | row._asdict() for row in estimate.budget]


def _estimate_row(record: PointRecord, case: Case, estimate: Estimate) -> Row:
    record.index_name, index = type(case.payoff).index(case.payoff, estimate.value) or ("", None)
    truth = None if record.reference is None else (record.reference, record.reference_error)
    is_wrong = case.reference == "auto" and _is_off(truth, estimate, POLICY.wrong_errors, 2)
    return _interval(case, estimate) | {
        "coarsest_level": estimate.allocation[0].level if estimate.allocation else 0,
        "finest_level": estimate.allocation[-1].level if estimate.allocation else 0,
        "samples": sum(term.samples for term in estimate.allocation),
        "cost": estimate.cost,
        "seconds": estimate.seconds,
        "reference": record.reference,
        "index_value": index,
        "converged": not (estimate.failures or is_wrong),
        "warnings": "\n".join(estimate.failures + estimate.warnings + _disagreement(truth, estimate)),
    }


def _greek_row(record: PointRecord, case: Case, stencil: Stencil, found: Estimate) -> Row:
    """A Greek's row. It has converged unless it missed its target, or is far from its true value."""
    name, target = stencil.greek
    truth = record.greek_references.get(name)
    warnings = [*found.failures, *_disagreement(truth, found)]
    return _interval(case, found) | {
        "greek": name,
        "reference": truth[0] if truth else None,
        "target": target,
        "step": stencil.step,
        "converged": not (found.failures or _is_off(truth, found, POLICY.wrong_errors, 2)),
        "warnings": f"{name}: {'; '.join(warnings)}" if warnings else "",
    }


def _null_greek_row(missing: NoStencil) -> Row:
    """The row of a Greek that this point of a sweep lacks. Nothing was asked of the samples, so nothing has failed."""
    name, target = missing.greek
    return {"greek": name, "target": target, "converged": True, "warnings": f"{name} {missing.reason}"}


def _interval(case: Case, found: Estimate) -> Row:
    quantile = NormalDist().inv_cdf((1 + case.confidence) / 2)
    half_width = quantile * found.errors.std_error + (0 if math.isnan(found.errors.bias) else found.errors.bias)
    ends = {"ci_low": found.value - half_width, "ci_high": found.value + half_width}
    return (
        {"value": found.value, "std_error": found.errors.std_error, "bias": found.errors.bias}
        | ends
        | found.errors._asdict()
    )


def _disagreement(truth: tuple[float, float] | None, found: Estimate) -> list[str]:
    if truth is None or not _is_off(truth, found, POLICY.clear_errors, 1):
        return []
    return [f"the estimate {found.value:.7g} is far from the reference {truth[0]:.7g}, so one of them is wrong"]


def _is_off(truth: tuple[float, float] | None, found: Estimate, errors: float, biases: float) -> bool:
    """Whether it misses the reference by more than so many standard errors and biases."""
    if truth is None:
        return False
    value, error = truth
    return abs(found.value - value) > errors * found.errors.std_error + biases * (
        found.errors.bias + error
    ) + 1e-7 * abs(value)
