"""Paths as people type them."""

import os
from pathlib import Path


def user_path(typed: str | os.PathLike[str]) -> Path:
    """With `~` expanded, which no shell has done for a path given in Python."""
    return Path(os.path.expanduser(typed))  # noqa: PTH111 - Path's own method raises for an unknown user
