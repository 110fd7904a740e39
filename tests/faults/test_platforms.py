"""Other machines: an Intel Mac, a file system without locks, and Windows. Each is imitated on this one."""

import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement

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
