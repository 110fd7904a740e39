"""A config file's bytes as text, however an editor saved them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from levyexp.config import limits
from levyexp.errors import InputError

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\ufeff]|\x1a\\Z")
_CODE_FENCE = re.compile("^```[a-z]* *$", re.MULTILINE)
# What Windows-1252 makes of another script or of damaged UTF-8, and Western text never has. A comment does not matter.
_NOT_WESTERN = re.compile(rb"^[^#\n]*?(?:[\x80-\xff]{4}|[\xc2\xc3\xce\xcf][\x80-\xbf])", re.MULTILINE)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path, or write a config with 'levyexp init'") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); give the path of a YAML file") from None
    if len(raw) > limits.FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {limits.FILE_BYTES:,} bytes; split it into several configs")
    text = re.sub("\r\n?|\r", "\n", _INVISIBLE.sub("", _ODD_SPACE.sub(" ", _decode(raw, path))))
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}:{line}: holds the control character {control[0]!r}; save the config as plain text")
    return _CODE_FENCE.sub("", text)


def _decode(raw: bytes, path: Path) -> str:
    encodings = [encoding for mark, encoding in _MARKS.items() if raw.startswith(mark)][:1]
    if not encodings and b"\0" in raw[:4]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    foreign = None if encodings else _NOT_WESTERN.search(raw)
    for encoding in encodings or (["utf-8"] if foreign else ["utf-8", "cp1252"]):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding)
    line = f":{len(raw[: foreign.end()].splitlines())}" if foreign else ""
    raise InputError(f"{path}{line}: not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
