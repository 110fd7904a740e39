"""From samples to moments, with the variance reduction that the request asks for."""

import numpy as np

from levyexp.engine.pricing import Pricer, Samples
from levyexp.estimators.base import Request
from levyexp.estimators.moments import Joint, LevelSums, Moments
from levyexp.kernels.sobol import SHIFTS
from levyexp.kernels.streams import Source
from levyexp.kernels.sums import central_sums
from levyexp.payoffs.summary import Array


def reduce_chunk(pricer: Pricer, request: Request, count: int, sources: list[Source]) -> list[LevelSums]:
    """The moments of each output. Two sources are a path's and its antithetic partner's."""
    if request.level_weights:
        return [LevelSums(_moments(total)) for total in _weighted_sums(pricer, request, count, sources[0])]
    with_controls = request.fit or bool(request.fine_controls)
    draws = [pricer.sample(request.level, count, source, request.coupled, with_controls) for source in sources]
    return [_reduce(request, count, *output) for output in zip(*draws, strict=True)]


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


def _weighted_sums(pricer: Pricer, request: Request, count: int, source: Source) -> Array:
    weights, totals = request.level_weights, np.zeros((len(pricer.payoffs), count))
    levels, coarser = range(request.level + 1 - len(weights), request.level + 1), np.zeros_like(totals)
    for weight, values in zip(weights, pricer.sample_levels(levels, count, source), strict=True):
        finer = np.array(values)
        totals += weight * (finer - coarser)
        coarser = finer
    return totals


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
