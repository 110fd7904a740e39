"""Running only the start of a task, to learn what the whole would cost."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import thread_time
from typing import Any, NamedTuple

from levyexp.estimators.base import Estimate
from levyexp.estimators.moments import LevelSums
from levyexp.execution.clock import SamplingClock
from levyexp.execution.task import Task
from levyexp.pricing.batch import Batch
from levyexp.pricing.job import Job

# In nominal seconds: a pilot spends this, and a small share of what it plans, up to a limit.
_LEAST_SECONDS, _SHARE, _MOST_SECONDS = 0.01, 0.02, 0.3


class Pilot(NamedTuple):
    cost: float
    """The planned cost of the whole task."""
    nominal_seconds: float
    slowness: float
    """The seconds that this machine took for each nominal second."""
    failure: str
    """Why the task is already known not to converge; or empty."""


class PilotTime:
    """The work that one strip's pilots may do under `max_seconds`.

    They get a third of what is left, after as much is set aside for the waiting estimates as their own pilots took. So
    any number of pilots in a row leave half of the time.
    """

    def __init__(self, clock: SamplingClock | None = None, max_seconds: float | None = None) -> None:
        self._clock = clock or SamplingClock()
        self._max_seconds = max_seconds or math.inf
        left = self._max_seconds - self._clock.seconds - self._clock.seconds_of_latest_pilots
        self._deadline = self._clock.seconds + left / 3
        self.has_cut_short = False
        """Some pilot did less than it would have with no limit."""

    def count(self, sums: LevelSums) -> LevelSums:
        self._clock.add_pilot(sums.seconds)
        return sums

    @contextmanager
    def counting_tables(self) -> Iterator[None]:
        """Counts this thread's work, as on a finer table that only a pilot needs. Batches run in other threads."""
        start = thread_time()
        try:
            yield
        finally:
            self._clock.add_pilot(thread_time() - start)

    def must_stop(self) -> bool:
        """Whether the pilots' share is used up. It is asked only by a pilot that would go on."""
        self.has_cut_short |= self._clock.seconds > self._deadline
        return self.has_cut_short

    def must_skip(self) -> bool:
        """Whether all of `max_seconds` has passed, so that no estimate will draw a sample, and a pilot is left out."""
        is_over = self._clock.seconds > self._max_seconds
        self.has_cut_short |= is_over
        return is_over


def run_pilot(task: Task, time: PilotTime) -> Pilot:
    """Runs a task's first rounds on this machine. No clock decides anything, so only `slowness` varies."""
    timed = [(1e-4, 1e-4)]
    task.advance()
    while not task.finished:
        allowance = min(_LEAST_SECONDS + _SHARE * task.planned_seconds, _MOST_SECONDS)
        is_last = task.ordered_seconds > (allowance if task.done_seconds else _MOST_SECONDS)
        while found := task.next_batch():
            order, index, batch = found
            order.receive(index, sums := time.count(run_batch(task.job, batch)))
            timed.append((batch.request.size * order.sample_seconds, sums.seconds))
            if is_last:  # one batch is enough to time this machine
                break
        if is_last:
            break
        task.advance()
    nominal, measured = map(sum, zip(*sorted(timed)[-4:], strict=True))
    estimates = [each for each in task.result or () if isinstance(each, Estimate)]
    cost = max((each.cost for each in estimates), default=task.planned_cost)
    failures = dict.fromkeys(failure for each in estimates for failure in each.failures)
    return Pilot(cost, task.planned_seconds, measured / nominal, "; ".join(failures))


def run_within(task: Task, nominal_seconds: float, time: PilotTime) -> Any:
    """The task's result, on this machine. It is halted before any round that would take it past this much work.

    Its first round is drawn even when the `time` is up.
    """
    task.advance()
    while not task.finished:
        is_first = not task.done_seconds
        is_affordable = is_first or task.ordered_seconds <= nominal_seconds
        while is_affordable and not task.round_is_done and (is_first or not time.must_stop()):
            found = task.next_batch()
            assert found is not None
            order, index, batch = found
            order.receive(index, time.count(run_batch(task.job, batch)))
        task.advance(None if is_affordable and task.round_is_done else "it would take too long")
    return task.result


def run_batch(job: Job, batch: Batch) -> LevelSums:
    """Runs a batch in another thread and waits for it, since the compiler does not answer Ctrl-C."""
    executor = ThreadPoolExecutor(1)
    try:
        return executor.submit(job.run, batch).result()
    finally:
        executor.shutdown(wait=False)
