"""From samples to moments, with the variance reduction that the request asks for."""

import numpy as np

from levyexp.estimators.base import Request
from levyexp.estimators.moments import Joint, LevelSums, Moments
from levyexp.kernels.sobol import SHIFTS
from levyexp.kernels.streams import Source
from levyexp.kernels.sums import central_sums, hinge_sums
from levyexp.payoffs.summary import Array
from levyexp.pricing.draws import Draws
from levyexp.pricing.pricer import Pricer, Samples, present_value
from levyexp.schemes.sampler import Sampler


def reduce_chunk(draws: Draws, with_greeks: bool, request: Request, count: int, sources: list[Source]) -> LevelSums:
    """The moments of each output. Two sources are a path's and its antithetic partner's."""
    if request.level_weights:
        return LevelSums(_moments(_weighted_sums(draws.draws[0].sampler, request, count, sources[0])))
    with_controls = request.fit or bool(request.fine_controls or request.other_controls)
    pricers = [Pricer(draws, with_greeks, request.level, count, source, request.coupled) for source in sources]
    is_plain = not (request.coupled or with_controls or request.antithetic) and request.sobol_start is None
    if is_plain and draws.hinges is not None and (path := pricers[0].fine_path).weight is None:
        return _reduce_strip(draws.hinges, path.terminal)
    outputs = zip(*(pricer.samples(with_controls) for pricer in pricers), strict=True)
    first, *others = (_reduce(request.of_output(position), count, *each) for position, each in enumerate(outputs))
    return first._replace(others=others) if others else first


def _reduce_strip(hinges: Array, terminal: Array) -> LevelSums:
    """The moments of a strip of European options in one pass: to store each payment would cost more than the draw."""
    out = np.empty((hinges.shape[1], 5))
    hinge_sums(np.require(terminal, float, ["C", "A", "W"]), *hinges, out)
    first, *others = (LevelSums(Moments(len(terminal), *row)) for row in out.tolist())
    return first._replace(others=others)


def _reduce(request: Request, count: int, samples: Samples, *partners: Samples) -> LevelSums:
    for partner in partners:
        pairs = zip(samples, partner, strict=True)
        samples = Samples._make(None if mine is None or other is None else (mine + other) / 2 for mine, other in pairs)
    fine, coarse, controls, coarse_controls = samples
    if np.shape(fine) != (count,):
        raise TypeError(f"the payoff must return an array with one number for each path, not of shape {np.shape(fine)}")
    diff = None if coarse is None else fine - coarse
    joint = Joint()
    if controls is not None:
        if request.fit:
            joint = _joint(np.vstack([fine, np.zeros(count) if diff is None else diff, controls]))
        fine = _less(fine, request.fine_controls, controls)
        if diff is not None:
            diff = _less(diff, request.diff_controls, controls - (0 if coarse_controls is None else coarse_controls))
    is_quasi = request.sobol_start is not None
    shift_means = [_shift_means(each) for each in (fine, diff) if each is not None] if is_quasi else []
    return LevelSums(_moments(fine), Moments() if diff is None else _moments(diff), joint, 0.0, shift_means)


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
