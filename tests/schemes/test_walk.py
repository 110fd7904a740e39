import math

import numpy as np
import pytest

import levyexp
from levyexp.references.methods import true_value
from tests.support import CALL, CGMY, GBM, KOU, MERTON, assert_right, estimate, own_payoff, problem, run, study

ASIAN = CALL | {"name": "asian"}
DIRECT = {"name": "walk", "increments": "direct"}


@pytest.mark.parametrize("estimator", ["mlmc", "mlqmc"])
@pytest.mark.parametrize(
    ("model", "payoff", "scheme"),
    [
        (MERTON | {"sigma": 0}, ASIAN, "walk"),
        (KOU, ASIAN | {"type": "put", "average": "geometric"}, DIRECT),
        (CGMY | {"Y": 0}, ASIAN | {"maturity": 0.5}, DIRECT),
        (CGMY | {"Y": 1.7, "C": 0.02}, ASIAN | {"type": "put"}, "walk"),
        (CGMY | {"Y": 1.7, "C": 0.02}, CALL, "walk"),
    ],
)
def test_meets_the_reference(model, payoff, scheme, estimator):
    case = problem(model, payoff)
    assert_right(model, payoff, scheme, true_value(case.model, case.payoff).value, 1.5e-3, estimators=estimator)


def test_the_bias_and_the_variance_are_of_second_order_under_infinite_variation():
    _, rates = study(CGMY | {"Y": 1.5, "C": 0.05}, ASIAN, "walk", 5, 400_000)
    assert rates["beta"]["value"] == pytest.approx(2, abs=0.15)
    assert rates["alpha"]["value"] > 1.5


def test_a_path_with_no_noise_has_only_the_trapezoid_rules_error():
    exact = math.exp(-0.05) * (100 * math.expm1(0.05) / 0.05 - 100)
    row = estimate(GBM | {"sigma": 0}, ASIAN, "walk", 1e-6)
    assert abs(row["value"] - exact) <= 1.01 * row["bias"] < 1e-6


def test_a_users_digital_on_the_average():
    """The log of GBM's geometric average is normal, with half the mean and a third of the variance."""
    digital = own_payoff(lambda path: 1.0 * (path.average > 105), average="geometric")
    exact = math.exp(-0.05) * math.erfc((math.log(1.05) - 0.015) / (0.2 * math.sqrt(2 / 3))) / 2
    assert_right(GBM, digital, {"name": "walk", "increments": "table"}, exact, accuracy=2e-3)


def test_sobol_points_pay():
    costs = run(CGMY | {"Y": 1.2, "C": 0.1}, ASIAN, "walk", epsilon=0.01, estimators=["mlqmc", "mlmc"]).estimates[
        "cost"
    ]
    assert np.divide(*costs) < 0.2


def test_an_extremum_is_refused():
    with pytest.raises(levyexp.InputError, match=r"walk gives no continuous extremum.*use sb"):
        estimate(KOU, {"name": "lookback"}, "walk", 0.1)
