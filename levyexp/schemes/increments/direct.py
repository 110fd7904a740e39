"""Exact increments of a Lévy process of finite variation, plus a Brownian motion.

X_t = linear_drift·t + σW_t + (a compound Poisson sum) + (up jumps) − (down jumps), where the last two are tempered
stable subordinators: gamma processes at index 0.
"""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels import subordinators
from levyexp.kernels.arrivals import POOL, add_own_arrivals, start_arrivals, start_own_arrivals, sum_arrivals
from levyexp.kernels.blocks import BLOCK, Record, Row, fill, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Stream
from levyexp.kernels.subordinators import Subordinator, subordinator, subordinator_increments
from levyexp.models.tempered_measure import as_tempered
from levyexp.models.views import Levy
from levyexp.schemes.increments.gaussian import Diffusion, add_diffusion
from levyexp.schemes.increments.size_laws import exact_law

WORK = record_type("increment part", jump_sums=(np.float64, (1, BLOCK)), pool=POOL, subordinator=subordinators.WORK)
_TRIAL_COST = 0.5


class DirectIncrements(NamedTuple):
    diffusion: Diffusion
    law: SizeLaw
    up: Subordinator
    down: Subordinator

    def start_increments(self, stream: Stream, work: Record) -> None:
        if _has_own_jumps(stream, self.law):
            start_own_arrivals(stream, self.law, work.pool)
        else:
            start_arrivals(stream, self.law, work.pool)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        fill(work.increment, 0.0)
        add_diffusion(stream, self.diffusion, length, work.part, work.increment)
        if self.law.rate > 0:  # the intervals lie end to end along one Poisson process
            sum_arrivals(stream, self.law, work.pool, end, work.jump_sums[:])
            for i in range(BLOCK):
                work.increment[i] += work.jump_sums[0, i]
            if _has_own_jumps(stream, self.law):
                add_own_arrivals(work.pool, end, work.increment)
        _add_side(stream, self.up, 1.0, length, work)
        _add_side(stream, self.down, -1.0, length, work)

    def nanoseconds(self) -> float:
        """The benchmarked time of one increment."""
        return 28.0 if self.up.c + self.down.c > 0 else 11.0 if self.law.rate > 0 else 7.0

    def extra_cost(self, time: float) -> float:
        """The jumps and the further trials of a path, in increments."""
        return (self.law.rate + _TRIAL_COST * math.e * (self.up.rejection_rate + self.down.rejection_rate)) * time


def direct_increments(levy: Levy) -> DirectIncrements:
    law, tempered = exact_law(levy.jumps.sources, of_log_price=True), as_tempered(levy.jumps)
    diffusion = Diffusion(levy.linear_drift, levy.sigma)
    return DirectIncrements(diffusion, law, subordinator(*tempered.up), subordinator(*tempered.down))


@block
def _has_own_jumps(stream: Stream, law: SizeLaw) -> bool:
    """On Sobol points, each lane draws its first few jumps for itself."""
    return stream.net.coordinates > 0 and law.rate > 0


@block
def _add_side(stream: Stream, side: Subordinator, sign: float, length: Row, work: Record) -> None:
    if side.c > 0:
        subordinator_increments(stream, side, length, work.subordinator, work.part)
        for i in range(BLOCK):
            work.increment[i] += sign * work.part[i]
