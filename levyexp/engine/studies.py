"""The tasks of one case, and their results as rows."""

import math
from collections.abc import Iterator
from functools import partial
from statistics import NormalDist
from typing import Any

from levyexp.config.case import Case
from levyexp.engine.auto import choose_scheme
from levyexp.engine.job import Job
from levyexp.engine.task import Task, TaskKey, estimate_task
from levyexp.errors import InputError
from levyexp.estimators.base import Estimate
from levyexp.estimators.study import Study, study_levels
from levyexp.references.base import NoReferenceError
from levyexp.schemes.base import Sampler
from levyexp.schemes.choice import Auto
from levyexp.tables.records import CaseRecord

_FAR_ERRORS = 4.5


def task_count(case: Case) -> int:
    return case.estimate_count + (case.convergence is not None)


class CaseStudies:
    def __init__(self, name: str, case: Case) -> None:
        self.name = name
        self.case = case
        self.record = CaseRecord(name)
        if settled := case.payoff.settled(case.model.spots[0]):
            self.record.notes.append(settled.note)
        self.reference_error = 0.0

    def _find_reference(self) -> None:
        reference = self.case.reference
        if isinstance(reference, float):
            self.record.reference = reference
        elif reference == "auto":
            from levyexp.references.methods import true_value

            try:
                self.record.reference, self.reference_error = true_value(self.case.model, self.case.settled_payoff)
            except NoReferenceError as reason:
                self.record.notes.append(f"no true value to compare with: {reason}")

    def _jobs(self) -> dict[float | None, Job]:
        """One for each ε, so that adding an ε to the list changes nothing for the others."""
        case, jobs, reasons = self.case, {}, {}
        epsilons: list[float | None] = [*sorted(case.epsilon, reverse=True)]
        for epsilon in epsilons or [None]:
            job_for = partial(
                Job, self.name, case.model, case.settled_payoff, epsilon=epsilon, max_level=case.max_level
            )
            scheme, at = case.scheme, f"at ε = {epsilon:g}, " if epsilon and len(case.epsilon) > 1 else ""
            if isinstance(scheme, Auto):
                scheme, reason = choose_scheme(self.name, case, epsilon, job_for)
                reasons[scheme.name] = (at, f"scheme auto chose {scheme.name}: {reason}")
            jobs[epsilon] = job = job_for(scheme)
            if job.sampler.choices:
                self.record.notes.append(at + job.sampler.choices)
        self.record.notes += [(at if len(reasons) > 1 else "") + reason for at, reason in reasons.values()]
        return jobs

    def tasks(self) -> Iterator[Task]:
        case, jobs = self.case, self._jobs()
        finest = jobs[min(case.epsilon, default=None)]
        self.record.scheme = finest.scheme.describe()
        self._find_reference()
        if case.convergence is not None:
            study = study_levels(finest.sampler, self._study_levels(finest.sampler), case.convergence.samples)
            on_study = partial(self._record_study, finest.sampler.refinement)
            yield Task(TaskKey(self.name, "convergence"), finest, case.seed, study, on_study, case.max_seconds)
        for repeat in range(case.repeats):
            for position, estimator in enumerate(case.estimators):
                for epsilon in case.epsilons_of(estimator):
                    key, job = TaskKey(self.name, "estimate", estimator.label, epsilon, repeat), jobs[epsilon]
                    on_estimate = partial(self._record_estimate, position, key, job.scheme.name)
                    yield estimate_task(key, job, case.seed, estimator, on_estimate, case.max_seconds)

    def _study_levels(self, sampler: Sampler) -> list[int]:
        assert self.case.convergence is not None
        first, wanted = sampler.first_level, self.case.convergence.levels
        if wanted is None:
            return list(range(first, min(first + sampler.study_depth, sampler.last_level) + 1))
        levels = list(wanted) if isinstance(wanted, tuple) else list(range(min(first, wanted), wanted + 1))
        if levels[0] < first or levels[-1] > sampler.last_level:
            raise InputError(
                f"case '{self.name}': convergence.levels: {self.record.scheme['name']} has levels {first} to "
                f"{sampler.last_level} here; choose among those"
            )
        return levels

    def _record_study(self, refinement: int, study: Study) -> None:
        scale = math.log2(refinement)
        self.record.levels = study.rows
        self.record.refinement = refinement
        self.record.rates = {
            name: rate and {"value": rate.value / scale, "std_error": rate.std_error / scale}
            for name, rate in study.rates.items()
        }
        self.record.warnings += study.warnings
        if study.halt:
            self.record.warnings.append(f"the convergence study {study.halt}")
            self.record.complete = False

    def _record_estimate(self, position: int, key: TaskKey, scheme: str, estimate: Estimate) -> None:
        order = (-(key.epsilon or 0), position, key.repeat)
        names = {"estimator": self.case.labels[position], "epsilon": key.epsilon, "repeat": key.repeat}
        self.record.estimates[order] = names | {"scheme": scheme} | self._estimate_row(estimate)
        self.record.allocation[order] = [
            names
            | {
                "level": term.level,
                "samples": term.samples,
                "mean_diff": term.mean,
                "variance_diff": term.variance,
                "cost": term.cost,
            }
            for term in estimate.terms
        ]

    def _estimate_row(self, estimate: Estimate) -> dict[str, Any]:
        quantile = NormalDist().inv_cdf((1 + self.case.confidence) / 2)
        half_width = quantile * estimate.std_error + (0 if math.isnan(estimate.bias) else estimate.bias)
        index_name, index = self.case.payoff.index(estimate.value) or ("", None)
        self.record.index_name = index_name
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
            "reference": self.record.reference,
            "index_value": index,
            "converged": not estimate.failures,
            "warnings": "\n".join(estimate.failures + estimate.warnings + self._disagreement(estimate)),
        }

    def _disagreement(self, estimate: Estimate) -> list[str]:
        reference = self.record.reference
        if reference is None:
            return []
        allowed = _FAR_ERRORS * estimate.std_error + estimate.bias + self.reference_error + 1e-7 * abs(reference)
        if not abs(estimate.value - reference) > allowed:
            return []
        return [f"the estimate {estimate.value:.7g} is far from the reference {reference:.7g}, so one of them is wrong"]
