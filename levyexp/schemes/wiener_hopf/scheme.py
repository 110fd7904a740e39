"""The Wiener–Hopf scheme, and what it can serve."""

from typing import Annotated, ClassVar, Literal

from levyexp.component import Feature
from levyexp.models.beta_class import BetaMeasure
from levyexp.models.jumps import law_of
from levyexp.models.measures import CompoundPoisson
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import BaseSteps, Method, Refinement
from levyexp.text.spelling import AnyCase


class WienerHopf(Method):
    """The Wiener–Hopf walk, exact at a random horizon near the maturity, and thinned between levels.

    Its rates do not depend on the activity of the jumps. The level variance is of order n^(−1/2) at the Gamma horizon
    and 1/n at the first arrival; the bias is of order 1/n at both.
    """

    name = "wiener_hopf"
    level_meaning = "base_steps·refinement^l steps"
    reads = "levy"
    draws = (CompoundPoisson, BetaMeasure)
    serves = "a β-class model, or a jump diffusion of one asset with a constant jump rate"
    provides = frozenset({"extremum", "logarithms"})
    why_not: ClassVar = dict.fromkeys(("average", "extremum_time"), "it keeps only the position and one extremum")

    refinement: Refinement = 2
    base_steps: BaseSteps = 1
    horizon: Annotated[Literal["gamma", "first_arrival"], AnyCase] = "gamma"
    """Stop after n periods (β-class, Kou, GBM), or at the first arrival after the maturity (GBM, Kou, Merton)."""

    def refusal(self, problem: Problem) -> str | None:
        jumps = problem.levy.jumps
        if self.horizon == "gamma" and any(law_of(source).family == "normal" for source in jumps.sources):
            return "has no Wiener–Hopf factors for normal jumps: set its option horizon: first_arrival"
        if self.horizon == "first_arrival" and not jumps.is_compound_poisson:
            return (
                "cannot stop the β-class at the first arrival, since its factors give the extrema over a period but "
                "not that period's length: set its option horizon: gamma"
            )
        return None

    def features(self, problem: Problem) -> set[Feature]:
        """The Gamma walk has no normals to mirror. It could not take Sobol points either, which cannot be sorted."""
        return {Feature.ANTITHETIC} if self.horizon == "first_arrival" else set()

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        if self.horizon == "first_arrival":
            from levyexp.schemes.wiener_hopf.first_arrival import FirstArrivalSampler

            return FirstArrivalSampler(problem, self.refinement, self.base_steps)
        from levyexp.schemes.wiener_hopf.gamma import GammaSampler

        return GammaSampler(problem, self.refinement, self.base_steps)
