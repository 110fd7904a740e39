"""`pytest --brief`: a sample of the long tests, which changes with each commit.

The cases of each long test are ranked by a hash of their ids and the sample's key, and the first few run. So every
sample has the same number of cases of each test, and none can fall in step with a grid of parameters.
"""

import hashlib
import math
import os
import shlex
import subprocess
from collections import defaultdict
from contextlib import suppress

import pytest

KEY_VARIABLE = "LEVYEXP_SAMPLE"
FAULTS_FOLDER = "tests/faults/"
_KEY_LENGTH = 12
_KEY = pytest.StashKey[str]()


def pytest_addoption(parser):
    parser.addoption(
        "--brief",
        action="store_true",
        help=f"Run only a sample of the long tests' cases. ${KEY_VARIABLE}, or else the commit, chooses the sample.",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "long(one_in): --brief runs one case in so many, or else a single case")
    config.addinivalue_line("markers", "fault: a test of a fault once found, of which --brief runs every case")
    if hasattr(config, "workerinput"):  # a commit made while the workers start must not divide them
        config.stash[_KEY] = config.workerinput["sample_key"]
    elif config.getoption("brief"):
        config.stash[_KEY] = os.environ.get(KEY_VARIABLE) or default_key(config.rootpath)


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    node.workerinput["sample_key"] = node.config.stash.get(_KEY, "")


def default_key(root):
    """The commit. Where git cannot name one, it is a digest of the Python sources, which also changes with the code."""
    with suppress(OSError, subprocess.CalledProcessError):
        found = subprocess.run(["git", "rev-parse", "HEAD"], cwd=root, capture_output=True, text=True, check=True)
        return found.stdout[:_KEY_LENGTH]
    sources = sorted(path for folder in ("levyexp", "tests") for path in (root / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:_KEY_LENGTH]


def sample_of(ids, one_in, key):
    """One of these ids in so many, rounded up; or a single one, if `one_in` is None."""
    if one_in is not None and not (isinstance(one_in, int) and one_in >= 1):
        raise pytest.UsageError(f"{ids[0]}: one_in must be a whole number from 1 up, not {one_in!r}")
    ranked = sorted(ids, key=lambda each: hashlib.sha256(f"{key} {each}".encode()).digest())
    return ranked[: math.ceil(len(ids) / one_in) if one_in else 1]


def _id_of(item):
    """The test's id, without the name of its group, which only xdist's workers append."""
    return f"{item.parent.nodeid}::{item.name}"


def _always_runs(item):
    is_of_a_fault = item.get_closest_marker("fault") or item.nodeid.startswith(FAULTS_FOLDER)
    return is_of_a_fault or not item.get_closest_marker("long")


@pytest.hookimpl(tryfirst=True)  # before -k and -m, so that they narrow the sample and do not draw another
def pytest_collection_modifyitems(config, items):
    if not config.getoption("brief"):
        return
    cases_of = defaultdict(list)
    for item in items:
        if not _always_runs(item):
            mark = item.get_closest_marker("long")
            one_in = mark.args[0] if mark.args else mark.kwargs.get("one_in")
            cases_of[item.parent.nodeid, item.originalname, one_in].append(_id_of(item))
    left_out = set()
    for (_, _, one_in), ids in cases_of.items():
        left_out |= set(ids) - set(sample_of(ids, one_in, config.stash[_KEY]))
    config.hook.pytest_deselected(items=[item for item in items if _id_of(item) in left_out])
    items[:] = [item for item in items if _id_of(item) not in left_out]


def _say_how_to_repeat(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and config.getoption("brief") and not hasattr(config, "workerinput"):
        setting = f"{KEY_VARIABLE}={shlex.quote(config.stash[_KEY])}"
        reporter.write_line(f"To repeat this sample of the long tests: {setting} make test")


def pytest_sessionstart(session):
    _say_how_to_repeat(session.config)  # a run that is killed for taking too long prints no summary


def pytest_terminal_summary(config):
    _say_how_to_repeat(config)
