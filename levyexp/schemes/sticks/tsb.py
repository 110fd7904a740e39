"""TSB-Alg: draw the sticks' increments without tempering, and weight each path by Υ_λ of (3)."""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, new_output, new_record, output_rows
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.stable import OneSidedStable, one_sided_stable, stables
from levyexp.kernels.streams import Source, Stream, prefer_sobol, start_paths
from levyexp.kernels.vecmath import LARGEST_EXPONENT, exp, log
from levyexp.models.tails import SIDES
from levyexp.models.tempered_measure import TemperedSide
from levyexp.models.tempered_stable import TemperedModel, TemperedStable
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import LARGEST_LOG, PathSummary
from levyexp.schemes.sticks.sums import (
    PATH_ROWS,
    StickSampler,
    add_coupled_stick,
    break_stick,
    clear,
    coupled_lanes,
    diffuse,
    store,
)

_LANES = coupled_lanes("log_length work log_weight_up log_weight_down")
_WEIGHT, _LOG_WEIGHT_UP, _LOG_WEIGHT_DOWN, _ROWS = range(2 * PATH_ROWS, 2 * PATH_ROWS + 4)


class _Side(NamedTuple):
    law: OneSidedStable
    tempering: float
    log_weight_drift: float
    """The part of log Υ that does not depend on the draws, per unit of time."""


class _Process(NamedTuple):
    up: _Side
    down: _Side
    drift: float
    sigma: float
    maturity: float


@block
def _add_jumps(stream: Stream, side: _Side, sign: float, lanes: Record, log_weight: Record) -> None:
    if side.law.log_scale > -math.inf:
        prefer_sobol(stream, 2)
        stables(stream, side.law, lanes.log_length, lanes.work, lanes.draw)
        for i in range(BLOCK):
            lanes.increment[i] += sign * lanes.draw[i]
            log_weight[i] -= side.tempering * lanes.draw[i]


@kernel
def tempered_sticks(
    stream: Stream, lanes: Record, process: _Process, direction: float, sticks: int, out: Array, trace: Array
) -> None:
    for index in range(out.shape[1]):
        start_paths(stream)
        clear(lanes.fine)
        fill(lanes.left, process.maturity)
        fill(lanes.log_weight_up, process.up.log_weight_drift * process.maturity)
        fill(lanes.log_weight_down, process.down.log_weight_drift * process.maturity)
        # Line 5 of TSB-Alg is printed inside the loop and over ℓ_n. It belongs after it, over the remainder L_n.
        for stick in range(sticks + 1):
            break_stick(stream, lanes.left, lanes.length, stick == sticks)
            for i in range(BLOCK):
                lanes.log_length[i] = log(lanes.length[i])
            fill(lanes.increment, 0.0)
            _add_jumps(stream, process.up, 1.0, lanes, lanes.log_weight_up)
            _add_jumps(stream, process.down, -1.0, lanes, lanes.log_weight_down)
            diffuse(stream, process.drift, process.sigma, lanes)
            add_coupled_stick(lanes, direction, stick, sticks, trace, index)
        store(lanes.fine, direction, out, 0, index)
        store(lanes.coarse, direction, out, PATH_ROWS, index)
        for i in range(BLOCK):
            log_weight = lanes.log_weight_up[i] + lanes.log_weight_down[i]
            out[_WEIGHT, index, i] = exp(log_weight) if log_weight > -LARGEST_EXPONENT else 0.0
        copy(lanes.log_weight_up, out[_LOG_WEIGHT_UP, index])
        copy(lanes.log_weight_down, out[_LOG_WEIGHT_DOWN, index])


class TemperedSampler(StickSampler):
    step_nanoseconds = 14.0
    weight_remedy = "scheme sbg needs no weight, and scheme auto picks the best"

    def __init__(self, model: TemperedModel, payoff: Payoff) -> None:
        super().__init__(model, payoff, 2.0 if model.sigma > 0 else model.activity_index)
        up, down = (model.side(side) for side in SIDES)
        drawn_up, drawn_down = _drawn_side(up), _drawn_side(down)
        untempered_drift = model.triplet_drift - up.tempering_drift() + down.tempering_drift()  # (18)
        drift = untempered_drift + drawn_up.law.drift - drawn_down.law.drift
        self.process = _Process(drawn_up, drawn_down, drift, model.sigma, self.maturity)
        self.tail_law = _weighted_twice(model, untempered_drift).widest_price(self.maturity)
        if not self.is_deterministic:
            self.weight_moment = math.exp(min(model.log_weight_moment(self.maturity), LARGEST_EXPONENT - 20))
        # The weight tempers a second time under the square, so the variance exists whenever the payoff's growth is
        # at most the tempering: on a tempered side, whenever the mean does.
        self.has_variance = all(
            model.tail(side).tempering > 0 or model.tail(side).has_moment(0, 2 * growth.degree)
            for side, growth in self.growth.items()
        )
        if self.growth["up"].exponent > 0 and up.c > 0:
            self.hidden_bias = self._value_beyond_floats(model, up)
            self.hidden_bias_remedy = "the up jumps are tempered by barely more than 1: temper them more"

    def _value_beyond_floats(self, model: TemperedModel, up: TemperedSide) -> float:
        """A bound on the part of the mean price that comes from jumps too large for a floating-point number."""
        size = min(LARGEST_LOG, LARGEST_EXPONENT / up.tempering)
        jumps = self.maturity * up.c * size**-up.alpha / up.alpha * math.exp((1 - up.tempering) * size)
        return jumps * self.discount * self.spot * math.exp(self.maturity * float(model.cumulant(1).real))

    def draw(self, level: int, count: int, source: Source, trace: Array) -> tuple[Array, dict[str, Array]]:
        out = new_output(_ROWS, count)
        tempered_sticks(source.stream, new_record(_LANES), self.process, self.direction, level, out, trace)
        rows = output_rows(out, count)
        return rows, {"weight": rows[_WEIGHT], "side_log_weights": rows[_LOG_WEIGHT_UP:]}

    def controls(self, path: PathSummary) -> Array:
        """Section 3.5: Υ_λ and its two factors, each an exponential martingale of mean 1."""
        assert path.weight is not None
        return np.vstack([path.weight, np.exp(np.maximum(path.side_log_weights, -LARGEST_EXPONENT))]) - 1


def _weighted_twice(model: TemperedModel, untempered_drift: float) -> TemperedStable:
    """A sample's square holds the weight twice, which tempers the stable process by 2λ."""
    up, down = (side._replace(tempering=2 * side.tempering) for side in map(model.side, SIDES))
    return TemperedStable(
        spot=model.spot,
        sigma=model.sigma,
        drift=untempered_drift + up.tempering_drift() - down.tempering_drift(),
        c_plus=up.c,
        alpha_plus=up.alpha,
        lambda_plus=up.tempering,
        c_minus=down.c,
        alpha_minus=down.alpha,
        lambda_minus=down.tempering,
    )


def _drawn_side(side: TemperedSide) -> _Side:
    law = one_sided_stable(side.c, side.alpha)
    exponent = float(side.stable_exponent(side.tempering)) if side.c > 0 else 0.0
    return _Side(law, side.tempering, -side.tempering * law.drift - exponent)
