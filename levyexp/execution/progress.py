"""How far a run has come, and how long the rest should take."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from levyexp.execution.task import Task

# Until this much has been timed, the benchmarked speed counts for more than the measured one.
_PRIOR_SECONDS = 0.02
_TYPICAL_TASKS = 24


class Progress(NamedTuple):
    fraction: float
    remaining_seconds: float


Observer = Callable[[Progress], None]


class Forecast:
    def __init__(self, tasks: int) -> None:
        self._unfinished = tasks
        self._latest: deque[Task] = deque(maxlen=_TYPICAL_TASKS)
        self._finished_seconds = 0.0
        self._nominal = self._measured = _PRIOR_SECONDS

    def time_batch(self, nominal: float, measured: float) -> None:
        if nominal > 0.001:  # a pilot's time is mostly overhead
            self._nominal += nominal
            self._measured += measured

    @property
    def slowness(self) -> float:
        """Seconds on this machine for each nominal second."""
        return self._measured / self._nominal

    def start(self, task: Task) -> None:
        self._latest.append(task)

    def skip(self) -> None:
        self._unfinished -= 1

    def finish(self, task: Task) -> None:
        self._unfinished -= 1
        self._finished_seconds += task.done_seconds

    def progress(self, active: Iterable[Task], workers: int) -> Progress:
        """Tasks not yet started are taken to be like those that started last."""
        tasks = list(active)
        done = self._finished_seconds + sum(task.done_seconds for task in tasks)
        planned = self._finished_seconds + sum(max(task.planned_seconds, task.done_seconds) for task in tasks)
        typical = sum(task.planned_seconds for task in self._latest) / max(len(self._latest), 1)
        total = planned + typical * (self._unfinished - len(tasks))
        return Progress(done / total if total else 0.0, max(total - done, 0) * self.slowness / workers)
