"""Exact increments of a Lévy process of finite variation, plus a Brownian motion.

X_t = linear_drift·t + σW_t + (a compound Poisson sum) + (up jumps) − (down jumps), where the last two are tempered
stable subordinators: gamma processes at index 0.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple, Self

import numpy as np

from levyexp.kernels import subordinators
from levyexp.kernels.arrivals import (
    MOST_OWN_JUMPS,
    POOL,
    SOBOL_JUMPS,
    add_own_arrivals,
    start_arrivals,
    start_own_arrivals,
    sum_arrivals,
)
from levyexp.kernels.blocks import BLOCK, Record, Row, fill, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Stream
from levyexp.kernels.subordinators import Subordinator, subordinator, subordinator_increments
from levyexp.models.tempered_measure import as_tempered
from levyexp.models.views import Levy
from levyexp.schemes.increments.brownian import Diffusion, add_diffusion
from levyexp.schemes.increments.jumps import exact_law
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler, key_of_drawn_jumps
from levyexp.schemes.timings import NANOSECONDS

WORK = record_type("increment part", jump_sums=(np.float64, (1, BLOCK)), pool=POOL, subordinator=subordinators.WORK)
_TRIAL_COST = 0.5
_OWN_JUMP_COST = 0.4


class DirectIncrements(NamedTuple):
    diffusion: Diffusion
    law: SizeLaw
    up: Subordinator
    down: Subordinator
    own_jumps: int = 0
    """So many of a path's jumps are its own, and not from a pool. They then move smoothly with the parameters."""

    def start_increments(self, stream: Stream, work: Record) -> None:
        jumps = _own_jumps(stream, self.law, self.own_jumps)
        if jumps > 0:
            start_own_arrivals(stream, self.law, jumps, work.pool)
        else:
            start_arrivals(stream, self.law, work.pool)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        fill(work.increment, 0.0)
        add_diffusion(stream, self.diffusion, length, work.part, work.increment)
        if self.law.rate > 0:  # the intervals lie end to end along one Poisson process
            sum_arrivals(stream, self.law, work.pool, end, work.jump_sums[:])
            for i in range(BLOCK):
                work.increment[i] += work.jump_sums[0, i]
            add_own_arrivals(work.pool, _own_jumps(stream, self.law, self.own_jumps), end, work.increment)
        _add_side(stream, self.up, 1.0, length, work)
        _add_side(stream, self.down, -1.0, length, work)

    def extra_cost(self, time: float) -> float:
        """The jumps and the further trials of a path, in increments."""
        trials = math.e * (self.up.rejection_rate + self.down.rejection_rate)
        return (self.law.rate + _TRIAL_COST * trials) * time + _OWN_JUMP_COST * self.own_jumps


def direct_increments(levy: Levy, own_jumps: int = 0) -> DirectIncrements:
    law, tempered = exact_law(levy.jumps.sources, of_log_price=True), as_tempered(levy.jumps)
    # With its own jumps, a path takes its normals even at σ = 0, as it does at any σ nearby.
    diffusion = Diffusion(levy.linear_drift, levy.sigma or (1e-300 if own_jumps else 0.0))
    return DirectIncrements(diffusion, law, subordinator(*tempered.up), subordinator(*tempered.down), own_jumps)


class FromDirectIncrements(Sampler):
    """A sampler whose increments are drawn directly."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        jumps, expected = problem.levy.jumps, problem.levy.jumps.source_rate * problem.maturity
        ample = math.ceil(1.1 * expected + 5 * math.sqrt(expected) + 6)
        is_wanted = problem.wants_smooth_paths and jumps.is_compound_poisson and expected and ample <= MOST_OWN_JUMPS
        self.increments = direct_increments(problem.levy, ample if is_wanted else 0)
        kind = "tempered" if self.increments.up.c + self.increments.down.c else "finitely many" if expected else "no"
        self.step_nanoseconds = NANOSECONDS[f"direct, {kind} jumps"]

    @property
    def coupling_key(self) -> Hashable:
        return key_of_drawn_jumps(self.problem)

    def nearby(self, problem: Problem) -> Self | None:
        jumps = problem.levy.jumps
        if not (self.increments.own_jumps and jumps.is_compound_poisson and jumps.sources):
            return None
        twin = self.for_problem(problem)
        twin.increments = direct_increments(problem.levy, self.increments.own_jumps)
        return twin


@block
def _own_jumps(stream: Stream, law: SizeLaw, wanted: int) -> int:
    """On Sobol points, each lane always draws its first few jumps for itself."""
    least = SOBOL_JUMPS if stream.net.coordinates > 0 else 0
    return max(wanted, least) if law.rate > 0 else 0


@block
def _add_side(stream: Stream, side: Subordinator, sign: float, length: Row, work: Record) -> None:
    if side.c > 0:
        subordinator_increments(stream, side, length, work.subordinator, work.part)
        for i in range(BLOCK):
            work.increment[i] += sign * work.part[i]
