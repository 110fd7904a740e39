"""Rough payoffs whose level means settle late. `make bench ONLY=honesty` has every scheme, over more repeats."""

import pytest

from tests.support import CALL, GBM, KOU, MERTON, assert_honest

BETA = {"name": "beta_class", "spot": 100, "rate": 0.05, "c1": 8, "a1": 1.5, "b1": 10, "lambda1": 1.5}
BETA |= {"c2": 8, "a2": 1, "b2": 8, "lambda2": 1.5}
UP_AND_OUT = {"name": "barrier", "strike": 100, "barrier": 120, "direction": "up", "knock": "out"}
QUIET_KOU = KOU | {"rate": -0.04, "sigma": 0.1, "jump_rate": 0.26, "p_up": 0.9}
TOUCH = {"name": "one_touch", "direction": "up"}


@pytest.mark.fault
@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "epsilon"),
    [
        pytest.param(GBM, UP_AND_OUT, "wiener_hopf", 0.04 * 1.176065, id="GBM barrier"),
        pytest.param(BETA, UP_AND_OUT, "wiener_hopf", 0.06, id="beta barrier"),
        pytest.param(BETA, TOUCH | {"barrier": 130}, "wiener_hopf", 2.5e-3, id="beta touch"),
        pytest.param(GBM | {"sigma": 0.01}, TOUCH | {"barrier": 106}, "wiener_hopf", 0.02, id="quiet GBM touch"),
        pytest.param(QUIET_KOU, TOUCH | {"barrier": 116.4, "maturity": 0.44}, "sb", 2.3e-3, id="quiet Kou touch"),
        pytest.param(BETA, UP_AND_OUT, "sb", 0.02, id="beta barrier by sb"),
        pytest.param(MERTON, {"name": "digital", "strike": 100}, "milstein", 1e-3, id="Merton digital"),
        pytest.param(GBM, {"name": "digital", "strike": 120}, "milstein", 4e-4, id="far GBM digital"),
    ],
)
def test_the_error_is_within_epsilon_and_the_claimed_bias_covers_the_real_one(model, payoff, scheme, epsilon):
    rows = assert_honest(model, payoff, scheme, epsilon).estimates
    errors = rows["value"] - rows["reference"]
    assert abs(errors.mean()) < 1.2 * rows["bias"].mean() + 2 * errors.sem()


def test_a_pilot_that_suffices_is_not_searched_for_its_luckiest_level():
    """The levels are alike, and the payoff so skewed that the one with the lowest variance has a low mean."""
    model = MERTON | {"rate": 0, "sigma": 0, "jump_rate": 1.5, "jump_mean": 0.02, "jump_std": 0.035}
    rows = assert_honest(model, CALL | {"strike": 101, "maturity": 0.06}, "milstein", 0.016, repeats=150).estimates
    errors = rows["value"] - rows["reference"]
    assert abs(errors.mean()) < 4.5 * errors.sem()


def test_a_pilot_that_missed_a_far_strike_by_bad_luck_is_not_believed():
    model = {"name": "cgmy", "spot": 100, "sigma": 0.41, "C": 0.04, "G": 2, "M": 8, "Y": 0}
    put = CALL | {"type": "put", "strike": 55, "maturity": 0.17}  # about 15 paths in 10,000 end in the money
    assert assert_honest(model, put, "sb", 0.01, repeats=200).rmse["coverage"][0] >= 0.95
