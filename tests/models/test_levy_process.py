"""A user's exponent: as people write it, against the built-in model that it is; and each way of getting it wrong."""

import math

import numpy as np
import pytest
from scipy import special

import levyexp
from levyexp.models.user_views import views_of
from levyexp.references.methods import true_value
from tests.support import CALL, DOWN_AND_OUT, MARKET, assert_right, estimate, problem

ASIAN = CALL | {"name": "asian", "average": "geometric"}
WHOLE_LINE = -math.inf, math.inf


def process(formula, ends):
    class Own(levyexp.LevyProcess):
        name = "own"

        def exponent(self, z):
            return formula(z)

        def strip(self):
            return ends

    return Own


def nig(z):
    return 0.5 * (15 - np.sqrt(15 - z) * np.sqrt(15 + z))


def kou(z):
    return 3 * (5 / (25 - z) + 8 / (10 + z) - 1)


def beta_side(z):
    """Its gamma functions underflow at |z| of a few thousand, and have poles that cancel."""
    ratio = special.gamma(1.6 - z / 10) / special.gamma(0.1 - z / 10) - special.gamma(1.6) / special.gamma(0.1)
    return 0.5 * special.gamma(-1.5) * ratio


BETA = {f"{key}{side}": value for key, value in {"c": 5, "a": 1.6, "b": 10, "lambda": 2.5}.items() for side in "12"}
TWINS = {
    "nig": (nig, (-15, 15), {"name": "nig", "alpha": 15, "beta": 0, "delta": 0.5}),
    "with a multiple of z": (
        lambda z: kou(z) + 7 * z,
        (-10, 25),
        {"name": "kou", "sigma": 0.15, "jump_rate": 3, "p_up": 0.2, "eta_up": 25, "eta_down": 10},
    ),
    "grows off the axis": (
        lambda z: np.exp(-0.1 * z + 0.02 * z**2) - 1,
        WHOLE_LINE,
        {"name": "merton", "sigma": 0.15, "jump_rate": 1, "jump_mean": -0.1, "jump_std": 0.2},
    ),
    "crosses its cut outside the strip, and overflows": (
        lambda z: 0.7 * np.log(np.cos(-0.75) / np.cos((0.4 * z - 1.5) / 2)),
        ((1.5 - math.pi) / 0.4, (1.5 + math.pi) / 0.4),
        {"name": "meixner", "alpha": 0.4, "beta": -1.5, "delta": 0.35},
    ),
    "underflows": (lambda z: beta_side(z) + beta_side(-z), (-16, 16), {"name": "beta_class", **BETA}),
    "untempered": (
        lambda z: 0.02 * special.gamma(-1.6) * z**1.6,
        (0, math.inf),
        {"name": "tempered_stable", "alpha": 1.6, "c_plus": 0, "c_minus": 0.02, "lambda_plus": 1, "lambda_minus": 0},
    ),
}


@pytest.mark.parametrize("payoff", [CALL | {"maturity": 0.02}, DOWN_AND_OUT, ASIAN], ids=lambda payoff: payoff["name"])
@pytest.mark.parametrize("name", TWINS)
def test_has_the_references_and_the_estimates_of_its_built_in_twin(name, payoff):
    formula, ends, twin = TWINS[name]
    case, model = problem(twin | MARKET, payoff), process(formula, ends)(sigma=twin.get("sigma", 0), **MARKET)
    value = true_value(case.model, case.payoff).value
    row = assert_right(model, payoff, "auto", value, accuracy=5e-4, estimators="mlqmc", reference="auto")
    assert row["reference"] == pytest.approx(value, rel=1e-6)
    assert row["scheme"] == ("walk" if payoff is ASIAN else "sb")


@pytest.mark.parametrize("name", TWINS)
def test_the_mean_or_the_dividend_sets_the_drift(name):
    formula, ends, twin = TWINS[name]
    for drift in ({"mean": 0.3}, {"rate": 0.05, "dividend": 0.02}):
        mine = views_of(process(formula, ends)(sigma=twin.get("sigma", 0), **drift)).levy()
        theirs, z = problem(twin | drift, CALL).model.levy(), np.array([1, 0.5 + 3j, -40j])
        assert mine.cumulant(z) == pytest.approx(theirs.cumulant(z), rel=1e-7)


@pytest.mark.parametrize(
    ("formula", "ends", "message"),
    [
        (lambda z: nig(z) + 1, (-15, 15), r"exponent\(0\) is 1, but must be 0"),
        (lambda z: -nig(z), (-15, 15), "grows along the imaginary axis"),
        (lambda z: nig(1j * z), (-15, 15), "grows along the imaginary axis.*no factor i"),
        (lambda z: z * math.nan, (-15, 15), "is NaN at z = 0.0001i"),
        (lambda z: np.where(abs(z) > 50, math.nan, nig(z)), (-15, 15), "is NaN at z = 52i"),
        (lambda z: nig(z) + 0.1j * z, (-15, 15), "is not the conjugate"),
        (lambda z: -(z**4), (-2, 2), "that of no Lévy process"),
        (lambda z: -np.log((1 - z / 9) ** 3), (-math.inf, 9), "that of no Lévy process.*branch cut"),
        (lambda z: 0, (-2, 2), "one number for each entry"),
        (lambda z: math.factorial(z), (-2, 2), r"failed at .*test_levy_process.py:\d+: TypeError.*use NumPy"),
        (nig, (-15, 15.1), r"strip\(\) is too wide: it reaches 15.1, but near z = 15 "),
        (nig, WHOLE_LINE, r"strip\(\) is too wide: it reaches -inf, but near z = -15"),
        (kou, (-12, 25), r"strip\(\) is too wide: it reaches -12, but near z = -9.9"),
        (nig, (1, 15), r"strip\(\) is \(1, 15\), but must run from at most 0"),
        (nig, 15, r"strip\(\) must return two real numbers"),
        (nig, (-15, 0.5), "no risk-neutral drift exists"),
    ],
)
def test_an_exponent_that_is_not_one_is_told_why(formula, ends, message, monkeypatch):
    monkeypatch.setitem(levyexp.models.MODELS._classes, "own", process(formula, ends))
    with pytest.raises(levyexp.InputError, match=message):
        estimate({"name": "own"}, CALL, "auto", 0.1)


def test_an_exponent_may_not_take_a_key_that_means_something_else():
    class Gamma(levyexp.LevyProcess):
        name = "gamma"
        sigma: float = 0.12

        def exponent(self, z):
            return -5 * np.log(1 - 0.1 * self.sigma**2 * z**2)

        def strip(self):
            return -26, 26

    with pytest.raises(ValueError, match="reads 'sigma', but that is the Gaussian part"):
        Gamma()


def test_the_strip_decides_which_moments_exist():
    model = process(lambda z: -np.log(1 - z / 0.9), (-math.inf, 0.9))(mean=0, spot=100)
    with pytest.raises(levyexp.InputError, match=r"infinite mean.*raise the tempering"):
        estimate(model, CALL, "auto", 0.1)
    assert estimate(model, CALL | {"type": "put"}, "auto", 0.1)["converged"]


@pytest.mark.parametrize("scheme", ["sbg", "small_jump_euler", "milstein", {"name": "sb", "increments": "direct"}])
def test_schemes_that_need_more_than_the_exponent_refuse_it(scheme):
    with pytest.raises(levyexp.InputError, match=r"cannot draw the jumps of own|needs a jump diffusion|no direct"):
        estimate(process(nig, (-15, 15))(), CALL, scheme, 0.1)


def test_a_poisson_process_is_right_or_refused():
    """X is 0.1 times a Poisson count of mean 2, so it passes 115 with two jumps."""
    model, digital = process(lambda z: 2 * np.expm1(0.1 * z), WHOLE_LINE)(mean=0.2, spot=100), {"name": "digital"}
    with pytest.raises(levyexp.SamplingError, match="failed its check"):
        estimate(model, digital | {"strike": 115}, "auto", 3e-3)


def test_an_exponent_with_no_jumps_is_a_brownian_motion_or_a_straight_line():
    model = process(lambda z: 3 * z, WHOLE_LINE)
    assert_right(model(sigma=0.2, **MARKET), DOWN_AND_OUT, "auto", 9.94927, accuracy=3e-3)
    row = estimate(model(**MARKET), DOWN_AND_OUT, "auto", 1e-6)
    assert (row["value"], row["warnings"]) == (pytest.approx(100 - 100 * math.exp(-0.05)), "")
