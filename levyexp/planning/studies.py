"""The work of one strip: its references, and a task for each study that is not already in the journal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from levyexp.bounds.level_info import LevelInfo
from levyexp.config.catalogue import SECTIONS
from levyexp.errors import InputError
from levyexp.estimators.base import Estimate
from levyexp.estimators.convergence import Study, study_levels
from levyexp.estimators.outputs import in_step
from levyexp.estimators.reach import out_of_reach
from levyexp.execution.clock import SamplingClock
from levyexp.execution.estimating import estimate_task
from levyexp.execution.fingerprint import fingerprint
from levyexp.execution.journal import Journal
from levyexp.execution.task import Task, TaskKey
from levyexp.models.base import LevyModel
from levyexp.planning.rows import record_estimate, record_study
from levyexp.planning.setups import Setup, Setups
from levyexp.planning.strips import Strip
from levyexp.planning.truth import truth_of
from levyexp.results.records import PointRecord


def task_count(strip: Strip) -> int:
    case = strip.first.case
    return case.estimate_count + (case.convergence is not None)


class Studies:
    def __init__(self, strip: Strip, journal: Journal, clock: SamplingClock | None = None) -> None:
        self.strip, self.journal, self.clock = strip, journal, clock
        self.name, self.case, self.cases = strip.first.name, strip.first.case, strip.cases
        self.records = [PointRecord(self.name, point.swept, point.racer) for point in strip.points.values()]
        remarks = self.case.model.remarks() if isinstance(self.case.model, LevyModel) else []
        replacements = [
            SECTIONS[key].replacement_note(getattr(self.case, key)) for key in ("model", "payoff", "scheme")
        ]
        for case, record in zip(self.cases, self.records, strict=True):
            record.notes += [
                *filter(None, replacements),
                *remarks,
                *([settled.note] if (settled := case.settled) else []),
            ]

    def find_references(self) -> None:
        for case, record in zip(self.cases, self.records, strict=True):
            if isinstance(case.reference, float):
                record.reference = case.reference
            elif case.reference == "auto":
                name = fingerprint(case.model, case.payoff, [greek.name for greek in case.greeks], "reference")
                price, record.greek_references = self.journal.result(name, partial(truth_of, case))
                if isinstance(price, str):
                    record.notes.append(f"no true value to compare with: {price}")
                else:
                    record.reference, record.reference_error = price

    def _setups(self) -> dict[float | None, Setup]:
        maker, accuracies = Setups(self.strip, self.strip.problems(), self.journal, self.clock), self.case.accuracies
        loosest_first: list[float | None] = [*sorted(accuracies, reverse=True)]
        setups = {accuracy: maker.at(accuracy) for accuracy in loosest_first or [None]}
        kind, reasons = "relative ε" if self.case.relative_epsilon else "ε", {}
        for accuracy, (job, _, choice, _) in setups.items():
            at = f"at {kind} = {accuracy:g}, " if len(setups) > 1 else ""
            for record, info in zip(self.records, job.infos, strict=True):
                record.notes += [at + info.choices] if info.choices else []
            if choice:
                reasons[choice.scheme] = at, f"scheme auto chose {choice.scheme}: {choice.reason}"
        for record in self.records:
            record.notes += [(at if len(reasons) > 1 else "") + reason for at, reason in reasons.values()]
        return setups

    def tasks(self) -> Iterator[Task | None]:
        """Yields the convergence study and the estimates. None stands for one that the journal held, or is dropped."""
        case, setups = self.case, self._setups()
        finest = setups[min(case.accuracies, default=None)]
        for position, record in enumerate(self.records):
            if loose := finest.job.draws.loose_greeks(position):
                record.notes.append(
                    f"for {', '.join(loose)}, this scheme's nearby paths cannot share their jumps, so the interval is "
                    "wide; sb and walk share them where a table or finitely many jumps give the increments"
                )
            record.scheme, record.given_survival = finest.job.scheme.describe(), finest.job.info.given_survival
            record.exact_level = finest.job.info.exact_level
        if case.convergence is not None:
            yield (
                None
                if self._study_is_futile(finest, setups[max(case.accuracies, default=None)])
                else self._study(finest)
            )
        for repeat in range(case.repeats):
            for position, estimator in enumerate(case.estimators):
                for accuracy in case.accuracies_of(estimator):
                    job, targets, _, name = setup = setups[accuracy]
                    key = TaskKey(case.seed, self.name, "estimate", estimator.label, accuracy, repeat)
                    task = estimate_task(key, job, estimator, setup.epsilons, case.max_seconds)
                    keepers = [
                        partial(record_estimate, record, each, position, key, job.scheme.name, target, len(targets))
                        for record, each, target in zip(self.records, self.cases, targets, strict=True)
                    ]
                    yield self._resumed(
                        task, fingerprint(name, key, targets, case.greeks), Estimate.from_plain, keepers
                    )

    def _study(self, setup: Setup) -> Task | None:
        case, wanted, job = self.case, self.case.convergence, setup.job.prices_alone()
        assert wanted is not None
        key, arguments = (
            TaskKey(case.seed, self.name, "convergence"),
            (self._levels(job.info), wanted.samples, wanted.controls),
        )
        task = Task(key, job, in_step([study_levels(info, *arguments) for info in job.infos]), case.max_seconds)
        keepers = [partial(record_study, record, job.info.refinement) for record in self.records]
        return self._resumed(task, fingerprint(setup.name, key, arguments), Study.from_plain, keepers)

    def _study_is_futile(self, finest: Setup, loosest: Setup) -> bool:
        """The default study only explains the estimates, so it is dropped where none will be made."""
        is_default = "convergence" not in self.case.model_fields_set
        return is_default and all(map(out_of_reach, finest.job.infos, loosest.epsilons))

    def _resumed(
        self, task: Task, name: str, decode: Callable[[Any], Any], keepers: Sequence[Callable[[Any], None]]
    ) -> Task | None:
        """The task, set to go on from the journal; or None if its result was there.

        A task has a result for each point, and each of `keepers` records one.
        """
        saved = self.journal.recall(name) or {}
        if "result" in saved:
            for keep, plain, record in zip(keepers, saved["result"], self.records, strict=True):
                keep(decode(plain))
                record.reused += 1
            return None

        def finish(results: list[Any]) -> None:
            for keep, result in zip(keepers, results, strict=True):
                keep(result)
            if not task.was_halted:  # a task that ran out of time goes on from its batches
                self.journal.remember(name, lambda: {"result": [*map(asdict, results)]})

        task.resume_from(self.journal, name, saved.get("rounds", []))
        task.on_result = finish
        return task

    def _levels(self, info: LevelInfo) -> list[int]:
        assert self.case.convergence is not None
        first, wanted = info.first_level, self.case.convergence.levels
        if wanted is None:
            return list(range(first, min(first + info.study_depth, info.deepest_useful) + 1))
        levels = list(wanted) if isinstance(wanted, tuple) else list(range(min(first, wanted), wanted + 1))
        if levels[0] < first or levels[-1] > info.last_level:
            raise InputError(
                f"case '{self.name}': convergence.levels: {self.records[0].scheme['name']} has levels {first} to "
                f"{info.last_level} here; choose among those"
            )
        return levels
