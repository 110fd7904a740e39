"""What the methods share: a value with its error estimate, and a process that is known by its exponent."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from levyexp.models.jumps import Complex
from levyexp.models.views import Levy

GOOD_ENOUGH = 5e-6
"""A method need not be refined once its error is below this share of the value."""


class NoReferenceError(Exception):
    """There is no method for this problem, or the method did not converge. The message says which."""


class Value(NamedTuple):
    value: float
    error: float = 0.0

    def plus(self, other: "Value | float", times: float = 1.0) -> "Value":
        value, error = other if isinstance(other, Value) else (other, 0.0)
        return Value(self.value + times * value, self.error + abs(times) * error)

    def times(self, factor: float) -> "Value":
        return Value(self.value * factor, self.error * abs(factor))

    @property
    def is_good_enough(self) -> bool:
        return self.error <= GOOD_ENOUGH * abs(self.value) + 2e-8


def refined(on_grid: Callable[[int], float], finest: float, is_resolved: Callable[[int], bool]) -> Value:
    """The limit over grids 1, 2, 4, ... times as fine, by Richardson's extrapolation of an error of second order.

    While the grid does not resolve a step's law, it converges slowly, and by fits and starts. So the last change but
    one then counts in full.
    """
    values, extrapolated, factor = [on_grid(1)], [], 1
    while True:
        values.append(on_grid(factor := 2 * factor))
        extrapolated.append((4 * values[-1] - values[-2]) / 3)
        if len(extrapolated) >= 3:
            first, second, third = extrapolated[-3:]
            last, earlier = abs(third - second), abs(second - first)
            found = Value(third, 2 * last + earlier / 4 if is_resolved(factor) else 3 * (last + earlier))
            if found.is_good_enough or 2 * factor > finest or not math.isfinite(third):
                return found


FURTHEST = 40.0
_FINEST = 1e9


class Exponent(NamedTuple):
    cumulant: Callable[[Any], Complex]
    up: float
    down: float
    """The cumulant is finite between −down and up."""

    @classmethod
    def of(cls, levy: Levy) -> "Exponent":
        return cls(levy.cumulant, levy.jumps.tail("up").tempering, levy.jumps.tail("down").tempering)

    def reflected(self) -> "Exponent":
        """That of −X."""
        return Exponent(lambda z: self.cumulant(-np.asarray(z)), self.down, self.up)

    def in_shares(self) -> "Exponent":
        """That of X with the price as numeraire: Esscher's transform."""
        growth = self.growth
        return Exponent(lambda z: self.cumulant(1 + np.asarray(z)) - growth, self.up - 1, self.down + 1)

    @property
    def growth(self) -> float:
        """log E exp(X_1)."""
        return float(self.cumulant(1.0).real)

    @property
    def centre(self) -> float:
        """About E X_1, for a grid to follow."""
        return float(self.cumulant(1e-4j).imag) / 1e-4

    def reach(self, time: float, sign: int, mean: float = 0.0, log_tail: float = 18.0) -> float:
        """How far sign·X goes from a line that ends at `mean`, but for a chance of exp(−log_tail): Chernoff's bound."""
        exponents = np.geomspace(1e-10, 0.98, 200) * min(self.up if sign > 0 else self.down, _FINEST)
        log_moments = time * self.cumulant(sign * exponents).real - sign * mean * exponents
        return float(np.nanmin([*(log_tail + np.maximum(log_moments, 0)) / exponents, FURTHEST]))

    def core_width(self, time: float) -> float:
        """The scale of the bulk of the law, which may be far below its standard deviation."""
        frequencies = np.geomspace(0.1, _FINEST, 500)
        damped = frequencies[time * self.cumulant(1j * frequencies).real < -0.5]
        return 1 / float(damped[0] if len(damped) else frequencies[-1])
