"""The supremum S at an exponential time as an atom at 0 and a mixture of exponentials, and the check of that table.

The mixture is the partial fractions of the Wiener–Hopf factor E exp(zS) = Π (1 − z/ρ) / (1 − z/ζ), over the poles ρ of
κ and the roots ζ of κ(ζ) = q. They interlace: 0 < ζ_0 < ρ_0 < ζ_1 < ... These are the positive roots. The paper gives
the supremum the negative ones, which belong to −X.

The paper cuts the β-class's infinite product short. That fails for large q, where the far factors carry most of the
mean. So they are gathered in groups, and each group becomes one factor with the same first two cumulants.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

from levyexp.errors import SamplingError
from levyexp.models.beta_class import BetaMeasure
from levyexp.models.jumps import Complex
from levyexp.models.tails import SIDES, Side
from levyexp.models.views import Levy
from levyexp.payoffs.summary import Array

_KEPT_FACTORS = 64
_GROUP_GROWTH = 1.07
_SUMMED_ROOTS = 4096
_LAST_INDEX = 1e13
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class RationalFactors(NamedTuple):
    """As reciprocals, so that a missing pole is 0."""

    inverse_roots: Array
    gaps: Array
    """1/ζ − 1/ρ, which is the factor's mean. It is kept by itself since it can be far smaller than either."""


def factors(levy: Levy, side: Side, q: float) -> RationalFactors:
    """The factors of the supremum of X for the side "up", and of −X for "down"."""
    sign, pole = 1 if side == "up" else -1, levy.jumps.tail(side).tempering

    def excess(z: float) -> float:
        return float(levy.cumulant(sign * z).real) - q

    first = _root_below_pole(excess, pole) if math.isfinite(pole) else _root_above(excess, 0.0)
    found = [(1 / first, 1 / first - 1 / pole)]
    if isinstance(levy.jumps, BetaMeasure) and math.isfinite(pole):
        found += zip(*_BetaRoots(levy, levy.jumps, side, q).factors(), strict=True)
    elif math.isfinite(pole):  # Kou's exponent is rational, with at most one more root
        found.append((1 / (second := _root_above(excess, pole * (1 + 1e-15))), 1 / second))
    # A factor is 1, and is dropped, if it has no root or its root cancels its pole.
    return RationalFactors(*np.array([factor for factor in found if factor[1] > 1e-14 * factor[0]]).reshape(-1, 2).T)


def _root_below_pole(excess: Callable[[float], float], pole: float) -> float:
    nearest = pole * (1 - 1e-15)
    return brentq(excess, 0, nearest, xtol=1e-300, rtol=1e-15, maxiter=500) if excess(nearest) > 0 else nearest


def _root_above(excess: Callable[[float], float], low: float) -> float:
    """The root above `low`. It is infinite if there is none, as when X can rise that way only by a jump."""
    high = 2 * low + 1
    while excess(high) < 0:
        if (high := 8 * high) > 1e14:
            return math.inf
    return brentq(excess, low, high, xtol=1e-300, rtol=1e-15, maxiter=500) if excess(low) < 0 else low


class _BetaRoots:
    """Root n is at b·(a + n − offset), with the offset in (0, 1). The offset is smooth in n, even for n not whole."""

    def __init__(self, levy: Levy, measure: BetaMeasure, side: Side, q: float) -> None:
        self.jumps, self.opposite = measure.side(side), measure.side("down" if side == "up" else "up")
        self.mean = (1 if side == "up" else -1) * levy.mean
        self.sigma = levy.sigma
        self.q = q

    def phase(self, position: Array) -> Array:
        """The offset that solves κ = q if the smooth parts of κ are held at index `position`.

        Between two poles κ = smooth + polar·cot(π·offset), so the offset is arctan2(polar, q − smooth) / π.
        """
        z = self.jumps.b * (self.jumps.a + position)
        smooth, polar = self.jumps.between_poles(-position)
        smooth = smooth + self.mean * z + (self.sigma * z) ** 2 / 2 + self.opposite.exponent(-z + 0j).real
        return np.arctan2(polar, self.q - smooth) / np.pi

    def cumulants(self, index: Array) -> tuple[Array, Array]:
        """1/ζ − 1/ρ and 1/ζ² − 1/ρ², for each index."""
        bracket = (0.0, 1.0)
        tolerances = {"xatol": 1e-300, "xrtol": 1e-13, "fatol": 0.0}
        offset = find_root(lambda x, n: x - self.phase(n - x), bracket, args=(index,), tolerances=tolerances).x
        pole = self.jumps.b * (self.jumps.a + index)
        root = self.jumps.b * (self.jumps.a + index - offset)
        first = self.jumps.b * offset / (root * pole)
        return first, first * (1 / root + 1 / pole)

    def group_edges(self) -> Array:
        """Half-integers. With finite variation and a drift d towards the extremum, the offset flips from 0 to 1 within
        a few indices of q/(d·b). Groups shrink towards that place, so its distance costs only a logarithm."""
        count = math.ceil(math.log(_LAST_INDEX / _KEPT_FACTORS) / math.log(_GROUP_GROWTH))
        edges = np.geomspace(_KEPT_FACTORS, _LAST_INDEX, count)
        flips = np.flatnonzero(np.diff(self.phase(edges) > 0.5))
        for low, high in zip(edges[flips], edges[flips + 1], strict=True):
            flip = brentq(
                lambda position: float(self.phase(np.array(position))) - 0.5, low, high, xtol=1e-3, rtol=1e-15
            )
            distances = 2.0 ** np.arange(1, max(math.log2(high - low), 1) + 1)
            edges = np.concatenate([edges, flip - distances, flip + distances])
        return np.unique(np.floor(np.clip(edges, _KEPT_FACTORS, _LAST_INDEX))) + 0.5

    def factors(self) -> tuple[Array, Array]:
        """1/ζ and 1/ζ − 1/ρ of each group's factor, which lie within the group and so still interlace.

        With `first` and `second` the group's sums of `cumulants`, its factor has 1/ζ + 1/ρ = second / first.
        """
        edges = np.concatenate([np.arange(_KEPT_FACTORS) + 0.5, self.group_edges()])
        rules = [_summation_rule(low, high) for low, high in pairwise(edges)]
        index, weight = np.hstack([*rules, [[edges[-1]], [1.0]]])
        starts = np.cumsum([0, *(rule.shape[1] for rule in rules)])
        first, second = (np.add.reduceat(weight * terms, starts) for terms in self.cumulants(index))
        # Beyond the last edge the offset is taken to stay as it is, which makes the sums elementary.
        first[-1] *= self.jumps.a + edges[-1]
        second[-1] *= (self.jumps.a + edges[-1]) / 2
        with np.errstate(invalid="ignore"):  # a group whose offsets all underflow is dropped by the caller
            return (second / first + first) / 2, first


def _summation_rule(low: float, high: float) -> Array:
    """Indices and weights for a sum over the whole numbers between two half-integers."""
    if high < _SUMMED_ROOTS or high - low < 300:
        index = np.arange(low + 0.5, high)
        return np.stack([index, np.ones_like(index)])
    # The integral, and the first correction of Euler and Maclaurin: (f′(low) − f′(high)) / 24.
    index = np.concatenate([low + (high - low) * (1 + _NODES) / 2, [low - 0.5, low + 0.5, high - 0.5, high + 0.5]])
    return np.stack([index, np.concatenate([_WEIGHTS * (high - low) / 2, np.array([-1, 1, 1, -1]) / 24])])


_FREQUENCIES = np.geomspace(1e-3, 1e7, 200)
# The most that the tables may move the characteristic function of one period, and of the whole walk.
LARGEST_PERIOD_ERROR, LARGEST_WALK_ERROR = 1e-4, 1e-4


class Mixture(NamedTuple):
    weights: Array
    means: Array
    """The atom is the last, with mean 0."""

    def transform(self, z: Complex) -> Complex:
        return (self.weights / (1 - np.multiply.outer(z, self.means))).sum(axis=-1)


def _partial_fractions(product: RationalFactors) -> Mixture:
    """Weight j is Π_k (1 − ζ_j/ρ_k) / Π_{k≠j} (1 − ζ_j/ζ_k)."""
    means, gaps = product
    apart = means[:, np.newaxis] - means
    np.fill_diagonal(apart, np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = gaps / means * np.prod(1 + gaps / apart, axis=1)
    return Mixture(np.append(weights, np.prod(1 - gaps / means)), np.append(means, 0.0))


def transform_gap(levy: Levy, q: float, steps: int, rise: Mixture, fall: Mixture, frequencies: Array) -> Array:
    """The error in E exp(iθX) after so many periods, at each θ. The true value for one period is q / (q + Ψ(θ))."""
    z = 1j * frequencies
    return np.abs((rise.transform(z) * fall.transform(-z)) ** steps - (q / (q - levy.cumulant(z))) ** steps)


def table_errors(levy: Levy, q: float, steps: int, rise: Mixture, fall: Mixture) -> tuple[float, float]:
    """The largest errors in E exp(iθX): after one period, and after all."""
    period, walk = (float(transform_gap(levy, q, each, rise, fall, _FREQUENCIES).max()) for each in (1, steps))
    return period, walk


@lru_cache(maxsize=256)
def mixtures(levy: Levy, q: float, steps: int) -> tuple[Mixture, Mixture]:
    """The laws of S and of −I. A table that fails its check is an error, and never a silent approximation."""
    raw = [_partial_fractions(factors(levy, side, q)) for side in SIDES]
    clipped = [np.maximum(mixture.weights, 0) for mixture in raw]  # only rounding makes a weight negative
    rise, fall = (Mixture(weights / weights.sum(), m.means) for weights, m in zip(clipped, raw, strict=True))
    period, walk = table_errors(levy, q, steps, rise, fall)
    if not (period <= LARGEST_PERIOD_ERROR and walk <= LARGEST_WALK_ERROR):
        raise SamplingError(
            f"the Wiener–Hopf tables for {steps} steps fail their check, with an error of {max(period, walk):.1g} in "
            "the characteristic function; use another scheme for these parameters, or set a lower max_level"
        )
    return rise, fall
