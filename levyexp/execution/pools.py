"""Where batches run."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from levyexp.errors import InputError
from levyexp.estimators.moments import Sums
from levyexp.execution.batch import Batch
from levyexp.pricing.job import Job


class Pool(Protocol):
    @property
    def seconds_ahead(self) -> float:
        """The nominal work to keep in flight for each worker, so that none waits for the client."""

    @property
    def workers(self) -> int: ...

    @property
    def is_empty(self) -> bool:
        """Whether every worker has gone. If that lasts too long, it raises `SamplingError`."""

    def submit(self, job: Job, batch: Batch, seconds: float, on_done: Callable[[Any], None]) -> None:
        """Calls `on_done`, from any thread, with a finished future."""

    def flush(self) -> None:
        """Starts whatever was submitted and held back."""

    def result(self, future: Future[Sums]) -> Sums: ...

    def close(self) -> None: ...


def usable_cores() -> int:
    """Within the process's affinity and its container's quota."""
    from joblib import cpu_count

    return cpu_count()


class Threads:
    seconds_ahead = 0.0
    is_empty = False

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or usable_cores()
        self._executor = ThreadPoolExecutor(self.workers, thread_name_prefix="levyexp")

    def submit(self, job: Job, batch: Batch, seconds: float, on_done: Callable[[Any], None]) -> None:
        self._executor.submit(batch.run, job).add_done_callback(on_done)

    def flush(self) -> None:
        pass

    def result(self, future: Future[Sums]) -> Sums:
        return future.result()

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


def open_pool(workers: int | None, scheduler: Any) -> Pool:
    """Threads, unless `scheduler` is the address of a Dask scheduler, or a Dask client or cluster."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    if scheduler is None:
        return Threads(workers)
    if workers is not None:
        raise InputError("give either workers or a scheduler: a cluster's size is set where its workers are started")
    from levyexp.execution.cluster import Cluster

    return Cluster(scheduler)
