"""Milstein under a jump rate λ(S) that depends on the price, after Xia and Giles.

The equation is dS/S = (growth − λ(S)·E[V − 1]) dt + σ dW + (V − 1) dN. The compensator keeps the price risk-neutral;
the slides' example has none, as its E[V] is 1. Both paths get the same candidate jump times, and a method says which of
them each path takes. The first two need a bounded rate, and the scheme gives any other to the third.

THINNING. Candidates come at the rate's supremum, and a path takes one with probability p = λ(S⁻) / supremum. The two
paths then disagree about one with probability O(h), which makes an O(1) difference.

CHANGE_OF_MEASURE. Both paths take a candidate with probability ½. Each is weighted by its own 2p if they do, and by
2(1 − p) if they do not.

CUMULATIVE. Candidates come at the fine path's rate q, frozen over each step, and both paths take them all. Each is
weighted by exp(Σ q·k − A)·Π λ(S⁻)/q, where A is the trapezoid integral of λ along that path, the sum is over the fine
steps, and the product is over the jumps. That is the likelihood ratio up to the O(h) error of A, which is part of the
level's bias. The slides propose to invert the cumulative intensity, but give no coupling: these weights are ours.
"""

from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill, flagged_lanes, record_type
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.jumps import jump_sizes
from levyexp.kernels.streams import Stream, exponentials, start_paths, uniforms
from levyexp.kernels.vecmath import exp, log
from levyexp.models.jump_rates import RateShape
from levyexp.schemes.increments.brownian import adapted_move, draw_skeleton
from levyexp.schemes.increments.grid import TimeGrid, is_unfinished, reset_clock, tick
from levyexp.schemes.increments.jumps import Schedule, draw_schedule, pass_jumps
from levyexp.schemes.milstein.functionals import follow_coarse_step, follow_fine_step, restart_paths, store_paths
from levyexp.schemes.milstein.kernel import hold_interior, milstein_step, release_held
from levyexp.schemes.milstein.lanes import ONLY_MOTION, Setup
from levyexp.schemes.stepping.monitoring import Monitor, end_stretch, stretch_grid

THINNING, CHANGE_OF_MEASURE, CUMULATIVE = range(3)

# λ at the start of a path's step and at its end; whether it takes the candidate there; and its weight, which is
# `product`·exp(`exponent`).
_PATH_JUMPS = record_type("rate end_rate takes product exponent")
# `coin` is the uniform that decides a thinned candidate for both paths, and `frozen_rate` is q.
JUMP_LANES = record_type("coin frozen_rate", fine=_PATH_JUMPS, coarse=_PATH_JUMPS)


class StateJumps(NamedTuple):
    method: int
    shape: RateShape
    growth: float
    """The rate at which the mean price grows."""
    mean_jump: float
    """E[V − 1], for the compensator."""
    least_rate: float
    """A floor for q, to have candidates where the fine path's rate vanishes and the coarse path's does not."""


@kernel
def state_milstein(
    stream: Stream,
    setup: Setup,
    jumps: StateJumps,
    schedule: Schedule,
    lanes: Record,
    state: Record,
    monitor: Monitor,
    out: Array,
    weights: Array,
) -> None:
    """Xia and Giles's Milstein step with a = (growth − λ(S)·E[V − 1])·S and b = σ·S, and jumps S' = S⁻·V.

    The rows of `out` are those of `store_paths`. `weights` has a row for the fine path and one for the coarse.
    """
    for index in range(out.shape[1]):
        start_paths(stream)
        if jumps.method != CUMULATIVE:
            draw_schedule(stream, schedule, index, setup.grid.maturity)
        restart_paths(setup, lanes)
        _restart_weight(state.fine)
        _restart_weight(state.coarse)
        for stretch in range(len(monitor.stretches.ends)):
            grid = stretch_grid(setup.grid, monitor.stretches, stretch)
            draw_skeleton(stream, grid, setup.skeleton)
            reset_clock(grid, lanes.clock)
            while is_unfinished(grid, lanes.clock):
                if jumps.method == CUMULATIVE:
                    _propose_at_frozen_rate(stream, grid, jumps, schedule, lanes, state)
                else:
                    uniforms(stream, state.coin)
                _step_both(stream, setup, grid, jumps, schedule.upcoming, lanes, state)
                if jumps.method != CUMULATIVE:
                    pass_jumps(schedule, flagged_lanes(lanes.clock.jumps, schedule.upcoming.due))
            end_stretch(monitor, grid, stretch, index, lanes.fine.price, lanes.coarse.price)
        store_paths(setup, lanes, out, index)
        _store_weight(state.fine, weights[0, index])
        _store_weight(state.coarse, weights[1, index])


@block
def _step_both(
    stream: Stream, setup: Setup, grid: TimeGrid, jumps: StateJumps, upcoming: Record, lanes: Record, state: Record
) -> None:
    """To each lane's next node or candidate."""
    clock, sigma = lanes.clock, setup.equation.loadings[0, 1]
    tick(grid, clock, upcoming.time)
    adapted_move(stream, grid, setup.skeleton, ONLY_MOTION, clock, lanes.move)
    _step(jumps, sigma, lanes.fine, state.fine.rate, clock.duration, lanes.move)
    follow_fine_step(stream, setup, grid, lanes)
    _jump(jumps, clock, upcoming.amount, state, lanes.fine.price, state.fine, clock.duration)
    if setup.grid.coupled:
        release_held(setup, lanes)
        _step(jumps, sigma, lanes.coarse, state.coarse.rate, lanes.coarse_duration, lanes.coarse_move)
        follow_coarse_step(setup, grid, lanes)
        _jump(jumps, clock, upcoming.amount, state, lanes.coarse.price, state.coarse, lanes.coarse_duration)
        hold_interior(setup, lanes)


@block
def _step(jumps: StateJumps, sigma: float, path: Record, rate: Row, duration: Row, move: Row) -> None:
    _rates_at(jumps.shape, path.price, rate)
    for i in range(BLOCK):
        price = path.price[i]
        a, b = (jumps.growth - jumps.mean_jump * rate[i]) * price, sigma * price
        path.piece.start[i], path.drift[i], path.piece.volatility[i] = price, a, b
        path.price[i] = milstein_step(price, a, b, sigma, duration[i], move[i])


@block
def _jump(
    jumps: StateJumps, clock: Record, amount: Row, state: Record, price: Row, path: Record, duration: Row
) -> None:
    """At the end of a step of this duration: decides on any candidate, updates the weight, and jumps."""
    _rates_at(jumps.shape, price, path.end_rate)
    if jumps.method == THINNING:
        _thin(jumps.shape.scale, clock.jumps, state.coin, path)
    elif jumps.method == CHANGE_OF_MEASURE:
        _thin_by_half(jumps.shape.scale, clock.jumps, state.coin, path)
    else:
        _take_all(clock, state.frozen_rate, duration, path)
    for i in range(BLOCK):
        price[i] += price[i] * amount[i] * path.takes[i]


@block
def _thin(supremum: float, is_candidate: Row, coin: Row, path: Record) -> None:
    for i in range(BLOCK):
        path.takes[i] = is_candidate[i] if coin[i] * supremum < path.end_rate[i] else 0.0


@block
def _thin_by_half(supremum: float, is_candidate: Row, coin: Row, path: Record) -> None:
    for i in range(BLOCK):
        accepted, p = coin[i] < 0.5, path.end_rate[i] / supremum
        path.takes[i] = is_candidate[i] if accepted else 0.0
        path.product[i] *= 2 * (p if accepted else 1 - p) if is_candidate[i] else 1.0


@block
def _take_all(clock: Record, frozen_rate: Row, duration: Row, path: Record) -> None:
    for i in range(BLOCK):
        path.takes[i] = clock.jumps[i]
        path.product[i] *= path.end_rate[i] / frozen_rate[i] if clock.jumps[i] else 1.0
        trapezoid = duration[i] * (path.rate[i] + path.end_rate[i]) / 2
        path.exponent[i] += frozen_rate[i] * clock.duration[i] - trapezoid


@block
def _propose_at_frozen_rate(
    stream: Stream, grid: TimeGrid, jumps: StateJumps, schedule: Schedule, lanes: Record, state: Record
) -> None:
    """An exponential wait has no memory, so a fresh one may be drawn at every step."""
    upcoming = schedule.upcoming
    _rates_at(jumps.shape, lanes.fine.price, state.frozen_rate)
    exponentials(stream, upcoming.time)
    for i in range(BLOCK):
        state.frozen_rate[i] = max(state.frozen_rate[i], jumps.least_rate)
        upcoming.time[i] = grid.start + lanes.clock.now[i] + upcoming.time[i] / state.frozen_rate[i]
    jump_sizes(stream, schedule.law, upcoming.draws)
    copy(upcoming.draws.amount, upcoming.amount)


@block
def _rates_at(shape: RateShape, price: Row, out: Row) -> None:
    """Exponent 0 stands for the bounded rate scale / (1 + c·S²), whose supremum is the scale. Else scale·S^exponent."""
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
def _restart_weight(path: Record) -> None:
    fill(path.product, 1.0)
    fill(path.exponent, 0.0)


@block
def _store_weight(path: Record, out: Row) -> None:
    for i in range(BLOCK):
        out[i] = path.product[i] * exp(path.exponent[i])
