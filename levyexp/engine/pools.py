"""Where batches run."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from levyexp.engine.job import Batch, Job


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    def submit(self, job: Job, batch: Batch, on_done: Callable[[Any], None]) -> None:
        """Calls `on_done`, from any thread, with an object whose `result()` gives the batch's sums or raises."""

    def close(self) -> None: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or usable_cores()
        self._executor = ThreadPoolExecutor(self.workers, thread_name_prefix="levyexp")

    def submit(self, job: Job, batch: Batch, on_done: Callable[[Any], None]) -> None:
        self._executor.submit(job.run, batch).add_done_callback(on_done)

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
