"""Paths as people type them."""

import glob
import os
from pathlib import Path


def user_path(typed: str | os.PathLike[str]) -> Path:
    """The path with `~` expanded, which no shell has done for a path given in Python."""
    return Path(os.path.expanduser(typed))  # noqa: PTH111 - Path's own method raises for an unknown user


def link_target(path: Path) -> Path:
    """Where the path leads through its symbolic links, even if nothing is there yet."""
    return Path(os.path.realpath(path))  # Path.resolve raises for a loop of links, and not an OSError


def matching_paths(typed: str) -> list[str]:
    """The paths that `*` and `?` match, in order. A path that exists, or that matches nothing, stands for itself."""
    if not {"*", "?"} & set(typed) or os.path.lexists(typed):
        return [typed]
    pattern = typed.replace("[", "[[]")  # on Windows a bracket is only part of a name
    return sorted(glob.glob(pattern, recursive=True)) or [typed]  # noqa: PTH207 - Path's takes no absolute pattern
