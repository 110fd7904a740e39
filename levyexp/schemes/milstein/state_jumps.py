"""Jumps at a rate that depends on the price, after Xia and Giles.

Thinning takes candidates at the rate's supremum. The fine and the coarse path may then disagree about one, which is an
O(1) difference with probability O(h). The change of measure makes them agree, and weights each path instead.

Cumulative intensity draws the times at the fine path's rate q, frozen over each step, and weights each path by
exp(Q − A)·Π λ/q, where Q = Σ q·k and A is the trapezoid integral of λ along that path.
"""

from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Record, Row
from levyexp.kernels.jit import block
from levyexp.kernels.vecmath import exp, log
from levyexp.models.jump_rates import RateShape

CONSTANT, THINNING, CHANGE_OF_MEASURE, CUMULATIVE = range(4)


class StateJumps(NamedTuple):
    method: int
    shape: RateShape
    mean_jump: float
    """E[V − 1], for the compensator."""
    least_rate: float
    """q stays above this, so that the coarse path can jump where the fine one has stopped."""


@block
def rates_at(shape: RateShape, price: Row, out: Row) -> None:
    if shape.exponent == 0:
        for i in range(BLOCK):
            out[i] = shape.scale / (1 + shape.c * price[i] ** 2)
    elif shape.exponent == 1:
        for i in range(BLOCK):
            out[i] = shape.scale * price[i] if price[i] > 0 else 0.0
    else:
        for i in range(BLOCK):
            out[i] = shape.scale * exp(shape.exponent * log(price[i])) if price[i] > 1e-300 else 0.0


@block
def decide_jumps(jumps: StateJumps, lanes: Record, path: Record, duration: Row) -> None:
    """At the end of a step: sets `path.takes` to 1 where the path takes the candidate jump, and updates its weight."""
    candidate, top = lanes.clock.jumps, jumps.shape.scale
    rates_at(jumps.shape, path.price, path.end_rate)
    if jumps.method == THINNING:
        for i in range(BLOCK):
            path.takes[i] = candidate[i] if lanes.coin[i] * top < path.end_rate[i] else 0.0
    elif jumps.method == CHANGE_OF_MEASURE:
        for i in range(BLOCK):
            accepted, chance = lanes.coin[i] < 0.5, path.end_rate[i] / top
            path.takes[i] = candidate[i] if accepted else 0.0
            path.weight[i] *= 2 * (chance if accepted else 1 - chance) if candidate[i] else 1.0
    else:
        for i in range(BLOCK):
            path.takes[i] = candidate[i]
            path.weight[i] *= path.end_rate[i] / lanes.frozen_rate[i] if candidate[i] else 1.0
            trapezoid = duration[i] * (path.rate[i] + path.end_rate[i]) / 2
            path.log_weight[i] += lanes.frozen_rate[i] * lanes.clock.duration[i] - trapezoid
