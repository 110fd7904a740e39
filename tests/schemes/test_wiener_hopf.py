import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import levyexp
from levyexp.models import MODELS
from levyexp.schemes.wiener_hopf import gamma, mixture
from tests.support import CALL, ERRORS, GBM, KOU, MERTON, assert_right, estimate, known, named, sampler, study

FIRST_ARRIVAL = {"name": "wiener_hopf", "horizon": "first_arrival"}
DOWN_OUT = {"name": "barrier", "strike": 100, "barrier": 85, "direction": "down", "knock": "out"}
MEAN_SUPREMA = {
    "beta_lam0.5_sigma0": {1: 0.5396786, 4: 0.6179055, 16: 0.6424372, 64: 0.6489239},
    "beta_lam1.5_sigma1": {1: 1.0358336, 4: 1.1643985, 16: 1.2014606, 64: 1.2110112},
}


def assert_factorises(model, q):
    model, z = MODELS.build(model).levy(), 1j * np.geomspace(0.013, 1.3e5, 37)
    rise, fall = mixture.mixtures(model, q, 1)
    np.testing.assert_allclose(rise.transform(z) * fall.transform(-z), q / (q - model.cumulant(z)), atol=5e-5)
    sizes = rise.weights @ rise.means, fall.weights @ fall.means
    assert q * (sizes[0] - sizes[1]) == pytest.approx(model.mean, abs=1e-6 * q * max(sizes) + 1e-9)


@pytest.mark.parametrize(
    "model", [*(known(name)[0] for name in named("beta") if "sup" in name), GBM, KOU, KOU | {"sigma": 0}]
)
def test_the_factors_multiply_to_the_transform_at_an_exponential_time(model):
    for q in (1.0, 2.0**7, 2.0**14):
        assert_factorises(model, q)


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def beta_side(suffix):
    singularity = st.sampled_from([1.0, 2.0]) | st.floats(0.02, 2.98)
    shape = {"c": st.just(0.0) | logarithmic(1e-2, 30), "a": logarithmic(0.1, 30), "b": logarithmic(0.1, 30)}
    return {f"{key}{suffix}": values for key, values in (shape | {"lambda": singularity}).items()}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.fixed_dictionaries(
        {"sigma": st.just(0.0) | logarithmic(1e-3, 2), "mean": st.floats(-3, 3)} | beta_side(1) | beta_side(2)
    ),
    logarithmic(1, 2**14),
)
def test_the_factors_multiply_for_random_parameters(parameters, q):
    assert_factorises({"name": "beta_class", **parameters}, q)


@pytest.mark.parametrize("drift", [1e-2, 1e-5, -1e-9, 0])
def test_finite_variation_with_a_drift_near_zero(drift):
    assert_factorises(known("beta_lam0.5_sigma0_sup_mean")[0] | {"mean": drift}, 2.0**12)


@pytest.mark.parametrize("steps", [1, 32, 4096])
def test_the_reported_bias_covers_the_error_of_coarse_tables(monkeypatch, steps):
    """By Gil-Pelaez's formula, the chance of ending above the spot moves by (1/π)∫ Im(φ′ − φ) d(log u)."""
    for name, value in {
        "_KEPT_FACTORS": 2,
        "_GROUP_GROWTH": 3,
        "LARGEST_PERIOD_ERROR": 1,
        "LARGEST_WALK_ERROR": 1,
    }.items():
        monkeypatch.setattr(mixture, name, value)
    monkeypatch.setattr(gamma, "mixtures", uncached := mixture.mixtures.__wrapped__)
    model, (logs, spacing) = known("beta_lam0.5_sigma0_sup_mean")[0], np.linspace(-8, 20, 4000, retstep=True)
    drawn = sampler(model, {"name": "digital", "strike": 1}, "wiener_hopf")
    levy, z = drawn.problem.levy, 1j * np.exp(logs)
    rise, fall = uncached(levy, steps, steps)
    gap = (rise.transform(z) * fall.transform(-z)) ** steps - (1 - levy.cumulant(z) / steps) ** -steps
    assert 1e-8 < abs(gap.imag.sum()) * spacing / math.pi < drawn.info.doubts.shared_bias < 0.05


def test_the_tables_error_is_a_tiny_part_of_an_estimate_and_none_under_kou():
    beta = known("beta_lam0.5_sigma0_sup_mean")[0]
    assert 0 < estimate(beta, {"name": "log_maximum"}, "wiener_hopf", 0.05)["approximation_bias"] < 1e-5
    assert estimate(KOU, CALL, "wiener_hopf", 1)["approximation_bias"] == 0


def test_a_table_that_fails_its_check_is_an_error(monkeypatch):
    monkeypatch.setattr(mixture, "_LAST_INDEX", 200)
    model = known("beta_lam0.5_sigma0_sup_mean")[0] | {"mean": -0.9}
    with pytest.raises(levyexp.SamplingError, match="tables for 4096 steps fail their check"):
        mixture.mixtures(MODELS.build(model).levy(), 4096.0, 4096)


@pytest.mark.parametrize("name", MEAN_SUPREMA)
def test_the_exact_mean_suprema_at_the_gamma_horizon(name):
    model, payoff, _ = known(f"{name}_sup_mean")
    rise, _ = mixture.mixtures(MODELS.build(model).levy(), 1.0, 1)
    assert rise.weights @ rise.means == pytest.approx(MEAN_SUPREMA[name][1], abs=2e-7)
    levels, _ = study(model, payoff, {"name": "wiener_hopf", "refinement": 4}, 3, 1_000_000)
    errors = (levels["mean"] - list(MEAN_SUPREMA[name].values())) / np.sqrt(levels["variance"] / levels["samples"])
    assert (errors.abs() < ERRORS).all()
    assert (levels["consistency"] < 1).all()


@pytest.mark.long(one_in=5)
@pytest.mark.parametrize("name", named("beta"))
def test_true_values(name):
    model, payoff, value = known(name)
    assert_right(
        model, payoff, "wiener_hopf", value, accuracy=2e-3 if "sup" in name else 4e-3 if "0.5_sigma0" in name else 1e-2
    )


@pytest.mark.long
@pytest.mark.parametrize("scheme", ["wiener_hopf", FIRST_ARRIVAL])
@pytest.mark.parametrize("payoff", [DOWN_OUT, DOWN_OUT | {"type": "put", "direction": "up", "barrier": 110}])
def test_kou_barriers_against_milstein(scheme, payoff):
    milstein = estimate(KOU, payoff, "milstein", 4e-3)["value"]
    assert_right(KOU, payoff, scheme, milstein, accuracy=4e-3 if scheme == "wiener_hopf" else 2e-3)


@pytest.mark.long
def test_merton_at_the_first_arrival():
    assert_right(MERTON, {"name": "lookback"}, FIRST_ARRIVAL, known("jump_milstein_sd_lookback")[2], accuracy=1.5e-3)


@pytest.mark.parametrize(("scheme", "rate"), [("wiener_hopf", 0.5), (FIRST_ARRIVAL, 1)])
def test_variance_rates_of_the_two_horizons(scheme, rate):
    _, rates = study(KOU, {"name": "log_lookback", "strike": 1}, scheme, [5, 6, 7, 8], 100_000)
    assert rates["beta"]["value"] == pytest.approx(rate, abs=0.1)


@pytest.mark.fault
@pytest.mark.long
def test_levels_start_where_a_call_has_a_variance():
    wild = GBM | {"sigma": 1.2, "rate": 0}
    assert 2 ** sampler(wild, CALL, "wiener_hopf").info.first_level > 1.2**2  # κ(2)
    assert sampler(wild, CALL | {"type": "put"}, "wiener_hopf").info.first_level == 0
    assert_right(wild, CALL, "wiener_hopf", 100 * math.erf(0.6 / math.sqrt(2)), accuracy=5e-3)


@pytest.mark.long
def test_the_beta_class_also_drives_small_jump_euler():
    model = known("beta_lam2_sup_mean")[0]
    put = {"name": "european", "type": "put", "strike": 1}
    assert_right(model, put, "wiener_hopf", estimate(model, put, "small_jump_euler", 1e-4)["value"], accuracy=2e-3)


def test_the_beta_class_is_refused_at_the_first_arrival():
    with pytest.raises(levyexp.InputError, match="not that period's length"):
        estimate(*known("beta_lam2_sup_mean")[:2], FIRST_ARRIVAL, 0.1)
