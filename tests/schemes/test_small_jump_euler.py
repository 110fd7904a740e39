import math

import numpy as np
import pytest

import levyexp
from levyexp.bounds.law_error import exposure
from levyexp.models import MODELS
from levyexp.schemes.small_jump_euler.sampler import SmallJumpSampler
from tests.support import (
    CALL,
    CGMY,
    CGMY_CALLS,
    TEMPERED,
    assert_mean,
    assert_right,
    estimate,
    known,
    own_payoff,
    problem,
    sampler,
    source,
    study,
)

DRIVER = {"name": "cgmy", "C": 0.3, "G": 8, "M": 12, "Y": 1.2, "sigma": 0.1, "mean": 0.1}


class Exponential(levyexp.LevySDE):
    name = "exponential"

    def start(self):
        return 1

    def driver(self):
        return DRIVER

    def coefficient(self, t, x):
        return x


class Power(levyexp.Payoff):
    name = "power"
    exponent: int

    def value(self, path):
        return path.terminal**self.exponent


@pytest.mark.parametrize("cutoff", ["per_level", "constant"])
@pytest.mark.parametrize("index", CGMY_CALLS)
def test_cgmy_calls(index, cutoff):
    scheme = {"name": "small_jump_euler", "cutoff": cutoff}
    assert_right(CGMY | {"Y": index}, CALL, scheme, CGMY_CALLS[index], accuracy=1.5e-3)


@pytest.mark.parametrize(
    "name",
    ["published_kou2002_call", "jump_milstein_sd_asian", "jump_milstein_sd_digital", "weak_euler_geometric_asian"],
)
def test_drivers_with_finitely_many_jumps(name):
    model, payoff, value = known(name)
    assert_right(model, payoff, "small_jump_euler", value)


def test_an_asian_under_infinitely_many_jumps_has_the_mean_of_its_average():
    assert_right(CGMY | {"Y": 1.2}, {"name": "asian", "strike": 0}, "small_jump_euler", 1000 * -math.expm1(-0.1), 5e-4)


@pytest.mark.parametrize(
    "changes", [{}, {"alpha": 1.95}, {"alpha": 0.3, "lambda_minus": 0}, {"c_plus": 0, "sigma": 0.1}]
)
def test_the_terminal_value_has_the_models_characteristic_function(changes):
    model, scheme = TEMPERED | changes, {"name": "small_jump_euler", "cutoff": "constant", "smallest_jump": 0.01}
    (path,) = sampler(model, CALL, scheme).paths(1, 200_000, source(), False)
    waves, expected = np.exp(2j * path.log_terminal), np.exp(MODELS.build(model).levy().cumulant(2j))
    assert_mean(waves.real, expected.real)
    assert_mean(waves.imag, expected.imag)


def test_a_coefficient_of_x_gives_the_known_mean_and_second_moment():
    variance = 0.1**2 + 0.3 * math.gamma(0.8) * (8**-0.8 + 12**-0.8)
    assert_right(Exponential(), Power(exponent=1), "small_jump_euler", math.exp(0.1), accuracy=5e-4)
    assert_right(Exponential(), Power(exponent=2), "small_jump_euler", math.exp(0.2 + variance))


def telescoping_gap():
    """In standard errors, between the sum of the corrections and a direct run at the finest level."""
    levels, _ = study(Exponential(), CALL | {"strike": 1.2}, "small_jump_euler", 3, 200_000)
    error = math.sqrt((levels["variance_diff"].sum() + levels["variance"].iloc[-1]) / 200_000)
    return abs(levels["mean_diff"].sum() - levels["mean"].iloc[-1]) / error


def test_the_sum_telescopes_and_with_the_printed_coupling_it_does_not(monkeypatch):
    assert telescoping_gap() < 4.5
    repaired = SmallJumpSampler._noise
    monkeypatch.setattr(SmallJumpSampler, "_noise", lambda *arguments: repaired(*arguments)._replace(band_variance=0.0))
    assert telescoping_gap() > 20


def test_a_cutoff_too_large_for_epsilon_does_not_converge_and_still_covers():
    scheme = {"name": "small_jump_euler", "cutoff": "constant", "smallest_jump": 0.5}
    row = estimate(CGMY | {"Y": 0.5}, CALL, scheme, 0.01)
    assert "lower smallest_jump" in row["warnings"]
    assert row["ci_low"] < CGMY_CALLS[0.5] < row["ci_high"]


FAR = {"strike": 505, "maturity": 2}


@pytest.mark.fault
@pytest.mark.long
@pytest.mark.parametrize(
    ("payoff", "value"),
    [
        (CALL | FAR, 0.394145),
        ({"name": "digital", **FAR}, 0.00256794),
        (own_payoff(lambda path: np.maximum(path.terminal - 505, 0)).model_copy(update={"maturity": 2}), 0.394145),
        (own_payoff(lambda path: 1.0 * (path.terminal > 505)).model_copy(update={"maturity": 2}), 0.00256794),
    ],
)
def test_the_bound_on_the_cutoffs_bias_covers_a_far_strike(payoff, value):
    model, scheme = CGMY | {"Y": 0.5, "rate": 0.05}, {"name": "small_jump_euler", "smallest_jump": 1}
    assert_right(model, payoff, "small_jump_euler", value, accuracy=0.02)
    coarse = estimate(model, payoff, scheme, 0.02 * value)
    assert not coarse["converged"]
    assert 0.2 * value < abs(coarse["value"] - value) < coarse["bias"]


@pytest.mark.parametrize("strike", [0.5, 1.5, 90, 900, 1e5])
def test_a_kink_counts_in_proportion_to_its_strike(strike):
    def exposure_of(payoff):
        posed = problem(CGMY | {"Y": 0.5, "rate": 0}, payoff).problem()
        return exposure(posed.widest_price, posed.bounds, posed.discount)[:3]

    assert exposure_of(CALL | {"strike": strike}) == pytest.approx((strike, 0, 100), rel=1e-4, abs=1e-6)
    assert exposure_of({"name": "digital", "strike": strike, "cash": 3}) == pytest.approx((0, 3, 0))
