"""The β-class of Lévy processes, whose Wiener–Hopf factors are infinite products: (31) of Ferreiro-Castilla et al.

With g(x) = Beta(x, 1 − λ), a side adds (c/b)·[g(a − z/b) − g(a) + (z/b)·g′(a)] to κ(z). At λ = 1 and λ = 2 the Beta
function has a pole that the bracket cancels, and g is −ψ(x) or (x − 1)·ψ(x).
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from levyexp.models.base import LevyModel
from levyexp.models.jumps import Complex
from levyexp.models.measures import DensityMeasure
from levyexp.models.tails import Side, Tail
from levyexp.text.spelling import NonNegative, Positive, parse_number

# Nearer than this to λ = 1 or 2, the cancellation costs more than the limit does.
_NEAR_POLE = 1e-7
_ASYMPTOTIC_FROM, _ASYMPTOTIC_TERMS = 30, 11


@cache
def _stirling_series(shift: float) -> list[float]:
    """The coefficients in 1/x, highest first, of log(x^shift·Γ(x) / Γ(x + shift)). They are Bernoulli polynomials."""
    from scipy.special import bernoulli

    numbers = bernoulli(_ASYMPTOTIC_TERMS + 1)
    return [
        (-1) ** k * sum(math.comb(k + 1, j) * numbers[j] * shift ** (k + 1 - j) for j in range(k + 1)) / (k * (k + 1))
        for k in range(_ASYMPTOTIC_TERMS, 0, -1)
    ]


def _gamma_ratio(x: Any, shift: float) -> Any:
    """Γ(x) / Γ(x + shift), for Re x > 0. A difference of log-gammas would lose all precision by x = 1e12."""
    from scipy.special import gamma, rgamma

    is_large = np.abs(x) > _ASYMPTOTIC_FROM
    small, large = np.where(is_large, 1, x), np.where(is_large, x, _ASYMPTOTIC_FROM)
    series, inverse = np.zeros_like(large), 1 / large
    for coefficient in _stirling_series(shift):
        series = (series + coefficient) * inverse
    return np.where(is_large, np.exp(series - shift * np.log(large)), gamma(small) * rgamma(small + shift))


@dataclass(frozen=True)
class BetaSide:
    """The density c·exp(−a·b·x) / (1 − exp(−b·x))^λ, on x > 0."""

    c: float
    a: float
    b: float
    singularity: float
    """λ."""

    def density(self, size: Any) -> Any:
        return self.c * np.exp(-self.a * self.b * size) / (-np.expm1(-self.b * size)) ** self.singularity

    @cached_property
    def _pole(self) -> int | None:
        return next((pole for pole in (1, 2) if abs(self.singularity - pole) < _NEAR_POLE), None)

    def _g_right(self, x: Any) -> Any:
        from scipy.special import psi

        if self._pole:
            return psi(x) * (-1 if self._pole == 1 else x - 1)
        return math.gamma(1 - self.singularity) * _gamma_ratio(x, 1 - self.singularity)

    def _g_left(self, x: Any) -> tuple[Any, Any]:
        """By the reflection formula, g(x) = first + second·cot(πx), with both smooth for Re x < 0."""
        from scipy.special import psi

        if self._pole:
            factor = -1 if self._pole == 1 else x - 1
            return factor * psi(1 - x), -math.pi * factor + 0 * x
        shift = 1 - self.singularity
        ratio = _gamma_ratio(1 - x - shift, shift)
        return math.gamma(shift) * math.cos(math.pi * shift) * ratio, math.pi / math.gamma(self.singularity) * ratio

    @cached_property
    def _tangent(self) -> tuple[float, float]:
        """g(a) and g′(a), the second by Cauchy's integral, which needs no special case where g(a) = 0."""
        circle = np.exp(2j * np.pi * np.arange(64) / 64)
        slope = np.mean(self._g_right(self.a * (1 + circle / 2)) / circle).real / (self.a / 2)
        return float(self._g_right(np.array(self.a))), float(slope)

    def _from_g(self, g: Any, z: Any) -> Any:
        return self.c / self.b * (g - self._tangent[0] + z / self.b * self._tangent[1])

    def exponent(self, z: Complex) -> Complex:
        """∫ (exp(zx) − 1 − zx) ν(dx)."""
        if self.c == 0:
            return np.zeros_like(z)
        x = self.a - z / self.b
        is_left = x.real < 0
        left = np.where(is_left, x, -0.5)
        smooth, polar = self._g_left(left)
        g = np.where(is_left, smooth + polar / np.tan(np.pi * left), self._g_right(np.where(is_left, 1, x)))
        return self._from_g(g, z)

    def between_poles(self, x: Any) -> tuple[Any, Any]:
        """The exponent at the real z = b·(a − x), for x < 0, as first + second·cot(πx). The second is positive."""
        smooth, polar = self._g_left(x)
        return self._from_g(smooth, self.b * (self.a - x)), self.c / self.b * polar


@dataclass(frozen=True)
class BetaMeasure(DensityMeasure):
    up: BetaSide
    down: BetaSide

    def side(self, side: Side) -> BetaSide:
        return self.up if side == "up" else self.down

    def density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.side(side).density(size)

    def side_index(self, side: Side) -> float:
        return self.side(side).singularity - 1

    def tail(self, side: Side) -> Tail:
        jumps = self.side(side)
        return Tail(jumps.a * jumps.b, -1.0) if jumps.c > 0 else Tail()

    def cumulant(self, z: Complex) -> Complex:
        return self.up.exponent(z) + self.down.exponent(-z) + z * self.large_jump_mean


Singularity = Annotated[float, Field(gt=0, lt=3), BeforeValidator(parse_number)]
_SHAPE_KEYS = ("a", "b", "lambda")


class BetaClass(LevyModel):
    """The β-class: jumps of size x come at the rate c·exp(−a·b·|x|) / (1 − exp(−b·|x|))^λ on each side."""

    name = "beta_class"
    example = "c1: 0.8, a1: 2, b1: 4, lambda1: 1.5, c2: 1, a2: 1.5, b2: 3, lambda2: 1.5"
    tail_keys: ClassVar[dict[Side, str]] = {"up": "a1", "down": "a2"}

    c1: NonNegative
    """The intensity of up jumps; 0 for none, and the side then needs no other key."""
    a1: Positive | None = None
    """With b1, the tempering of up jumps, which is a1·b1."""
    b1: Positive | None = None
    """The reciprocal scale of up jumps."""
    lambda1: Singularity | None = None
    """The singularity of up jumps at 0: infinitely many from 1, and infinite variation from 2."""
    c2: NonNegative
    """The intensity of down jumps; 0 for none."""
    a2: Positive | None = None
    """As a1, for down jumps."""
    b2: Positive | None = None
    """As b1, for down jumps."""
    lambda2: Singularity | None = None
    """As lambda1, for down jumps."""

    def check_parameters(self) -> None:
        for suffix in (1, 2):
            missing = [f"{key}{suffix}" for key in _SHAPE_KEYS if getattr(self, f"{key}{suffix}") is None]
            if missing and getattr(self, f"c{suffix}") > 0:
                raise ValueError(f"{' and '.join(missing)} must be given, as c{suffix} is not 0")

    def jump_measure(self) -> BetaMeasure:
        return BetaMeasure(self._side(1), self._side(2))

    def _side(self, suffix: int) -> BetaSide:
        return BetaSide(getattr(self, f"c{suffix}"), *(getattr(self, f"{key}{suffix}") or 1.0 for key in _SHAPE_KEYS))
