import pytest

import levyexp
from tests.support import CALL, GBM, KOU, MERTON, assert_right, estimate, known, run

MODEL, PAYOFF, VALUE = known("jump_euler_merton_call")
SCHEME = {"name": "jump_adapted_euler", "refinement": 4}


@pytest.mark.parametrize("estimator", ["mc", "mc_antithetic", "mc_control"])
@pytest.mark.parametrize("scheme", ["euler", "milstein"])
def test_each_reaches_the_true_value(estimator, scheme):
    assert_right(MODEL, PAYOFF, scheme, VALUE, accuracy=2e-3, estimators=estimator)


def test_the_variances_of_one_sample_are_those_behind_table_1():
    """At ε = 0.001 the corrected table has mean square errors of 4.1e-7, 1.2e-7 and 6.8e-8, from 70,244 samples."""
    estimators = [{"name": name, "budget": 2e7, "level": 3} for name in ("mc", "mc_antithetic", "mc_control")]
    variances = run(MODEL, PAYOFF, SCHEME, estimators=estimators).allocation["variance_diff"] / 70_244
    assert list(variances) == pytest.approx([4.1e-7, 1.2e-7, 6.8e-8], rel=0.08)


def test_mirrored_kou_jumps_lower_the_variance():
    estimators = [{"name": name, "budget": 1e6, "level": 1} for name in ("mc", "mc_antithetic")]
    plain, paired = run(KOU | {"sigma": 0}, CALL | {"strike": 0}, "euler", estimators=estimators).allocation[
        "variance_diff"
    ]
    assert paired < 0.35 * plain  # two independent paths would give a half


@pytest.mark.parametrize(
    "options",
    [
        {"name": "mlmc"},
        {"name": "mlmc", "allocation": "predicted"},
        {"name": "mc"},
        {"name": "mc_antithetic"},
        {"name": "mc_control"},
    ],
)
def test_a_fixed_budget_is_spent_and_not_exceeded(options):
    row = run(MODEL, PAYOFF, SCHEME, estimators=[options | {"budget": 2e6, "level": 3}]).estimates.iloc[0]
    assert 0.99 * 2e6 < row["cost"] <= 2e6
    assert row["finest_level"] == 3
    assert abs(row["value"] - VALUE) < 4.5 * row["std_error"] + 2e-4


@pytest.mark.fault
@pytest.mark.long
def test_a_small_budget_leaves_the_control_variate_unbiased():
    estimators = [{"name": "mc_control", "budget": 16, "level": 0}]
    values = run(GBM | {"rate": 0}, CALL, "euler", estimators=estimators, repeats=3000).estimates["value"]
    assert values.mean() == pytest.approx(7.9788, abs=4.5 * values.sem())  # one Euler step: 20 / √(2π)


def test_no_control_where_the_mean_price_is_unknown():
    model = MERTON | {"jump_rate": {"name": "power", "scale": 0.02, "exponent": 1}}
    with pytest.raises(levyexp.InputError, match="offers no control variates for this problem, which mc_control needs"):
        estimate(model, CALL, "milstein", 0.1, estimators="mc_control")


def test_the_exponential_martingales_narrow_mcd_at_14_days():
    estimators = [{"name": name, "budget": 3e7, "level": 12} for name in ("mc", "mc_control")]
    plain, controlled = run(*known("mcd_ulcer_14d")[:2], "tsb", estimators=estimators).estimates["std_error"]
    assert plain / controlled == pytest.approx(1.64, rel=0.06)


@pytest.mark.parametrize("estimator", ["mc_control", "mlmc_control"])
def test_the_exponential_martingales_leave_the_estimate_right(estimator):
    model, payoff, value = known("mcd_ulcer_14d")
    assert_right(model, payoff, "tsb", value, accuracy=1.5e-3, estimators=estimator)


def test_one_coefficient_for_all_levels_keeps_the_sum_telescoping():
    assert_right(GBM | {"rate": 0.3}, CALL | {"strike": 0}, "euler", 100, accuracy=1e-4, estimators="mlmc_control")
