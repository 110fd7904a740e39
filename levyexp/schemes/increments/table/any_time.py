"""Increments over any time up to the maturity: free, or given that they stay short of a barrier.

One table holds the quantiles of direction·X at all times, and another the chance of passing a barrier. The `increment`
that is drawn is that of X.

The time axis is (t/T)^(1/8). It reaches t = 0, so the shortest sticks need no rule of their own. And it spends its rows
where they matter, since a stick's jumps shrink with t, and its Gaussian part with √t.

Over a short time t, a process with a Gaussian part stays in a core of width σ√t unless it jumps, which it does with a
probability in proportion to t. So its quantile function bends sharply at each end of the core, and these ends move with
t. To interpolate in time they must be held still. A table is therefore indexed by stretch(t)·score + shift(t), which is
about −1 at the lower end of the core and 1 at the upper.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from levyexp.kernels.blocks import BLOCK, Record, Row, copy, fill, record_type
from levyexp.kernels.jit import block, inline
from levyexp.kernels.splines import SPLINE, Axis, evaluate, fit, place, read_four_curves, read_surface, weigh_rows
from levyexp.kernels.streams import Stream, mirrored_uniforms, normals, prefer_sobol
from levyexp.kernels.vecmath import log, quantile_depth, quantile_from_depth
from levyexp.models.views import Levy
from levyexp.payoffs.summary import Array
from levyexp.schemes.increments.table.inversion import Inversion, Marginal
from levyexp.schemes.increments.table.refining import Checked, Scaling, Tabulator, unpacked
from levyexp.schemes.increments.table.sensitivity import CHECKS_PER_CELL, LARGEST_SCORE, Gaps, Scores, Sensitivity
from levyexp.schemes.problem import Problem

# A core below this share of the spread at maturity is lost among the small jumps, and to follow it does harm.
_LEAST_CORE = 0.015


def _has_gaussian_core(levy: Levy, time: float, spread: float) -> bool:
    """Whether the Gaussian core is wide enough to follow. `spread` is the distance between the quartiles."""
    return levy.sigma * time**0.5 > _LEAST_CORE * spread


def _core_alignment(levy: Levy, times: Array, laws: list[Marginal], medians: Array) -> tuple[Array, Array]:
    """The stretch and the shift at each time. They affect only how fine a table has to be."""
    deviations = levy.sigma * np.sqrt(times)
    jumps = np.abs(times * levy.jumps.cumulant(1j / deviations).real)  # about as many as would leave the core
    # The core ends where its normal tail has fallen well below the probability of a jump.
    widths = deviations * np.sqrt(6 + 3 * np.log1p(1 / (jumps + 1e-5)))
    ends = [
        law.below(np.array([mid - width, mid + width])) for law, mid, width in zip(laws, medians, widths, strict=True)
    ]
    lower, upper = np.clip(ndtri(np.transpose(ends)), -LARGEST_SCORE, LARGEST_SCORE)
    stretch = (((upper - lower) / 2) ** 6 + 1) ** (-1 / 6)  # it levels off at 1 as the two ends meet
    return stretch, -stretch * (upper + lower) / 2


# The sizes of the tables at a resolution of 1.
_ROWS, _CELLS_PER_LOG_DISTANCE = 15, 5
_COLUMNS, _COLUMNS_WITH_CORE = 120, 400
_MOST_CHECKED_ROWS = 24
# A centre that moves steadily will do while the median stays within so many interquartile ranges of it.
_FURTHEST_BULK = 2
_QUARTILES = ndtr(np.array([-0.7, 0, 0.7]))
STRETCH, SHIFT, CENTRE = range(3)


class Quantiles(NamedTuple):
    """Against the time, and stretch·score + shift."""

    times: Axis
    curves: Array
    """Four splines in time, side by side: the stretch, the shift, the centre over √(t/T), and a spare.

    Reading them takes time, so a law that can do without has none. Its score is then left alone, and its centre moves
    at a steady speed to the `final_centre`.
    """
    final_centre: float
    scores: Axis
    scaling: Scaling
    coefficients: Array

    def curves_at(self, position: float) -> tuple[float, ...]:
        if not len(self.curves):
            return 1.0, 0.0, self.final_centre * position**4
        return tuple(evaluate(curve, (self.times, position))[0] for curve in self.curves.T[:3])


class Chances(NamedTuple):
    """P(X_t > x) against the time, and asinh((x − centre) / (scale·√(t/T)))."""

    distances: Axis
    scale: float
    coefficients: Array


class Surfaces(NamedTuple):
    quantiles: Quantiles
    chances: Chances | None


class SurfaceTabulator(Tabulator[Surfaces]):
    finest_resolution = 18

    def __init__(self, problem: Problem, epsilon: float, with_chances: bool, draws: tuple[Array, Array] | None) -> None:
        """`draws` are the times that a path's increments are over, and how many it has of each; None for any stick."""
        super().__init__(problem, epsilon)
        self.with_chances = with_chances
        self.draws = draws

    def build(self, resolution: float) -> Checked[Surfaces]:
        rows = round(_ROWS * resolution)
        axis = Axis(-0.5 / rows, float(rows), rows + 1.0)
        times, roots = self.maturity * axis.nodes**8, axis.nodes**4
        inversion = self.inversion(times[-1], resolution)
        laws = [inversion.at(time) for time in times[4:]]
        laws = laws[3::-1] + laws  # no node lies at t = 0, and the four before it are mirror images
        lower, medians, upper = np.transpose([law.quantile(_QUARTILES) for law in laws])
        levy, spreads = self.problem.levy, upper - lower
        speed = inversion.linear_drift if levy.jumps.index < 1 else medians[-1] / times[-1]
        stretch, shift, centres, curves = np.ones(len(times)), 0 * times, speed * times / roots, np.empty((0, 4))
        if has_core := _has_gaussian_core(levy, times[-1], spreads[-1]):
            stretch, shift = _core_alignment(levy, times, laws, medians)
        if has_core or np.any(np.abs(medians - speed * times) > _FURTHEST_BULK * spreads + 1e-10):
            centres = _centres(inversion, levy.jumps.index, times, medians, spreads) / roots
            curves = np.column_stack([fit(curve) for curve in (stretch, shift, centres, 0 * roots)])
        reach = float(np.max(LARGEST_SCORE * stretch + np.abs(shift)))
        scores = Axis.between(-reach, reach, 2 * reach / ((_COLUMNS_WITH_CORE if has_core else _COLUMNS) * resolution))
        values = np.empty((len(times), len(nodes := scores.nodes)))
        for row, (time, law) in enumerate(zip(times, laws, strict=True)):
            values[row] = self.scaling.packed_quantiles(time, law, (nodes - shift[row]) / stretch[row])
        chances = None
        if self.with_chances:
            chances = self._chances(roots, laws, centres, spreads / roots, resolution)
        del laws  # they are the larger part of the memory
        surfaces = Surfaces(
            Quantiles(axis, curves, float(speed * self.maturity), scores, self.scaling, fit(values)), chances
        )
        size = f"{rows} times and {scores.cells:,.0f} quantiles"
        return self.checked(surfaces, size, self._measure(surfaces, self.truth(resolution)))

    def _chances(
        self, roots: Array, laws: list[Marginal], centres: Array, spreads: Array, resolution: float
    ) -> Chances:
        """For x from 0 to the barrier. The centres and the spreads are over √(t/T)."""
        scale = max(float(spreads.min()), 1e-3 / resolution**3 * float(spreads.max()), 1e-12)
        ends = np.arcsinh(np.array([np.min(-centres), np.max(self.sensitivity.barrier / roots - centres)]) / scale)
        distances = Axis.between(ends[0] - 1, ends[1] + 1, 1 / (_CELLS_PER_LOG_DISTANCE * resolution))
        values = np.empty((len(laws), len(offsets := scale * np.sinh(distances.nodes))))
        for row, law in enumerate(laws):
            values[row] = 1 - law.below(roots[row] * (centres[row] + offsets))
        return Chances(distances, scale, fit(values))

    def _measure(self, surfaces: Surfaces, truth: Inversion) -> Callable[[Sensitivity], float]:
        """The bias of a whole path, at any level. The times that are checked lie half way between the nodes."""
        rows = int(surfaces.quantiles.times.cells_per_unit)
        scores = Scores(int(CHECKS_PER_CELL * surfaces.quantiles.scores.cells))
        first = 1 if self.draws is None else max(int(rows * (self.draws[0].min() / self.maturity) ** (1 / 8)), 1)
        checked, every = np.unique(np.linspace(first, rows, _MOST_CHECKED_ROWS).round()), np.arange(1, rows + 1)
        sticks = [self._measure_stick(surfaces, row / rows, truth, scores) for row in checked]

        def bias_for(sensitivity: Sensitivity) -> float:
            errors = [of_stick(sensitivity) for of_stick in sticks]
            if self.draws is not None:
                times, counts = self.draws
                return float(np.sum(counts * np.interp(rows * (times / self.maturity) ** (1 / 8), checked, errors)))
            # On average dt/t of the sticks have a length within dt of t. Then come the shorter ones, and the remainder.
            return float(np.interp(every, checked, errors) @ (8 / every) + 2 * errors[0] + np.max(errors))

        return bias_for

    def _measure_stick(
        self, surfaces: Surfaces, position: float, truth: Inversion, scores: Scores
    ) -> Callable[[Sensitivity], float]:
        """The bias from one stick, at this position on the time axis."""
        quantiles, time = surfaces.quantiles, self.maturity * position**8
        law, when = truth.at(time), (quantiles.times, position)
        stretch, shift, centre = quantiles.curves_at(position)
        values = evaluate(quantiles.coefficients, when, (quantiles.scores, stretch * scores.values + shift))
        gaps = Gaps.of(time, law, truth.unresolved(time), scores, self.scaling.unpack(time, values))
        if surfaces.chances is None:
            return lambda sensitivity: sensitivity.of_increment(gaps)
        up_to = lru_cache(maxsize=1)(partial(_chance_gaps, surfaces.chances, when, centre, law))
        return lambda sensitivity: sensitivity.of_increment(gaps) + sensitivity.of_chances(*up_to(sensitivity.barrier))


def _chance_gaps(
    chances: Chances, when: tuple[Axis, float], centre: float, law: Marginal, barrier: float
) -> tuple[Array, Array]:
    """Distances from 0 to the barrier's, and the error of the tabulated chance at each."""
    root, (distances, scale, coefficients) = when[1] ** 4, chances
    low, high = (math.asinh((headroom / root - centre) / scale) for headroom in (0, barrier))
    points = np.linspace(low, high, 3 + int(CHECKS_PER_CELL * (high - low) * distances.cells_per_unit))
    headrooms, tabulated = root * (centre + scale * np.sinh(points)), evaluate(coefficients, when, (distances, points))
    return headrooms, np.abs(1 - law.below(headrooms) - tabulated)


def _centres(inversion: Inversion, index: float, times: Array, medians: Array, spreads: Array) -> Array:
    """Where the table of chances is finest.

    Under finite variation the density has a peak or an edge where a path ends that has hardly jumped. That is the
    centre until the bulk has left it behind, and then the median is.
    """
    if index >= 1:
        return medians
    offsets = medians - times * inversion.linear_drift
    return medians - offsets / (1 + np.minimum(np.abs(offsets) / (_FURTHEST_BULK * spreads + 1e-10), 1e9) ** 6)


# `root` is √(t/T), and the next three are the table's curves at t. Given survival, `headroom` is how far the extremum
# may still go, `chance` is the probability of staying within it, and the last draw is the quantile at `probability`.
WORK = record_type("increment score root stretch shift centre headroom chance uniform probability", spline=SPLINE)
_LEAST_PROBABILITY = 2.0**-53


class TabulatedIncrements(NamedTuple):
    quantiles: Quantiles
    direction: float

    def start_increments(self, stream: Stream, work: Record) -> None:
        pass

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        prefer_sobol(stream, 1)
        normals(stream, 1.0, work.score)
        _find_time(self.quantiles, length, work)
        _read_quantile(self.quantiles, self.direction, length, work, work.increment)


class SurvivingIncrements(NamedTuple):
    """Q_t(u·chance), where the chance is P(direction·X_t < headroom). Whoever adds them up keeps the `headroom`."""

    quantiles: Quantiles
    direction: float
    chances: Chances
    barrier: float
    """Its distance from the spot, in the log price."""

    def start_increments(self, stream: Stream, work: Record) -> None:
        fill(work.headroom, self.barrier)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        prefer_sobol(stream, 1)
        mirrored_uniforms(stream, work.uniform)
        _find_time(self.quantiles, length, work)
        _read_chance(self.chances, work)
        for i in range(BLOCK):
            work.probability[i] = work.uniform[i] * work.chance[i]
        find_score(work)
        _read_quantile(self.quantiles, self.direction, length, work, work.increment)
        for i in range(BLOCK):  # the two tables are each other's inverse only to within their error
            work.increment[i] = self.direction * min(self.direction * work.increment[i], work.headroom[i])


@inline
def free_twin(increments: SurvivingIncrements, length: Row, work: Record, out: Row) -> None:
    """What the last draw would have been with no barrier."""
    copy(work.uniform, work.probability)
    find_score(work)
    _read_quantile(increments.quantiles, increments.direction, length, work, out)


@block
def _find_time(quantiles: Quantiles, length: Row, work: Record) -> None:
    spline = work.spline
    for i in range(BLOCK):
        work.root[i] = math.sqrt(length[i] * quantiles.scaling.per_maturity + 1e-200)
        spline.down[i] = place(quantiles.times, math.sqrt(math.sqrt(work.root[i])))
    weigh_rows(spline)
    if not len(quantiles.curves):
        for i in range(BLOCK):
            work.stretch[i], work.shift[i], work.centre[i] = 1.0, 0.0, quantiles.final_centre * work.root[i]
        return
    read_four_curves(quantiles.curves, spline)
    for i in range(BLOCK):
        work.stretch[i], work.shift[i] = spline.near[4 * i + STRETCH], spline.near[4 * i + SHIFT]
        work.centre[i] = spline.near[4 * i + CENTRE]


@block
def _read_quantile(quantiles: Quantiles, direction: float, length: Row, work: Record, out: Row) -> None:
    spline = work.spline
    for i in range(BLOCK):
        spline.across[i] = place(quantiles.scores, work.stretch[i] * work.score[i] + work.shift[i])
    read_surface(quantiles.coefficients, spline, out)
    for i in range(BLOCK):
        out[i] = direction * unpacked(quantiles.scaling, length[i], work.root[i], out[i])


@block
def find_score(work: Record) -> None:
    """Sets `work.score` to Φ⁻¹ of `work.probability`."""
    for i in range(BLOCK):
        work.probability[i] = min(max(work.probability[i], _LEAST_PROBABILITY), 1 - _LEAST_PROBABILITY)
        work.score[i] = quantile_depth(work.probability[i])
    for i in range(BLOCK):
        work.score[i] = quantile_from_depth(work.probability[i], work.score[i])


@block
def _read_chance(chances: Chances, work: Record) -> None:
    spline = work.spline
    for i in range(BLOCK):
        distance = (work.headroom[i] / work.root[i] - work.centre[i]) / chances.scale
        work.chance[i] = math.copysign(abs(distance) + math.sqrt(distance * distance + 1), distance)
    for i in range(BLOCK):  # the rest of asinh
        spline.across[i] = place(chances.distances, math.copysign(log(abs(work.chance[i])), work.chance[i]))
    read_surface(chances.coefficients, spline, work.chance)
    for i in range(BLOCK):
        # Only a stick that is shorter than the first node's can lie beyond the axis, and so many must not add up.
        passes = work.chance[i] if spline.across[i] < chances.distances.cells else 0.0
        work.chance[i] = min(max(1 - passes, 0.0), 1.0)
