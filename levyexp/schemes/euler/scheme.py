"""The two Euler schemes, and what they can serve."""

from levyexp.component import Feature
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import BaseSteps, Refinement
from levyexp.schemes.stepping.scheme import EulerFamily


class Euler(EulerFamily):
    """Euler on a uniform grid, for any number of components, Brownian motions and sources of jumps.

    The bias and the level variance are both of order h. A continuous extremum is taken to be that of the grid, whose
    bias is only of order √h.
    """

    name = "euler"
    level_meaning = "base_steps·refinement^l steps"
    provides = EulerFamily.provides | {"extremum", "corridor", "cash_at_hit"}
    refinement: Refinement = 2
    base_steps: BaseSteps = 1

    def features(self, problem: Problem) -> set[Feature]:
        return super().features(problem) | {Feature.SOBOL}

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.euler.sampler import EulerSampler

        return EulerSampler(problem, self.refinement, self.base_steps)


class JumpAdaptedEuler(Euler):
    """Euler on a uniform grid with the jump times added.

    Its rates are those of `euler`, with smaller constants where the jumps are large.
    """

    name = "jump_adapted_euler"
    level_meaning = "base_steps·refinement^l steps, and the jump times"

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.euler.sampler import AdaptedEulerSampler

        return AdaptedEulerSampler(problem, self.refinement, self.base_steps)
