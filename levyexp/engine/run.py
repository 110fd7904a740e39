"""Runs every study of an experiment."""

from collections.abc import Iterator

from levyexp.config.experiment import Experiment
from levyexp.engine.pools import Pool
from levyexp.engine.progress import Observer
from levyexp.engine.scheduler import Scheduler
from levyexp.engine.studies import CaseStudies, task_count
from levyexp.engine.task import Task
from levyexp.tables.records import CaseRecord


def run_experiment(experiment: Experiment, pool: Pool, observer: Observer | None) -> list[CaseRecord]:
    records = []

    def tasks() -> Iterator[Task]:
        for name, case in experiment.cases.items():
            studies = CaseStudies(name, case)
            records.append(studies.record)
            yield from studies.tasks()

    Scheduler(pool, observer).run(tasks(), sum(map(task_count, experiment.cases.values())))
    return records
