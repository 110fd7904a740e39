"""A reported error was once cut down to what its target left."""

import pytest

from levyexp.estimators.requests import Request
from levyexp.estimators.tally import Output, Tally
from levyexp.estimators.verdict import conclude_all
from tests.estimators.test_controller import MadeUp, drive, estimates

# Tiny corrections that grow up to level 8, as those of a far strike do. Level 3 is 0.0085 from the truth.
GROWING = MadeUp(lambda level: -0.01 / (1 + 1.4 ** (level - 8)), spread=lambda level: 1e-5, weak_rate=0.5)


def test_the_same_samples_have_the_same_error_at_any_target():
    tally = Tally([Output("price", GROWING.info)])
    drive(tally.draw([Request(level, 10_000, level > 0) for level in range(4)]), GROWING)
    outputs = [Output("price", GROWING.info, epsilon) for epsilon in (1e-3, 0.012, 0.014, 1)]
    found = [conclude_all([output], tally, 0, "")["price"] for output in outputs]
    assert len({each.errors for each in found}) == 1
    assert [bool(each.failures) for each in found] == [True, True, True, False]


@pytest.mark.parametrize("epsilon", [0.012, 0.016, 0.02, 0.03])
@pytest.mark.parametrize("name", ["mlmc", "mc"])
def test_the_controller_samples_on_until_the_whole_bias_fits(name, epsilon):
    for run in estimates(GROWING, epsilon, repeats=3, name=name):
        assert not run.failures
        assert run.errors.rmse < epsilon * (1 - 1e-9)
        assert run.errors.bias >= abs(GROWING.bias(run.allocation[-1].level))
