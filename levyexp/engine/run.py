"""Runs every study of an experiment, or only plans them."""

from collections.abc import Iterator
from typing import NamedTuple

from levyexp.config.experiment import Experiment
from levyexp.engine.journal import Journal
from levyexp.engine.pilot import run_pilot
from levyexp.engine.pools import Pool
from levyexp.engine.progress import Observer
from levyexp.engine.scheduler import Scheduler
from levyexp.engine.studies import CaseStudies, task_count
from levyexp.engine.task import Task
from levyexp.tables.records import CaseRecord


def run_experiment(experiment: Experiment, pool: Pool, journal: Journal, observer: Observer | None) -> list[CaseRecord]:
    records, complete = [], False

    def tasks() -> Iterator[Task | None]:
        for name, case in experiment.cases.items():
            studies = CaseStudies(name, case, journal)
            records.append(studies.record)
            studies.find_reference()
            yield from studies.tasks()

    try:
        Scheduler(pool, journal, observer).run(tasks(), sum(map(task_count, experiment.cases.values())))
        complete = True
    finally:
        journal.close(complete)
    return records


class Planned(NamedTuple):
    """For all the repeats of one study. `seconds` is on one core of this machine."""

    case: str
    estimator: str
    scheme: str
    epsilon: float | None
    repeats: int
    cost: float
    seconds: float
    failure: str


def plan_experiment(experiment: Experiment) -> Iterator[Planned]:
    for name, case in experiment.cases.items():
        for task in filter(None, CaseStudies(name, case.model_copy(update={"repeats": 1}), Journal()).tasks()):
            pilot, key = run_pilot(task), task.key
            repeats = case.repeats if key.estimator else 1
            seconds = repeats * pilot.nominal_seconds * pilot.slowness
            yield Planned(
                name,
                key.estimator or key.study,
                task.job.scheme.name,
                key.epsilon,
                repeats,
                repeats * pilot.cost,
                seconds,
                pilot.failure,
            )
