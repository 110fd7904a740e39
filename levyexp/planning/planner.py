"""From cases to jobs, and from jobs to tasks.

Take a sweep of a call over nine strikes and two volatilities, at three values of ε. It has 18 points, and each holds a
case. The nine strikes at one volatility can be priced on the same paths, so there are two planners, and each makes
three jobs. A task is one estimator's work on one job, in one repeat.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

from levyexp.config.points import Grid, Point
from levyexp.errors import InputError
from levyexp.estimators.convergence import Study, study_levels
from levyexp.estimators.verdict import Estimate, out_of_reach
from levyexp.execution.checkpoints import Journal, fingerprint
from levyexp.execution.clock import PilotTime, SamplingClock
from levyexp.execution.task import Task, TaskKey, estimate_task
from levyexp.planning.auto import Choice, choose_scheme
from levyexp.planning.relative import Scale, find_scales, pilot_share
from levyexp.planning.rows import new_record, record_estimate, record_job, record_study
from levyexp.planning.truth import record_truth
from levyexp.pricing.draws import approximated_to
from levyexp.pricing.job import Job, output_name
from levyexp.results.records import PointRecord
from levyexp.schemes import SCHEMES, Auto
from levyexp.schemes.candidates import with_increments
from levyexp.schemes.problem import Problem, Purpose
from levyexp.schemes.scheme import Method, Scheme


def planners_of(grid: Grid, journal: Journal | None = None, clock: SamplingClock | None = None) -> list["Planner"]:
    """A planner for each set of points that differ only in what is read off the path, such as the strike."""
    first = grid.points[0]
    if not first.swept:
        return [Planner({position: point}, False, journal, clock) for position, point in enumerate(grid.points)]
    of_model = [key for key in first.swept if key.startswith("model.")]
    can_share = all(estimator.shares_samples for estimator in first.case.estimators)
    alike: dict[tuple[str, Hashable], dict[int, Point]] = defaultdict(dict)
    for position, point in enumerate(grid.points):
        paths = (*map(point.swept.get, of_model), point.case.problem().paths_key) if can_share else position
        alike[point.racer, paths][position] = point
    # A sweep over a model's key is paged even with one value, so that adding a value leaves the others' digits alone.
    is_one_job = not of_model and len({paths for _, paths in alike}) == 1 and len(grid.points) > len(alike)
    return [Planner(points, not is_one_job, journal, clock) for points in alike.values()]


class Planner:
    """Makes the jobs and the tasks of some points that share their paths. As a rule it has a single point."""

    def __init__(
        self,
        points: dict[int, Point],
        is_paged: bool,
        journal: Journal | None = None,
        clock: SamplingClock | None = None,
        purpose: Purpose | None = None,
    ) -> None:
        """`points` are by their positions in the grid. With `is_paged` they have neighbours in a sweep."""
        self.points, self.is_paged = points, is_paged
        self.cases = [point.case for point in points.values()]
        self.first = next(iter(points.values()))
        self.case = self.first.case
        """It stands for the others in what they share: the model, the scheme, the estimators and the seed."""
        self.choices: dict[float | None, Choice] = {}
        """What `auto` chose at each accuracy, if it was asked."""
        self._journal, self._clock = journal or Journal(), clock
        self._purpose = purpose or ("smoothness" if is_paged or self.case.greeks else "price")
        self._scales: dict[float, list[Scale]] = {}

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(case.problem(self._purpose) for case in self.cases)

    @cached_property
    def records(self) -> list[PointRecord]:
        """Each point's results, which its tasks fill in as they finish."""
        return [*map(new_record, self.points.values())]

    # Jobs.

    def job(self, accuracy: float | None) -> Job:
        """The job at one ε, absolute or relative. It does not depend on the others, so a list of them can grow."""
        epsilons = [accuracy or math.inf] * len(self.cases)
        if self.case.relative_epsilon:
            rough = [100 * problem.default_epsilon for problem in self.problems]
            scales = self._scales_at(accuracy)
            epsilons = (
                [each.target(accuracy, most) for each, most in zip(scales, rough, strict=True)] if accuracy else rough
            )
        job, choice = self._chosen(epsilons, with_greeks=True)
        if choice:
            self.choices[accuracy] = choice
        return job

    def _scales_at(self, accuracy: float | None) -> list[Scale]:
        """What the pilot of a relative target found of each value; nothing if the target is absolute."""
        if not (accuracy and self.case.relative_epsilon):
            return []
        if (share := pilot_share(accuracy)) not in self._scales:
            key = TaskKey(self.case.seed, self.first.name, "scale", epsilon=share)
            units = [problem.bounds.unit or 1.0 for problem in self.problems]
            find = partial(find_scales, key, units, share, lambda each: self._chosen(each, False)[0], self._pilot_time)
            self._scales[share] = [Scale(*scale) for scale in self._piloted(find, key, self.case.scheme)]
        return self._scales[share]

    def _chosen(self, epsilons: list[float], with_greeks: bool) -> tuple[Job, Choice | None]:
        case, name, jobs = self.case, self.first.name, dict[str, Job]()
        finest = min(map(approximated_to, self.problems, epsilons))
        stencils = tuple(each.stencils if with_greeks else () for each in self.cases)

        def job_for(scheme: Scheme) -> Job:
            """What `auto` built for a pilot is not built again."""
            scheme = with_increments(scheme, self.problems[0], case.required_features, finest)
            job = Job(name, scheme, self.problems, tuple(epsilons), stencils, case.max_level, self.is_paged)
            return jobs.setdefault(scheme.name, job)

        if not isinstance(case.scheme, Auto):
            return job_for(case.scheme), None
        choose = partial(
            choose_scheme, case, self.problems[0], self._candidates, epsilons[0], job_for, self._pilot_time
        )
        choice = Choice(*self._piloted(choose, epsilons, with_greeks and case.greeks, self._candidates))
        return job_for(SCHEMES.build(choice.scheme, prefers_built_in=True)), choice

    @cached_property
    def _candidates(self) -> list[Method]:
        """The schemes that serve every point."""
        first, *others = (case.candidate_schemes(each) for case, each in zip(self.cases, self.problems, strict=True))
        if not (common := [scheme for scheme in first if all(scheme in each for each in others)]):
            raise InputError(
                f"case '{self.first.name}': no one scheme serves every point of the sweep; split it into cases"
            )
        return common

    @cached_property
    def _pilot_time(self) -> PilotTime:
        return PilotTime(self._clock, self.case.max_seconds)

    @cached_property
    def _problems_key(self) -> str:
        payoffs = [case.payoff for case in self.cases]
        return fingerprint(self.case.model, payoffs, self._purpose, self.is_paged, self.case.max_level)

    def _piloted(self, pilot: Callable[[], Any], *grounds: Any) -> Any:
        """A pilot's result, from the checkpoint if it is there. One cut short holds only for the same `max_seconds`."""
        case = self.case
        of_case = case.seed, case.estimators, sorted(case.required_features), case.repeats, case.deepest_named_level
        result, _ = self._journal.result(
            fingerprint(self._problems_key, self.first.name, *of_case, *grounds),
            lambda: (pilot(), case.max_seconds if self._pilot_time.has_cut_short else None),
            holds=lambda saved: saved[1] in (None, case.max_seconds),
        )
        return result

    # Tasks.

    @property
    def task_count(self) -> int:
        return self.case.estimate_count + (0 if self.case.convergence is None else 1)

    def find_references(self) -> None:
        for case, record in zip(self.cases, self.records, strict=True):
            record_truth(record, case, self._journal)

    def tasks(self) -> Iterator[Task | None]:
        """Yields the convergence study and the estimates. None stands for one that the journal held, or is dropped."""
        case = self.case
        loosest_first: list[float | None] = [*sorted(case.accuracies, reverse=True)] or [None]
        jobs = {accuracy: self.job(accuracy) for accuracy in loosest_first}
        for position, record in enumerate(self.records):
            record_job(record, case, position, jobs, self.choices)
        if case.convergence is not None:
            finest, loosest = jobs[loosest_first[-1]], jobs[loosest_first[0]]
            # The default study only explains the estimates, so it is dropped where none will be made.
            is_default = "convergence" not in case.model_fields_set
            yield None if is_default and all(map(out_of_reach, finest.infos, loosest.epsilons)) else self._study(finest)
        keys = {accuracy: self._key_of(job) for accuracy, job in jobs.items()}
        for repeat in range(case.repeats):
            for position, estimator in enumerate(case.estimators):
                for accuracy in case.accuracies_of(estimator):
                    job, scales = jobs[accuracy], self._scales_at(accuracy)
                    key = TaskKey(case.seed, self.first.name, "estimate", estimator.label, accuracy, repeat)
                    task = estimate_task(key, job, estimator, [*job.epsilons], case.max_seconds)
                    name = fingerprint(keys[accuracy], key, job.epsilons, case.greeks)
                    keep = partial(self._record_estimates, position, key, job.scheme.name, scales)
                    yield self._resumed(task, name, Estimate.from_plain, keep)

    def _key_of(self, job: Job) -> str:
        """The checkpoint's key of a job. Two values of ε share it if they lead to the same approximations."""
        chosen = [(job.choices(case), info.doubts.shared_bias) for case, info in enumerate(job.infos)]
        return fingerprint(self._problems_key, job.scheme, chosen)

    def _record_estimates(
        self, position: int, key: TaskKey, scheme: str, scales: list[Scale], estimates: dict[str, Estimate]
    ) -> None:
        for number, (record, case) in enumerate(zip(self.records, self.cases, strict=True)):
            quantities = ("price", *(stencil.greek.name for stencil in case.stencils))
            own = {quantity: estimates[output_name(number, quantity)] for quantity in quantities}
            record_estimate(
                record, case, position, key, scheme, scales[number] if scales else None, own, len(self.cases)
            )

    def _study(self, job: Job) -> Task | None:
        case, wanted = self.case, self.case.convergence
        assert wanted is not None
        key = TaskKey(case.seed, self.first.name, "convergence")
        arguments = (self._levels(job), wanted.samples, wanted.controls)
        infos = {output_name(number): info for number, info in enumerate(job.infos)}
        task = Task(key, job, study_levels(infos, *arguments), case.max_seconds)

        def record(studies: dict[str, Study]) -> None:
            for each, name in zip(self.records, infos, strict=True):
                record_study(each, job.info.refinement, studies[name])

        return self._resumed(task, fingerprint(self._key_of(job), key, arguments), Study.from_plain, record)

    def _levels(self, job: Job) -> list[int]:
        assert self.case.convergence is not None
        info, first, wanted = job.info, job.info.first_level, self.case.convergence.levels
        if wanted is None:
            return list(range(first, min(first + job.sampler.study_depth, info.deepest_useful) + 1))
        levels = list(wanted) if isinstance(wanted, tuple) else list(range(min(first, wanted), wanted + 1))
        if levels[0] < first or levels[-1] > info.last_level:
            raise InputError(
                f"case '{self.first.name}': convergence.levels: {self.records[0].scheme['name']} has levels {first} "
                f"to {info.last_level} here; choose among those"
            )
        return levels

    def _resumed(
        self, task: Task, name: str, decode: Callable[[Any], Any], record: Callable[[dict[str, Any]], None]
    ) -> Task | None:
        """The task, set to go on from the journal and to record its results; or None if those were already there."""
        saved = self._journal.recall(name) or {}
        if "result" in saved:
            record({output: decode(plain) for output, plain in saved["result"].items()})
            for each in self.records:
                each.reused += 1
            return None

        def finish(results: dict[str, Any]) -> None:
            record(results)
            if not task.was_halted:  # a task that ran out of time goes on from its batches
                self._journal.remember(name, lambda: {"result": {key: asdict(each) for key, each in results.items()}})

        task.resume_from(self._journal, name, saved.get("rounds", []))
        task.on_result = finish
        return task
