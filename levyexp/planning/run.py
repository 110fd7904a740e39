"""Runs every study of an experiment."""

from collections.abc import Iterator

from levyexp.config.experiment import Experiment
from levyexp.execution.journal import Journal
from levyexp.execution.pools import Pool
from levyexp.execution.progress import Observer
from levyexp.execution.scheduler import Scheduler
from levyexp.execution.task import Task
from levyexp.planning.strips import strips_of
from levyexp.planning.studies import Studies, task_count
from levyexp.results.records import PointRecord


def run_experiment(
    experiment: Experiment, pool: Pool, journal: Journal, observer: Observer | None
) -> list[PointRecord]:
    """A record for each point, in the order of `Experiment.points`."""
    strips = [
        (number, strip) for number, name in enumerate(experiment.cases) for strip in strips_of(experiment.grid(name))
    ]
    records, keys, complete = {}, experiment.swept_keys, False
    scheduler = Scheduler(pool, journal, observer)

    def tasks() -> Iterator[Task | None]:
        for number, strip in strips:
            studies = Studies(strip, journal, scheduler.clock)
            for (position, point), record in zip(strip.points.items(), studies.records, strict=True):
                records[number, position] = record
                record.unswept = {key: point.value_of(key) for key in keys if key not in point.swept}
            studies.find_references()
            yield from studies.tasks()

    try:
        scheduler.run(tasks(), sum(task_count(strip) for _, strip in strips))
        complete = True
    finally:
        journal.close(complete)
    return [records[place] for place in sorted(records)]
