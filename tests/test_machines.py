"""Homes, file systems, consoles and containers that are not like a developer's."""

import builtins
import errno
import fcntl
import io
import os
import sqlite3
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import levyexp
from levyexp.cli.streams import printable
from levyexp.execution.pools import usable_cores
from tests.execution.test_resume import CONFIG
from tests.support import MAIN_JOB

SMALL = [MAIN_JOB, "--set=epsilon=0.1", "--set=reference=none", "--set=convergence={samples: 2000, levels: 4}"]


def test_a_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert cli("init", "plugins/random_ode", "--out=~/own.yaml").status == 0
    assert cli("run", "~/own.yaml", "--plugin=~/own.py", "--out=~/x").status == cli("plot", "~/x").status == 0
    levyexp.run(CONFIG, out="~/y")
    assert levyexp.load("~/y").converged
    assert [path.name for path in tmp_path.iterdir()] == ["home"]


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_with_no_locks_gives_a_warning(cli, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    def connect(name, connect=sqlite3.connect, **options):
        if "nolock=1" not in str(name):
            raise sqlite3.OperationalError("disk I/O error")
        return connect(name, **options)

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(sqlite3, "connect", connect)
    first, again = (cli("run", *SMALL, "--no-plot") for _ in range(2))
    assert (first.status, again.status, "reusing" in again.out) == (0, 0, True)
    assert first.err.startswith("warning: ")
    assert "lock" in first.err


def test_a_reader_that_goes_away_costs_neither_the_figure_nor_the_status(tmp_path):
    words = [sys.executable, "-m", "levyexp", "run", *SMALL, "--out", tmp_path]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert (tmp_path / "diagnostics.png").exists()


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_console_with_no_greek_gets_the_letters_spelled_out(cli, monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
    assert cli("run", *SMALL, "--no-plot").status == cli("list").status == cli("run", "--help").status == 0
    shown = console.buffer.getvalue().decode(encoding)
    assert "?" not in shown
    assert "\\u" not in shown
    assert "Rates: alpha (bias)" in shown
    heading, _, row = shown[shown.index("estimator") :].splitlines()[:3]
    assert heading.index("eps") + len("eps") == row.index("0.1") + len("0.1")
    assert printable("λ 円", console) == "lambda \\u5186"


def test_a_users_matplotlibrc_changes_no_figure(cli):
    assert cli("run", *SMALL, "--out", "run").status == 0
    usual = Path("run/diagnostics.png").read_bytes()
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "axes.facecolor": "black"}):
        assert cli("plot", "run").status == 0
    assert Path("run/diagnostics.png").read_bytes() == usual


def test_a_containers_quota_limits_the_threads(monkeypatch):
    quota, exists, real_open = "/sys/fs/cgroup/cpu.max", os.path.exists, builtins.open
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or exists(path))

    def open_quota(path, *arguments, **options):
        return io.StringIO("250000 100000") if path == quota else real_open(path, *arguments, **options)

    monkeypatch.setattr(builtins, "open", open_quota)
    assert usable_cores() == 3
