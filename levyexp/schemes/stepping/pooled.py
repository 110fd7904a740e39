"""The Euler kernel of Belomestny and Nagapetyan (2017), whose increments only approximate those of the driver.

A coarse increment is the sum (3.4) of two fine ones, except that the coarse path may have a larger cutoff.
"""

import math
from typing import NamedTuple

from levyexp.kernels.alias import NO_TABLE
from levyexp.kernels.arrivals import POOL, start_arrivals, sum_arrivals
from levyexp.kernels.binomial import BITS, Binomial, binomials
from levyexp.kernels.blocks import Array, Record, fill, new_output, new_record, output_rows, record_type
from levyexp.kernels.jit import kernel
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Source, Stream, normals
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.stepping.equation import Equation, Path, new_path, restart
from levyexp.schemes.stepping.euler_step import accumulate, advance, store_pair

NORMAL_INCREMENTS = Binomial(0, 0.0, NO_TABLE)
_LANES = record_type("until", pool=POOL, bits=BITS)


class LevelNoise(NamedTuple):
    fine: Equation
    coarse: Equation
    increments: Binomial
    law: SizeLaw
    band_variance: float = -1.0
    """If not negative: the last row of noise is the jumps between the two cutoffs, with this variance in a year."""


@kernel
def pooled_euler(
    stream: Stream, level: LevelNoise, grid: Grid, average: int, fine: Path, coarse: Path, lanes: Record, out: Array
) -> None:
    continuous, columns, spacing = 1 + level.fine.brownians, len(fine.noise), grid.maturity / grid.steps
    for index in range(out.shape[1]):
        start_arrivals(stream, level.law, lanes.pool)
        restart(level.fine, fine, average)
        if grid.coupled:
            restart(level.coarse, coarse, average)
        fill(fine.noise[0], spacing)
        for step in range(grid.steps):
            for column in range(1, continuous):
                if level.increments.terms:
                    binomials(stream, level.increments, lanes.bits, fine.noise[column])
                else:
                    normals(stream, math.sqrt(spacing), fine.noise[column])
            if level.law.rate > 0:
                fill(lanes.until, (step + 1) * spacing)
                sum_arrivals(stream, level.law, lanes.pool, lanes.until, fine.noise[continuous:])
            advance(level.fine, fine, fine.noise, columns, average)
            if not grid.coupled:
                continue
            accumulate(fine, coarse, columns, step % 2 == 0)
            if step % 2 == 1:
                # The printed coupling (4.12) drops these jumps and puts nothing in their place, so it does not
                # telescope. One level down they are part of the Gaussian.
                if level.band_variance >= 0:
                    normals(stream, math.sqrt(2 * spacing * level.band_variance), coarse.noise[columns - 1])
                advance(level.coarse, coarse, coarse.noise, columns, average)
        store_pair(grid, fine, coarse, average, out, index)


def pooled_rows(level: LevelNoise, grid: Grid, average: int, count: int, source: Source) -> Array:
    out = new_output((len(level.fine.start) + 1) * (1 + grid.coupled), count)
    pooled_euler(
        source.stream, level, grid, average, new_path(level.fine), new_path(level.coarse), new_record(_LANES), out
    )
    return output_rows(out, count)
