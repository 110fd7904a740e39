"""The fewest draws of paths that serve a job's prices, and the nearby prices that make up their Greeks."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple

from levyexp.errors import SamplingError
from levyexp.payoffs.base import Constant
from levyexp.pricing.greeks.stencils import Place, Stencil
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler, SureSampler
from levyexp.schemes.scheme import Method

_SPOT = "model.spot"
# An approximation, such as a table, may bring a bias of this share of ε before a finer one is built.
_TOLERATED = 0.3


class Draw(NamedTuple):
    """One call of a sampler for each chunk of samples."""

    sampler: Sampler
    moves_with_first: bool = True
    """On the same random numbers, its k-th path is close to the k-th path of the first draw."""
    only_checks_steps: bool = False
    """Its prices serve only to measure the error of a Greek's step, so a few paths will do."""


class _Price(NamedTuple):
    """A price that a job needs: that of a case, or that of a nearby problem for a Greek."""

    case: int
    place: Place
    problem: Problem
    epsilon: float
    tolerance: float
    """The largest bias that an approximation should give it."""
    only_checks_steps: bool


class Draws:
    """The samplers that serve some problems, which have one model and payoffs with one `paths_key`."""

    def __init__(
        self,
        method: Method,
        problems: Sequence[Problem],
        epsilons: Sequence[float],
        stencils: Sequence[Sequence[Stencil]],
    ) -> None:
        self._method = method
        self.distinct: list[Draw] = []
        self.samplers: dict[tuple[int, Place], Sampler] = {}
        """By case and place, a sampler of that price's own problem. Only those in `distinct` draw paths."""
        self.positions: dict[tuple[int, Place], int] = {}
        """By case and place, the position of the draw whose paths that price reads."""
        alike: dict[Hashable, list[_Price]] = defaultdict(list)
        for case, declared in enumerate(zip(problems, epsilons, stencils, strict=True)):
            for price in _prices_of(case, *declared):
                alike[None if _scales_paths(price) else price.place, price.problem.paths_key].append(price)
        for prices in alike.values():
            self._add(prices)

    def _add(self, prices: list[_Price]) -> None:
        first, place = self.distinct[0].sampler if self.distinct else None, prices[0].place
        shares_table = first and first.draws_by_inversion and place and place[0] == _SPOT
        nearby = first and not isinstance(prices[0].problem.payoff, Constant) and first.nearby(prices[0].problem)
        samplers = self._samplers_of(prices, nearby or (first if shares_table else None))
        for price, sampler in zip(prices, samplers, strict=True):
            self.samplers[price.case, price.place] = sampler
            self.positions[price.case, price.place] = len(self.distinct)
        has_same_jumps = first is None or first.moves_with(samplers[0])
        # Where a path's payoff can jump as the parameter moves, the step's error is as noisy as the Greek itself.
        is_continuous = has_same_jumps and not any(each.payoff_has_step for each in samplers)
        is_check = is_continuous and all(price.only_checks_steps for price in prices)
        self.distinct.append(Draw(samplers[0], has_same_jumps or bool(nearby), is_check))

    def _samplers_of(self, prices: list[_Price], built: Sampler | None) -> list[Sampler]:
        """A sampler for each price, all copied from one. That is built again if it is too coarse for any of them."""

        def copies(sampler: Sampler) -> list[Sampler]:
            return [
                sampler if each.problem is sampler.problem else sampler.for_problem(each.problem) for each in prices
            ]

        problem, epsilon = prices[0].problem, min(price.epsilon for price in prices)
        if isinstance(problem.payoff, Constant):
            return copies(SureSampler(problem))
        samplers = copies(built or self._method.sampler(problem, epsilon))
        biases = [each.info.doubts.shared_bias for each in samplers]
        excess = max(bias / price.tolerance for bias, price in zip(biases, prices, strict=True))
        if excess > 1 and 0 < (finer := biases[0] / excess / _TOLERATED) < 0.9 * epsilon:
            with suppress(SamplingError):  # the larger bias is then reported
                return copies(self._method.sampler(problem, finer))
        return samplers


def approximated_to(problem: Problem, epsilon: float) -> float:
    """The accuracy that a sampler's approximations are chosen for. A price with no target has a default."""
    return epsilon if epsilon < math.inf else problem.default_epsilon


def _prices_of(case: int, problem: Problem, epsilon: float, stencils: Sequence[Stencil]) -> list[_Price]:
    epsilon = approximated_to(problem, epsilon)
    prices: dict[Place, _Price] = {None: _Price(case, None, problem, epsilon, _TOLERATED * epsilon, False)}
    for stencil in stencils:
        for place, model, payoff, weight, _ in stencil.nodes:
            price = prices.get(place) or _Price(
                case, place, Problem(model, payoff, problem.purpose), epsilon, math.inf, True
            )
            prices[place] = price._replace(
                tolerance=min(price.tolerance, stencil.price_tolerance),
                only_checks_steps=price.only_checks_steps and not weight and not stencil.is_shortened,
            )
    return list(prices.values())


def _scales_paths(price: _Price) -> bool:
    """Whether the parameter that it moves only multiplies each path by a constant."""
    return price.place is not None and price.place[0] == _SPOT and price.problem.paths_scale_with_spot
