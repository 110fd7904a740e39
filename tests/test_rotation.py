"""Which cases `pytest --brief` runs, and how it says so."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from tests.rotation import KEY_VARIABLE, default_key, sample_of
from tests.support import ROOT

GRID = [f"test[{sampler}-{estimator}]" for sampler in range(5) for estimator in ("mlmc", "mc")]
SUITE = """
import pytest

cases = pytest.mark.parametrize("case", range(20))

@cases
def test_short(case): pass

@pytest.mark.xdist_group("together")
@pytest.mark.long(one_in=3)
@cases
def test_a_third(case): pass

@pytest.mark.long
@cases
def test_long(case): pass

@pytest.mark.long
def test_long_with_no_cases(): pass

@pytest.mark.parametrize("case", [0, *(pytest.param(case, marks=pytest.mark.long) for case in (1, 2, 3))])
def test_partly_long(case): pass

@pytest.mark.fault
@pytest.mark.long(one_in=3)
@cases
def test_marked_as_a_fault(case): pass

def test_that_fails(): assert False
"""
FAULTS = """
import pytest

@pytest.mark.long
@pytest.mark.parametrize("case", range(20))
def test_in_the_folder_of_faults(case): pass
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A folder with a small suite, and in no git repository."""
    (tmp_path / "tests" / "faults").mkdir(parents=True)
    (tmp_path / "tests" / "test_suite.py").write_text(SUITE)
    (tmp_path / "tests" / "faults" / "test_faults.py").write_text(FAULTS)
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --strict-markers\n")
    shutil.copy(ROOT / "tests" / "rotation.py", tmp_path / "conftest.py")
    for name in [name for name in os.environ if name.startswith(("GIT_", "PYTEST_", KEY_VARIABLE))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    return tmp_path


def run_suite(project, *options, key=""):
    """The cases that passed, and all that the run printed."""
    command = [sys.executable, "-m", "pytest", "-q", "-rp", "-p", "xdist.plugin", *options]
    settings = os.environ | {KEY_VARIABLE: key, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    printed = subprocess.run(command, cwd=project, env=settings, capture_output=True, text=True).stdout
    return set(re.findall(r"^PASSED \S+::([^@\s]+)", printed, re.MULTILINE)), printed


@pytest.mark.parametrize(("one_in", "size"), [(1, 10), (2, 5), (3, 4), (50, 1), (None, 1)], ids=str)
def test_every_sample_has_the_same_size_and_is_never_empty(one_in, size):
    assert {len(set(sample_of(GRID, one_in, str(key)))) for key in range(100)} == {size}


def test_every_case_has_its_turn_equally_often():
    """Each count is binomial, with mean 1,000 and standard deviation 22."""
    turns = Counter(case for key in range(2000) for case in sample_of(GRID, 2, str(key)))
    assert all(abs(turns[case] - 1000) < 100 for case in GRID)


def test_a_sample_does_not_depend_on_the_order_of_the_cases():
    assert sample_of(GRID, 2, "key") == sample_of(GRID[::-1], 2, "key")


@pytest.mark.parametrize("one_in", [0, -2, 1.5, "3"], ids=repr)
def test_a_share_that_makes_no_sense_is_refused(one_in):
    with pytest.raises(pytest.UsageError, match="one_in must be a whole number"):
        sample_of(GRID, one_in, "key")


def test_faults_and_short_tests_run_whole_and_every_function_runs(project):
    passed, _ = run_suite(project, "--brief")
    assert Counter(case.partition("[")[0] for case in passed) == {
        "test_short": 20,
        "test_a_third": 7,
        "test_long": 1,
        "test_long_with_no_cases": 1,
        "test_partly_long": 2,
        "test_marked_as_a_fault": 20,
        "test_in_the_folder_of_faults": 20,
    }


def test_without_the_option_everything_runs_and_no_key_is_named(project):
    passed, printed = run_suite(project)
    assert len(passed) == 5 * 20 + 1 + 4
    assert KEY_VARIABLE not in printed


def test_a_failed_run_on_two_workers_prints_the_key_that_repeats_it_on_one(project):
    passed, printed = run_suite(project, "--brief", "-n", "2", "--dist", "loadgroup")
    assert "1 failed" in printed
    first, last = re.findall(rf"{KEY_VARIABLE}=(\w+) make test", printed)
    assert first == last
    (project / "tests" / "mended.py").write_text("# This changes the default key.")
    assert run_suite(project, "--brief", key=last)[0] == passed
    assert run_suite(project, "--brief")[0] != passed


def test_a_keyword_narrows_the_sample_and_draws_no_other(project):
    whole, _ = run_suite(project, "--brief", key="key")
    narrowed, _ = run_suite(project, "--brief", "-k", "not 1", key="key")
    assert narrowed == {case for case in whole if "1" not in case} != set()


@pytest.mark.skipif(shutil.which("git") is None, reason="git is not installed")
def test_the_key_is_the_commit(project):
    def git(*words):
        settings = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        unconfigured = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        return subprocess.check_output(["git", *settings, *words], cwd=project, env=unconfigured, text=True)

    git("init", "--quiet")
    keys = []
    for message in ("first", "second"):
        git("commit", "--quiet", "--allow-empty", "--message", message)
        keys.append(default_key(project))
        assert git("rev-parse", "HEAD").startswith(keys[-1])
    assert keys[0] != keys[1]


def test_with_no_git_installed_the_key_follows_the_sources(project, monkeypatch):
    monkeypatch.setenv("PATH", "")
    before = default_key(project)
    assert default_key(project) == before
    (project / "tests" / "test_suite.py").write_text(SUITE + "\n")
    assert default_key(project) != before
