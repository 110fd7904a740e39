"""Where compiled kernels are kept, and a cache that never stops a run.

Numba's cache notices a change in a kernel's own file, but not in a function or a constant from another. Two processes
that add to one index can also swap their machine code. So the folder is named after every source that can be compiled
into a kernel, the compiler and the processor.
"""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features

_PACKAGE = Path(__file__).parent.parent
# The parts that hold kernels, and all that those may import.
COMPILED_PARTS = ("kernels", "schemes", "models", "payoffs", "bounds", "text")
_cache_setting = threading.Lock()


class _ForgivingCache(FunctionCache):
    """A file that cannot be read or written costs only a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def disk_cache(function: Callable[..., Any]) -> FunctionCache | None:
    if (folder := cache_folder()) is None:
        return None
    with _cache_setting:  # Numba reads the setting once, here; the user's own Numba code keeps its usual folder.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            found = _ForgivingCache(function)
        except RuntimeError:  # no room for its subfolder, here or anywhere
            return None
        finally:
            numba.config.CACHE_DIR = usual
    return found if Path(found.cache_path).is_relative_to(folder) else None  # Numba's fallbacks have no digest


@cache
def cache_folder(package: Path = _PACKAGE) -> Path | None:
    """A writable folder, or None where the machine has none."""
    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    features = get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
    digest = hashlib.sha256(repr([features, numba.__version__, llvmlite.__version__, np.__version__]).encode())
    for source in sorted(
        [*package.glob("*.py"), *(p for part in COMPILED_PARTS for p in package.glob(f"{part}/**/*.py"))]
    ):
        digest.update(source.read_bytes())
    for root in _roots():
        folder = root / f"{processor}-{digest.hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "levyexp"
    with suppress(RuntimeError):  # a user with no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "levyexp"
    if hasattr(os, "getuid"):
        with suppress(OSError):
            private = Path(tempfile.gettempdir()) / f"levyexp-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            # The cache holds machine code, so a folder that someone else could write to is not used.
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private
