import math

import numpy as np
import pytest

from levyexp.models import MODELS
from tests.support import CALL, CGMY, TEMPERED, assert_mean, assert_right, estimate, known, named, run, sampler, source


@pytest.mark.parametrize("name", named("usdjpy", "cgmy"))
def test_true_values(name):
    model, payoff, value = known(name)
    assert_right(model, payoff, "tsb", value, accuracy=1.5e-3 if "cgmy" in name else 1e-3)


@pytest.mark.parametrize("name", [*named("mcd"), "bix_ulcer_14d"])
def test_true_values_under_a_weight_whose_second_moment_is_up_to_100(name):
    model, payoff, value = known(name)
    assert_right(model, payoff, "tsb", value, accuracy=2e-3 if name == "mcd_ulcer_14d" else 5e-3)


def test_paths_whose_price_overflows_count_as_zero():
    (path,) = sampler(CGMY | {"Y": 0.5}, CALL, "tsb").paths(0, 10_000, source(), False)
    overflowing = path.log_terminal > 710
    assert overflowing.mean() > 0.01
    assert (path.terminal[overflowing] * path.weight[overflowing] == 0).all()


@pytest.mark.parametrize("level", [0, 1, 3])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"alpha": 1.0, "sigma": 0.2},
        {"alpha": None, "alpha_plus": 0.4, "alpha_minus": 1.7, "mean": 0.3},
        {"alpha": 0.999999, "c_minus": 0},
        {"alpha": 1.000001, "c_plus": 0, "drift": -0.2},
        {"alpha": 0.05, "lambda_minus": 0},
    ],
)
def test_the_weighted_terminal_value_has_the_models_characteristic_function(changes, level):
    """At few sticks, which is where the algorithm as printed goes wrong."""
    model = TEMPERED | changes
    (path,) = sampler(model, CALL | {"maturity": 0.7}, "tsb").paths(level, 400_000, source(), False)
    for u in (0, 2.0, 7.0):
        waves, expected = (
            path.weight * np.exp(1j * u * path.log_terminal),
            np.exp(0.7 * MODELS.build(model).levy().cumulant(1j * u)),
        )
        assert_mean(waves.real, expected.real)
        assert_mean(waves.imag, expected.imag)


def test_a_call_tempered_by_one_and_a_half_has_a_variance():
    model = CGMY | {"C": 0.1, "M": 1.5, "Y": 0.5}
    assert assert_right(model, CALL | {"strike": 0}, "tsb", 100)["warnings"] == ""


def test_value_lost_beyond_the_range_of_floats_is_counted_as_bias():
    row = estimate(CGMY | {"C": 0.1, "M": 1, "Y": 0.5}, CALL | {"strike": 0}, "tsb", 0.1)
    assert not row["converged"]
    assert row["ci_low"] < 100 < row["ci_high"]


def test_a_heavy_weight_warns_and_gets_a_thousand_samples_for_each_unit_of_its_moment():
    model, payoff, value = known("bix_ulcer_28d")
    row = estimate(model, payoff, "tsb", value / 5)
    assert "effective sample size" in row["warnings"]
    assert row["converged"]
    assert row["samples"] >= 1000 * math.exp(96.6 * 28 / 365) * 0.99
    assert abs(row["value"] - value) < 2 * (row["ci_high"] - row["value"])


@pytest.mark.parametrize("name", ["published_fo_cgmy_y15_call", "sox_ulcer_28d"])
def test_a_hopeless_weight_is_reported_at_once_with_no_confident_interval(name):
    model, payoff, value = known(name)
    row = estimate(model, payoff, "tsb", value / 1000)
    assert not row["converged"]
    assert row["cost"] < 1e5
    assert row["ci_low"] == -math.inf


@pytest.mark.parametrize("barrier", [100, 110])
def test_a_barrier_reached_at_the_start(barrier):
    payoff = {"name": "barrier", "strike": 100, "barrier": barrier, "direction": "down"}
    out = estimate(TEMPERED, payoff | {"knock": "out"}, "tsb", 0.05)
    assert (out["value"], out["std_error"], out["converged"]) == (0, 0, True)
    knocked_in = run(TEMPERED, payoff | {"knock": "in"}, "tsb", epsilon=0.05)
    assert knocked_in.estimates["value"][0] == estimate(TEMPERED, CALL, "tsb", 0.05)["value"]
    assert "has already reached the down barrier" in knocked_in.manifest["cases"]["default"]["notes"][0]
