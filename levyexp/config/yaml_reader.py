"""Reading a config file: from bytes to text, however an editor saved them, and from YAML to trees of text.

PyYAML only parses here. Its own constructors would read 1e-3 as text and 010 as 8, let a repeated key pass, and forget
line numbers. Every scalar stays text until the key that it belongs to says what it must be.
"""

import codecs
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from levyexp.config import limits
from levyexp.config.tree import Tree
from levyexp.errors import InputError
from levyexp.text.spelling import fold, shown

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
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# How JSON escapes a character beyond U+FFFF. It is the one piece of JSON that is not also YAML.
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {None, *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map"))}
_TOO_DEEP = f"nested deeper than the limit of {limits.NESTING}; flatten it"
_HINTS = {
    "mapping values are not allowed": "check the indentation, and put quotes round a value that holds ': '",
    "could not find expected ':'": "write each entry as 'key: value', with a space after the colon",
    "expected ',' or": "close the bracket, and put commas between its entries",
    "expected '-' indicator": "line this entry up with the others of its list",
}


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


def read_yaml(text: str, source: str, with_lines: bool = True) -> Any:
    if text.lstrip().startswith("{"):
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    reader = _Reader(text, source, with_lines)
    try:
        return reader.document()
    except yaml.MarkedYAMLError as error:
        raise InputError(reader.explain(error)) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None


class _Reader:
    def __init__(self, text: str, source: str, with_lines: bool) -> None:
        self.text = text
        self.source = source
        self.with_lines = with_lines
        self.events = yaml.parse(text, _LOADER)
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = 0
        self.deepest = 0

    def origin(self, line: int) -> str:
        return f"{self.source}:{line + 1}" if self.with_lines else self.source

    def origin_of(self, event: Any) -> str:
        return self.origin(event.start_mark.line)

    def refuse(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.origin_of(event)}: {message}")

    def explain(self, error: yaml.MarkedYAMLError) -> str:
        mark = error.context_mark if "':'" in str(error.problem) else error.problem_mark
        line = mark.line if mark else 0
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and may meet its own limit before ours
            return f"{self.origin(line)}: {_TOO_DEEP}"
        for number, content in enumerate(self.text.split("\n")[max(line - 1, 0) : line + 2], max(line - 1, 0)):
            if re.match(r" *\t", content):
                return f"{self.origin(number)}: indented with a tab, which YAML forbids; indent with spaces"
        hint = next(
            (hint for problem, hint in _HINTS.items() if problem in str(error.problem)),
            "check the indentation, and put quotes round text that starts with a symbol",
        )
        return f"{self.origin(line)}: not valid YAML ({error.problem}); {hint}"

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.node(event, 1)
                if found is not None and value is not None:
                    raise self.refuse(event, "a second YAML document starts here; keep one experiment in a file")
                found = found if value is None else value
        return found

    def node(self, event: Any, depth: int, longest_list: int = limits.ENTRIES) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} has no finished anchor &{event.anchor} above it")
            value, size, height = self.anchors[event.anchor]
            self.count(event, size, depth + height)
            return value
        if event.tag not in _PLAIN_TAGS:
            raise self.refuse(event, f"the tag {shown(event.tag)} is not read, as a config holds only data; remove it")
        values_before, deepest_before, self.deepest = self.values, self.deepest, depth
        self.count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.node(item, depth + 1) for item in self.entries(longest_list)]
        else:
            value = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def count(self, event: Any, size: int, depth: int) -> None:
        self.values += size
        self.deepest = max(self.deepest, depth)
        if depth > limits.NESTING:
            raise self.refuse(event, _TOO_DEEP)
        if self.values > limits.VALUES:
            raise self.refuse(
                event, f"over the limit of {limits.VALUES:,} values, with aliases expanded; split the config"
            )

    def entries(self, most: int) -> Any:
        for position, event in enumerate(self.events):
            if isinstance(event, yaml.CollectionEndEvent):
                return
            if position == most:
                raise self.refuse(event, f"over the limit of {most:,} entries or cases; split the config")
            yield event

    def mapping(self, depth: int) -> Tree:
        tree, inherited = Tree(), []
        for event in self.entries(limits.ENTRIES):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(event, "a key must be a plain name")
            key = event.value.strip()
            longest_list = limits.VALUES if fold(key) == "dates" else limits.ENTRIES  # dates have a limit of their own
            value = self.node(next(self.events), depth + 1, longest_list)
            if key == "<<":
                inherited += value if isinstance(value, list) else [value]
                if not all(isinstance(parent, Tree) for parent in inherited):
                    raise self.refuse(event, "'<<' merges mappings only: give it an alias of one, such as *base")
            elif key in tree:
                raise self.refuse(event, f"{shown(key)} is given twice, first at {tree.origins[key]}; remove one")
            else:
                tree.put(key, value, self.origin_of(event))
        return _with_inherited(tree, inherited)


def _with_inherited(tree: Tree, parents: list[Tree]) -> Tree:
    """YAML's merge key: a mapping's own keys win, and then the earlier parent's."""
    present = {fold(key) for key in tree} if parents else set()
    for parent in parents:
        for key, value in parent.items():
            if fold(key) not in present:
                tree.put(key, value, parent.origins.get(key))
        present.update(fold(key) for key in parent)
    return tree
