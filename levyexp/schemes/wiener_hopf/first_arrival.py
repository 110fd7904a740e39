"""The Wiener–Hopf walk that ends with the first period to pass T: section 5 of Ferreiro-Castilla et al. (2014).

That needs each period's length along with the position and the supremum, so the paper only analyses it. A jump
diffusion gives all three. Call the end of a period an arrival, and an arrival or a jump an event. Events come as one
Poisson process, and between two of them the path is a Brownian bridge. The arrivals before T change no law. They are
drawn all the same, so that the cost is that of the paper's method.

The coarse path keeps each fine arrival with probability 1/refinement. If it keeps the one that ends the fine path, the
two are equal. If not, it goes on for one period at its own rate: equations (28) and (29).
"""

import math
from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, new_record, record_type
from levyexp.kernels.bridge import bridge_maximum
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.jumps import DRAWS, SizeLaw, jump_sizes
from levyexp.kernels.streams import Source, Stream, exponentials, normals, uniforms
from levyexp.schemes.increments.jumps import exact_law
from levyexp.schemes.problem import Problem
from levyexp.schemes.timings import NANOSECONDS
from levyexp.schemes.wiener_hopf.sampler import PATH_ROWS, POSITION, SUPREMUM, WienerHopfSampler

# `rate` is that of a lane's arrivals: the fine one, then the coarse one, and 0 once the lane is done.
_LANES = record_type(
    "now rate position supremum fine_position fine_supremum wait normal exponential uniform", draws=DRAWS
)


class _Rates(NamedTuple):
    direction: float
    drift: float
    """The slope of X between jumps."""
    sigma: float
    law: SizeLaw
    maturity: float
    fine_rate: float
    coarse_rate: float
    """Equal to `fine_rate` where there is no coarse path."""


@block
def _diffuse_to_next_event(stream: Stream, walk: _Rates, lanes: Record) -> None:
    exponentials(stream, lanes.wait)
    normals(stream, walk.sigma, lanes.normal)
    exponentials(stream, lanes.exponential)
    for i in range(BLOCK):
        wait = lanes.wait[i] / (lanes.rate[i] + walk.law.rate) if lanes.rate[i] > 0 else 0.0
        move = walk.direction * walk.drift * wait + math.sqrt(wait) * lanes.normal[i]
        peak = lanes.position[i] + bridge_maximum(0.0, move, walk.sigma**2 * wait, lanes.exponential[i])
        lanes.supremum[i] = peak if peak > lanes.supremum[i] else lanes.supremum[i]
        lanes.position[i] += move
        lanes.now[i] += wait


@block
def _resolve_event(stream: Stream, walk: _Rates, lanes: Record) -> int:
    """Returns the number of lanes that are not done.

    One uniform on (0, rate + jump rate) says what the event is. Below the coarse rate it is a kept arrival, from there
    to `rate` a dropped one, and beyond that a jump.
    """
    uniforms(stream, lanes.uniform)
    if walk.law.rate > 0:
        jump_sizes(stream, walk.law, lanes.draws)
    going = 0
    for i in range(BLOCK):
        rate = lanes.rate[i]
        event = lanes.uniform[i] * (rate + walk.law.rate)
        is_jump, is_dropped = (event > rate) & (rate > 0), event > walk.coarse_rate
        is_late_arrival = (event < rate) & (lanes.now[i] > walk.maturity)
        ends_fine = is_late_arrival & (rate == walk.fine_rate)
        lanes.position[i] += walk.direction * lanes.draws.amount[i] if is_jump else 0.0
        lanes.fine_position[i] = lanes.position[i] if ends_fine else lanes.fine_position[i]
        lanes.fine_supremum[i] = lanes.supremum[i] if ends_fine else lanes.fine_supremum[i]
        lanes.rate[i] = (walk.coarse_rate if is_dropped else 0.0) if is_late_arrival else rate
        going += lanes.rate[i] > 0
    return going


@kernel
def first_arrival_walk(stream: Stream, walk: _Rates, lanes: Record, out: Array) -> None:
    """X and its supremum at the first arrival after T: section 5 of Ferreiro-Castilla et al. (2014).

    The rows of `out` are those two for the fine arrivals and then, if there are more rows, for the kept ones.
    """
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
        copy(lanes.fine_supremum, out[SUPREMUM, index])
        if len(out) > PATH_ROWS:
            copy(lanes.position, out[PATH_ROWS + POSITION, index])
            copy(lanes.supremum, out[PATH_ROWS + SUPREMUM, index])


class FirstArrivalSampler(WienerHopfSampler):
    step_nanoseconds = NANOSECONDS["wiener_hopf, first arrival"]
    variance_order = 1.0

    def __init__(self, problem: Problem, refinement: int, base_steps: int) -> None:
        super().__init__(problem, refinement, base_steps)
        self.law = exact_law(problem.levy.jumps.sources, of_log_price=True)

    def cost(self, level: int, coupled: bool) -> float:
        """The events: the arrivals and jumps up to T, the next arrival, and perhaps one for the coarse path."""
        return self.steps(level) + 1 + coupled * (1 - 1 / self.refinement) + self.law.rate * self.problem.maturity

    def walk(self, level: int, count: int, source: Source, coupled: bool, out: Array) -> None:
        levy, maturity = self.problem.levy, self.problem.maturity
        fine_rate = self.steps(level) / maturity
        coarse_rate = self.steps(level - 1) / maturity if coupled else fine_rate
        walk = _Rates(self.problem.direction, levy.linear_drift, levy.sigma, self.law, maturity, fine_rate, coarse_rate)
        first_arrival_walk(source.stream, walk, new_record(_LANES), out)
