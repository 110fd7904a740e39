"""SB-Alg: stick-breaking on exact increments."""

import math
from typing import NamedTuple

from levyexp.kernels.arrivals import POOL, add_own_arrivals, start_arrivals, start_own_arrivals, sum_arrivals
from levyexp.kernels.blocks import BLOCK, Array, Record, fill, new_output, new_record, new_rows, output_rows
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Source, Stream, start_paths
from levyexp.kernels.subordinators import WORK, Subordinator, subordinator, subordinator_increments
from levyexp.models.base import LevyModel
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.tails import SIDES
from levyexp.models.tempered_stable import TemperedModel
from levyexp.payoffs.base import Payoff
from levyexp.schemes.increments.size_laws import exact_law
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

_LANES = coupled_lanes("until", pool=POOL, work=WORK)
_TRIALS_PER_STICK = 0.5  # the work of one more trial, in sticks


class _Process(NamedTuple):
    drift: float
    sigma: float
    law: SizeLaw
    up: Subordinator
    down: Subordinator
    maturity: float


@block
def _add_side(stream: Stream, side: Subordinator, sign: float, lanes: Record) -> None:
    if side.c > 0:
        subordinator_increments(stream, side, lanes.length, lanes.work, lanes.draw)
        for i in range(BLOCK):
            lanes.increment[i] += sign * lanes.draw[i]


@kernel
def exact_sticks(
    stream: Stream,
    lanes: Record,
    process: _Process,
    direction: float,
    sticks: int,
    jumps: Array,
    out: Array,
    trace: Array,
) -> None:
    owns_jumps = stream.net.coordinates > 0 and process.law.rate > 0
    for index in range(out.shape[1]):
        start_paths(stream)
        clear(lanes.fine)
        fill(lanes.left, process.maturity)
        if owns_jumps:
            start_own_arrivals(stream, process.law, lanes.pool)
        else:
            start_arrivals(stream, process.law, lanes.pool)
        for stick in range(sticks + 1):
            break_stick(stream, lanes.left, lanes.length, stick == sticks)
            fill(lanes.increment, 0.0)
            diffuse(stream, process.drift, process.sigma, lanes)
            if process.law.rate > 0:  # the sticks lie end to end along one Poisson process
                for i in range(BLOCK):
                    lanes.until[i] = process.maturity - lanes.left[i]
                sum_arrivals(stream, process.law, lanes.pool, lanes.until, jumps)
                for i in range(BLOCK):
                    lanes.increment[i] += jumps[0, i]
                if owns_jumps:
                    add_own_arrivals(lanes.pool, lanes.until, lanes.increment)
            _add_side(stream, process.up, 1.0, lanes)
            _add_side(stream, process.down, -1.0, lanes)
            add_coupled_stick(lanes, direction, stick, sticks, trace, index)
        store(lanes.fine, direction, out, 0, index)
        store(lanes.coarse, direction, out, PATH_ROWS, index)


class ExactSampler(StickSampler):
    def __init__(self, model: LevyModel, payoff: Payoff) -> None:
        super().__init__(model, payoff, 2.0 if model.sigma > 0 else 1.0)
        up = down = subordinator(0.0, 0.0, 0.0)
        if isinstance(model, JumpDiffusion):
            drift, law = model.log_drift, exact_law(model.sources, of_log_price=True)
            self.step_nanoseconds = 11.0 if model.has_jumps else 7.0
        else:
            assert isinstance(model, TemperedModel)
            sides, law = [model.side(side) for side in SIDES], exact_law(())
            up, down = (subordinator(*side) for side in sides)
            drift = model.triplet_drift - sides[0].small_jump_mean() + sides[1].small_jump_mean()
            self.step_nanoseconds = 28.0
        self.process = _Process(drift, model.sigma, law, up, down, self.maturity)

    def cost(self, level: int, coupled: bool) -> float:
        process = self.process
        trials = math.e * (process.up.rejection_rate + process.down.rejection_rate)
        return level + 1 + (process.law.rate + _TRIALS_PER_STICK * trials) * self.maturity

    def draw(self, level: int, count: int, source: Source, trace: Array) -> tuple[Array, dict[str, Array]]:
        out = new_output(2 * PATH_ROWS, count)
        exact_sticks(source.stream, new_record(_LANES), self.process, self.direction, level, new_rows(1), out, trace)
        return output_rows(out, count), {}
