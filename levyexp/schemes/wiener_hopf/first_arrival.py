"""The walk of section 5, which ends at the first arrival after T.

It needs each period's length along with the position and the supremum. A jump diffusion gives all three: between
events it is a Brownian bridge. The coarse path goes on, with probability 1 − 1/refinement, for one period at its own
rate: equations (28)–(29).
"""

import math
from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, new_record, record_type
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.jumps import DRAWS, SizeLaw, jump_sizes
from levyexp.kernels.streams import Source, Stream, exponentials, normals, uniforms
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.payoffs.base import Payoff
from levyexp.schemes.increments.size_laws import exact_law
from levyexp.schemes.wiener_hopf.sampler import EXTREMUM, PATH_ROWS, POSITION, WalkSampler

# `rate` is that of a lane's arrivals: the fine one, then the coarse one, and 0 once the lane is done.
_LANES = record_type("now rate position supremum fine_position fine_supremum wait move interior event", draws=DRAWS)


class _Walk(NamedTuple):
    direction: float
    drift: float
    sigma: float
    law: SizeLaw
    maturity: float
    fine_rate: float
    coarse_rate: float
    """Equal to `fine_rate` where there is no coarse path."""


@block
def _diffuse_to_next_event(stream: Stream, walk: _Walk, lanes: Record) -> None:
    exponentials(stream, lanes.wait)
    normals(stream, walk.sigma, lanes.move)
    exponentials(stream, lanes.interior)
    for i in range(BLOCK):
        wait = lanes.wait[i] / (lanes.rate[i] + walk.law.rate) if lanes.rate[i] > 0 else 0.0
        move = walk.direction * walk.drift * wait + math.sqrt(wait) * lanes.move[i]
        peak = lanes.position[i] + (move + math.sqrt(move**2 + 2 * walk.sigma**2 * wait * lanes.interior[i])) / 2
        lanes.supremum[i] = peak if peak > lanes.supremum[i] else lanes.supremum[i]
        lanes.position[i] += move
        lanes.now[i] += wait


@block
def _resolve_event(stream: Stream, walk: _Walk, lanes: Record) -> int:
    """An event is a kept arrival, a dropped one, or a jump, in proportion to their rates. Counts the lanes not done."""
    uniforms(stream, lanes.event)
    if walk.law.rate > 0:
        jump_sizes(stream, walk.law, lanes.draws)
    going = 0
    for i in range(BLOCK):
        rate = lanes.rate[i]
        event = lanes.event[i] * (rate + walk.law.rate)
        ends = (event < rate) & (lanes.now[i] > walk.maturity)
        ends_fine = ends & (rate == walk.fine_rate)
        lanes.position[i] += walk.direction * lanes.draws.amount[i] if (event > rate) & (rate > 0) else 0.0
        lanes.fine_position[i] = lanes.position[i] if ends_fine else lanes.fine_position[i]
        lanes.fine_supremum[i] = lanes.supremum[i] if ends_fine else lanes.fine_supremum[i]
        lanes.rate[i] = (walk.coarse_rate if event > walk.coarse_rate else 0.0) if ends else rate
        going += lanes.rate[i] > 0
    return going


@kernel
def first_arrival_walk(stream: Stream, walk: _Walk, lanes: Record, out: Array) -> None:
    for index in range(out.shape[1]):
        fill(lanes.now, 0.0)
        fill(lanes.position, 0.0)
        fill(lanes.supremum, 0.0)
        fill(lanes.rate, walk.fine_rate)
        going = BLOCK
        while going:
            _diffuse_to_next_event(stream, walk, lanes)
            going = _resolve_event(stream, walk, lanes)
        copy(lanes.fine_position, out[POSITION, index])
        copy(lanes.fine_supremum, out[EXTREMUM, index])
        if len(out) > PATH_ROWS:
            copy(lanes.position, out[PATH_ROWS + POSITION, index])
            copy(lanes.supremum, out[PATH_ROWS + EXTREMUM, index])


class FirstArrivalSampler(WalkSampler):
    step_nanoseconds = 15.0

    def __init__(self, model: JumpDiffusion, payoff: Payoff, refinement: int, base_steps: int) -> None:
        super().__init__(model, payoff, refinement, base_steps)
        is_discontinuous = self.needs.barrier or self.needs.threshold
        self.variance_rate = math.log2(refinement) / (2 if is_discontinuous else 1)
        law = exact_law(model.sources, of_log_price=True)
        self.process = _Walk(self.direction, model.log_drift, model.sigma, law, self.maturity, 0.0, 0.0)

    def cost(self, level: int, coupled: bool) -> float:
        return self.steps(level) + 1 + coupled * (1 - 1 / self.refinement) + self.process.law.rate * self.maturity

    def walk(self, level: int, count: int, source: Source, coupled: bool, out: Array) -> None:
        fine, coarse = (self.steps(each) / self.maturity for each in (level, level - coupled))
        first_arrival_walk(
            source.stream, self.process._replace(fine_rate=fine, coarse_rate=coarse), new_record(_LANES), out
        )
