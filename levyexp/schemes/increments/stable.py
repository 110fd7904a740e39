"""Increments of a tempered stable process without its tempering, and the likelihood weight that puts it back.

By Theorem 2.1 of González Cázares and Mijatović (2023), a mean under the tempered law is the mean under the stable law
of the same quantity times Υ_λ = exp(−λ₊Y⁺_T + λ₋Y⁻_T − μ_λT), equation (3). Y⁺ and Y⁻ are the up and the down jumps.
"""

import math
from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Record, Row, fill, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.stable import OneSidedStable, one_sided_stable, stables
from levyexp.kernels.streams import Stream, prefer_sobol
from levyexp.kernels.vecmath import log
from levyexp.models.tempered_measure import TemperedMeasure, TemperedSide, as_tempered
from levyexp.models.views import Levy
from levyexp.schemes.increments.brownian import Diffusion, add_diffusion

# Each side has its own factor of Υ_λ.
WORK = record_type("increment part log_length scratch log_weight_up log_weight_down")


class _Side(NamedTuple):
    law: OneSidedStable
    tempering: float
    sure_log_weight: float
    """The part of its factor's log that does not depend on the draws."""


class StableIncrements(NamedTuple):
    diffusion: Diffusion
    up: _Side
    down: _Side

    def start_increments(self, stream: Stream, work: Record) -> None:
        fill(work.log_weight_up, self.up.sure_log_weight)
        fill(work.log_weight_down, self.down.sure_log_weight)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        for i in range(BLOCK):
            work.log_length[i] = log(length[i])
        fill(work.increment, 0.0)
        _add_side(stream, self.up, 1.0, work, work.log_weight_up)
        _add_side(stream, self.down, -1.0, work, work.log_weight_down)
        add_diffusion(stream, self.diffusion, length, work.part, work.increment)


@block
def _add_side(stream: Stream, side: _Side, sign: float, work: Record, log_weight: Row) -> None:
    if side.law.log_scale > -math.inf:
        prefer_sobol(stream, 2)
        stables(stream, side.law, work.log_length, work.scratch, work.part)
        for i in range(BLOCK):
            work.increment[i] += sign * work.part[i]
            log_weight[i] -= side.tempering * work.part[i]


def stable_increments(levy: Levy, maturity: float) -> StableIncrements:
    """The untempered increments of this process. Their weights hold for intervals that add up to the maturity."""
    jumps = as_tempered(levy.jumps)
    up, down = _side(jumps.up, maturity), _side(jumps.down, maturity)
    return StableIncrements(Diffusion(_untempered_drift(levy) + up.law.drift - down.law.drift, levy.sigma), up, down)


def _side(side: TemperedSide, maturity: float) -> _Side:
    law = one_sided_stable(side.c, side.alpha)
    exponent = float(side.stable_exponent(side.tempering)) if side.c > 0 else 0.0  # this side's part of μ_λ
    return _Side(law, side.tempering, (-side.tempering * law.drift - exponent) * maturity)


def _untempered_drift(levy: Levy) -> float:
    """b of equation (18), from b_λ."""
    jumps = as_tempered(levy.jumps)
    return levy.drift - jumps.up.tempering_drift() + jumps.down.tempering_drift()


def tempered_twice(levy: Levy) -> Levy:
    """The law under which a weighted sample's square is taken: it holds the weight twice, which tempers by 2λ."""
    jumps = as_tempered(levy.jumps)
    up, down = (side._replace(tempering=2 * side.tempering) for side in (jumps.up, jumps.down))
    drift = _untempered_drift(levy) + up.tempering_drift() - down.tempering_drift()
    return Levy(drift, levy.sigma, TemperedMeasure(up, down))
