"""The jump-adapted Milstein scheme of Xia and Giles, for a scalar equation.

A coarse step holds at most one fine node. The coarse path waits there with that first half's increments, and when its
step ends it is split at the "midpoint" that its own bridge takes, so that both halves reuse the fine path's interior
draws. Its functional then has the law that it has as a fine path one level down.
"""

import math
from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill, flagged_lanes, record_type
from levyexp.kernels.callback import call_back
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.jumps import jump_sizes
from levyexp.kernels.streams import Stream, exponentials, start_paths, uniforms
from levyexp.kernels.vecmath import exp
from levyexp.schemes.increments.brownian import adapted_move, draw_skeleton, uniform_move
from levyexp.schemes.increments.grid import CLOCK, Grid, reset_clock, tick
from levyexp.schemes.increments.schedule import Schedule, draw_schedule, pass_jumps, scale_due
from levyexp.schemes.milstein.functionals import (
    DIGITAL,
    EXTREMUM,
    LOG_INTEGRAL,
    NOTHING,
    PIECE,
    SURVIVAL,
    Functional,
    add_piece,
    draw_interior,
)
from levyexp.schemes.milstein.state_jumps import (
    CONSTANT,
    CUMULATIVE,
    StateJumps,
    decide_jumps,
    rates_at,
)
from levyexp.schemes.stepping.equation import GENERAL, Equation, log_price

_PATH = record_type("price time drift total spread rate end_rate takes weight log_weight", piece=PIECE)
LANES = record_type(
    "move interior held_duration held_move held_interior first_duration first_move second_duration "
    "coarse_duration coarse_move coarse_end coin frozen_rate",
    clock=CLOCK,
    fine=_PATH,
    coarse=_PATH,
)
# For a digital, the first two are the mean and the standard deviation of the terminal value.
TERMINAL, TOTAL, WEIGHT, PATH_ROWS = range(4)


class Problem(NamedTuple):
    equation: Equation
    grid: Grid
    functional: Functional
    jumps: StateJumps
    skeleton: Array
    coefficients: Array
    """Room for a user's coefficients: drift, diffusion, a jump coefficient for each source, and the derivative."""


@block
def _restart(problem: Problem, path: Record) -> None:
    start, kind = problem.equation.start[0], problem.functional.kind
    fill(path.price, start)
    if kind != NOTHING:
        fill(path.total, problem.functional.direction * start if kind == EXTREMUM else 1.0 if kind == SURVIVAL else 0.0)
    if problem.equation.kind == GENERAL:
        fill(path.time, 0.0)
    if problem.jumps.method != CONSTANT:
        fill(path.weight, 1.0)
        fill(path.log_weight, 0.0)


@block
def _step(problem: Problem, path: Record, duration: Row, move: Row) -> None:
    """Moves the price to just before any jump, and keeps the step's ends and coefficients."""
    equation, piece = problem.equation, path.piece
    if equation.kind == GENERAL:
        rows = problem.coefficients
        call_back(equation.callback, equation.parameters, path.time, path.price, rows)
        derivative = rows[len(rows) - 1]
        for i in range(BLOCK):
            piece.start[i], path.drift[i], piece.volatility[i] = path.price[i], rows[0, i], rows[1, i]
            noise = move[i] + derivative[i] * (move[i] ** 2 - duration[i]) / 2
            path.price[i] += path.drift[i] * duration[i] + piece.volatility[i] * noise
            path.time[i] += duration[i]
        return
    growth, sigma = equation.loadings[0, 0], equation.loadings[0, 1]
    if problem.jumps.method == CONSTANT and problem.functional.kind == NOTHING:
        on_time, on_square = growth - sigma**2 / 2, sigma**2 / 2
        for i in range(BLOCK):
            path.price[i] += path.price[i] * (on_time * duration[i] + move[i] * (sigma + on_square * move[i]))
        return
    if problem.jumps.method != CONSTANT:
        rates_at(problem.jumps.shape, path.price, path.rate)
    for i in range(BLOCK):
        price = path.price[i]
        drift, volatility = (growth - problem.jumps.mean_jump * path.rate[i]) * price, sigma * price
        piece.start[i], path.drift[i], piece.volatility[i] = price, drift, volatility
        path.price[i] = price + drift * duration[i] + volatility * (move[i] + sigma * (move[i] ** 2 - duration[i]) / 2)


@block
def _close_piece(functional: Functional, path: Record) -> None:
    piece = path.piece
    if functional.kind != LOG_INTEGRAL:
        copy(path.price, piece.end)
        return
    for i in range(BLOCK):
        piece.volatility[i] = piece.volatility[i] / piece.start[i] if piece.start[i] > 1e-300 else 0.0
        piece.start[i], piece.end[i] = log_price(piece.start[i]), log_price(path.price[i])


@block
def _smooth_last_step(grid: Grid, clock: Record, path: Record, duration: Row, known_move: Row, known: float) -> None:
    """A digital stops short of the last fine step, and keeps the normal law that its end then has."""
    for i in range(BLOCK):
        is_last = (clock.node[i] == grid.steps + 1) & (clock.jumps[i] == 0)
        start, volatility = path.piece.start[i], path.piece.volatility[i]
        centre = start + path.drift[i] * duration[i] + known * volatility * known_move[i]
        path.total[i] = centre if is_last else path.total[i]
        path.spread[i] = abs(volatility) * math.sqrt(clock.duration[i]) if is_last else path.spread[i]
        path.price[i] = start if is_last else path.price[i]


@block
def _fine_step(stream: Stream, problem: Problem, lanes: Record) -> None:
    functional, path, duration = problem.functional, lanes.fine, lanes.clock.duration
    _step(problem, path, duration, lanes.move)
    if functional.kind == DIGITAL:
        _smooth_last_step(problem.grid, lanes.clock, path, duration, lanes.move, 0.0)
    elif functional.kind != NOTHING:
        draw_interior(stream, functional, lanes.interior)
        _close_piece(functional, path)
        add_piece(functional, path.piece, duration, lanes.interior, path.total)


@block
def _release_held(lanes: Record, with_halves: bool) -> None:
    """Where the coarse step ends, its increments are the held ones and the present ones. Elsewhere they are 0."""
    clock = lanes.clock
    if with_halves:
        for i in range(BLOCK):
            closes = clock.closes[i]
            lanes.first_duration[i], lanes.first_move[i] = closes * lanes.held_duration[i], closes * lanes.held_move[i]
            lanes.second_duration[i] = closes * clock.duration[i]
    for i in range(BLOCK):
        closes, duration, move = clock.closes[i], clock.duration[i], lanes.move[i]
        lanes.coarse_duration[i] = closes * (lanes.held_duration[i] + duration)
        lanes.coarse_move[i] = closes * (lanes.held_move[i] + move)
        lanes.held_duration[i], lanes.held_move[i] = (1 - closes) * duration, (1 - closes) * move


@block
def _coarse_step(problem: Problem, lanes: Record) -> None:
    functional, path, piece = problem.functional, lanes.coarse, lanes.coarse.piece
    _step(problem, path, lanes.coarse_duration, lanes.coarse_move)
    if functional.kind == DIGITAL:
        _smooth_last_step(problem.grid, lanes.clock, path, lanes.coarse_duration, lanes.first_move, 1.0)
    elif functional.kind != NOTHING:
        _close_piece(functional, path)
        for i in range(BLOCK):
            share = lanes.first_duration[i] / (lanes.coarse_duration[i] + 1e-300)
            bridge = piece.volatility[i] * (lanes.first_move[i] - share * lanes.coarse_move[i])
            lanes.coarse_end[i] = piece.end[i]
            piece.end[i] = (1 - share) * piece.start[i] + share * piece.end[i] + bridge
        add_piece(functional, piece, lanes.first_duration, lanes.held_interior, path.total)
        for i in range(BLOCK):
            piece.start[i], piece.end[i] = piece.end[i], lanes.coarse_end[i]
        add_piece(functional, piece, lanes.second_duration, lanes.interior, path.total)


@block
def _jump(problem: Problem, lanes: Record, upcoming: Record, due: int, path: Record, duration: Row) -> None:
    equation, rows = problem.equation, problem.coefficients
    if problem.jumps.method != CONSTANT:
        decide_jumps(problem.jumps, lanes, path, duration)
        for i in range(BLOCK):
            path.price[i] += path.price[i] * upcoming.amount[i] * path.takes[i]
    elif equation.kind != GENERAL:
        scale_due(upcoming, due, path.price)
    elif due:
        call_back(equation.callback, equation.parameters, path.time, path.price, rows)
        for k in range(due):
            i = upcoming.due[k]
            path.price[i] += rows[2 + int(upcoming.mark[i]), i] * upcoming.amount[i]


@block
def _propose_by_intensity(stream: Stream, problem: Problem, schedule: Schedule, lanes: Record) -> None:
    """The exponential clock has no memory, so a fresh one may be drawn at every step."""
    upcoming = schedule.upcoming
    rates_at(problem.jumps.shape, lanes.fine.price, lanes.frozen_rate)
    exponentials(stream, upcoming.time)
    for i in range(BLOCK):
        lanes.frozen_rate[i] = max(lanes.frozen_rate[i], problem.jumps.least_rate)
        upcoming.time[i] = lanes.clock.now[i] + upcoming.time[i] / lanes.frozen_rate[i]
    jump_sizes(stream, schedule.law, upcoming.draws)
    copy(upcoming.draws.amount, upcoming.amount)


@block
def _is_unfinished(grid: Grid, clock: Record) -> bool:
    unfinished = 0
    for i in range(BLOCK):
        unfinished += clock.node[i] <= grid.steps
    return unfinished > 0


@block
def _simulate_without_jumps(stream: Stream, problem: Problem, lanes: Record) -> None:
    """Every lane has the same grid, so none needs a clock of its own."""
    grid, kind = problem.grid, problem.functional.kind
    spacing = grid.maturity / grid.steps
    fill(lanes.clock.duration, spacing)
    if grid.coupled:
        fill(lanes.first_duration, spacing)
        fill(lanes.second_duration, spacing)
        fill(lanes.coarse_duration, 2 * spacing)
    for step in range(grid.steps):
        if kind == DIGITAL:
            fill(lanes.clock.node, step + 2.0)
            fill(lanes.clock.jumps, 0.0)
        uniform_move(stream, grid, problem.skeleton, 0, step, lanes.move)
        _fine_step(stream, problem, lanes)
        if grid.coupled and step % 2 == 0:
            copy(lanes.move, lanes.first_move)
            if kind != NOTHING:
                copy(lanes.interior, lanes.held_interior)
        elif grid.coupled:
            for i in range(BLOCK):
                lanes.coarse_move[i] = lanes.first_move[i] + lanes.move[i]
            _coarse_step(problem, lanes)


@block
def _simulate(stream: Stream, problem: Problem, schedule: Schedule, lanes: Record, most_jumps: int) -> None:
    grid, clock, method, upcoming = problem.grid, lanes.clock, problem.jumps.method, schedule.upcoming
    with_halves = problem.functional.kind != NOTHING
    reset_clock(grid, clock)
    step = 0
    while _is_unfinished(grid, clock) if method == CUMULATIVE else step < grid.steps + most_jumps:
        step += 1
        if method == CUMULATIVE:
            _propose_by_intensity(stream, problem, schedule, lanes)
        elif method != CONSTANT:
            uniforms(stream, lanes.coin)
        tick(grid, clock, upcoming.time)
        due = 0 if method == CUMULATIVE else flagged_lanes(clock.jumps, upcoming.due)
        adapted_move(stream, grid, problem.skeleton, 0, clock, lanes.move)
        _fine_step(stream, problem, lanes)
        _jump(problem, lanes, upcoming, due, lanes.fine, clock.duration)
        if grid.coupled:
            _release_held(lanes, with_halves)
            _coarse_step(problem, lanes)
            _jump(problem, lanes, upcoming, due, lanes.coarse, lanes.coarse_duration)
            if with_halves:
                copy(lanes.interior, lanes.held_interior)
        pass_jumps(schedule, due)


@block
def _store(problem: Problem, path: Record, out: Array, row: int, index: int) -> None:
    kind = problem.functional.kind
    copy(path.total if kind == DIGITAL else path.price, out[row + TERMINAL, index])
    if kind != NOTHING:
        copy(path.spread if kind == DIGITAL else path.total, out[row + TOTAL, index])
    if problem.jumps.method != CONSTANT:
        for i in range(BLOCK):
            out[row + WEIGHT, index, i] = path.weight[i] * exp(path.log_weight[i])


@kernel
def milstein(stream: Stream, problem: Problem, schedule: Schedule, lanes: Record, out: Array) -> None:
    grid = problem.grid
    for index in range(out.shape[1]):
        start_paths(stream)
        most_jumps = 1 if problem.jumps.method == CUMULATIVE else draw_schedule(stream, schedule, index, grid.maturity)
        draw_skeleton(stream, grid, problem.skeleton)
        _restart(problem, lanes.fine)
        if grid.coupled:
            _restart(problem, lanes.coarse)
        if most_jumps:
            _simulate(stream, problem, schedule, lanes, most_jumps)
        else:
            _simulate_without_jumps(stream, problem, lanes)
        _store(problem, lanes.fine, out, 0, index)
        if grid.coupled:
            _store(problem, lanes.coarse, out, PATH_ROWS, index)
