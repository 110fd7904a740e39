"""The works in works.bib, as BibTeX or as readable references; and docs/bibliography.md, which lists them all."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable
from importlib.resources import files
from urllib.parse import quote

from levyexp.bibliography.origins import Citation, all_citations

_ENTRY = re.compile(r"^@\w+\{([^,\s]+),$.*?^\}$", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"^  (\w+) = \{(.*)\},?$", re.MULTILINE)
_HEADING = re.compile(r"\n\n% (.*)\n(?=\n)")
_INTRODUCTION = """\
# Bibliography

These are the works that levyexp draws on, each with what it is cited for. To cite those behind your own config:

```sh
levyexp cite my.yaml > my.bib     # as BibTeX
levyexp cite my.yaml --markdown   # as a list like the one below
```

`levyexp cite --markdown` writes this page from `levyexp/bibliography/works.bib`. A few entries lack a journal or pages,
where those could not be checked, and "n.d." marks a work with no known date. The model `heston` is an example plugin,
and is not built in.
[The papers](papers/README.md) has a page on each of the five works whose figures levyexp redraws."""
# TeX's accents, and Unicode's combining marks for them.
_ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", '"': "\u0308", "~": "\u0303"}
_ACCENTED = re.compile(rf"\\([{re.escape(''.join(_ACCENTS))}])\{{?(\w)")
_WIDTH = 120


def _read_file() -> str:
    return files("levyexp.bibliography").joinpath("works.bib").read_text(encoding="ascii")


def read_entries() -> dict[str, str]:
    """The text of each entry by its key, in the order of the file."""
    return {entry[1]: entry[0] for entry in _ENTRY.finditer(_read_file())}


def read_sections() -> dict[str, list[str]]:
    """The keys under each heading. A heading is a comment of one line, between blank lines."""
    _, *parts = _HEADING.split(_read_file())
    return {heading: _ENTRY.findall(text) for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def fields_of(entry: str) -> dict[str, str]:
    """The values are still in TeX. A line that is indented by four spaces continues the one before."""
    return dict(_FIELD.findall(entry.replace("\n    ", " ")))


def _subjects_by_key(citations: Iterable[Citation]) -> dict[str, list[str]]:
    """What each of the cited works is cited for, in the order of the file."""
    subjects: dict[str, list[str]] = {key: [] for key in read_entries()}
    for key, subject in sorted(set(citations)):
        subjects[key].append(subject)
    return {key: each for key, each in subjects.items() if each}


def as_bibtex(citations: Iterable[Citation]) -> str:
    """Each work once, in the order of the file, under a comment that says what it is cited for."""
    entries = read_entries()
    return "\n\n".join(f"% For {'; '.join(each)}.\n{entries[key]}" for key, each in _subjects_by_key(citations).items())


def bibliography_page() -> str:
    """Every work, under the headings that the comments of works.bib give."""
    citations, parts = all_citations(), [_INTRODUCTION]
    for heading, keys in read_sections().items():
        parts += [f"## {heading}", as_markdown(each for each in citations if each.key in keys)]
    return "\n\n".join(parts) + "\n"


def as_markdown(citations: Iterable[Citation]) -> str:
    """A list with each work once, in the order of the file."""
    entries = read_entries()
    return "\n".join(_item(fields_of(entries[key]), subjects) for key, subjects in _subjects_by_key(citations).items())


def from_tex(text: str) -> str:
    """The text with its accents and dashes in Unicode, and without the braces that protect capitals."""
    text = _ACCENTED.sub(lambda found: found[2] + _ACCENTS[found[1]], text)
    text = re.sub(r"\\([&%#_])|[{}]", r"\1", text).replace("---", "—").replace("--", "–")
    return unicodedata.normalize("NFC", text)


def _item(tex_fields: dict[str, str], subjects: list[str]) -> str:
    fields = {name: from_tex(value) for name, value in tex_fields.items()}
    byline = f"{_names(fields['author'])} ({fields['year']})"
    sentences = [byline, f"*{fields['title']}*", *_publication(fields), *_links(fields)]
    reference = " ".join(f"{sentence.removesuffix('.')}." for sentence in sentences if sentence)
    uses = "; ".join(re.sub(r"^(the (?:model|payoff|scheme|estimator)) (\w+)$", r"\1 `\2`", each) for each in subjects)
    return f"{_wrapped(reference, '- ')}\n{_wrapped(f'For {uses}.', '  - ')}"


def _names(people: str) -> str:
    """BibTeX's "Last, First" and "Last, Jr., First", in the order in which they are spoken."""
    names = []
    for person in people.split(" and "):
        *surname, initials = person.split(", ")
        names.append(f"{initials} {', '.join(surname)}".strip())
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _publication(fields: dict[str, str]) -> list[str]:
    """The sentences that say where a work appeared. Each is empty if the entry has none of its fields."""

    def given(template: str, name: str) -> str:
        return template.format(fields[name]) if name in fields else ""

    def listed(*parts: str) -> str:
        return ", ".join(filter(None, parts))

    if "journal" in fields:
        return [listed(fields["journal"] + given(" {}", "volume") + given("({})", "number"), given("{}", "pages"))]
    editors = f"edited by {_names(fields['editor'])}" if "editor" in fields else ""
    return [
        listed(given("In {}", "booktitle"), editors, given("pages {}", "pages")),
        given("{}", "series") + given(" {}", "volume"),
        listed(given("Report {}", "number"), *(given("{}", name) for name in ("institution", "publisher", "address"))),
    ]


def _links(fields: dict[str, str]) -> list[str]:
    """The DOI, and the note with its arXiv number made a link."""
    note = re.sub(r"arXiv:(\d+\.\d+)", r"[\g<0>](https://arxiv.org/abs/\1)", fields.get("note", ""))
    doi = fields.get("doi")
    return [note, f"[doi:{doi}](https://doi.org/{quote(doi)})" if doi else ""]


def _wrapped(text: str, bullet: str) -> str:
    indent = " " * len(bullet)
    return textwrap.fill(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
