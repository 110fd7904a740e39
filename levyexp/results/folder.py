"""A run's folder. Its tables are replaced all together or not at all.

New files are written to a staging folder. Renaming that folder commits them; they are then moved into place, and
until that is done, a reader looks there first.
"""

import json
import math
import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow

from levyexp.errors import InputError
from levyexp.results.columns import COLUMNS, ERROR_PARTS, FORMAT_VERSION, SINCE_FORMAT, columns_of, new_table
from levyexp.results.result import Result
from levyexp.text.file_names import link_target

MANIFEST = "manifest.json"
FIGURE = "diagnostics.png"
STATE = ".levyexp"


def save(result: Result, folder: Path) -> None:
    staging = folder / STATE / "staging"
    _move_into_place(folder)
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    try:
        for name in COLUMNS:
            _write(staging / f"{name}.parquet", getattr(result, name).to_parquet(index=False))
        _write(staging / MANIFEST, json.dumps(result.manifest, indent=1).encode() + b"\n")
    except OSError:
        shutil.rmtree(staging, ignore_errors=True)
        raise
    staging.rename(folder / STATE / "committed")
    _move_into_place(folder)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def replace_file(path: Path, content: bytes) -> None:
    """Writes the file that the path leads to, through any symbolic links. It appears whole or not at all.

    The exceptions are a device, a pipe and a file with several hard links, which a new file could not stand in for.
    """
    try:
        old = path.stat()
    except FileNotFoundError:
        old = None
    if old and (not stat.S_ISREG(old.st_mode) or old.st_nlink > 1):
        path.write_bytes(content)
        return
    target = link_target(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        _write(partial, content)
        with suppress(OSError):  # there may be no old file, and some file systems have no modes
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _move_into_place(folder: Path) -> None:
    committed = folder / STATE / "committed"
    if committed.is_dir():
        for file in sorted(committed.iterdir()):
            file.replace(folder / file.name)
        committed.rmdir()


def _current(folder: Path, name: str) -> Path:
    committed = folder / STATE / "committed" / name
    return committed if committed.exists() else folder / name


def read_manifest(folder: Path) -> dict[str, Any]:
    path = _current(folder, MANIFEST)
    if not path.is_file():
        if (folder / STATE).is_dir():
            raise InputError(f"{folder}: this run has not finished; run its config again to go on with it")
        found = f"has no {MANIFEST}, so it is not a run's folder" if folder.is_dir() else "no such folder"
        raise InputError(f"{folder}: {found}; give the folder that 'levyexp run' wrote")
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise NewerFormatError(
                f"{folder}: written in format {manifest['format_version']}, and this levyexp reads up to format "
                f"{FORMAT_VERSION}; upgrade levyexp, or choose another folder"
            )
        if not all(isinstance(manifest[key], dict) for key in ("config", "cases", "rates")):
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError):
        raise _damaged(path) from None
    return manifest


class NewerFormatError(InputError):
    """A folder is in a format newer than this levyexp's, and so is neither read nor overwritten."""


def load(folder: Path) -> Result:
    manifest, tables = read_manifest(folder), dict[str, pd.DataFrame]()
    for name, columns in COLUMNS.items():
        if manifest["format_version"] < SINCE_FORMAT.get(name, 1):
            tables[name] = _no_rows(name, tables["estimates"], manifest.get("labels", []))
            continue
        path = _current(folder, f"{name}.parquet")
        try:
            tables[name] = pd.read_parquet(path)
        except (OSError, ValueError, pyarrow.ArrowException):
            raise _damaged(path) from None
        if manifest["format_version"] < 3:
            tables[name] = tables[name].assign(**{part: math.nan for part in ERROR_PARTS if part in columns})
        if not set(columns) <= set(tables[name]):
            raise _damaged(path)
    return Result(**tables, manifest=manifest)


def _no_rows(name: str, estimates: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """A table that the run's format did not have, with the columns that it would have had."""
    kinds = {label: "float64" if estimates[label].dtype == float else "string" for label in labels}
    return new_table(columns_of(name, kinds, "relative_epsilon" in estimates), [])


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: missing or damaged; run the config again to write it anew")
