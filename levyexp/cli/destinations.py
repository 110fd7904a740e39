"""Checking the file that `--out` names, before anything is written to it."""

import os
import sys
from pathlib import Path

from levyexp.errors import InputError
from levyexp.text.file_names import link_target

_OF_INPUTS = (".parquet", ".json", ".yaml", ".yml", ".py")


def check_destination(out: Path, endings: str, also_kept: tuple[str, ...] = ()) -> None:
    """Refuses a folder, a config or a run's file, also behind a link. `endings` are the ones to suggest."""
    target = link_target(out)
    is_folder = os.path.isdir(out)  # noqa: PTH112 - Path's own method raises for a path that cannot be reached
    if is_folder or {out.suffix.lower(), target.suffix.lower()} & {*_OF_INPUTS, *also_kept}:
        names = f"leads to {target}, which is" if target.name != out.name else "names"
        raise InputError(
            f"--out {out}: that {names} a folder, a config or a file of a run; give a file that ends in {endings}"
        )


def is_standard_output(out: Path) -> bool:
    """Whether the path is one such as /dev/stdout. To replace the file behind it would undo a shell's `>>`."""
    try:
        return out.is_symlink() and os.path.samestat(out.stat(), os.fstat(sys.stdout.fileno()))
    except OSError:
        return False
