"""A reported error was once cut down to what its target left."""

import math

import pytest

from levyexp.estimators.base import Request
from levyexp.estimators.level_statistics import LevelStatistics
from levyexp.estimators.outputs import in_step
from levyexp.estimators.verdict import conclude
from tests.estimators.test_driver import MadeUp, drive, estimates

# Tiny corrections that grow up to level 8, as those of a far strike do. Level 3 is 0.0085 from the truth.
GROWING = MadeUp(lambda level: -0.01 / (1 + 1.4 ** (level - 8)), spread=lambda level: 1e-5, weak_rate=0.5)


def test_the_same_samples_have_the_same_error_at_any_target():
    stats = LevelStatistics(GROWING.info)
    drive(in_step({"price": stats.draw([Request(level, 10_000, level > 0) for level in range(4)])}), GROWING)
    found = [conclude(stats, epsilon, None, "") for epsilon in (1e-3, 0.012, 0.014, 1)]
    assert len({(each.std_error, each.bias) for each in found}) == 1
    assert [bool(each.failures) for each in found] == [True, True, True, False]


@pytest.mark.parametrize("epsilon", [0.012, 0.016, 0.02, 0.03])
@pytest.mark.parametrize("name", ["mlmc", "mc"])
def test_the_driver_samples_on_until_the_whole_bias_fits(name, epsilon):
    for run in estimates(GROWING, epsilon, repeats=3, name=name):
        assert not run.failures
        assert math.hypot(run.std_error, run.bias) < epsilon * (1 - 1e-9)
        assert run.bias >= abs(GROWING.bias(run.terms[-1].level))
