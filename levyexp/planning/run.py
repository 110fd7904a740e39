"""Runs every study of an experiment."""

from collections import deque
from collections.abc import Iterator

from levyexp.config.experiment import Experiment
from levyexp.execution.checkpoints import Journal
from levyexp.execution.pools import Pool
from levyexp.execution.progress import Observer
from levyexp.execution.scheduler import Scheduler
from levyexp.execution.task import Task
from levyexp.planning.planner import planners_of
from levyexp.results.records import PointRecord


def run_experiment(
    experiment: Experiment, pool: Pool, journal: Journal, observer: Observer | None
) -> list[PointRecord]:
    """A record for each point, in the order of `Experiment.points`."""
    records, keys, complete = {}, experiment.swept_keys, False
    scheduler = Scheduler(pool, journal, observer)
    waiting = deque(
        (number, planner)
        for number, name in enumerate(experiment.cases)
        for planner in planners_of(experiment.grid(name), journal, scheduler.clock)
    )

    def tasks() -> Iterator[Task | None]:
        while waiting:
            number, planner = waiting.popleft()
            for (position, point), record in zip(planner.points.items(), planner.records, strict=True):
                records[number, position] = record
                record.unswept = {key: point.value_of(key) for key in keys if key not in point.swept}
            planner.find_references()
            yield from planner.tasks()

    try:
        scheduler.run(tasks(), sum(planner.task_count for _, planner in waiting))
        complete = True
    finally:
        journal.close(complete)
    return [records[place] for place in sorted(records)]
