"""The checkpoint of a run: for each task, the moments of its finished batches, or its result.

Estimators are deterministic, so a task is resumed by handing it the same moments again. Work is stored under a
fingerprint of all that its result depends on, the source code included. So other code never reads it.
"""

import hashlib
import json
import re
import sqlite3
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from levyexp.component import Component
from levyexp.plugins import PLUGIN_MODULE_PREFIX, plugin_imports

_PACKAGE = Path(__file__).parent.parent
_COMPUTING = (
    "kernels",
    "models",
    "payoffs",
    "bounds",
    "schemes",
    "pricing",
    "references",
    "estimators",
    "execution",
    "planning",
)
# Besides their Python: which payoff a case comes to, and the timings that set the sizes of batches.
_ALSO_COMPUTING = ("config/case.py", "config/surplus.py", "schemes/timings.json")


@cache
def code_digest() -> str:
    """A digest of all the source that can change a number."""
    sources = [path for folder in _COMPUTING for path in (_PACKAGE / folder).rglob("*.py")]
    digest = hashlib.sha256()
    for source in sorted([*sources, *(_PACKAGE / name for name in _ALSO_COMPUTING)]):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _identity(part: Any) -> Any:
    if not isinstance(part, Component):
        return repr(part)
    module = type(part).__module__
    # A plugin's module is named after its source. A class from a script may close over anything, so it never matches.
    origin = module if module.startswith(("levyexp.", PLUGIN_MODULE_PREFIX)) else uuid.uuid4().hex
    return [origin, plugin_imports(type(part)), part.describe()]


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([code_digest(), *parts], default=_identity).encode()).hexdigest()[:32]


_SECONDS_BETWEEN_WRITES = 1.0


class Journal:
    """A checkpoint that remembers nothing, for a run with no folder."""

    def recall(self, key: str) -> Any:
        return None

    def remember(self, key: str, state: Callable[[], Any]) -> None:
        """`state` is called when the journal is next written, and returns plain data."""

    def result(self, key: str, compute: Callable[[], Any], holds: Callable[[Any], bool] = lambda saved: True) -> Any:
        """The result that an earlier run saved under this key, if it still holds; or else `compute()`: plain data."""
        if (saved := self.recall(key)) is None or not holds(saved["result"]):
            saved = {"result": compute()}
            self.remember(key, lambda: saved)
        return saved["result"]

    def write_if_due(self) -> None:
        pass

    def close(self, complete: bool) -> None:
        pass


class FileJournal(Journal):
    """A checkpoint in an SQLite file, whose transactions keep it whole through a crash or a full disk."""

    def __init__(self, path: Path, start_over: bool) -> None:
        self._pending: dict[str, Callable[[], Any]] = {}
        self._used: set[str] = set()
        self._written = time.monotonic()
        if start_over or not _is_sound(path):
            path.unlink(missing_ok=True)
        with _as_os_error():
            self._database = _connect(path)
            self._database.execute("CREATE TABLE IF NOT EXISTS work (key TEXT PRIMARY KEY, state TEXT)")

    def recall(self, key: str) -> Any:
        self._used.add(key)
        row = self._database.execute("SELECT state FROM work WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else None

    def remember(self, key: str, state: Callable[[], Any]) -> None:
        self._pending[key] = state

    def write_if_due(self) -> None:
        if time.monotonic() - self._written > _SECONDS_BETWEEN_WRITES:
            self._write()

    def _write(self) -> None:
        rows = [(key, json.dumps(state())) for key, state in self._pending.items()]
        with _as_os_error(), self._database:
            self._database.executemany("REPLACE INTO work VALUES (?, ?)", rows)
        self._pending.clear()
        self._written = time.monotonic()

    def close(self, complete: bool) -> None:
        """A complete run forgets the work that it had no use for."""
        try:
            self._write()
            if complete:
                unused = [row for row in self._database.execute("SELECT key FROM work") if row[0] not in self._used]
                with _as_os_error(), self._database:
                    self._database.executemany("DELETE FROM work WHERE key = ?", unused)
        finally:
            self._database.close()


def _connect(path: Path) -> sqlite3.Connection:
    """Opens the file, without locks where the file system has none. Only one run holds the folder anyway."""
    options = ""
    try:
        with closing(sqlite3.connect(path, timeout=0)) as trial:
            trial.execute("BEGIN IMMEDIATE")
    except sqlite3.DatabaseError as error:
        options = "?nolock=1" if isinstance(error, sqlite3.OperationalError) else ""
    # SQLite refuses a host in a URI, so the server of a UNC path goes into the path: file:////server/share.
    uri = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    return sqlite3.connect(uri + options, uri=True)


def _is_sound(path: Path) -> bool:
    """False for a damaged checkpoint, which costs only time to drop. One that cannot be read just now raises."""
    with _as_os_error(), closing(_connect(path)) as database:
        try:
            return database.execute("PRAGMA quick_check").fetchone() == ("ok",)
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError:
            return False


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from None
