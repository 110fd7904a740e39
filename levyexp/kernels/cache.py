"""Where compiled kernels are kept.

Numba's cache notices a change in a kernel's own file, but not in a function that it calls from another. So the folder
is named after a digest of every source that can be compiled into the kernel.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def cache_folder(package: Path) -> Path | None:
    """A writable folder for the kernels of one package, or None where the machine has none."""
    digest = hashlib.sha256()
    for source in sorted({*Path(__file__).parent.glob("*.py"), *package.glob("*.py")}):
        digest.update(source.read_bytes())
    for root in _roots():
        folder = root / f"{package.name}-{digest.hexdigest()[:16]}"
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
