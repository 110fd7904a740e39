"""The same batches on a Dask cluster. A job goes out with its plugins' source, and only moments come back."""

import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from levyexp.engine.fingerprint import code_digest
from levyexp.engine.job import Batch, Job
from levyexp.errors import InputError, LevyexpError, SamplingError
from levyexp.estimators.moments import LevelSums
from levyexp.plugins import adopt_plugin, plugin_source
from levyexp.version import __version__

_CONNECT_SECONDS, _WORKER_SECONDS, _RECOUNT_SECONDS = 5, 30, 5


def build() -> str:
    return f"{__version__} ({code_digest()[:8]})"


class Cluster:
    batches_per_worker = 4  # a batch spends several milliseconds on the way there and back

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

    def submit(self, job: Job, batch: Batch, on_done: Callable[[Any], None]) -> None:
        with self._as_lost():
            self._executor.submit(_run_packed, build(), _pack(job), batch).add_done_callback(on_done)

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


def _run_packed(driver_build: str, packed: bytes, batch: Batch) -> LevelSums:
    if driver_build != build():  # a worker that joined after the check
        raise InputError(f"a worker has levyexp {build()}, and the run has {driver_build}; install the same everywhere")
    return _unpack(packed).run(batch)
