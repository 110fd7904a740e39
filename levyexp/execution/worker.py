"""What a Dask worker runs: bundles of batches, each with its job and the source of that job's plugins."""

import ctypes
import pickle
import platform
import sys
import threading
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from levyexp import __version__
from levyexp.component import is_built_in
from levyexp.errors import InputError
from levyexp.estimators.moments import Sums
from levyexp.execution.batch import Batch
from levyexp.execution.checkpoints import code_digest
from levyexp.kernels.captured import digest
from levyexp.plugins import adopt_plugin, forget_modules, own_modules, plugin_source
from levyexp.pricing.job import Job


def build() -> str:
    """What the client and a worker must share: the version, the code, and the Python that runs users' bytecode."""
    return f"{__version__} ({code_digest()[:8]}) on Python {'.'.join(platform.python_version_tuple()[:2])}"


class _Packed(NamedTuple):
    run: str
    """Keeps a worker from reusing a job that it built for an earlier run."""
    job: bytes
    plugins: set[tuple[bytes, str]]
    modules: dict[str, str]
    """A digest of each of the user's own modules on the client."""
    coefficients: str


def _coefficients_digest(job: Job) -> str:
    return digest(coefficients.functions if (coefficients := job.problems[0].coefficients) else [])


def pack(run: str, job: Job) -> bytes:
    import cloudpickle

    own = [part for part in (job.problems[0].model, job.problems[0].payoff, job.scheme) if not is_built_in(part)]
    plugins = {source for part in own if (source := plugin_source(type(part)))}
    bare = cloudpickle.dumps(replace(job))  # the copy has no sampler built
    return pickle.dumps(_Packed(run, bare, plugins, own_modules() if own else {}, _coefficients_digest(job)))


_unpacking = threading.Lock()
_adopt_once = cache(adopt_plugin)
_modules_as_imported: dict[str, str] = {}


@lru_cache(maxsize=1)
def _note_imports(module_count: int) -> None:
    """Notes the digest of each of the user's modules as it was first imported.

    `module_count` is only the cache's key, so that this runs again after an import inside a user's method.
    """
    for name, found in own_modules().items():
        _modules_as_imported.setdefault(name, found)


@lru_cache(maxsize=64)
def _unpack(data: bytes) -> Job:
    """The job, with its plugins loaded. A worker outlives a run, so modules that have changed are read again."""
    packed: _Packed = pickle.loads(data)
    with _unpacking:
        on_disk = own_modules() if _modules_as_imported else {}
        if any(on_disk.get(name, old) != old for name, old in _modules_as_imported.items()):
            forget_modules(_modules_as_imported)
            _modules_as_imported.clear()
            _note_imports.cache_clear()
            _adopt_once.cache_clear()
        for plugin in packed.plugins:
            _adopt_once(*plugin)
        job = pickle.loads(packed.job)
        _note_imports(len(sys.modules))
        if differing := [name for name, sent in packed.modules.items() if _modules_as_imported.get(name, sent) != sent]:
            raise InputError(f"a worker's copy of the module {differing[0]} differs from this machine's; copy it there")
    if _coefficients_digest(job) != packed.coefficients:
        raise InputError(
            f"model {job.problems[0].model.name}: its coefficients read other values on a worker than here, such as a "
            "global that was set after import; make that value a parameter of the model"
        )
    return job


@cache
def _keep_freed_memory() -> None:
    """Dask starts workers with MALLOC_TRIM_THRESHOLD_ set, under which glibc maps every chunk's arrays afresh. The page
    faults slow the kernels, so this restores thresholds like those that glibc finds by itself."""
    trim_threshold, mmap_threshold = -1, -3  # the option numbers of mallopt(3)
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(mmap_threshold, 2**24)
        ctypes.CDLL(None).mallopt(trim_threshold, 2**25)


class Bundle(NamedTuple):
    """Unpickling it runs it. So a Dask task is `pickle.loads` of some bytes, and the scheduler needs no levyexp."""

    batches: list[tuple[bytes, Batch]]

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_bundle, (build(), pickle.dumps(self.batches))


def _run_bundle(client_build: str, batches: bytes) -> list[Sums]:
    if client_build != build():  # a worker that joined after the check
        raise InputError(f"a worker has levyexp {build()}, and the run has {client_build}; install the same everywhere")
    _keep_freed_memory()
    try:
        return [batch.run(_unpack(packed)) for packed, batch in pickle.loads(batches)]
    finally:
        with _unpacking:
            _note_imports(len(sys.modules))
