"""Keeps the workers fed from many tasks at once, across levels, cases and repeats."""

import queue
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any

from levyexp.execution.checkpoints import Journal
from levyexp.execution.clock import PilotTime, SamplingClock
from levyexp.execution.pools import Pool, Threads
from levyexp.execution.progress import Forecast, Observer
from levyexp.execution.task import Batches, Task

_LEAST_ACTIVE_TASKS = 16
_LEAST_BATCHES_PER_WORKER = 2
_TICK_SECONDS = 0.1
TOO_LONG = "it would take too long"


class Scheduler:
    """The one loop that drives tasks."""

    def __init__(self, pool: Pool, journal: Journal, observer: Observer | None = None) -> None:
        self.pool = pool
        self.journal = journal
        self.observer = observer
        self._active: dict[Task, None] = {}
        self._ready: deque[Task] = deque()
        self._finished: queue.SimpleQueue[tuple[Task, Batches, int, Any]] = queue.SimpleQueue()
        self._in_flight = 0
        self._seconds_in_flight = 0.0
        self.clock = SamplingClock()
        self._last_tick = 0.0

    def run(self, tasks: Iterable[Task | None], count: int) -> None:
        """Runs `count` tasks, taking them only as room comes free. None stands for one that is already done."""
        self.forecast = Forecast(count)
        waiting = iter(tasks)
        while True:
            self._admit(waiting, max(_LEAST_BATCHES_PER_WORKER * self.pool.workers, _LEAST_ACTIVE_TASKS))
            if not self._active:
                return
            self._send()
            self._collect()
            self._tick()

    def _admit(self, waiting: Iterator[Task | None], room: int) -> None:
        while len(self._active) < room:
            try:
                with self.clock.stopped():  # a new case finds its reference here; its pilots count their own time
                    task = next(waiting)
            except StopIteration:
                return
            if task is None:
                self.forecast.skip()
                continue
            self._active[task] = None
            self.forecast.start(task)
            self._settle(task)

    def _halt_reason(self, task: Task) -> str | None:
        if not task.max_seconds or self.clock.seconds <= task.max_seconds:
            return None
        fix = "raise it" if task.key.epsilon is None else "raise it or epsilon"
        if self.pool.is_empty:
            fix = "the cluster has no worker left, so start one and run again"
        return f"stopped at max_seconds = {task.max_seconds:g}; {fix}"

    def _settle(self, task: Task) -> None:
        """Moves on a task that has no batch in flight, or none that will come back in time."""
        while not task.finished:
            if task.round_is_done:
                task.advance()
            elif halt := self._halt_reason(task):
                task.advance(halt)
            else:
                if task not in self._ready:
                    self._ready.append(task)
                return
        del self._active[task]
        self.forecast.finish(task)

    def _send(self) -> None:
        least, seconds = (self.pool.workers * each for each in (_LEAST_BATCHES_PER_WORKER, self.pool.seconds_ahead))
        while self._ready and (self._in_flight < least or self._seconds_in_flight < seconds):
            task = self._ready.popleft()
            if task.finished:
                continue
            if self._halt_reason(task):
                if not task.is_waiting:
                    self._settle(task)
            elif found := task.next_batch():
                batches, index, batch = found
                work = batch.request.size * batches.sample_seconds
                self.clock.send(task.job, batch.request, (batches, index))
                self.pool.submit(task.job, batch, work, partial(self._on_done, task, batches, index))
                self._in_flight += 1
                self._seconds_in_flight += work
                self._ready.append(task)
        self.pool.flush()

    def _on_done(self, task: Task, batches: Batches, index: int, future: Any) -> None:
        self._finished.put((task, batches, index, future))

    def _collect(self) -> None:
        """Takes in every batch that has finished, so that room comes free in large pieces."""
        with suppress(queue.Empty):
            self._receive(*self._finished.get(timeout=_TICK_SECONDS if self._in_flight else 0))
        for _ in range(self._finished.qsize()):
            self._receive(*self._finished.get())

    def _receive(self, task: Task, batches: Batches, index: int, future: Any) -> None:
        self._in_flight -= 1
        sums = self.pool.result(future)
        self.clock.receive((batches, index), sums.seconds / self.pool.workers)
        work = sums.size * batches.sample_seconds
        self._seconds_in_flight -= work
        self._time_batch(work, sums.seconds)
        if task.finished:  # given up while the cluster had no workers
            return
        batches.receive(index, sums)
        task.note_progress()
        if not task.is_waiting:
            self._settle(task)

    def _time_batch(self, nominal: float, measured: float) -> None:
        self.forecast.time_batch(nominal, measured)

    def _tick(self) -> None:
        self.journal.write_if_due()
        self.clock.update(is_stalled=self.pool.is_empty)
        if self.pool.is_empty:
            for task in [task for task in self._active if self._halt_reason(task)]:
                self._settle(task)
        if self.observer and time.monotonic() - self._last_tick > _TICK_SECONDS:
            self._last_tick = time.monotonic()
            self.observer(self.forecast.progress(self._active, self.pool.workers))


class Pilot(Scheduler):
    """Drives one task on one thread, and halts it once it is no longer affordable. Its time counts as a pilot's."""

    def __init__(self, is_affordable: Callable[[Task], bool], time: PilotTime) -> None:
        super().__init__(Threads(1), Journal())
        self._is_affordable, self._time = is_affordable, time
        self.timings = [(1e-4, 1e-4)]
        """The nominal and the measured seconds of each batch."""

    def drive(self, task: Task) -> Any:
        """The task's result."""
        with closing(self.pool):
            self.run([task], 1)
        return task.result

    def _halt_reason(self, task: Task) -> str | None:
        return None if self._is_affordable(task) else TOO_LONG

    def _time_batch(self, nominal: float, measured: float) -> None:
        self._time.add(measured)
        self.timings.append((nominal, measured))
