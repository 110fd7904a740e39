"""Wiener–Hopf factors as Cauchy integrals, and the inversion in time that turns them into values at a maturity.

With S and I the supremum and infimum of Y at an exponential time of rate q, log(q / (q − κ(z))) is the sum of
log E exp(zS), analytic to the left, and log E exp(zI), analytic to the right. A Cauchy integral takes the sum apart.
No root is found, so this shares nothing with the `wiener_hopf` scheme but κ.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.stats import binom

from levyexp.models.jumps import Complex
from levyexp.models.views import Levy
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.rays import CauchyTransform, Rays

# Abate and Whitt's A: the inversion aliases by exp(−A), and magnifies rounding by exp(A/2).
_DAMPING = 21.0
# Terms, and how many of them Euler's method averages. More are needed only where the value has a kink in time.
_ATTEMPTS = ((32, 14), (110, 30))
_GOOD_ENOUGH = 3e-7


class Contours:
    """For Y = sign·X. The roots of q = κ(z) must stay outside the wedge between the two."""

    def __init__(self, levy: Levy, sign: int, tilt: float) -> None:
        self.cumulant = lambda z: levy.cumulant(sign * np.asarray(z))
        self.right, self.left = Rays(tilt, 12), Rays(-tilt, 12)
        self.on_right, self.on_left = self.cumulant(self.right.z), self.cumulant(self.left.z)

    @cached_property
    def to_left(self) -> CauchyTransform:
        return CauchyTransform(self.right, self.left)

    @cached_property
    def to_right(self) -> CauchyTransform:
        return CauchyTransform(self.left, self.right)


class Factors:
    def __init__(self, contours: Contours, q: complex) -> None:
        self.contours = contours
        self.q = q
        self.log_right, self.log_left = (self._log_sum(values) for values in (contours.on_right, contours.on_left))
        if not np.abs(self.log_right.imag - self.log_left.imag).max() < math.pi:
            raise NoReferenceError("the Wiener–Hopf factors have poles too near the imaginary axis")

    def _log_sum(self, cumulant: Complex) -> Complex:
        ratio = 1 - cumulant / self.q
        return -np.log(np.abs(ratio)) - 1j * np.unwrap(np.angle(ratio), axis=1)

    def log_rise(self, p: float) -> complex:
        """log E exp(pS), for a real p."""
        if p > 0:
            return complex(-np.log(1 - self.contours.cumulant(p) / self.q)) - self.log_fall(p)
        right = self.contours.right
        return right.integral(self.log_right * p / (right.z - p))

    def log_fall(self, p: float) -> complex:
        """log E exp(pI)."""
        if p < 0:
            return complex(-np.log(1 - self.contours.cumulant(p) / self.q)) - self.log_rise(p)
        left = self.contours.left
        return -left.integral(self.log_left * p / (left.z - p))

    def rise_beyond(self, level: float) -> Complex:
        """(E exp(zS) − 1)·exp(−z·level), on the right contour."""
        return np.expm1(self.log_right + self.contours.to_right(self.log_left)) * np.exp(-level * self.contours.right.z)

    def fall_on_left(self) -> Complex:
        """E exp(zI), on the left contour."""
        return np.exp(self.log_left - self.contours.to_left(self.log_right))


def at_maturity(
    levy: Levy, sign: int, maturity: float, functional: Callable[[Factors], complex], growth: float = 0.0
) -> Value:
    """From its value at exponential times, by the Euler method of Abate and Whitt. It may grow like exp(growth·t)."""
    shift = max(growth, 0.0)
    for terms, averaged in _ATTEMPTS:
        contours = Contours(levy, sign, tilt=min(_DAMPING / (2 * math.pi * terms) / 2.2, 0.05))
        rates = shift + (_DAMPING + 2j * math.pi * np.arange(terms)) / (2 * maturity)
        series = np.array([(functional(Factors(contours, q)) / q).real for q in rates]) * (-1) ** np.arange(terms)
        series[0] /= 2
        sums = np.cumsum(series) * math.exp(_DAMPING / 2 + shift * maturity) / maturity
        means = np.convolve(sums, binom.pmf(np.arange(averaged + 1), averaged, 0.5), "valid")
        # A kink near the maturity makes these means swing slowly, so the last third of them is looked at.
        error = 2 * np.abs(means[len(means) * 2 // 3 :] - means[-1]).max() + 1e-8 * abs(means[-1]) + 1e-10
        if error < _GOOD_ENOUGH * abs(means[-1]) + 1e-9:
            break
    return Value(float(means[-1]), float(error))
