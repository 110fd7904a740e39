"""The same batches on a Dask cluster. A job goes out with its plugins' source, and only moments come back."""

import ctypes
import logging
import pickle
import platform
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from operator import itemgetter
from typing import Any

from levyexp.engine.fingerprint import code_digest
from levyexp.engine.job import Batch, Job
from levyexp.errors import InputError, LevyexpError, SamplingError
from levyexp.estimators.moments import LevelSums
from levyexp.plugins import adopt_plugin, plugin_source
from levyexp.version import __version__

_CONNECT_SECONDS, _WORKER_SECONDS, _RECOUNT_SECONDS = 5, 30, 5
# A Dask task costs the driver and the scheduler some milliseconds, so one holds a bundle of batches: enough nominal
# seconds of them that the driver keeps up with all the threads, and few enough that an interruption loses little.
_BUNDLE_SECONDS_PER_THREAD, _SHORTEST_BUNDLE, LONGEST_BUNDLE = 0.03, 0.3, 3.0
_TASKS_PER_THREAD = 3  # a task spends some time on the way there and back


def build() -> str:
    return f"{__version__} ({code_digest()[:8]})"


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a scheduler needs Dask: install levyexp's extra 'cluster', as pip install '.[cluster]'"
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would bury the message
        self.address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({str(error).splitlines()[0]}); start one with "
                "'dask scheduler', and give the address that it prints"
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted = 0, -float("inf")
        self._unsent: list[tuple[float, Job, Batch, Future[LevelSums]]] = []
        self._running: set[Future[list[LevelSums]]] = set()
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def _check_workers(self) -> None:
        def their_build() -> str:  # sent by value, so that it runs whatever the worker has
            try:
                from levyexp.engine import cluster
            except ImportError:
                return "missing or older"
            return cluster.build()

        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler has no workers; start some with 'dask worker {self.address}'") from None
        for worker, theirs in self._client.run(their_build).items():
            if theirs != build():
                raise InputError(
                    f"the worker {worker} has levyexp {theirs}, and this machine has {build()}; "
                    "install the same everywhere"
                )

    @property
    def workers(self) -> int:
        """The cluster's threads, counted again now and then, since workers come and go."""
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self._as_lost():
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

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
        """Full bundles, unless that would leave threads idle. A part of one waits for more while all are busy."""
        full, idle = sum(entry[0] for entry in self._unsent) / self._bundle_seconds, self.workers - len(self._running)
        count = min(max(int(full), idle), len(self._unsent))
        if not count:
            return
        unsent, self._unsent = sorted(self._unsent, key=itemgetter(0)), []
        for first in range(count):
            _, jobs, batches, futures = zip(*unsent[first::count], strict=True)
            with self._as_lost():
                task = self._executor.submit(
                    _run_bundle, build(), pickle.dumps([*zip(map(_pack, jobs), batches, strict=True)])
                )
            self._running.add(task)
            task.add_done_callback(partial(self._hand_out, futures))

    def _hand_out(self, futures: tuple[Future[LevelSums], ...], task: Future[list[LevelSums]]) -> None:
        self._running.discard(task)
        for position, future in enumerate(futures):
            try:
                future.set_result(task.result()[position])
            except Exception as error:
                future.set_exception(error)

    def result(self, future: Future[LevelSums]) -> LevelSums:
        with self._as_lost():
            return future.result()

    @contextmanager
    def _as_lost(self) -> Iterator[None]:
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
        self._executor.shutdown(wait=False)
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=0.5)


_adopting = threading.Lock()
_adopt_once = cache(adopt_plugin)


@lru_cache(maxsize=1024)
def _pack(job: Job) -> bytes:
    import cloudpickle

    plugins = {source for part in (job.model, job.payoff, job.scheme) if (source := plugin_source(type(part)))}
    return pickle.dumps((plugins, cloudpickle.dumps(replace(job))))  # the copy has no sampler built


@lru_cache(maxsize=64)
def _unpack(packed: bytes) -> Job:
    plugins, job = pickle.loads(packed)
    with _adopting:
        for plugin in plugins:
            _adopt_once(*plugin)
        return pickle.loads(job)


@cache
def _keep_freed_memory() -> None:
    """Dask starts workers with MALLOC_TRIM_THRESHOLD_ set, under which glibc maps every chunk's arrays afresh. The page
    faults slow the kernels, so this restores thresholds like those that glibc finds by itself."""
    trim_threshold, mmap_threshold = -1, -3  # the option numbers of mallopt(3)
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(mmap_threshold, 2**24)
        ctypes.CDLL(None).mallopt(trim_threshold, 2**25)


def _run_bundle(driver_build: str, bundle: bytes) -> list[LevelSums]:
    if driver_build != build():  # a worker that joined after the check
        raise InputError(f"a worker has levyexp {build()}, and the run has {driver_build}; install the same everywhere")
    _keep_freed_memory()
    return [_unpack(packed).run(batch) for packed, batch in pickle.loads(bundle)]
