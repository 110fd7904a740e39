"""The option `increments`, of the schemes that draw a Lévy process's increments with their true law."""

import math
from abc import abstractmethod
from collections.abc import Collection
from typing import Annotated, Literal, Self

from levyexp.component import Feature
from levyexp.errors import SamplingError
from levyexp.models.measures import JumpMeasure
from levyexp.models.tempered_measure import TemperedMeasure, as_tempered
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Method
from levyexp.text.spelling import AnyCase

_MOST_JUMPS = 1e6
_MOST_REJECTIONS = 1e5
# A run of fewer draws and jumps than this is over before a table is built.
_FEWEST_FOR_A_TABLE = 5e4


class ExactIncrements(Method):
    reads = "levy"
    draws = (JumpMeasure,)
    serves = "a Lévy model of one asset"
    is_tried_first = True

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

    def tailored(self, problem: Problem, required: Collection[Feature]) -> Self:
        """With direct increments, if the option is open and an unbiased estimator is run: a table would bias it."""
        is_open = self.increments is None and why_not_direct(problem) is None
        is_unbiased = Feature.FAST_DECAY in required or Feature.ALL_LEVELS in required
        return self.model_copy(update={"increments": "direct"}) if is_open and is_unbiased else self

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        may_be_direct = self.increments != "table" and why_not_direct(problem) is None
        if may_be_direct and (self.increments == "direct" or _direct_is_faster(problem, epsilon)):
            return self.direct_sampler(problem)
        try:
            return self.tabulated_sampler(problem, epsilon)
        except SamplingError:
            if may_be_direct:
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
    if _rejections(problem) > _MOST_REJECTIONS:
        return "would reject too many direct draws, as an index is this near to 0 or 1"
    return why_too_many_jumps(problem)


def why_too_many_jumps(problem: Problem) -> str | None:
    """The refusal of a scheme that draws each of finitely many jumps."""
    if problem.levy.jumps.source_rate * problem.maturity > _MOST_JUMPS:
        return f"follows at most {_MOST_JUMPS:,.0f} jumps on a path"
    return None


def _rejections(problem: Problem) -> float:
    """About how many tempered stable draws a path rejects."""
    jumps = as_tempered(problem.levy.jumps)
    sides = map(jumps.side, jumps.active_sides)
    return problem.maturity * sum(c * abs(math.gamma(-alpha)) * rate**alpha for c, alpha, rate in sides if alpha)


def _direct_is_faster(problem: Problem, epsilon: float) -> bool:
    levy = problem.levy
    if has_atom(problem):
        return True
    if problem.wants_smooth_paths or (problem.purpose == "smoothness" and problem.can_be_conditioned):
        return False
    if levy.jumps.is_empty and not problem.can_be_conditioned:
        return True
    variance = min(-2 * problem.maturity * float(levy.cumulant(1j).real), 1)  # of X_T, roughly
    samples = max(variance * (problem.shape.unit / epsilon) ** 2, 2000)
    draws = len(problem.dates.steps) if problem.dates and problem.needs.average else 1
    return samples * (draws + levy.jumps.source_rate * problem.maturity + _rejections(problem)) < _FEWEST_FOR_A_TABLE
