"""True values that once had too small an error, or more digits than held."""

import math

import mpmath
import pytest
import yaml

from levyexp.references.base import NoReferenceError
from levyexp.references.methods import computed_value
from levyexp.results.digits import sure_digits
from tests.support import GBM, KOU, problem, reference, run

SURPLUS = {"name": "kou", "linear_drift": 1, "jump_rate": 3, "p_up": 0, "eta_up": 1, "eta_down": 5, "sigma": 0}
SURPLUS |= {"rate": 0}


def ultimate_ruin(capital):
    """Cramér and Lundberg's formula for exponential claims. From 100 years on, the horizon changes no digit here."""
    return 0.6 * math.exp(-2 * capital)


def computed(model, payoff):
    case = problem(model, payoff)
    return computed_value(case.model, case.settled_payoff)


@pytest.mark.parametrize("maturity", [1e6, 1e9, 1e12, 1e15])
@pytest.mark.parametrize(("capital", "unit"), [(1, 1), (0, 1), (11, 1), (1e-7, 1), (1, 1e6), (2, 1e-7)])
def test_the_stated_error_of_ruin_covers_the_real_one(capital, unit, maturity):
    model = SURPLUS | {"linear_drift": unit, "eta_down": 5 / unit}
    value, error = computed(model, {"name": "ruin", "capital": capital * unit, "maturity": maturity})
    assert abs(value - ultimate_ruin(capital)) <= error
    assert error < 1e-5 or maturity > 1e9


@pytest.mark.parametrize("maturity", [1e-8, 1e3, 1e6, 1e9])
def test_so_does_that_of_a_touch_and_of_a_maximum(maturity):
    drift, sigma = mpmath.mpf(-0.1), mpmath.mpf(0.2)
    with mpmath.workdps(50):  # the mean maximum of a Brownian motion with drift, by the reflection principle
        a = drift * mpmath.sqrt(maturity) / sigma
        mean = drift * maturity * mpmath.ncdf(a) + sigma * mpmath.sqrt(maturity) * mpmath.npdf(a)
        mean += sigma**2 / (2 * drift) * (2 * mpmath.ncdf(a) - 1)
    value, error = computed(GBM | {"rate": 0, "mean": -0.1}, {"name": "log_maximum", "maturity": maturity})
    assert abs(value - mean) <= error
    value, error = computed(SURPLUS, {"name": "one_touch", "direction": "down", "barrier": 0.5, "maturity": maturity})
    assert abs(value - (ultimate_ruin(math.log(2)) if maturity > 1 else 3 * maturity / 2**5)) <= error


def test_a_right_estimate_is_not_failed_by_an_unsure_true_value():
    result = run(SURPLUS, {"name": "ruin", "capital": 1, "maturity": 1e12}, epsilon=2e-3, reference="auto")
    assert result.converged
    assert result.estimates["value"][0] == pytest.approx(ultimate_ruin(1), abs=0.009)


@pytest.mark.parametrize(
    ("model", "payoff"),
    [
        (SURPLUS, {"name": "ruin", "capital": 11, "maturity": 100}),
        (KOU | {"p_up": 0}, {"name": "european", "strike": 500}),
        (GBM, {"name": "one_touch", "direction": "up", "barrier": 350, "dates": 12}),
    ],
    ids=["ruin", "call", "touch on dates"],
)
def test_a_value_that_is_lost_in_its_error_is_no_true_value(model, payoff):
    with pytest.raises(NoReferenceError, match="shows only that its size is below"):
        reference(model, payoff)


@pytest.mark.parametrize(("kind", "strike"), [("call", 500), ("call", 5000), ("put", 20)])
def test_a_far_option_under_gbm_keeps_its_tiny_value(kind, strike):
    with mpmath.workdps(50):  # by Black and Scholes
        sign, d = 1 if kind == "call" else -1, (mpmath.log(mpmath.mpf(100) / strike) + 0.05) / 0.2 + 0.1
        exact = sign * (100 * mpmath.ncdf(sign * d) - strike * mpmath.exp(-0.05) * mpmath.ncdf(sign * (d - 0.2)))
    value, error = reference(GBM, {"name": "european", "type": kind, "strike": strike})
    assert abs(value - exact) <= error < 1e-6 * value


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.08120118564, 1.2e-6, "0.08120"),
        (10.450583572, 2e-12, "10.450584"),
        (1.67368e-6, 4e-10, "1.674e-06"),
        (-18877.529, 53, "-1.89e+04"),
        (0.025, 0, "0.025"),
        (math.nan, math.nan, "–"),
    ],
)
def test_only_the_digits_that_hold_are_written(value, error, text):
    assert sure_digits(value, error) == text


@pytest.mark.parametrize("keys", [{}, {"sweep": {"payoff.capital": [1, 1.5]}}], ids=["alone", "swept"])
def test_the_commands_print_only_those(cli, tmp_path, keys):
    config = {"model": SURPLUS, "payoff": {"name": "ruin", "capital": 1, "maturity": 1e9}, "epsilon": 0.01}
    (tmp_path / "ruin.yaml").write_text(yaml.safe_dump(config | {"convergence": False} | keys))
    for command in (["run", "--no-plot"], ["reference"]):
        assert "0.08120" in cli(*command, "ruin.yaml").out.split()
