"""Taking a folder for a run: only one run at a time, and never a folder that holds something else."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from levyexp.errors import InputError
from levyexp.results.columns import COLUMNS
from levyexp.results.folder import FIGURE, MANIFEST, STATE, NewerFormatError, read_manifest
from levyexp.text.file_names import link_target

_WRITTEN = [MANIFEST, FIGURE, *(f"{name}.parquet" for name in COLUMNS)]
# How some NFS and Lustre mounts answer. Linux's own ENOTSUPP has no name in Python.
_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, 524}


@contextmanager
def lock_folder(folder: Path) -> Iterator[Path]:
    """Holds the folder's lock, and yields the place for working state. A failure to write becomes an `InputError`."""
    try:
        _check_ownership(folder)
        state = folder / STATE
        link_target(state).mkdir(parents=True, exist_ok=True)
        with _locked(state / "lock", folder):
            yield state
    except Timeout:
        raise InputError(
            f"{folder}: another run is using this folder; wait for it, or choose another with --out"
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write here ({error.strerror or error}); make room or choose another folder with --out, "
            "and run again. Earlier tables are untouched"
        ) from None


@contextmanager
def _locked(path: Path, folder: Path) -> Iterator[None]:
    with ExitStack() as held:
        try:
            # filelock's fallback is a marker file, which outlives a killed job and which no other node may reclaim.
            held.enter_context(FileLock(path, timeout=0, fallback_to_soft=False))
        except (NotImplementedError, OSError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
                raise
            warnings.warn(f"{folder}: this file system has no locks, so start no other run here", stacklevel=1)
        yield


def _check_ownership(folder: Path) -> None:
    try:
        read_manifest(folder)
    except NewerFormatError:
        raise
    except InputError:
        clashes = [name for name in _WRITTEN if (folder / name).exists()]
        if clashes and not (folder / STATE).is_dir():
            raise InputError(
                f"{folder}: not a run's folder, and a run would overwrite its {clashes[0]}; choose another with --out"
            ) from None
