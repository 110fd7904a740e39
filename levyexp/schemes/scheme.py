"""What a scheme declares. `choice.refusal_of` matches that with a problem, and refuses all that is not declared."""

from abc import abstractmethod
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from levyexp.component import Component, Feature
from levyexp.models.measures import CompoundPoisson, JumpMeasure
from levyexp.schemes.problem import Problem, View
from levyexp.schemes.sampler import Sampler
from levyexp.text.spelling import parse_integer

Refinement = Annotated[
    int,
    Field(ge=2, le=64, description="The factor by which each level multiplies the steps."),
    BeforeValidator(parse_integer),
]
BaseSteps = Annotated[int, Field(ge=1, le=2**16, description="The steps of level 0."), BeforeValidator(parse_integer)]


class Scheme(Component):
    """Whatever a config can name as its scheme: a method, `auto`, or a user's level sampler."""

    level_meaning: ClassVar[str] = ""


class Method(Scheme):
    """A way to draw coupled paths. Its module is light: the sampler, which needs Numba, is imported on first use."""

    reads: ClassVar[View | None]
    """The view of the model that it samples."""
    draws: ClassVar[tuple[type[JumpMeasure], ...]] = (CompoundPoisson,)
    """The kinds of Lévy measure whose jumps it can draw."""
    serves: ClassVar[str]
    """Those models in words, for a message."""
    provides: ClassVar[frozenset[str]] = frozenset()
    """The words of `Observed.asked` that it meets. Every scheme gives the terminal value."""
    why_not: ClassVar[dict[str, str]] = {}
    """For a need that it does not meet, a reason to show."""

    def refusal(self, problem: Problem) -> str | None:
        """Only what the declarations cannot say, as the end of a sentence that starts with the scheme's name."""
        return None

    def features(self, problem: Problem) -> set[Feature]:
        """What it offers to estimators that need more than plain samples: see `Estimator.requires`."""
        return set()

    @abstractmethod
    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        """`epsilon` is the accuracy wanted, for schemes that choose an approximation by it."""


def why_not_these_dates(problem: Problem) -> str | None:
    """The refusal of a scheme that takes only equally spaced dates."""
    if problem.dates and not problem.dates.is_even:
        return "needs equally spaced dates, with the last at maturity"
    return None
