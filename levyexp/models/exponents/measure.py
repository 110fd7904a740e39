"""A Lévy measure that is known only by a user's formula for its exponent.

The formula need be right only within its strip, and only until it overflows. Beyond that reach the exponent is carried
on by its asymptote. The references also ask for it outside the strip, near the imaginary axis, where a log or a power
in the formula may have crossed its cut. There it is continued analytically from the axis.
"""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from levyexp.models.exponents.formula import Formula
from levyexp.models.jumps import Complex
from levyexp.models.measures import JumpMeasure
from levyexp.models.tails import SIDES, Side, Tail

# The continuation is a polynomial in log |z| over this much on each side, and serves up to this angle from the axis.
_HALF_WIDTH, _WIDEST_ANGLE = 0.5, 0.15
_NODES = chebyshev.chebpts1(20)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))


class _Asymptote:
    """κ(iu) = A·u^α + iBu + C, through the formula's values at three points from half of `reach` up to it."""

    def __init__(self, formula: Formula, reach: float) -> None:
        self.reach, shares = reach, np.sqrt([0.25, 0.5, 1])
        values = formula(1j * reach * shares)
        first, second = -np.diff(values.real)
        is_falling = min(first, second) > 1e-6 * abs(values.real[-1])
        order = min(max(2 * math.log2(second / first), -2), 2) if is_falling else -2.0
        self.order = order + 1e-6 if abs(order - round(order)) < 1e-7 else order  # 0 and 1 are limits
        power, bend = self._terms(shares)
        self.real = np.linalg.solve(np.transpose([power, shares**0])[1:], values.real[1:])
        self.imaginary = np.linalg.solve(np.transpose([bend, shares, shares**0]), values.imag)

    def _terms(self, share: Complex) -> tuple[Complex, Complex]:
        """The power; and the same less its tangent, which tends to u·log u as α tends to 1."""
        power = np.expm1(self.order * np.log(share)) / self.order
        return power, (power - share + 1) / (self.order - 1)

    def __call__(self, z: Complex) -> Complex:
        power, bend = self._terms(share := -1j * z / self.reach)
        (a, c), (b, slope, d) = self.real, self.imaginary
        return a * power + c + 1j * (b * bend + slope * share + d)


class ExponentMeasure(JumpMeasure):
    """With no density there is no telling large jumps from small. So all count as large, and none is compensated."""

    def __init__(self, formula: Formula, reach: float) -> None:
        self.formula, self.reach = formula, reach
        self.asymptote = _Asymptote(formula, reach if math.isfinite(reach) else 1e8)

    def second_opinion(self) -> JumpMeasure:
        return self if math.isinf(self.reach) else ExponentMeasure(self.formula, self.reach / 2)

    def cumulant(self, z: Complex) -> Complex:
        flat = np.ravel(z).astype(complex)
        upper = flat.real + 1j * np.abs(flat.imag)
        values = self._within_strip(upper)
        is_outside = (upper.real < self.formula.low) | (upper.real > self.formula.high)
        if (is_near := is_outside & (np.abs(upper.real) < _WIDEST_ANGLE * upper.imag)).any():
            values[is_near] = self._continued(upper[is_near], values[is_near])
        if (is_removable := np.isnan(values) & (upper.imag == 0)).any():  # as where two gamma functions have poles
            values[is_removable] = self.formula(upper[is_removable] + 1e-7j).real
        values[is_outside & (upper.imag == 0)] = math.inf
        return np.where(flat.imag < 0, values.conj(), values).reshape(np.shape(z))

    def _within_strip(self, z: Complex) -> Complex:
        values, is_far = np.where(z == 0, 0, self.formula(z)), z.imag > self.reach
        values[is_far] = self.asymptote(z[is_far])
        return values

    def _continued(self, z: Complex, written: Complex) -> Complex:
        """The formula's own values stand where they agree with the continuation, to within its error."""
        on_axis = 1j * np.outer(np.exp(_HALF_WIDTH * _NODES), np.abs(z))
        coefficients = np.einsum("kn,nz->kz", _TO_COEFFICIENTS, self._within_strip(on_axis.ravel()).reshape(-1, len(z)))
        continued = chebyshev.chebval(1j * np.angle(-1j * z) / _HALF_WIDTH, coefficients, tensor=False)
        error = 100 * np.abs(coefficients[-3:]).max(axis=0) + 1e-11 * np.abs(continued)
        return np.where(np.abs(written - continued) <= error, written, continued)

    def tail(self, side: Side) -> Tail:
        return self.formula.tail(side)

    @property
    def is_empty(self) -> bool:
        return self.formula.is_linear

    @property
    def index(self) -> float:
        return round(max(self.asymptote.order, 0.0), 3)

    @cached_property
    def large_jump_mean(self) -> float:
        """The exponent's slope at 0."""
        if radius := min(-self.formula.low, self.formula.high, 1) / 2:  # by Cauchy's integral
            circle = radius * np.exp(2j * math.pi * np.arange(0.5, 48) / 48)
            return float(np.mean(self.formula(circle) / circle).real)
        if heavy := [side for side in SIDES if not self.tail(side).has_moment(0, 1)]:
            return sum(math.inf if side == "up" else -math.inf for side in heavy)
        # Im κ(iu) / u comes to the mean like a power of u, which Aitken's extrapolation takes off.
        frequencies = 1e-4 / 4.0 ** np.arange(3)
        slopes = self.formula(1j * frequencies).imag / frequencies
        first, second = np.diff(slopes)
        return float(slopes[-1] + (second**2 / (first - second) if abs(second) < 0.999 * abs(first) else 0))

    @property
    def small_jump_mean(self) -> float:
        return 0.0
