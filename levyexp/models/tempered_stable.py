"""Tempered stable processes, in the parameters of González Cázares and Mijatović (2023), (17), and of CGMY."""

from abc import abstractmethod
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from levyexp.errors import BadKeyError
from levyexp.models.base import LevyModel
from levyexp.models.tails import Side
from levyexp.models.tempered_measure import TemperedMeasure, TemperedSide
from levyexp.text.spelling import NonNegative, parse_number

Index = Annotated[float, Field(ge=0, lt=2), BeforeValidator(parse_number)]


class TemperedModel(LevyModel):
    @abstractmethod
    def side(self, side: Side) -> TemperedSide: ...

    def jump_measure(self) -> TemperedMeasure:
        return TemperedMeasure(self.side("up"), self.side("down"))

    def check_parameters(self) -> None:
        for side, key in self.tail_keys.items():
            c, alpha, tempering = self.side(side)
            if c > 0 and alpha == 0 and tempering == 0:
                raise BadKeyError(key, "jumps of index 0 must be tempered: make this positive")


class TemperedStable(TemperedModel):
    """A tempered stable process: jumps of size x come at the rate c·exp(−λ|x|) / |x|^(1 + α) on each side."""

    name = "tempered_stable"
    example = "alpha: 1.3, c_plus: 0.02, c_minus: 0.03, lambda_plus: 6, lambda_minus: 3"
    tail_keys: ClassVar[dict[Side, str]] = {"up": "lambda_plus", "down": "lambda_minus"}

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
    tail_keys: ClassVar[dict[Side, str]] = {"up": "M", "down": "G"}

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

    def remarks(self) -> list[str]:
        if self.Y > 0 or self.sigma == 0:
            return super().remarks()
        added = f"sigma {self.sigma:g} adds a Brownian motion to this variance gamma process"
        return [*super().remarks(), f"{added}; for the sigma, nu and theta of a table, use the model variance_gamma"]
