import mpmath
import numpy as np
import pytest

from levyexp.models.beta_class import BetaSide


@pytest.mark.parametrize("singularity", [0.01, 0.5, 1 - 1e-6, 1, 1 + 1e-12, 1.5, 2 - 1e-9, 2, 2.00001, 2.5, 2.9])
@pytest.mark.parametrize("a", [0.5, 45])
def test_the_exponent_is_the_integral_against_the_levy_measure(singularity, a):
    side, z = BetaSide(0.7, a, 3.0, singularity), 0.4 + 1.1j

    def integrand(x):
        density = 0.7 * mpmath.exp(-3 * a * x) / (-mpmath.expm1(-3 * x)) ** singularity
        return (z * x) ** 2 * mpmath.hyp1f1(1, 3, z * x) / 2 * density

    expected = mpmath.quad(lambda y: 20 * y**19 * integrand(y**20), [0, 0.6, 0.7, 0.8, 0.9, 1])
    expected += mpmath.quad(integrand, [1, 3, 10, 40])
    assert complex(side.exponent(np.array(z))) == pytest.approx(
        complex(expected), rel=1e-4 if a > 1 else 1e-7, abs=1e-9
    )


@pytest.mark.parametrize("z", [7.3 + 0.2j, 1e9 + 1e9j, -1e12 + 0j, 200j])
def test_the_exponent_far_out_and_beyond_the_poles(z):
    with mpmath.workdps(40):

        def g(x):
            return mpmath.beta(x, mpmath.mpf(-0.5))

        expected = g(2 - mpmath.mpc(z)) - g(2) + z * mpmath.diff(g, 2)
    assert complex(BetaSide(1, 2, 1, 1.5).exponent(np.array(z))) == pytest.approx(complex(expected), rel=1e-12)
