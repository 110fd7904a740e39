"""The stick-breaking schemes, and what each can serve."""

from typing import ClassVar

from levyexp.component import Feature
from levyexp.models.measures import CompoundPoisson, DensityMeasure
from levyexp.models.tempered_measure import TemperedMeasure, as_tempered
from levyexp.schemes.increments.option import ExactIncrements, why_too_many_jumps
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Method, why_not_these_dates


class StickBreaking(Method):
    reads = "levy"
    provides = frozenset({"extremum", "extremum_time", "logarithms", "dates", "cash_at_hit"})
    why_not: ClassVar = dict.fromkeys(("average", "corridor"), "the sticks do not keep their order in time")

    def refusal(self, problem: Problem) -> str | None:
        return why_not_these_dates(problem)

    def features(self, problem: Problem) -> set[Feature]:
        return {Feature.ANTITHETIC, Feature.GREEKS}


class CountedStickBreaking(StickBreaking):
    level_meaning = "l sticks and the remainder"

    def features(self, problem: Problem) -> set[Feature]:
        features = super().features(problem) | {Feature.FAST_DECAY, Feature.SOBOL}
        return features if problem.observed.pays_at_hit else features | {Feature.ALL_LEVELS}


class TemperedStickBreaking(CountedStickBreaking):
    """Stick-breaking on stable increments, with a likelihood weight that tempers them.

    The bias falls geometrically while the cost grows linearly. The weight multiplies the variance by up to
    exp((μ_2λ − 2μ_λ)T), so choose it where tempering is light or the maturity short.
    """

    name = "tsb"
    draws = (TemperedMeasure,)
    serves = "a tempered stable model"
    provides = StickBreaking.provides - {"cash_at_hit"}

    def refusal(self, problem: Problem) -> str | None:
        jumps = as_tempered(problem.levy.jumps)
        has_gamma_side = 0 in map(jumps.side_index, jumps.active_sides)
        return "needs a stable index above 0" if has_gamma_side else super().refusal(problem)

    def features(self, problem: Problem) -> set[Feature]:
        return super().features(problem) | {Feature.CONTROLS}

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.sticks.tsb import TemperedSampler

        return TemperedSampler(problem)


class ExactStickBreaking(ExactIncrements, CountedStickBreaking):
    """Stick-breaking on exact increments, for any Lévy model.

    It needs no weight, and from a table a stick costs the same under every model. For a payoff of the terminal value
    alone, or one on equally spaced dates, level 0 is exact.
    """

    name = "sb"

    def refusal(self, problem: Problem) -> str | None:
        return StickBreaking.refusal(self, problem) or super().refusal(problem)

    def direct_sampler(self, problem: Problem) -> Sampler:
        from levyexp.schemes.sticks.sb import ExactSampler

        return ExactSampler(problem)

    def tabulated_sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.sticks.sb import TabulatedSampler
        from levyexp.schemes.sticks.surviving import SurvivingSampler
        from levyexp.schemes.walk.sampler import TabulatedWalk

        if problem.observed.is_terminal:  # no stick changes X_T, so one row of a table will do
            return TabulatedWalk(problem, epsilon)
        return (SurvivingSampler if problem.can_be_conditioned else TabulatedSampler)(problem, epsilon)


class GaussianStickBreaking(StickBreaking):
    """Stick-breaking with the small jumps made Gaussian, for any Lévy model. With finitely many jumps it is exact.

    It needs no weight, so it serves heavy tempering. Its cost grows faster than ε^−2 for indices above 1.
    """

    name = "sbg"
    level_meaning = "a cutoff that shrinks geometrically"
    draws = (CompoundPoisson, DensityMeasure)
    serves = "a Lévy model of one asset, with a known density of jumps"

    def refusal(self, problem: Problem) -> str | None:
        return why_too_many_jumps(problem) or super().refusal(problem)

    def features(self, problem: Problem) -> set[Feature]:
        falls_fast = self._variance_order(problem) > problem.levy.jumps.index
        return super().features(problem) | ({Feature.FAST_DECAY} if falls_fast else set())

    def _variance_order(self, problem: Problem) -> float:
        """The level variance is of this order in the cutoff, and the cost of the order −index."""
        return (2 - problem.levy.jumps.index) / (2 if problem.bounds.is_discontinuous else 1)

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.sticks.sbg import GaussianSampler

        return GaussianSampler(problem, self._variance_order(problem))
