"""The β-class of Lévy processes, whose Wiener–Hopf factors are infinite products."""

from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from levyexp.models.base import DensityModel
from levyexp.models.beta_measure import BetaMeasure, BetaSide
from levyexp.models.jumps import Complex
from levyexp.models.tails import Side, Tail
from levyexp.spelling import NonNegative, Positive, parse_number

Singularity = Annotated[float, Field(gt=0, lt=3), BeforeValidator(parse_number)]
_SUFFIXES: dict[Side, int] = {"up": 1, "down": 2}
_SHAPE_KEYS = ("a", "b", "lambda")


class BetaClass(DensityModel):
    """The β-class: jumps of size x come at the rate c·exp(−a·b·|x|) / (1 − exp(−b·|x|))^λ on each side."""

    name = "beta_class"
    example = "c1: 0.8, a1: 2, b1: 4, lambda1: 1.5, c2: 1, a2: 1.5, b2: 3, lambda2: 1.5"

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
        for suffix in _SUFFIXES.values():
            missing = [f"{key}{suffix}" for key in _SHAPE_KEYS if getattr(self, f"{key}{suffix}") is None]
            if missing and getattr(self, f"c{suffix}") > 0:
                raise ValueError(f"{' and '.join(missing)} must be given, as c{suffix} is not 0")

    @cached_property
    def sides(self) -> dict[Side, BetaSide]:
        return {
            side: BetaSide(
                getattr(self, f"c{suffix}"), *(getattr(self, f"{key}{suffix}") or 1.0 for key in _SHAPE_KEYS)
            )
            for side, suffix in _SUFFIXES.items()
        }

    def tail(self, side: Side) -> Tail:
        jumps = self.sides[side]
        return Tail(jumps.a * jumps.b, -1.0, f"a{_SUFFIXES[side]}") if jumps.c > 0 else Tail()

    def side_index(self, side: Side) -> float:
        return self.sides[side].singularity - 1

    def jump_density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.sides[side].density(size)

    def jump_cumulant(self, z: Complex) -> Complex:
        return self.sides["up"].exponent(z) + self.sides["down"].exponent(-z) + z * self.large_jump_mean()

    def large_jump_mean(self) -> float:
        return self.measure.large_jump_mean

    def jump_measure(self) -> BetaMeasure:
        return self.measure

    @cached_property
    def measure(self) -> BetaMeasure:
        return BetaMeasure(self.sides["up"], self.sides["down"])
