"""SBG-Alg: replace the jumps below a cutoff by a Brownian motion, and draw that jump diffusion's extremum exactly.

Sticks are broken off until the remainder holds no jump. What is left is a Brownian motion with drift, whose value,
supremum and time of the supremum have a known joint law. So the only bias is the cutoff's, and a model with finitely
many jumps has none. Two cutoffs share the sticks, the jumps above the larger one, and the standard normals.
"""

import math
from functools import cache
from typing import NamedTuple

from levyexp.kernels.arrivals import POOL, start_arrivals, sum_arrivals
from levyexp.kernels.blocks import (
    BLOCK,
    Array,
    Record,
    fill,
    new_output,
    new_record,
    new_rows,
    output_rows,
    record_type,
)
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Source, Stream, exponentials, normals, uniforms
from levyexp.models.base import DensityModel, LevyModel
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.base import PathSampler
from levyexp.schemes.increments.jump_bins import BINS_PER_OCTAVE, jump_bins
from levyexp.schemes.increments.size_laws import exact_law
from levyexp.schemes.sticks.sums import PATH_ROWS, SUMS, add_stick, break_stick, clear, path_rows, store

_LANES = record_type("left length until normal increment interior chi coin", fine=SUMS, coarse=SUMS, pool=POOL)
# A block breaks about this many sticks before no lane has a jump left, so the first few jumps cost little beside them.
_STICKS, _FIRST_JUMPS, _MOST_JUMPS = 12, 6, 2e6


class _Diffusion(NamedTuple):
    drift: float
    sigma: float


class _Level(NamedTuple):
    law: SizeLaw
    """Jumps with the mark 1 are the fine path's alone."""
    fine: _Diffusion
    coarse: _Diffusion


class _Wanted(NamedTuple):
    maturity: float
    direction: float
    extremum: bool
    time: bool


@block
def _take_stick(path: _Diffusion, band: float, direction: float, lanes: Record, jumps: Array, sums: Record) -> None:
    for i in range(BLOCK):
        diffusion = path.drift * lanes.length[i] + path.sigma * lanes.normal[i]
        lanes.increment[i] = diffusion + jumps[0, i] + band * jumps[1, i]
    add_stick(sums, direction, lanes.length, lanes.increment)


@block
def _take_remainder(path: _Diffusion, wanted: _Wanted, lanes: Record, sums: Record) -> None:
    """Given the rise m to the peak and the fall d after it, (time after) / (time before) is d/m times one of two
    reciprocal roots: the inverse Gaussian method of Michael, Schucany and Haas, applied to a mixture of two."""
    drift, variance = wanted.direction * path.drift, path.sigma**2
    for i in range(BLOCK):
        move = drift * lanes.left[i] + wanted.direction * path.sigma * lanes.normal[i]
        rise = (move + math.sqrt(move**2 + 2 * variance * lanes.left[i] * lanes.interior[i])) / 2
        sums.total[i] += move
        sums.rise[i] += rise
        lanes.increment[i], lanes.length[i] = rise, rise - move
    if wanted.time:
        for i in range(BLOCK):
            rise, fall = lanes.increment[i] + 1e-100, lanes.length[i] + 1e-100
            half = lanes.chi[i] ** 2 * variance * lanes.left[i] / (2 * rise * fall)
            root = 1 + half + math.sqrt(half) * math.sqrt(half + 2)
            ratio = root if lanes.coin[i] * (rise + fall) * (1 + root) < rise + fall * root else 1 / root
            sums.rise_time[i] += lanes.left[i] * rise / (rise + fall * ratio)


@block
def _scaled_normals(stream: Stream, time: Array, out: Array) -> None:
    normals(stream, 1.0, out)
    for i in range(BLOCK):
        out[i] *= math.sqrt(time[i])


@block
def _has_jumps_left(pool: Record, maturity: float) -> bool:
    count = 0
    for i in range(BLOCK):
        count += pool.next_time[i] < maturity
    return count > 0


@kernel
def gaussian_sticks(stream: Stream, lanes: Record, level: _Level, wanted: _Wanted, jumps: Array, out: Array) -> None:
    coupled, direction = len(out) > PATH_ROWS, wanted.direction
    for index in range(out.shape[1]):
        clear(lanes.fine)
        clear(lanes.coarse)
        fill(lanes.left, wanted.maturity)
        start_arrivals(stream, level.law, lanes.pool)
        while not wanted.extremum or _has_jumps_left(lanes.pool, wanted.maturity):
            break_stick(stream, lanes.left, lanes.length, not wanted.extremum)
            _scaled_normals(stream, lanes.length, lanes.normal)
            for i in range(BLOCK):
                lanes.until[i] = wanted.maturity - lanes.left[i]
            sum_arrivals(stream, level.law, lanes.pool, lanes.until, jumps)
            _take_stick(level.fine, 1.0, direction, lanes, jumps, lanes.fine)
            if coupled:
                _take_stick(level.coarse, 0.0, direction, lanes, jumps, lanes.coarse)
            if not wanted.extremum:
                break
        if wanted.extremum:
            _scaled_normals(stream, lanes.left, lanes.normal)
            exponentials(stream, lanes.interior)
            if wanted.time:
                normals(stream, 1.0, lanes.chi)
                uniforms(stream, lanes.coin)
            _take_remainder(level.fine, wanted, lanes, lanes.fine)
            if coupled:
                _take_remainder(level.coarse, wanted, lanes, lanes.coarse)
        store(lanes.fine, direction, out, 0, index)
        if coupled:
            store(lanes.coarse, direction, out, PATH_ROWS, index)


class GaussianSampler(PathSampler):
    step_nanoseconds = 8.0

    def __init__(self, model: LevyModel, payoff: Payoff) -> None:
        super().__init__(model, payoff)
        self.model = model
        needs = self.needs
        direction = -1.0 if needs.extremum == "minimum" else 1.0
        self.wanted = _Wanted(self.maturity, direction, needs.extremum is not None, needs.extremum_time)
        self.level = cache(self._level)
        self.edges: list[int] = []
        if isinstance(model, DensityModel) and model.has_jumps:
            self._choose_cutoffs(model)
        else:
            self.exact_level = 0

    def _choose_cutoffs(self, model: DensityModel) -> None:
        """Each level doubles the jumps, or quarters the cutoff if that is less."""
        self.bins, index = jump_bins(model), model.activity_index
        fall = round(BINS_PER_OCTAVE / max(index, 0.5))
        first, last = (self.bins.edge_with(jumps, self.maturity) for jumps in (_FIRST_JUMPS, _MOST_JUMPS))
        self.edges = [*range(first, last, -fall), last]
        if last > 0:
            self.last_level = max(len(self.edges) - 1, 1)
            self.last_level_remedy = "raise epsilon, or use another scheme"
        else:  # the smallest cutoff is 6e-14
            self.exact_level = len(self.edges) - 1
            self.last_level = max(self.last_level, self.exact_level)
        octaves, needs = fall / BINS_PER_OCTAVE, self.needs
        self.weak_rate = octaves * (3 - index if needs.is_terminal else 1)
        self.variance_rate = (
            octaves * (2 - index) / (2 if needs.barrier or needs.threshold or needs.extremum_time else 1)
        )

    def _edge(self, level: int) -> int:
        return self.edges[min(max(level, 0), len(self.edges) - 1)]

    def _level(self, level: int) -> _Level:
        model = self.model
        if not self.edges:
            drift = model.log_drift if isinstance(model, JumpDiffusion) else model.triplet_drift
            law = exact_law(model.sources if isinstance(model, JumpDiffusion) else (), of_log_price=True)
            return _Level(law, *[_Diffusion(drift, model.sigma)] * 2)
        bins, edges = self.bins, (self._edge(level), self._edge(level - 1))
        paths = (_Diffusion(bins.drift(edge), math.sqrt(model.sigma**2 + bins.small_variance(edge))) for edge in edges)
        return _Level(bins.law(*edges), *paths)

    def prepare(self, level: int) -> None:
        self.level(level)

    def cost(self, level: int, coupled: bool) -> float:
        rate = self.bins.rate(self._edge(level)) if self.edges else self.level(0).law.rate
        return 1 + self.wanted.extremum * (1 + _STICKS * (rate > 0)) + rate * self.maturity

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        out = new_output(PATH_ROWS * (1 + coupled), count)
        gaussian_sticks(source.stream, new_record(_LANES), self.level(level), self.wanted, new_rows(2), out)
        return [
            self.summary(**path_rows(self.needs, rows))
            for rows in output_rows(out, count).reshape(-1, PATH_ROWS, count)
        ]
