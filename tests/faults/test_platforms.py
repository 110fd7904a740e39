"""Other machines: an Intel Mac, a file system without locks, and Windows. Each is imitated on this one."""

import errno
import fcntl
import io
import ntpath
import os
import shutil
import sqlite3
import sys
import tomllib
from importlib import metadata
from pathlib import Path, PureWindowsPath

import pytest
from packaging.requirements import Requirement

import levyexp
from levyexp.cli import plot
from tests.support import CALL, GBM, ROOT

STORED = ROOT / "tests" / "data" / "format2"
CONFIG = {"model": GBM, "payoff": CALL, "epsilon": 0.5, "estimators": "mc", "convergence": False, "reference": "none"}


def allows_numba(version, system, machine):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    platform = {"sys_platform": system, "platform_machine": machine}
    return all(
        version in each.specifier
        for each in map(Requirement, listed)
        if each.name == "numba" and (each.marker is None or each.marker.evaluate(platform))
    )


def test_an_intel_mac_gets_a_numba_whose_llvmlite_has_a_wheel():
    assert [allows_numba(version, "darwin", "x86_64") for version in ("0.62.1", "0.63.0")] == [True, False]


@pytest.mark.parametrize("platform", [("linux", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")], ids="-".join)
def test_numba_has_a_ceiling_above_the_version_that_is_tested(platform):
    assert allows_numba("0.63.0", *platform)
    assert allows_numba(metadata.version("numba"), *platform)
    assert not allows_numba("0.99", *platform)


def test_without_flock_a_job_that_was_killed_on_another_node_resumes(tmp_path, monkeypatch, drawn):
    def no_flock(*_):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    monkeypatch.setattr(fcntl, "flock", no_flock)
    with pytest.warns(UserWarning):
        levyexp.run(CONFIG, out=tmp_path)
    (tmp_path / ".levyexp" / "lock").write_text("4242\nanother-node\n")  # filelock's marker: a process and its host
    drawn.clear()
    with pytest.warns(UserWarning, match="this file system has no locks"):
        assert levyexp.run(CONFIG, out=tmp_path).converged
    assert not drawn


@pytest.mark.parametrize("has_locks", [True, False], ids=["with locks", "without locks"])
def test_a_run_is_saved_and_resumed_under_a_unc_path(tmp_path, monkeypatch, drawn, has_locks):
    """Windows makes the server of //server/share the URI's host. Here the first folder of the path plays the server."""

    def connect(name, connect=sqlite3.connect, **options):
        if not has_locks and "nolock=1" not in str(name):
            raise sqlite3.OperationalError("disk I/O error")
        return connect(name, **options)

    as_uri, folder = Path.as_uri, tmp_path / "50% of #1"
    monkeypatch.setattr(Path, "as_uri", lambda path: as_uri(path).replace("file:///", "file://"))
    monkeypatch.setattr(sqlite3, "connect", connect)
    levyexp.run(CONFIG, out=folder)
    drawn.clear()
    assert levyexp.run(CONFIG, out=folder).converged
    assert not drawn


def test_wildcards_that_the_shell_left_alone_are_expanded(cli):
    for name in ("b", "a"):
        cli("init", "--out", f"configs [old]/{name}.yaml")
        shutil.copytree(STORED, f"runs/{name}")
    checked = cli("validate", "configs [old]/*.yaml")
    assert [Path(line.partition(":")[0]).name for line in checked.out.splitlines()] == ["a.yaml", "b.yaml"]
    assert cli("compare", "runs/?").status == 0
    assert "*.yml: no such file" in cli("validate", "*.yml").err


def test_a_wildcard_in_out_overwrites_nothing(cli):
    Path("mine.csv").write_text("mine")
    cli("export", STORED, "--out", "*.csv")
    assert Path("mine.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("folders", "names"),
    [
        ([r"C:\runs\a", r"D:\runs\a"], ["C:/runs/a", "D:/runs/a"]),
        ([r"C:\a", r"\\server\share\b"], ["C:/a", "//server/share/b"]),
        ([r"C:\runs\old\a", r"C:\runs\a"], ["old/a", "a"]),
    ],
    ids=["two drives", "a drive and a share", "one drive"],
)
def test_plot_names_runs_wherever_they_lie(monkeypatch, folders, names):
    drawn = {}
    monkeypatch.setattr(os.path, "commonpath", ntpath.commonpath)
    monkeypatch.setattr(PureWindowsPath, "resolve", lambda path: path, raising=False)
    monkeypatch.setattr(plot, "load", str)
    monkeypatch.setattr(plot, "draw", lambda results, _: drawn.update(results))
    plot.plot_folders([*map(PureWindowsPath, folders)], None)
    assert drawn == dict(zip(names, folders, strict=True))


class FailingPipe(io.RawIOBase):
    def __init__(self, code):
        self.code = code

    def writable(self):
        return True

    def write(self, _):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize("command", ["show", "export"])
def test_a_pipe_that_windows_has_closed_is_no_error(cli, monkeypatch, command):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(FailingPipe(errno.EINVAL), "cp1252"))
    assert cli(command, STORED).status == 0
