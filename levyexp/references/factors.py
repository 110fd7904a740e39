"""Wiener–Hopf factors as Cauchy integrals.

With S and I the supremum and infimum of Y at an exponential time of rate q, log(q / (q − κ(z))) is the sum of
log E exp(zS), analytic to the left, and log E exp(zI), analytic to the right. A Cauchy integral takes the sum apart.
No root is found, so this shares nothing with the `wiener_hopf` scheme but κ.

On equally spaced dates X is a random walk, and the factors are those of Spitzer's identity.
Let φ be the transform of a step h, and s = exp(−qh). Over a geometric number of steps, with S and I the walk's
extrema, ℓ(z) = log((1 − s) / (1 − s·φ(z))) is the sum of log E exp(zS) and log E exp(zI).

Under finite variation the drift makes φ grow on one side of the imaginary axis, so ℓ has singularities there without
end. The Cauchy integral is therefore taken on the other side alone. On the first side the contour then passes poles
that lie far out, and what they leave out is counted as error.
"""

import math
from functools import cached_property

import numpy as np

from levyexp.models.jumps import Complex
from levyexp.models.views import Levy
from levyexp.references.base import NoReferenceError
from levyexp.references.rays import CauchyTransform, Rays


class Contours:
    """A right and a left contour, and κ of Y = sign·X on each. No root of q = κ(z) may lie between the two."""

    def __init__(self, levy: Levy, sign: int, tilt: float, sizes: tuple[float, float]) -> None:
        self.cumulant = lambda z: levy.cumulant(sign * np.asarray(z))
        self.right, self.left = Rays(tilt, 12, *sizes), Rays(-tilt, 12, *sizes)
        self.on_right, self.on_left = self.right.values(self.cumulant), self.left.values(self.cumulant)

    @cached_property
    def to_left(self) -> CauchyTransform:
        return CauchyTransform(self.right, self.left)

    @cached_property
    def to_right(self) -> CauchyTransform:
        return CauchyTransform(self.left, self.right)

    def factors(self, q: complex) -> "Factors":
        return Factors(self, q)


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

    @cached_property
    def _minus_log_fall(self) -> Complex:
        return self.contours.to_right(self.log_left)[0]

    def fall_on_right(self) -> Complex:
        return np.exp(-self._minus_log_fall)

    def rise_on_right(self) -> Complex:
        """E exp(zS) − 1, on the right contour."""
        return np.expm1(self.log_right + self._minus_log_fall)

    def rise_beyond(self, level: float) -> Complex:
        """(E exp(zS) − 1)·exp(−z·level), on the right contour."""
        return self.rise_on_right() * self.contours.right.decay(level)

    def fall_on_left(self) -> Complex:
        """E exp(zI), on the left contour."""
        return np.exp(self.log_left - self.contours.to_left(self.log_right)[0])


_DIGITS = 10
_DEAD = -40.0  # log |φ|


class WalkContours(Contours):
    """`on_right` and `on_left` hold φ. The `source` lies on the quiet one of the two, half way between its nodes."""

    def __init__(self, levy: Levy, sign: int, tilt: float, maturity: float, step: float, nearest: float) -> None:
        """`nearest` is the least distance that has to be resolved."""
        self.cumulant, self.step = lambda z: levy.cumulant(sign * np.asarray(z)), step
        sizes = np.geomspace(1e-13, 1e13, 105)
        moved = maturity * np.abs(self.cumulant(1j * sizes))
        largest = max(1e8 * sizes[np.argmax(moved > 0.5)], 1e4 / nearest, 1e8)
        span = min(sizes[np.argmax(moved > 1e-9)] / 10, 1e-9), min(largest, 1e14)
        self.right, self.left = (Rays(each, _DIGITS, *span) for each in (tilt, -tilt))
        self.on_right, self.on_left = self._transform(self.right), self._transform(self.left)
        self.is_right_quiet = np.abs(self.on_right).max() <= np.abs(self.on_left).max()
        shift = math.exp(self.right.step / 2)
        self.source = Rays(tilt if self.is_right_quiet else -tilt, _DIGITS, *np.multiply(span, shift))
        self.on_source = self._transform(self.source)
        self.from_source = CauchyTransform(self.source, self.right, self.left)

    def _transform(self, rays: Rays) -> Complex:
        """φ on the rays. It is set to 0 once it has died out, as further on it may overflow or be lost in rounding."""
        exponent = self.step * rays.values(self.cumulant)
        is_alive = np.minimum.accumulate(exponent.real, axis=1) > _DEAD
        return np.where(is_alive, np.exp(np.minimum(exponent.real, -_DEAD) + 1j * exponent.imag), 0)

    def first_pole(self, rate: float) -> float:
        """How far from the imaginary axis a contour first passes a pole, if the real part of q is this rate."""
        largest = np.maximum(np.abs(self.on_right), np.abs(self.on_left)).max(axis=0)
        return float(self.right.z[0].real[largest > math.exp(self.step * rate)].min(initial=math.inf))

    def factors(self, q: complex) -> "WalkFactors":
        return WalkFactors(self, q)


class WalkFactors(Factors):
    contours: WalkContours

    def __init__(self, contours: WalkContours, q: complex) -> None:
        self.contours, self.s = contours, np.exp(-q * contours.step)
        if not abs(self.s) * np.abs(contours.on_source).max() < 1:
            raise NoReferenceError("the Wiener–Hopf factors have poles too near the imaginary axis")
        self.log_source = self._log(self._ratio(contours.on_source))

    def _ratio(self, transform: Complex) -> Complex:
        return (1 - self.s) / (1 - self.s * transform)

    @staticmethod
    def _log(ratio: Complex) -> Complex:
        return np.log(np.abs(ratio)) + 1j * np.angle(ratio)  # thrice as fast as the complex log

    @cached_property
    def _integrals(self) -> Complex:
        """On each contour. To the left of the source it is log E exp(zS), and to the right −log E exp(zI).

        On the source itself it is half way between the two, by Plemelj's formula.
        """
        return self.contours.from_source(self.log_source)

    def _at(self, p: float) -> tuple[complex, complex]:
        """ℓ, and the Cauchy integral."""
        contours, source = self.contours, self.contours.source
        whole = np.log(self._ratio(np.exp(contours.step * contours.cumulant(p))))
        return complex(whole), source.integral(self.log_source * p / (source.z - p))

    def log_rise(self, p: float) -> complex:
        whole, integral = self._at(p)
        return whole + integral if p > 0 else integral

    def log_fall(self, p: float) -> complex:
        whole, integral = self._at(p)
        return whole - integral if p < 0 else -integral

    @cached_property
    def _on_right(self) -> tuple[Complex, Complex]:
        """The two factors."""
        ratio, grown = self._ratio(self.contours.on_right), np.exp(self._integrals[0])
        if not self.contours.is_right_quiet:
            return ratio * grown, 1 / grown
        root = np.sqrt(ratio)
        return root * grown, root / grown

    def rise_on_right(self) -> Complex:
        return self._on_right[0] - 1

    def fall_on_right(self) -> Complex:
        return self._on_right[1]

    def fall_on_left(self) -> Complex:
        ratio = self._ratio(self.contours.on_left)
        return (ratio if self.contours.is_right_quiet else np.sqrt(ratio)) * np.exp(-self._integrals[1])
