"""The tasks of one case, and their results as rows."""

import math
from collections.abc import Iterator
from functools import partial
from statistics import NormalDist
from typing import Any

from levyexp.config.case import Case
from levyexp.engine.job import Job
from levyexp.engine.task import Task, TaskKey
from levyexp.errors import InputError
from levyexp.estimators.base import Estimate
from levyexp.estimators.study import Study, study_levels
from levyexp.schemes.base import Sampler, Scheme
from levyexp.schemes.choice import Auto
from levyexp.tables.records import CaseRecord


def task_count(case: Case) -> int:
    return case.estimate_count + (case.convergence is not None)


class CaseStudies:
    def __init__(self, name: str, case: Case) -> None:
        self.name = name
        self.case = case
        self.record = CaseRecord(name)
        if settled := case.payoff.settled(case.model.spots[0]):
            self.record.notes.append(settled.note)
        self.scheme = self._choose_scheme()
        self.record.scheme = self.scheme.describe()
        self.record.reference = case.reference if isinstance(case.reference, float) else None

    def _choose_scheme(self) -> Scheme:
        if not isinstance(self.case.scheme, Auto):
            return self.case.scheme
        scheme = self.case.candidate_schemes()[0]
        self.record.notes.append(f"scheme {scheme.name}: the first that applies")
        return scheme

    def tasks(self) -> Iterator[Task]:
        case = self.case
        jobs = {
            epsilon: Job(self.name, case.model, case.settled_payoff, self.scheme, epsilon, case.max_level)
            for epsilon in case.epsilon or (None,)
        }
        for epsilon, job in jobs.items():
            if job.sampler.choices:
                self.record.notes.append(f"{f'at ε = {epsilon:g}, ' if epsilon else ''}{job.sampler.choices}")
        if case.convergence is not None:
            job = jobs[min(case.epsilon, default=None)]
            study = study_levels(job.sampler, self._study_levels(job.sampler), case.convergence.samples)
            on_result = partial(self._record_study, job.sampler.refinement)
            yield Task(TaskKey(self.name, "convergence"), job, case.seed, study, on_result, case.max_seconds)
        for repeat in range(case.repeats):
            for position, estimator in enumerate(case.estimators):
                for epsilon in case.epsilons_of(estimator):
                    key = TaskKey(self.name, "estimate", estimator.label, epsilon, repeat)
                    sampling = estimator.estimate(jobs[epsilon].sampler, epsilon or math.inf)
                    on_result = partial(self._record_estimate, position, key)
                    yield Task(key, jobs[epsilon], case.seed, sampling, on_result, case.max_seconds)

    def _study_levels(self, sampler: Sampler) -> list[int]:
        assert self.case.convergence is not None
        first, wanted = sampler.first_level, self.case.convergence.levels
        if wanted is None:
            return list(range(first, min(first + sampler.study_depth, sampler.last_level) + 1))
        levels = list(wanted) if isinstance(wanted, tuple) else list(range(min(first, wanted), wanted + 1))
        if levels[0] < first or levels[-1] > sampler.last_level:
            raise InputError(
                f"case '{self.name}': convergence.levels: {self.scheme.name} has levels {first} to "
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

    def _record_estimate(self, position: int, key: TaskKey, estimate: Estimate) -> None:
        order = (-(key.epsilon or 0), position, key.repeat)
        names = {"estimator": self.case.labels[position], "epsilon": key.epsilon, "repeat": key.repeat}
        self.record.estimates[order] = names | self._estimate_row(estimate)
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
            "scheme": self.scheme.name,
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
            "warnings": "\n".join(estimate.failures + estimate.warnings),
        }
