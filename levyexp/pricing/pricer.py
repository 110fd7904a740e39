"""From draws of paths to the discounted values of every output: each price, and after it the two of each Greek."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.streams import Source
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.pricing.draws import Draws
from levyexp.pricing.greeks.stencils import Place, Stencil
from levyexp.schemes.sampler import Sampler

# The prices that only measure a step's error are drawn for one path in so many.
CHECKED_SHARE = 8


class Samples(NamedTuple):
    fine: Array
    coarse: Array | None = None
    controls: Array | None = None
    """A row for each control variate of the fine path, less its mean."""
    coarse_controls: Array | None = None
    """The same for the coarse path, where it has controls of its own."""


def present_value(sampler: Sampler, path: PathSummary) -> Array:
    value = sampler.problem.discount * sampler.problem.payoff.value(path)
    if path.weight is not None:
        value *= path.weight
    return value


class Pricer:
    """Draws one chunk of paths. Its outputs are priced one at a time, so memory does not grow with their number."""

    def __init__(self, draws: Draws, with_greeks: bool, level: int, count: int, source: Source, coupled: bool) -> None:
        self.draws, self.with_greeks, self.count = draws, with_greeks, count
        first, *others = draws.draws if with_greeks else draws.draws[:1]
        sources = [source.twin() if each.moves_with_first else source.stranger(k) for k, each in enumerate(others)]
        self._paths = [first.sampler.paths(level, count, source, coupled)]
        self._shuffles: dict[int, NDArray[np.int64]] = {}
        for draw, own in zip(others, sources, strict=True):
            is_short = draw.only_checks_steps and draw.sampler.draws_in_order
            size = min(BLOCK * max(count // CHECKED_SHARE // BLOCK, 1), count) if is_short else count
            if not (draw.moves_with_first or draw.sampler.draws_in_order or source.is_quasi):
                # Two sorted samples would look more alike than they are.
                self._shuffles[len(self._paths)] = own.generator.permutation(count)
            self._paths.append(draw.sampler.paths(level, size, own, coupled))

    @property
    def fine_path(self) -> PathSummary:
        return self._paths[0][0]

    def samples(self, with_controls: bool = False) -> Iterator[Samples]:
        sampler, (fine, *coarser), controls = self.draws.draws[0].sampler, self._paths[0], []
        if with_controls:
            controls = [*map(sampler.controls, [fine] if sampler.info.controls_are_exact else [fine, *coarser])]
        for position, quote in enumerate(self.draws.quotes):
            prices = cache(partial(self._prices, position))
            outputs = [prices(None)]
            for stencil in quote.stencils if self.with_greeks else ():
                outputs += self._differences(stencil, prices)
            for values in outputs:
                yield Samples(values[0], values[1] if coarser else None, *controls)

    def _prices(self, quote: int, place: Place) -> list[Array]:
        """The discounted payoffs of a quote, or of a problem near it: on the fine paths, and on any coarse ones."""
        draw, sampler = self.draws.readings[quote][place]
        problem, values = sampler.problem, []
        for path in self._paths[draw]:
            if not problem.shape.is_declared and len(self.draws.readings) + len(self.draws.readings[0]) > 2:
                path = deepcopy(path)  # a user's payoff may write into the arrays
            if (path.spot, path.needs.threshold) != (problem.spot, problem.needs.threshold):
                path = path.for_reader(problem.spot, problem.needs)
            values.append(present_value(sampler, path))
        return [each[self._shuffles[draw]] for each in values] if draw in self._shuffles else values

    def _differences(self, stencil: Stencil, prices: Callable[[Place], list[Array]]) -> list[list[Array]]:
        """The Greek, and the error of its step.

        Where only the first paths have that error, it is scaled up on those and is 0 on the rest, which keeps its mean.
        """
        greeks, errors = [], []
        for values in zip(*(prices(node.place) for node in stencil.nodes), strict=True):
            greek, error, checked = np.zeros(self.count), np.zeros(self.count), min(map(len, values))
            for node, each in zip(stencil.nodes, values, strict=True):
                if node.weight:
                    greek += node.weight * each
                error[:checked] += node.error_weight * self.count / checked * each[:checked]
            greeks.append(greek)
            errors.append(error)
        return [greeks, errors]
