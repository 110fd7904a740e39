"""The three ways to give a drift, and Kou's model with jumps on one side."""

import math

import mpmath
import pytest

import levyexp
from levyexp.models import MODELS
from tests.support import CALL, CGMY, GBM, KOU, MERTON, assert_right, estimate, run

# Kou and Wang's example of a first passage time.
PASSAGE = {"name": "kou", "sigma": 0.2, "jump_rate": 3, "p_up": 0.5, "eta_up": 50, "eta_down": 1 / 0.03}
TOUCH = {"name": "one_touch", "direction": "up", "barrier": math.exp(0.3)}
CLAIMS = {"name": "kou", "sigma": 0, "jump_rate": 34.2, "p_up": 0, "eta_down": 6.3789, "linear_drift": 6.969854}
BETA = {"name": "beta_class", "c1": 0.8, "a1": 2, "b1": 4, "c2": 0}


def notes(model):
    return run(model, CALL, "sbg", epsilon=10).manifest["cases"]["default"]["notes"]


@pytest.mark.parametrize(("key", "value"), [("drift", 0.278077), ("linear_drift", 0.255843)])
def test_each_drift_has_its_own_value(key, value):
    row = assert_right(PASSAGE | {key: 0.1}, TOUCH, "auto", value, accuracy=3e-3, reference="auto")
    assert row["reference"] == pytest.approx(value, rel=1e-5)


def beta_mean(singularity):
    """The density is a sum of exponentials, so the mean of the jumps is a derivative of the Beta function."""
    return -0.8 / 16 * float(mpmath.diff(lambda a: mpmath.beta(a, 1 - singularity), 2))


@pytest.mark.parametrize(
    ("model", "mean_of_jumps"),
    [
        (GBM, 0),
        (MERTON | {"jump_std": 1.5}, -0.2),
        (KOU | {"eta_down": 0.5}, 0.04 - 1.2),
        (CGMY | {"G": 2, "Y": 0}, 1 / 5 - 1 / 2),
        (CGMY | {"G": 2, "Y": 0.9}, math.gamma(0.1) * (5**-0.1 - 2**-0.1)),
        *((BETA | {"lambda1": singularity}, beta_mean(singularity)) for singularity in (0.3, 1.5, 1.98)),
    ],
)
def test_the_mean_is_the_linear_drift_and_that_of_the_jumps(model, mean_of_jumps):
    assert MODELS.build(model | {"linear_drift": 0.3}).levy().mean == pytest.approx(0.3 + mean_of_jumps, rel=1e-9)


def test_a_run_says_what_linear_drift_its_drift_is():
    (note,) = notes(PASSAGE | {"drift": 0.1})
    assert "same as linear_drift 0.115;" in note
    assert notes(PASSAGE | {"linear_drift": 0.1}) == notes(GBM | {"drift": 0.1}) == []
    assert notes(CGMY | {"Y": 1.2, "C": 0.01, "drift": 0.1}) == []


@pytest.mark.parametrize("scheme", ["sb", "sbg", "milstein"])
def test_jumps_on_one_side_need_no_other_eta(scheme):
    """The ruin of an insurer with capital 1, in the Cramér–Lundberg model."""
    claims = CLAIMS | {"spot": math.e}
    assert_right(claims, {"name": "one_touch", "direction": "down", "barrier": 1}, scheme, 0.14795394, accuracy=1e-2)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (CGMY | {"Y": 1, "linear_drift": 0}, "linear_drift: these jumps have infinite variation"),
        (BETA | {"lambda1": 2, "linear_drift": 0}, "linear_drift: these jumps have infinite variation"),
        (KOU | {"mean": 0, "linear_drift": 0}, "'mean' and 'linear_drift' both set the drift"),
        (
            MERTON | {"jump_rate": {"name": "rational", "scale": 1, "c": 1}, "linear_drift": 0},
            "constant jump rate only",
        ),
        (CLAIMS | {"p_up": 0.1}, "eta_up must be given, as p_up is not 0"),
        (KOU | {"eta_down": None}, "eta_down must be given, as p_up is not 1"),
    ],
)
def test_refusals(model, message):
    with pytest.raises(levyexp.InputError, match=message):
        estimate(model, CALL, "auto", 1)
