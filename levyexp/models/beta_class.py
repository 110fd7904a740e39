"""The β-class of Lévy processes, whose Wiener–Hopf factors are infinite products."""

from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from levyexp.models.base import LevyModel
from levyexp.models.beta_measure import BetaMeasure, BetaSide
from levyexp.models.tails import Side
from levyexp.text.spelling import NonNegative, Positive, parse_number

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
