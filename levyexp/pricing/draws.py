"""The fewest draws of paths that serve some prices and their Greeks, and what estimators may know of each output."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import SamplingError
from levyexp.payoffs.base import Constant
from levyexp.payoffs.inferred import declared
from levyexp.payoffs.legs import Leg, Vanilla
from levyexp.payoffs.summary import Array
from levyexp.pricing.greeks.stencils import Place, Stencil
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Method
from levyexp.schemes.sure import SureSampler

_SPOT = "model.spot"
# Of ε: the bias that an approximation may bring. A sampler aims at two thirds of this.
_TOLERATED = 0.3
# A Greek of a path in the far tail is taken to be this many times its payoff, over the parameter's scale.
_TAIL_FACTOR = 2
_MISSED_EVENTS = 3


class Quote(NamedTuple):
    """A price to find, and its Greeks."""

    problem: Problem
    epsilon: float | None = None
    stencils: tuple[Stencil, ...] = ()


class Draw(NamedTuple):
    sampler: Sampler
    moves_with_first: bool = True
    """On the same random numbers, each of its paths answers to the first draw's path in that lane, and to no other."""
    only_checks_steps: bool = False


class Reading(NamedTuple):
    """Where one price is read: the position of the draw that gives its paths, and the sampler that values them."""

    draw: int
    sampler: Sampler
    """Built for the problem that is priced, which may not be that of the draw."""


class _Want(NamedTuple):
    """One price that a quote needs: its own, or a nearby one for a Greek."""

    quote: int
    place: Place
    problem: Problem
    epsilon: float
    tolerance: float
    only_checks_steps: bool


class Draws:
    """The samplers that serve some quotes, which have one model and payoffs with one `paths_key`."""

    def __init__(self, method: Method, quotes: Sequence[Quote]) -> None:
        self.method, self.quotes = method, quotes
        self.draws: list[Draw] = []
        self.readings: list[dict[Place, Reading]] = [{} for _ in quotes]
        alike: dict[Hashable, list[_Want]] = defaultdict(list)
        for position, quote in enumerate(quotes):
            for want in _wants(position, quote):
                alike[None if _scales_paths(want) else want.place, want.problem.paths_key].append(want)
        for wants in alike.values():
            self._add(wants)

    def _add(self, wants: list[_Want]) -> None:
        first, place = self.draws[0].sampler if self.draws else None, wants[0].place
        lends_table = first and first.draws_by_inversion and place and place[0] == _SPOT
        nearby = first and not isinstance(wants[0].problem.payoff, Constant) and first.nearby(wants[0].problem)
        samplers = self._samplers(wants, nearby or (first if lends_table else None))
        for want, sampler in zip(wants, samplers, strict=True):
            self.readings[want.quote][want.place] = Reading(len(self.draws), sampler)
        is_close = first is None or bool(nearby) or _move_together(first, samplers[0])
        self.draws.append(Draw(samplers[0], is_close, all(want.only_checks_steps for want in wants)))

    def _samplers(self, wants: list[_Want], lender: Sampler | None) -> list[Sampler]:
        """A sampler for each want, all from the first one's. That is built again if it is too coarse for another."""

        def for_each(built: Sampler) -> list[Sampler]:
            return [built if want.problem is built.problem else built.for_problem(want.problem) for want in wants]

        problem, epsilon = wants[0].problem, min(want.epsilon for want in wants)
        if isinstance(problem.payoff, Constant):
            return for_each(SureSampler(problem))
        samplers = for_each(lender or self.method.sampler(problem, epsilon))
        excess = max(each.info.hidden_bias / want.tolerance for each, want in zip(samplers, wants, strict=True))
        if excess > 1 and 0 < (finer := samplers[0].info.hidden_bias / excess / _TOLERATED) < 0.9 * epsilon:
            with suppress(SamplingError):  # the larger bias is then reported
                return for_each(self.method.sampler(problem, finer))
        return samplers

    @cached_property
    def hinges(self) -> Array | None:
        """If the outputs are just several European options: a row of their discounted slopes, and one of strikes."""
        rows = []
        for quote in self.quotes:
            match (contract := declared(quote.problem.payoff)) and contract.legs():
                case [Leg(1, Vanilla(is_call, strike, "terminal"))] if not quote.stencils:
                    rows.append((quote.problem.discount * (1 if is_call else -1), strike))
                case _:
                    return None
        return np.transpose(rows).copy() if len(rows) > 1 else None

    def loose_greeks(self, quote: int) -> list[str]:
        """The names of the Greeks whose nearby prices are drawn independently, and which are therefore noisy."""
        readings = self.readings[quote]
        return [
            stencil.greek.name
            for stencil in self.quotes[quote].stencils
            if not all(self.draws[readings[node.place].draw].moves_with_first for node in stencil.nodes)
        ]

    def price_infos(self) -> list[LevelInfo]:
        """The `LevelInfo` of each quote's price, narrowed to the levels that every draw has."""
        infos = [reading.sampler.info for readings in self.readings for reading in readings.values()]
        exact, last = [info.exact_level for info in infos], min(infos, key=lambda info: info.last_level)
        levels: dict[str, Any] = {
            "first_level": max(info.first_level for info in infos),
            "last_level": last.last_level,
            "last_level_remedy": last.last_level_remedy,
            "exact_level": None if None in exact else max(level or 0 for level in exact),
        }
        return [replace(readings[None].sampler.info, **levels) for readings in self.readings]

    def greek_info(self, quote: int, stencil: Stencil, price: LevelInfo) -> LevelInfo:
        nearby = [(abs(node.weight), self.readings[quote][node.place].sampler.info) for node in stencil.nodes]
        tail_factor = _TAIL_FACTOR / stencil.room.scale**stencil.greek.order
        # One path that a kink or a step tells apart from its neighbours. Few may do so, and a sample may have none.
        event = stencil.heights[price.is_rough and not price.given_survival] * stencil.magnification / 2
        return replace(
            price,
            hidden_bias=sum(weight * info.hidden_bias for weight, info in nearby),
            is_rough=price.is_rough or stencil.greek.order > 1,
            is_deterministic=all(info.is_deterministic for _, info in nearby),
            rarest_jumps=min(info.rarest_jumps for _, info in nearby),
            rare_variance=lambda samples: (
                tail_factor**2 * price.rare_variance(samples) + _MISSED_EVENTS * event**2 / samples
            ),
        )


def _wants(position: int, quote: Quote) -> list[_Want]:
    epsilon, purpose = quote.epsilon or quote.problem.default_epsilon, quote.problem.purpose
    wants: dict[Place, _Want] = {None: _Want(position, None, quote.problem, epsilon, _TOLERATED * epsilon, False)}
    # A digital's paths are cheap, and few of them tell the nearby prices apart.
    may_skimp = quote.problem.needs.threshold is None
    for stencil in quote.stencils:
        for place, model, payoff, weight, _ in stencil.nodes:
            want = wants.get(place) or _Want(
                position, place, Problem(model, payoff, purpose), epsilon, math.inf, may_skimp
            )
            wants[place] = want._replace(
                tolerance=min(want.tolerance, stencil.price_tolerance),
                only_checks_steps=want.only_checks_steps and not weight and not stencil.greek.target,
            )
    return list(wants.values())


def _scales_paths(want: _Want) -> bool:
    """Whether the parameter that it moves only multiplies each path by a constant."""
    problem = want.problem
    return bool(want.place and want.place[0] == _SPOT and problem.offers("levy") and not problem.needs.barriers)


def _move_together(first: Sampler, other: Sampler) -> bool:
    """Whether two samplers, on the same random numbers, give paths that answer to each other lane by lane.

    Unless it comes from a table, a jump is drawn by rejection, from a pool, or for paths sorted by their jumps.
    Those stay in their lanes only while the law of the jumps and the number of normals stay the same.
    """
    if type(first) is not type(other):
        return False

    def noise(problem: Problem) -> object:
        if not problem.offers("levy"):
            return problem.equation.sources and (problem.equation.sources, problem.maturity)
        return problem.levy.jumps.is_empty or (problem.levy.jumps, problem.maturity, problem.levy.sigma > 0)

    return first.draws_by_inversion or isinstance(first, SureSampler) or noise(first.problem) == noise(other.problem)
