"""From one chunk of paths to the moments of every output, with the variance reduction that the request asks for."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from levyexp.estimators.moments import Joint, MeanSums, Moments, Sums
from levyexp.estimators.requests import Multiples, Request
from levyexp.estimators.tally import step_error_of
from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.sobol import SHIFTS
from levyexp.kernels.streams import Source
from levyexp.kernels.sums import central_sums, hinge_sums
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.pricing.greeks.stencils import Place, Stencil
from levyexp.pricing.job import CHECKED_SHARE, Job, output_name
from levyexp.schemes.sampler import Sampler


class Samples(NamedTuple):
    """The values of one quantity on each path."""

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


def price_chunk(job: Job, request: Request, count: int, sources: list[Source]) -> Sums:
    """The sums of each mean over `count` new samples. Two sources are a path's and its antithetic partner's."""
    if request.level_weights:
        return Sums({output_name(0): MeanSums(_moments(_weighted_sums(job.sampler, request, count, sources[0])))})
    with_controls = request.fit or any(map(any, request.controls.values()))
    pricers = [Pricer(job, request, count, source) for source in sources]
    is_plain = not (request.coupled or with_controls or request.antithetic) and request.sobol_start is None
    if is_plain and job.european_options is not None and (path := pricers[0].fine_path).weight is None:
        return _european_sums(job.european_options, path.terminal)
    means = {}
    for (name, samples), *partners in zip(*(pricer.samples(with_controls) for pricer in pricers), strict=True):
        for _, partner in partners:
            pairs = zip(samples, partner, strict=True)
            samples = Samples._make(None if own is None or other is None else (own + other) / 2 for own, other in pairs)
        means[name] = _sums(request, request.controls.get(name, Multiples()), count, samples)
    return Sums(means)


class Pricer:
    """Draws one chunk of paths. Its outputs are priced one at a time, so memory does not grow with their number."""

    def __init__(self, job: Job, request: Request, count: int, source: Source) -> None:
        self.job, self.request, self.count = job, request, count
        first, *others = job.draws.distinct[:1] if request.prices_only else job.draws.distinct
        sources = [source.twin() if each.moves_with_first else source.independent(k) for k, each in enumerate(others)]
        self._paths = [first.sampler.paths(request.level, count, source, request.coupled)]
        self._shuffles: dict[int, NDArray[np.int64]] = {}
        for draw, own in zip(others, sources, strict=True):
            is_short = draw.only_checks_steps and draw.sampler.draws_in_order
            size = min(BLOCK * max(count // CHECKED_SHARE // BLOCK, 1), count) if is_short else count
            if not (draw.moves_with_first or draw.sampler.draws_in_order or source.is_quasi):
                # Two sorted samples would look more alike than they are.
                self._shuffles[len(self._paths)] = own.generator.permutation(count)
            self._paths.append(draw.sampler.paths(request.level, size, own, request.coupled))

    @property
    def fine_path(self) -> PathSummary:
        return self._paths[0][0]

    def samples(self, with_controls: bool) -> Iterator[tuple[str, Samples]]:
        """Yields the name of each mean, and its samples."""
        sampler, (fine, *coarser), controls = self.job.sampler, self._paths[0], []
        if with_controls:
            controls = [*map(sampler.controls, [fine] if sampler.info.doubts.controls_are_exact else [fine, *coarser])]
        for case, stencils in enumerate(self.job.stencils):
            prices = cache(partial(self._prices, case))
            means = {output_name(case): prices(None)}
            for stencil in () if self.request.prices_only else stencils:
                name = output_name(case, stencil.greek.name)
                means[name], means[step_error_of(name)] = self._differences(stencil, prices)
            for name, values in means.items():
                yield name, Samples(values[0], values[1] if coarser else None, *controls)

    def _prices(self, case: int, place: Place) -> list[Array]:
        """The discounted payoffs of a case, or of a problem near it: on the fine paths, and on any coarse ones."""
        draws = self.job.draws
        draw, sampler = draws.positions[case, place], draws.samplers[case, place]
        paths = (sampler.problem.own_summary(path, is_shared=len(draws.samplers) > 1) for path in self._paths[draw])
        values = [present_value(sampler, path) for path in paths]
        return [each[self._shuffles[draw]] for each in values] if draw in self._shuffles else values

    def _differences(self, stencil: Stencil, prices: Callable[[Place], list[Array]]) -> tuple[list[Array], list[Array]]:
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
        return greeks, errors


def _european_sums(options: Array, terminal: Array) -> Sums:
    """The moments of several European options in one pass: to store each payment would cost more than the draw."""
    out = np.empty((options.shape[1], 5))
    hinge_sums(np.require(terminal, float, ["C", "A", "W"]), *options, out)
    return Sums({output_name(case): MeanSums(Moments(len(terminal), *row)) for case, row in enumerate(out.tolist())})


def _sums(request: Request, multiples: Multiples, count: int, samples: Samples) -> MeanSums:
    fine, coarse, controls, coarse_controls = samples
    if np.shape(fine) != (count,):
        raise TypeError(f"the payoff must return an array with one number for each path, not of shape {np.shape(fine)}")
    diff = None if coarse is None else fine - coarse
    joint = Joint()
    if controls is not None:
        if request.fit:
            joint = _joint(np.vstack([fine, np.zeros(count) if diff is None else diff, controls]))
        fine = _less(fine, multiples.fine, controls)
        if diff is not None:
            diff = _less(diff, multiples.diff, controls - (0 if coarse_controls is None else coarse_controls))
    is_quasi = request.sobol_start is not None
    shift_means = [_shift_means(each) for each in (fine, diff) if each is not None] if is_quasi else []
    return MeanSums(_moments(fine), Moments() if diff is None else _moments(diff), joint, shift_means)


def _weighted_sums(sampler: Sampler, request: Request, count: int, source: Source) -> Array:
    weights, total, coarser = request.level_weights, np.zeros(count), np.zeros(count)
    levels = range(request.level + 1 - len(weights), request.level + 1)
    for weight, path in zip(weights, sampler.nested_paths(levels, count, source), strict=True):
        finer = present_value(sampler, path)
        total += weight * (finer - coarser)
        coarser = finer
    return total


def _less(values: Array, multiples: tuple[float, ...], controls: Array) -> Array:
    for multiple, control in zip(multiples, controls, strict=False):
        values = values - multiple * control
    return values


def _moments(values: Array) -> Moments:
    return Moments(len(values), *central_sums(np.require(values, float, ["C", "A", "W"])))


def _shift_means(values: Array) -> list[float]:
    return np.reshape(values, (-1, SHIFTS)).mean(axis=0).tolist()


def _joint(rows: Array) -> Joint:
    mean = rows.mean(axis=1)
    centred = rows - mean[:, np.newaxis]
    # Not a matrix product, whose digits would depend on the number of threads in BLAS.
    return Joint(rows.shape[1], mean.tolist(), np.einsum("ik,jk->ij", centred, centred).tolist())
