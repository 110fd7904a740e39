"""The same batches on a Dask cluster. This is the client's side: jobs go out, and only moments come back."""

import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

from levyexp.errors import InputError, LevyexpError, RunWarning, SamplingError
from levyexp.estimators.moments import Sums
from levyexp.execution.batch import Batch
from levyexp.execution.worker import Bundle, build, pack
from levyexp.pricing.job import Job
from levyexp.text.spelling import shown

_CONNECT_SECONDS, _RECOUNT_SECONDS = 5, 1
_FIRST_WORKER_SECONDS, _NEW_WORKER_SECONDS, _QUEUE_SECONDS = 30, 55, 3600
# A Dask task costs the client and the scheduler some milliseconds, so one holds a bundle of batches: enough nominal
# seconds of them that the client keeps up with all the threads, and few enough that an interruption loses little.
_BUNDLE_SECONDS_PER_THREAD, _SHORTEST_BUNDLE, LONGEST_BUNDLE = 0.03, 0.3, 3.0
_TASKS_PER_THREAD = 3  # a task spends some time on the way there and back


def _connect(scheduler: Any) -> Any:
    """A Dask client: the one that is given, or else a new one."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install levyexp's extra 'cluster', as pip install '.[cluster]'"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            raise InputError("scheduler: this Dask client is closed or asynchronous; give an open, ordinary one")
        return scheduler
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(address, str):
        raise InputError(f"scheduler: expected an address, or a Dask client or cluster, not {shown(scheduler)}")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would bury the message
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        fix = "start one with 'dask scheduler', and give the address that it prints"
        if address.startswith("tls://"):
            fix = "its address holds no keys, so put them in Dask's configuration, or give levyexp.run a client"
        cause = str(error).partition("\n")[0]
        raise InputError(f"no Dask scheduler answers at {address} ({cause}); {fix}") from None


class Cluster:
    def __init__(self, scheduler: Any) -> None:
        """`scheduler` is an address, a Dask cluster, or a client. A client is only borrowed, and stays open."""
        self._client = _connect(scheduler)
        self._owns_client = self._client is not scheduler
        self.address = scheduler if isinstance(scheduler, str) else self._client.scheduler.address
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted = 0, -float("inf")
        self._empty_since: float | None = None
        self._has_warned = False
        self._pack = lru_cache(maxsize=1024)(partial(pack, uuid.uuid4().hex))
        self._unsent: list[tuple[float, Job, Batch, Future[Sums]]] = []
        self._running: set[Future[list[Sums]]] = set()
        self._demand: Any = None
        try:
            self._wait_for_a_worker()
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def _wait_for_a_worker(self) -> None:
        # An adaptive cluster starts no worker until a task waits. It also keeps one for as long as that task's result
        # is held, so the run does not go back into the queue each time that it computes a true value.
        with self._as_lost():
            self._demand = self._client.submit(int, pure=False)
        while not self._count_threads():
            if self._has_waited(_FIRST_WORKER_SECONDS):
                fix = (
                    f"start some with 'dask worker {self.address}'. To wait for queued jobs, give levyexp.run a client"
                )
                if self._has_queued_jobs:
                    fix = "those that it asked for have not started, so look at the queue and at their logs"
                raise InputError(f"the scheduler has no workers; {fix}")
            time.sleep(_RECOUNT_SECONDS / 10)

    @property
    def _has_queued_jobs(self) -> bool:
        """Whether the cluster has asked for workers. An address alone does not tell."""
        return bool(getattr(self._client.cluster, "workers", None))

    def _has_waited(self, seconds: float) -> bool:
        """Whether there has been no worker for so long. Workers that stand in a queue are given much longer."""
        waited = 0.0 if self._empty_since is None else time.monotonic() - self._empty_since
        if seconds < waited < _QUEUE_SECONDS and self._has_queued_jobs:
            if not self._has_warned:
                self._has_warned = True
                message = (
                    f"the cluster's jobs have not started; waiting up to {_QUEUE_SECONDS / 60:.0f} minutes for one"
                )
                warnings.warn(message, RunWarning, stacklevel=1)
            return False
        return waited > seconds

    def _check_workers(self) -> None:
        with self._as_lost():  # `build` goes by name: bytecode would crash a worker on another Python
            builds = self._client.run(build, on_error="return")
        for worker, theirs in builds.items():
            if theirs != build():
                found = f"levyexp {theirs}" if isinstance(theirs, str) else "no levyexp, or an older one"
                raise InputError(
                    f"the worker {worker} has {found}, and this machine has {build()}; install the same everywhere"
                )

    def _count_threads(self) -> int:
        """The threads of all the workers. They are recounted now and then, since workers come and go."""
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self._as_lost():
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            self._empty_since = None if self._threads else self._empty_since or self._counted
        return self._threads

    @property
    def workers(self) -> int:
        return max(self._count_threads(), 1)

    @property
    def is_empty(self) -> bool:
        if self._count_threads():
            return False
        if self._has_waited(_NEW_WORKER_SECONDS):
            raise SamplingError(
                f"every worker of the cluster at {self.address} has gone, and no new one came; finished work is kept, "
                f"so start one with 'dask worker {self.address}' and run again"
            )
        return True

    @property
    def _bundle_seconds(self) -> float:
        return min(max(_BUNDLE_SECONDS_PER_THREAD * self.workers, _SHORTEST_BUNDLE), LONGEST_BUNDLE)

    @property
    def seconds_ahead(self) -> float:
        return _TASKS_PER_THREAD * self._bundle_seconds

    def submit(self, job: Job, batch: Batch, seconds: float, on_done: Callable[[Any], None]) -> None:
        self._unsent.append((seconds, job, batch, Future()))
        self._unsent[-1][-1].add_done_callback(on_done)

    def flush(self) -> None:
        """Sends full bundles, or smaller ones if threads would be idle. While all are busy, a part of one waits."""
        full, idle = sum(entry[0] for entry in self._unsent) / self._bundle_seconds, self.workers - len(self._running)
        count = min(max(int(full), idle), len(self._unsent))
        if not count:
            return
        unsent, self._unsent = sorted(self._unsent, key=itemgetter(0)), []
        for first in range(count):
            _, jobs, batches, futures = zip(*unsent[first::count], strict=True)
            with self._as_lost():
                bundle = Bundle([*zip(map(self._pack, jobs), batches, strict=True)])
                task = self._executor.submit(pickle.loads, pickle.dumps(bundle))
            self._running.add(task)
            task.add_done_callback(partial(self._hand_out, futures))

    def _hand_out(self, futures: tuple[Future[Sums], ...], task: Future[list[Sums]]) -> None:
        self._running.discard(task)
        for position, future in enumerate(futures):
            try:
                future.set_result(task.result()[position])
            except Exception as error:
                future.set_exception(error)

    def result(self, future: Future[Sums]) -> Sums:
        with self._as_lost():
            return future.result()

    @contextmanager
    def _as_lost(self) -> Iterator[None]:
        """Turns any failure of Dask into a `SamplingError` that says how to go on."""
        try:
            yield
        except LevyexpError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0].strip(": ")
            raise SamplingError(
                f"the cluster at {self.address} failed ({cause}); finished work is kept, so mend it and run again"
            ) from error

    def close(self) -> None:
        """Cancels this run's tasks, and no others. The scheduler may be gone by now."""
        with suppress(Exception):
            self._executor.shutdown(wait=False)
            self._demand.release()
        if self._owns_client:
            with suppress(Exception):
                self._client.close(timeout=0.5)
