import math

import mpmath
import numpy as np
import pytest

from levyexp.models import MODELS
from levyexp.models.tempered_measure import TemperedSide
from tests.support import TEMPERED, known

INDICES = [0.0, 1e-9, 0.3, 0.66, 0.995, 1 - 1e-9, 1.0, 1 + 1e-12, 1.00002, 1.5, 1.9]


def integrate(side, z):
    def integrand(x):
        near_zero = (z * x) ** 2 * mpmath.hyp1f1(1, 3, z * x) / 2
        return (near_zero if x < 1 else mpmath.expm1(z * x)) * mpmath.exp(-side.tempering * x) * x ** (-1 - side.alpha)

    small = mpmath.quad(lambda y: 20 * y**19 * integrand(y**20), [0, 0.8, 1])
    return complex(side.c * (small + mpmath.quad(integrand, [1, 3, 10, 40])))


@pytest.mark.parametrize("alpha", INDICES)
def test_the_cumulant_is_the_integral_against_the_levy_measure(alpha):
    side, z = TemperedSide(0.4, alpha, 2.5), 0.7 + 1.1j
    assert complex(side.cumulant(np.array(z))) == pytest.approx(integrate(side, z), rel=1e-8)


@pytest.mark.parametrize("alpha", INDICES[2:])
def test_the_tempering_drift_is_the_corrected_series(alpha):
    series = sum((-6.5022) ** n / (math.factorial(n) * (n - alpha + 1)) for n in range(1, 80))
    assert TemperedSide(1, alpha, 6.5022).tempering_drift() == pytest.approx(series, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("usdjpy_v1_up_and_out_call_30d", 0.9658),
        ("usdjpy_v2_up_and_out_call_30d", 0.0395),
        ("mcd_ulcer_14d", 41.47),
        ("bix_ulcer_14d", 96.6),
        ("sox_ulcer_14d", 196.81),
    ],
)
def test_the_weight_exponent_is_that_of_table_3(name, printed):
    model = MODELS.build(known(name)[0])
    assert model.jump_measure().log_weight_moment(1) == pytest.approx(printed, rel=1.5e-3)


def test_the_three_ways_to_give_the_drift():
    assert MODELS.build(TEMPERED | {"dividend": 0.02}).levy().cumulant(1).real == pytest.approx(0.03)
    assert MODELS.build(TEMPERED | {"mean": -0.3}).levy().cumulant(1e-5j).imag / 1e-5 == pytest.approx(-0.3)
    assert MODELS.build(TEMPERED | {"drift": 0.1}).levy().drift == 0.1


def test_an_untempered_side_is_the_limit_of_a_tempered_one():
    z = np.array(-0.8 + 2j)
    assert TemperedSide(1, 1.4, 0).cumulant(z) == pytest.approx(TemperedSide(1, 1.4, 1e-10).cumulant(z), rel=1e-3)


@pytest.mark.parametrize("alpha", [0.02, 0.05, 0.3, 0.7])
def test_the_drift_that_tempering_adds_does_not_depend_on_how_the_tempering_rounds(alpha):
    """It is ∫ (exp(−λx) − 1)·x^(−α) dx over (0, 1)."""
    for tempering in np.linspace(7.99, 8.01, 21):
        exact = mpmath.gammainc(1 - alpha, 0, tempering) * tempering ** (alpha - 1) - 1 / (1 - alpha)
        assert TemperedSide(1, alpha, float(tempering)).tempering_drift() == pytest.approx(float(exact), rel=1e-9)
