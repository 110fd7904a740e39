"""Tempered stable processes, in the paper's parameters (17) and in those of CGMY."""

from abc import abstractmethod
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from levyexp.errors import BadKeyError
from levyexp.models.base import DensityModel
from levyexp.models.jumps import Complex
from levyexp.models.tails import Side, Tail
from levyexp.models.tempered_measure import TemperedMeasure, TemperedSide
from levyexp.spelling import NonNegative, parse_number

Index = Annotated[float, Field(ge=0, lt=2), BeforeValidator(parse_number)]


class TemperedModel(DensityModel):
    tempering_keys: ClassVar[dict[Side, str]]

    @abstractmethod
    def side(self, side: Side) -> TemperedSide: ...

    def jump_measure(self) -> TemperedMeasure:
        return TemperedMeasure(self.side("up"), self.side("down"))

    @property
    def active_sides(self) -> list[TemperedSide]:
        return [self.side(side) for side in self.active]

    def log_weight_moment(self, maturity: float) -> float:
        """(μ_2λ − 2μ_λ)T: the log of the second moment of the weight that tempers a stable process."""
        return maturity * sum(side.log_weight_moment() for side in self.active_sides)

    def side_index(self, side: Side) -> float:
        return self.side(side).alpha

    def jump_density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        c, alpha, tempering = self.side(side)
        return c * np.exp(-tempering * size) * size ** (-1 - alpha)

    def check_parameters(self) -> None:
        for side, key in self.tempering_keys.items():
            c, alpha, tempering = self.side(side)
            if c > 0 and alpha == 0 and tempering == 0:
                raise BadKeyError(key, "jumps of index 0 must be tempered: make this positive")

    def tail(self, side: Side) -> Tail:
        c, alpha, tempering = self.side(side)
        return Tail(tempering, alpha, self.tempering_keys[side]) if c > 0 else Tail()

    def jump_cumulant(self, z: Complex) -> Complex:
        return self.side("up").cumulant(z) + self.side("down").cumulant(-z)

    def large_jump_mean(self) -> float:
        return self.side("up").large_jump_mean() - self.side("down").large_jump_mean()


class TemperedStable(TemperedModel):
    """A tempered stable process: jumps of size x come at the rate c·exp(−λ|x|) / |x|^(1 + α) on each side."""

    name = "tempered_stable"
    example = "alpha: 1.3, c_plus: 0.02, c_minus: 0.03, lambda_plus: 6, lambda_minus: 3"
    tempering_keys: ClassVar[dict[Side, str]] = {"up": "lambda_plus", "down": "lambda_minus"}

    c_plus: NonNegative
    """The intensity of up jumps; 0 for none."""
    c_minus: NonNegative
    """The intensity of down jumps; 0 for none."""
    lambda_plus: NonNegative | None = None
    """The tempering of up jumps; 0 for none. Required unless `c_plus` is 0."""
    lambda_minus: NonNegative | None = None
    """The tempering of down jumps; 0 for none. Required unless `c_minus` is 0."""
    alpha: Index | None = None
    """The stable index of both sides."""
    alpha_plus: Index | None = None
    """The index of up jumps, in place of `alpha`."""
    alpha_minus: Index | None = None
    """The index of down jumps, in place of `alpha`."""

    def check_parameters(self) -> None:
        if self.alpha is not None and (self.alpha_plus, self.alpha_minus) != (None, None):
            raise BadKeyError("alpha", "give either 'alpha', or 'alpha_plus' and 'alpha_minus'")
        for sign in ("plus", "minus"):
            if getattr(self, f"c_{sign}") == 0:
                continue
            if self.alpha is None and getattr(self, f"alpha_{sign}") is None:
                raise ValueError(f"the stable index is missing: add 'alpha', or 'alpha_{sign}'")
            if getattr(self, f"lambda_{sign}") is None:
                raise ValueError(f"the tempering is missing: add 'lambda_{sign}'")
        super().check_parameters()

    def side(self, side: Side) -> TemperedSide:
        if side == "up":
            return TemperedSide(self.c_plus, self.alpha or self.alpha_plus or 0.0, self.lambda_plus or 0.0)
        return TemperedSide(self.c_minus, self.alpha or self.alpha_minus or 0.0, self.lambda_minus or 0.0)


class CGMY(TemperedModel):
    """The CGMY process: tempered stable, with one intensity and one index. Y = 0 is the variance gamma process."""

    name = "cgmy"
    example = "C: 0.2, G: 4, M: 7, Y: 0.6"
    tempering_keys: ClassVar[dict[Side, str]] = {"up": "M", "down": "G"}

    C: NonNegative
    """The intensity of jumps."""
    G: NonNegative
    """The tempering of down jumps."""
    M: NonNegative
    """The tempering of up jumps."""
    Y: Index
    """The stable index."""

    def side(self, side: Side) -> TemperedSide:
        return TemperedSide(self.C, self.Y, self.M if side == "up" else self.G)
