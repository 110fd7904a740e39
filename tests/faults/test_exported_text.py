"""A user's text leaves levyexp unchanged, and as no formula, whatever the encoding of standard output."""

import codecs
import csv
import io
import sys
from pathlib import Path

import pytest

import levyexp
from tests.support import CALL, GBM

# Spelled out for cp1252, the last three start with -, + and =, and the last holds Markdown's bar.
NAMES = ["Lévy", "σ 中", "−5% spot", "⁺1", "⁼1｜2"]
CONFIG = {"model": GBM, "payoff": CALL, "epsilon": 0.5, "estimators": "mc", "convergence": False, "reference": "none"}


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    levyexp.run(CONFIG | {"cases": dict.fromkeys(NAMES)}, out=(path := tmp_path_factory.mktemp("names")))
    return path


@pytest.fixture
def printed(cli, monkeypatch):
    """The bytes that a command sends to a standard output of some encoding."""

    def run(encoding, *words, kind=io.TextIOWrapper):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream := kind(io.BytesIO(), encoding))
            assert cli(*words).status == 0
        return stream.buffer.getvalue()

    return run


def cases_in(text):
    return [row["case"] for row in csv.DictReader(io.StringIO(text))]


def test_a_csv_file_has_a_byte_order_mark_unless_it_is_ascii(cli, folder):
    cli("export", folder, "--out", "names.csv")
    cli("export", folder, "--out", "numbers.csv", "--columns", "value")
    cli("export", folder, "--out", "names.md")
    assert [path.name for path in Path().iterdir() if path.read_bytes().startswith(codecs.BOM_UTF8)] == ["names.csv"]
    assert cases_in(Path("names.csv").read_text("utf-8-sig")) == NAMES


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_output_that_is_sent_to_a_file_has_one_mark_at_its_start(cli, folder, monkeypatch, encoding):
    for _ in range(2):
        with Path("all.csv").open("a", encoding=encoding) as file, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", file)
            cli("export", folder)
    assert Path("all.csv").read_bytes().rfind(codecs.BOM_UTF8) == 0
    assert cases_in(Path("all.csv").read_text("utf-8-sig")) == [*NAMES, "case", *NAMES]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp932"])
def test_a_pipe_of_another_encoding_gets_marked_utf8(printed, folder, encoding):
    usual = printed("utf-8", "export", folder)
    assert cases_in(usual.decode()) == NAMES
    assert printed(encoding, "export", folder) == codecs.BOM_UTF8 + usual


def test_markdown_is_the_same_in_any_pipe(printed, folder):
    for words in (["export", folder, "--format", "md"], ["cite", "--markdown"], ["list", "--markdown"]):
        assert printed("cp1252", *words) == printed("utf-8", *words)


def test_a_terminal_gets_text_that_is_spelled_out_first_and_guarded_then(printed, folder):
    shown = printed("cp1252", "export", folder, kind=Terminal).decode("cp1252")
    assert cases_in(shown) == ["Lévy", "sigma \\u4e2d", "'-5% spot", "'+1", "'=1|2"]
    assert rb"| =1\|2 |" in printed("cp1252", "export", folder, "--format", "md", kind=Terminal)
    assert cases_in(printed("utf-8", "export", folder, kind=Terminal).decode()) == NAMES
