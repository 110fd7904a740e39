"""The option `increments`, of the schemes that draw a Lévy process's increments with their true law."""

import math
from abc import abstractmethod
from typing import Annotated, Literal

from levyexp.errors import SamplingError
from levyexp.models.measures import JumpMeasure
from levyexp.models.tempered_measure import TemperedMeasure, as_tempered
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Method
from levyexp.text.spelling import AnyCase

_MOST_JUMPS = 1e6
_MOST_REJECTIONS = 1e5


class ExactIncrements(Method):
    reads = "levy"
    draws = (JumpMeasure,)
    serves = "a Lévy model of one asset"

    increments: Annotated[Literal["direct", "table"] | None, AnyCase] = None
    """Drawn directly (jump diffusions, gamma jumps, and tempered stable with indices below 1), or from a table of
    quantiles that is refined to ε. By default the faster of those that apply."""

    @abstractmethod
    def direct_sampler(self, problem: Problem) -> Sampler: ...

    @abstractmethod
    def tabulated_sampler(self, problem: Problem, epsilon: float) -> Sampler:
        """Raises `SamplingError` if the table fails its check."""

    def refusal(self, problem: Problem) -> str | None:
        if self.increments == "direct" and (reason := why_not_direct(problem)):
            return f"{reason}: set its option increments: table"
        if self.increments == "table" and has_atom(problem):
            return "cannot tabulate a law with an atom, as with sigma 0 and finitely many jumps: set increments: direct"
        return why_not_direct(problem) if has_atom(problem) else None

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        """If the option is still open, it takes a table where there is one: see `candidates.with_increments`."""
        if self.increments == "direct" or has_atom(problem):
            return self.direct_sampler(problem)
        try:
            return self.tabulated_sampler(problem, epsilon)
        except SamplingError:
            if self.increments is None and why_not_direct(problem) is None:
                return self.direct_sampler(problem)
            raise


def has_atom(problem: Problem) -> bool:
    return problem.levy.sigma == 0 and problem.levy.jumps.is_compound_poisson


def why_not_direct(problem: Problem) -> str | None:
    jumps = problem.levy.jumps
    if not (jumps.is_compound_poisson or isinstance(jumps, TemperedMeasure)):
        return f"has no direct increments for {problem.model.name}"
    if jumps.index >= 1:
        return "has direct increments only for stable indices below 1"
    if rejections(problem) > _MOST_REJECTIONS:
        return "would reject too many direct draws, as an index is this near to 0 or 1"
    return why_too_many_jumps(problem)


def why_too_many_jumps(problem: Problem) -> str | None:
    """The refusal of a scheme that draws each of finitely many jumps."""
    if problem.levy.jumps.source_rate * problem.maturity > _MOST_JUMPS:
        return f"follows at most {_MOST_JUMPS:,.0f} jumps on a path"
    return None


def rejections(problem: Problem) -> float:
    """About how many tempered stable draws a path rejects."""
    jumps = as_tempered(problem.levy.jumps)
    sides = map(jumps.side, jumps.active_sides)
    return problem.maturity * sum(c * abs(math.gamma(-alpha)) * rate**alpha for c, alpha, rate in sides if alpha)
