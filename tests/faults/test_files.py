"""Where `--out` writes, and what it refuses to write."""

import json
import os
import shutil
import stat
import sys
from pathlib import Path

import pytest

import levyexp
from tests.support import CALL, GBM, ROOT

STORED = ROOT / "tests" / "data" / "format2"
CONFIG = {"model": GBM, "payoff": CALL, "epsilon": 0.5, "estimators": "mc", "convergence": False, "reference": "none"}


def link(name, target, content=None):
    """Makes a symbolic link, and gives its target any content. The target is relative to the link's folder."""
    name, reached = Path(name), Path(name).parent / target
    name.parent.mkdir(exist_ok=True)
    name.symlink_to(target)
    if content is not None:
        reached.parent.mkdir(exist_ok=True)
        reached.write_text(content)
    return reached


@pytest.mark.parametrize(
    ("command", "name", "start"), [("export", "t.csv", b"case,"), ("plot", "f.svg", b"<?xml")], ids=["export", "plot"]
)
def test_out_writes_through_a_chain_of_links(cli, command, name, start):
    target = link(f"links/{name}", f"../paper/{name}", "old")
    link(name, f"links/{name}")
    assert cli(command, STORED, "--out", name).status == 0
    assert target.read_bytes().startswith(start)
    assert Path(name).is_symlink() and Path("links", name).is_symlink()
    assert [path.name for path in Path("paper").iterdir()] == [name]


@pytest.mark.parametrize(
    ("words", "name"),
    [(["export", STORED], "t.md"), (["init"], "c.yaml"), (["run", "c.json", "--no-plot"], "run")],
    ids=["export", "init", "run"],
)
def test_out_writes_through_a_link_to_what_does_not_exist_yet(cli, words, name):
    Path("c.json").write_text(json.dumps(CONFIG))
    target = link(name, f"scratch/{name}")
    assert cli(*words, "--out", name).status == 0
    assert target.exists() and Path(name).is_symlink()


def test_a_run_draws_its_figure_through_a_link(cli):
    Path("c.json").write_text(json.dumps(CONFIG))
    levyexp.run(CONFIG, out="run")
    target = link("run/diagnostics.png", "../paper/figure.png", "old")
    assert cli("run", "c.json", "--out", "run").status == 0
    assert target.read_bytes().startswith(b"\x89PNG")


def test_a_file_keeps_its_hard_links_and_its_mode(cli):
    for name in ("linked.csv", "private.csv"):
        Path(name).write_text("old")
    os.link("linked.csv", "paper.csv")
    Path("private.csv").chmod(0o600)
    assert [cli("export", STORED, "--out", name).status for name in ("linked.csv", "private.csv")] == [0, 0]
    assert Path("paper.csv").read_bytes() == Path("private.csv").read_bytes() != b"old"
    assert stat.S_IMODE(Path("private.csv").stat().st_mode) == 0o600


def test_a_named_pipe_gets_the_table(cli):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        assert cli("export", STORED, "--columns", "value", "--out", "pipe").status == 0
        assert reader.read().startswith(b"value\n")


def test_a_link_to_standard_output_adds_to_what_is_there(cli, monkeypatch):
    log = link("stdout", "log", "earlier\n")
    with log.open("a") as appended, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", appended)
        assert cli("export", STORED, "--columns", "value", "--out", "stdout").status == 0
    assert log.read_text().startswith("earlier\nvalue\n")


@pytest.mark.parametrize(("command", "name"), [("export", "t.csv"), ("plot", "f.svg")])
def test_a_link_to_a_runs_table_is_refused(cli, command, name):
    shutil.copytree(STORED, "run")
    table = link(name, "run/levels.parquet")
    refused = cli(command, "run", "--out", name)
    assert (refused.status, table.read_bytes()) == (2, (STORED / "levels.parquet").read_bytes())
    assert "levels.parquet" in refused.err


def test_a_loop_of_links_is_a_message(cli):
    link("t.csv", "t.csv")
    refused = cli("export", STORED, "--out", "t.csv")
    assert (refused.status, Path("t.csv").is_symlink()) == (2, True)
    assert "t.csv: cannot be written" in refused.err


@pytest.mark.parametrize(
    "words", ["book.xlsx", "book.ODS", "t.html", "t.tsv", "t.latex", "t.csv.gz", "book.xlsx --format csv"]
)
def test_export_refuses_an_ending_that_it_cannot_honour(cli, words):
    (mine := Path(words.split()[0])).write_text("mine")
    refused = cli("export", STORED, "--out", *words.split())
    assert (refused.status, mine.read_text()) == (2, "mine")
    assert ".csv, .tex or .md" in refused.err


@pytest.mark.parametrize(
    ("words", "start"),
    [("t.txt --format md", "| value"), ("t.MD", "| value"), ("t", "value\n"), ("t.txt", "value\n")],
    ids=str.strip,
)
def test_a_format_that_is_given_or_left_open_is_still_written(cli, words, start):
    assert cli("export", STORED, "--columns", "value", "--out", *words.split()).status == 0
    assert Path(words.split()[0]).read_text().startswith(start)


@pytest.mark.parametrize(("command", "ending"), [("export", "csv"), ("plot", "svg")])
def test_a_name_that_is_too_long_is_a_message(cli, command, ending):
    refused = cli(command, STORED, "--out", f"{'n' * 300}.{ending}")
    assert (refused.status, "cannot be written" in refused.err) == (2, True)
