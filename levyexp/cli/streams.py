"""Where output goes: to a pipe that may close, to a console with no Greek, or to the file that `--out` names."""

import codecs
import errno
import os
import stat
import sys
import textwrap
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from levyexp.errors import InputError
from levyexp.text.file_names import link_target

_SYMBOLS = {"ε": "eps", "Δ": "d", "−": "-", "–": "-", "─": "-", "±": "+/-", "×": "x", "·": "*", "²": "^2", "√": "sqrt "}
_SYMBOLS |= {"≤": "<=", "≥": ">=", "⁺": "+", "′": "'", "∞": "inf"}
_OF_INPUTS = (".parquet", ".json", ".yaml", ".yml", ".py")


def printable(text: str, stream: Any) -> str:
    """The text, with each character that the stream cannot encode spelled out."""
    encoding = stream.encoding or "utf-8"
    if text.isascii():
        return text
    return "".join(letter if letter.encode(encoding, "ignore") else _spelled(letter) for letter in text)


def wrapped(text: str, stream: Any) -> str:
    """The text, wrapped between words on a terminal. In a pipe or a file it keeps its lines, for a search to find."""
    if not stream.isatty():
        return text
    try:
        width = int(os.environ.get("COLUMNS") or os.get_terminal_size(stream.fileno()).columns) or 80
    except (OSError, ValueError):
        width = 80
    wrapper = textwrap.TextWrapper(
        max(width, 20), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(line) for line in printable(text, stream).split("\n"))


def complain(message: str) -> None:
    """Prints to standard error, without loading Rich."""
    print(wrapped(message, sys.stderr), file=sys.stderr)


def print_document(text: str, for_spreadsheet: bool = False) -> None:
    """Prints text that is to be kept: in UTF-8, with nothing spelled out, unless it goes to a terminal."""
    stream = sys.stdout
    if text.isascii() or stream.isatty() or not hasattr(stream, "buffer"):
        stream.write(text)
        return
    stream.flush()
    with _unless_closed(stream):
        stream.buffer.write(encoded(text, for_spreadsheet and _needs_mark(stream)))


def encoded(text: str, for_spreadsheet: bool) -> bytes:
    """The text in UTF-8. Excel reads that only after a byte-order mark, which plain ASCII is better without."""
    return text.encode("utf-8-sig" if for_spreadsheet and not text.isascii() else "utf-8")


def _needs_mark(stream: TextIO) -> bool:
    """Whether the stream is at the start of a file, or is a pipe whose reader expects another encoding."""
    with suppress(OSError):
        if stat.S_ISREG((status := os.fstat(stream.fileno())).st_mode):
            return status.st_size == 0
    return codecs.lookup(stream.encoding).name != "utf-8"


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if letter in _SYMBOLS:
        return _SYMBOLS[letter]
    if name.startswith("GREEK") and len(words := name.split()) == 4:
        return words[-1].lower().replace("lamda", "lambda")
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore")
    return (plain or letter.encode("ascii", "backslashreplace")).decode()


class _Forgiving:
    """A stream that discards the rest once its reader has gone, as `head` does. The run still ends as it would."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with _unless_closed(self._stream):
            self._stream.write(printable(text, self._stream))
        return len(text)

    def flush(self) -> None:
        with _unless_closed(self._stream):
            self._stream.flush()


@contextmanager
def _unless_closed(stream: TextIO) -> Iterator[None]:
    """Sends the stream to the null device if its reader has gone, so that Python's own last flush succeeds too."""
    try:
        yield
    except OSError as error:
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:  # Windows gives the second
            raise
        with suppress(OSError), Path(os.devnull).open("wb") as null:
            os.dup2(null.fileno(), stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[None]:
    out: Any = _Forgiving(sys.stdout)
    err: Any = _Forgiving(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            out.flush()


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


@contextmanager
def writing(path: Path, advice: str = "choose another path with --out") -> Iterator[None]:
    """Turns a failure to write into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); {advice}") from None
