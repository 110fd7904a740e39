"""The Euler kernel of `weak_euler` and `small_jump_euler`, whose increments only approximate those of the noise.

The increments of a uniform step are binomial or normal, and its jumps come from a pool.
"""

import math
from typing import NamedTuple

from levyexp.kernels.alias import NO_TABLE
from levyexp.kernels.arrivals import POOL, start_arrivals, sum_arrivals
from levyexp.kernels.binomial import BITS, Binomial, binomials
from levyexp.kernels.blocks import Array, Record, fill, record_type
from levyexp.kernels.jit import inline, kernel
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Stream, normals
from levyexp.schemes.increments.grid import TimeGrid
from levyexp.schemes.stepping.equation import CompiledEquation
from levyexp.schemes.stepping.euler_step import Path, accumulate, euler_step, restart, store_pair
from levyexp.schemes.stepping.monitoring import Monitor, end_stretch, stretch_grid

NORMAL_INCREMENTS = Binomial(0, 0.0, NO_TABLE)
WORK = record_type("until", pool=POOL, bits=BITS)


@inline
def draw_step(
    stream: Stream,
    increments: Binomial,
    law: SizeLaw,
    spacing: float,
    end: float,
    work: Record,
    motions: Array,
    jumps: Array,
) -> None:
    """Sets a row of `motions` for each Brownian motion, and one of `jumps` for each mark."""
    for motion in range(len(motions)):
        if increments.terms:
            binomials(stream, increments, work.bits, motions[motion])
        else:
            normals(stream, math.sqrt(spacing), motions[motion])
    if law.rate > 0:
        fill(work.until, end)
        sum_arrivals(stream, law, work.pool, work.until, jumps)


class LevelNoise(NamedTuple):
    """The two equations differ only where the coarse path has a larger cutoff, and so another compensator."""

    fine: CompiledEquation
    coarse: CompiledEquation
    increments: Binomial
    law: SizeLaw
    band_variance: float = -1.0
    """If not negative: the last row of noise is the jumps between the two cutoffs, with this variance in a year."""


@kernel
def pooled_euler(
    stream: Stream,
    level: LevelNoise,
    grid: TimeGrid,
    work: Record,
    fine: Path,
    coarse: Path,
    monitor: Monitor,
    out: Array,
) -> None:
    """X' = X + a(X)·ζ, where ζ stands for the increment of the noise: Belomestny and Nagapetyan (2017).

    A coarse increment is the sum of two fine ones, their equation (3.4). The rows of `out` are those of `store_pair`.
    """
    for index in range(out.shape[1]):
        start_arrivals(stream, level.law, work.pool)
        restart(level.fine, fine)
        if grid.coupled:
            restart(level.coarse, coarse)
        for stretch in range(len(monitor.stretches.ends)):
            part = stretch_grid(grid, monitor.stretches, stretch)
            _walk(stream, level, part, work, fine, coarse)
            end_stretch(monitor, part, stretch, index, fine.state[0], coarse.state[0])
        store_pair(grid, fine, coarse, out, index)


@inline
def _walk(stream: Stream, level: LevelNoise, grid: TimeGrid, work: Record, fine: Path, coarse: Path) -> None:
    spacing, continuous = grid.maturity / grid.steps, 1 + level.fine.brownians
    motions, jumps, band = fine.noise[1:continuous], fine.noise[continuous:], coarse.noise[len(coarse.noise) - 1]
    fill(fine.noise[0], spacing)
    for step in range(grid.steps):
        end = grid.start + (step + 1) * spacing
        draw_step(stream, level.increments, level.law, spacing, end, work, motions, jumps)
        euler_step(level.fine, fine, fine.noise)
        if not grid.coupled:
            continue
        accumulate(fine.noise, coarse.noise, step % 2 == 0)
        if step % 2 == 1:
            # The printed coupling (4.12) drops these jumps and puts nothing in their place, so it does not
            # telescope. On the coarser level they are part of the Gaussian.
            if level.band_variance >= 0:
                normals(stream, math.sqrt(2 * spacing * level.band_variance), band)
            euler_step(level.coarse, coarse, coarse.noise)
