"""Lévy measures ν: the rate at which jumps of each size come.

A scheme draws from a measure, and a reference integrates its cumulant. Both read the same object, so that neither can
leave out jumps that the other has.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from levyexp.models.jumps import Complex, Jumps, law_of
from levyexp.models.tails import SIDES, Side, Tail

# Below this size a density is taken to be a pure power.
_SMALLEST = 1e-14


class JumpMeasure(ABC):
    """A measure known through its cumulant. That is enough for a table of increments, and subclasses say more."""

    is_compound_poisson: ClassVar[bool] = False
    """Whether it is just its `sources`."""
    sources: tuple[Jumps, ...] = ()

    @property
    def source_rate(self) -> float:
        """Jumps per year from the `sources`."""
        return sum(source.rate for source in self.sources)

    def other_approximation(self) -> "JumpMeasure":
        """If `cumulant` is partly an approximation, the same measure by another one. The two differ by its error."""
        return self

    @abstractmethod
    def cumulant(self, z: Complex) -> Complex:
        """∫ (exp(zx) − 1 − zx·1{|x| < 1}) ν(dx), continued analytically to all z off the real axis."""

    @abstractmethod
    def tail(self, side: Side) -> Tail: ...

    @property
    @abstractmethod
    def is_empty(self) -> bool: ...

    @property
    @abstractmethod
    def index(self) -> float:
        """The Blumenthal–Getoor index. The variation is finite if it is below 1."""

    @property
    @abstractmethod
    def large_jump_mean(self) -> float:
        """∫ x·1{|x| ≥ 1} ν(dx)."""

    @property
    @abstractmethod
    def small_jump_mean(self) -> float:
        """∫ x·1{|x| < 1} ν(dx), under finite variation."""


@dataclass(frozen=True)
class CompoundPoisson(JumpMeasure):
    """Finitely many jumps, whose sizes are the draws y of the sources."""

    is_compound_poisson = True
    sources: tuple[Jumps, ...]

    def cumulant(self, z: Complex) -> Complex:
        terms = (jumps.rate * (jumps.transform(z) - 1 - z * jumps.mean_within(1)) for jumps in self.sources)
        return sum(terms, np.zeros_like(z))

    def tail(self, side: Side) -> Tail:
        return min((law_of(jumps).tail(side) for jumps in self.sources), default=Tail())

    @property
    def is_empty(self) -> bool:
        return not self.sources

    @property
    def index(self) -> float:
        return 0.0

    @property
    def large_jump_mean(self) -> float:
        return sum(jumps.rate * (jumps.mean_within(math.inf) - jumps.mean_within(1)) for jumps in self.sources)

    @property
    def small_jump_mean(self) -> float:
        return sum(jumps.rate * jumps.mean_within(1) for jumps in self.sources)


class DensityMeasure(JumpMeasure):
    """A measure whose density is a power of the jump size near 0, so that it may have infinitely many jumps.

    A subclass gives `density`, `side_index`, `tail` and `cumulant`. A side without jumps has the default `Tail`.
    """

    @abstractmethod
    def density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        """The density of one side's jumps, at these positive sizes."""

    @abstractmethod
    def side_index(self, side: Side) -> float:
        """The power p for which the density is of order 1 / x^(1 + p) near 0."""

    @property
    def active_sides(self) -> list[Side]:
        return [side for side in SIDES if math.isfinite(self.tail(side).tempering)]

    @property
    def is_empty(self) -> bool:
        return not self.active_sides

    @property
    def index(self) -> float:
        return max([0.0, *map(self.side_index, self.active_sides)])

    @cached_property
    def large_jump_mean(self) -> float:
        """By quadrature, for tempered tails."""
        means = {side: self._mean_between(side, 1, 1 + 60 / self.tail(side).tempering) for side in self.active_sides}
        return means.get("up", 0.0) - means.get("down", 0.0)

    @cached_property
    def small_jump_mean(self) -> float:
        means = {}
        for side in self.active_sides:
            smallest = _SMALLEST**2 * float(self.density(side, np.array(_SMALLEST))) / (1 - self.side_index(side))
            means[side] = smallest + self._mean_between(side, _SMALLEST, 1)
        return means.get("up", 0.0) - means.get("down", 0.0)

    def _mean_between(self, side: Side, low: float, high: float) -> float:
        """∫ x ν(dx), taken over log x."""
        from scipy.integrate import quad

        def integrand(log_size: float) -> float:
            return math.exp(2 * log_size) * float(self.density(side, np.exp(log_size)))

        return quad(integrand, math.log(low), math.log(high), epsabs=1e-14, epsrel=1e-12, limit=200, full_output=1)[0]
