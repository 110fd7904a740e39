"""The options of the weak Euler scheme."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from levyexp.component import Parameters
from levyexp.text.spelling import AnyCase, parse_integer

HIGHEST_TOP = 32


def lowest_top(expected_jumps: float) -> int:
    """The first level at which a step expects less than one jump."""
    return max(math.floor(math.log2(expected_jumps)) + 1, 0) if expected_jumps else 0


class WeakOptions(Parameters):
    top_level: Annotated[int, Field(ge=0, le=HIGHEST_TOP), BeforeValidator(parse_integer)] | None = None
    """The level whose steps are ±√h, with at most one jump. By default it is chosen from ε."""
    increments: Annotated[Literal["binomial", "normal"], AnyCase] = "binomial"
    """Binomial, or normal for comparison."""
    jumps: Annotated[Literal["discrete", "exact"], AnyCase] = "discrete"
    """The law of the jump sizes: a Gauss rule, or exact."""
    jump_points: Annotated[int, Field(ge=1, le=100), BeforeValidator(parse_integer)] | None = None
    """The points of the Gauss rule (for Kou, on each side). By default they are chosen from ε."""
    match: Annotated[Literal["log", "size"], AnyCase] = "log"
    """Match the moments of the log jump; or, for lognormal jumps, of the size: by default on the paper's 4 points."""
