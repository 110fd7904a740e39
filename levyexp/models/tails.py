"""The two sides of a Lévy measure, and how heavy each is."""

import math
from typing import Literal, NamedTuple

Side = Literal["up", "down"]
SIDES: tuple[Side, Side] = ("up", "down")


class Tail(NamedTuple):
    """Far out on one side, the Lévy density falls like exp(−tempering·x) / x^(1 + alpha)."""

    tempering: float = math.inf
    alpha: float = 0.0
    key: str = ""
    """The model's parameter that sets the tempering."""
    lighten: Literal["raise", "lower"] = "raise"
    """What to do to that parameter for a lighter tail."""

    def has_moment(self, exponent: float, degree: float = 0) -> bool:
        """Whether exp(exponent·x)·x^degree can be integrated against this tail."""
        if exponent == 0 and degree == 0:
            return True
        return exponent < self.tempering or (exponent == self.tempering and degree < self.alpha)
