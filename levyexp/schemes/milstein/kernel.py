"""Jump-adapted Milstein for a scalar equation: Xia and Giles, “Multilevel path simulation for jump-diffusion SDEs”.

The equation is dS = a dt + b dW + c dJ. The grid is the uniform one with the jump times added. A step of length k is

    S⁻ = S + a·k + b·ΔW + ½·b·b′·(ΔW² − k),   and then S' = S⁻ + c(S⁻)·ΔJ if it ends at a jump time.

The coarse grid has every second uniform node and all of the jump times, so a coarse step is one fine step or two. The
coarse path takes the sum of their increments, and the same jumps. `functionals` follows both paths between the nodes.
Here the jump rate is constant; `state_jumps` has the rates that depend on the price. `lanes` says what each row holds.
"""

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill, flagged_lanes
from levyexp.kernels.callback import call_back
from levyexp.kernels.jit import block, inline, kernel, lane
from levyexp.kernels.streams import Stream, start_paths
from levyexp.schemes.increments.brownian import adapted_move, draw_skeleton, uniform_move
from levyexp.schemes.increments.grid import TimeGrid, is_unfinished, reset_clock, tick
from levyexp.schemes.increments.jumps import Schedule, draw_schedule, pass_jumps, scale_due
from levyexp.schemes.milstein.functionals import (
    DIGITAL,
    TERMINAL_ONLY,
    follow_coarse_step,
    follow_fine_step,
    restart_paths,
    store_paths,
)
from levyexp.schemes.milstein.lanes import ONLY_MOTION, Setup
from levyexp.schemes.stepping.equation import GENERAL, LINEAR, CompiledEquation
from levyexp.schemes.stepping.monitoring import Monitor, end_stretch, stretch_grid


@lane
def milstein_step(price: float, a: float, b: float, b_prime: float, duration: float, move: float) -> float:
    return price + a * duration + b * (move + b_prime * (move**2 - duration) / 2)


@kernel
def milstein(stream: Stream, setup: Setup, schedule: Schedule, lanes: Record, monitor: Monitor, out: Array) -> None:
    """S⁻ = S + a·k + b·ΔW + ½·b·b′·(ΔW² − k), and then any jump: the jump-adapted Milstein scheme of Xia and Giles.

    The rows of `out` are those of `store_paths`.
    """
    for index in range(out.shape[1]):
        start_paths(stream)
        has_jumps = draw_schedule(stream, schedule, index, setup.grid.maturity) > 0
        restart_paths(setup, lanes)
        for stretch in range(len(monitor.stretches.ends)):
            grid = stretch_grid(setup.grid, monitor.stretches, stretch)
            draw_skeleton(stream, grid, setup.skeleton)
            if has_jumps:
                _walk_with_jumps(stream, setup, grid, schedule, lanes)
            else:
                _walk_without_jumps(stream, setup, grid, lanes)
            end_stretch(monitor, grid, stretch, index, lanes.fine.price, lanes.coarse.price)
        store_paths(setup, lanes, out, index)


@inline
def _walk_with_jumps(stream: Stream, setup: Setup, grid: TimeGrid, schedule: Schedule, lanes: Record) -> None:
    """Each lane has its own grid. One with fewer jumps than the most ends with steps of no length."""
    clock, upcoming = lanes.clock, schedule.upcoming
    reset_clock(grid, clock)
    while is_unfinished(grid, clock):
        tick(grid, clock, upcoming.time)
        jumping = flagged_lanes(clock.jumps, upcoming.due)
        adapted_move(stream, grid, setup.skeleton, ONLY_MOTION, clock, lanes.move)
        _step(setup, lanes.fine, clock.duration, lanes.move)
        follow_fine_step(stream, setup, grid, lanes)
        _jump(setup, upcoming, jumping, lanes.fine)
        if grid.coupled:
            release_held(setup, lanes)
            _step(setup, lanes.coarse, lanes.coarse_duration, lanes.coarse_move)
            follow_coarse_step(setup, grid, lanes)
            _jump(setup, upcoming, jumping, lanes.coarse)
            hold_interior(setup, lanes)
        pass_jumps(schedule, jumping)


@inline
def _walk_without_jumps(stream: Stream, setup: Setup, grid: TimeGrid, lanes: Record) -> None:
    """The same, but faster: all lanes share the uniform grid, and each coarse step is two fine ones."""
    clock, spacing = lanes.clock, grid.maturity / grid.steps
    fill(clock.duration, spacing)
    if grid.coupled:
        fill(lanes.first_duration, spacing)
        fill(lanes.second_duration, spacing)
        fill(lanes.coarse_duration, 2 * spacing)
    for step in range(grid.steps):
        if setup.functional.kind == DIGITAL:  # which finds the last step from the number of the next node
            fill(clock.node, step + 2.0)
            fill(clock.jumps, 0.0)
        uniform_move(stream, grid, setup.skeleton, ONLY_MOTION, step, lanes.move)
        _step(setup, lanes.fine, clock.duration, lanes.move)
        follow_fine_step(stream, setup, grid, lanes)
        if grid.coupled and step % 2 == 0:
            copy(lanes.move, lanes.first_move)
            hold_interior(setup, lanes)
        elif grid.coupled:
            for i in range(BLOCK):
                lanes.coarse_move[i] = lanes.first_move[i] + lanes.move[i]
            _step(setup, lanes.coarse, lanes.coarse_duration, lanes.coarse_move)
            follow_coarse_step(setup, grid, lanes)


@block
def release_held(setup: Setup, lanes: Record) -> None:
    """Sets the coarse step that goes with the fine step just taken.

    Where a coarse step ends here, it is the held fine step, if there is one, and the present one. Elsewhere it has no
    length and moves nothing, and the present step is held. So the lanes need no branch.
    """
    clock, held = lanes.clock, lanes.held
    if setup.functional.kind != TERMINAL_ONLY:
        for i in range(BLOCK):
            closes = clock.closes[i]
            lanes.first_duration[i], lanes.first_move[i] = closes * held.duration[i], closes * held.move[i]
            lanes.second_duration[i] = closes * clock.duration[i]
    for i in range(BLOCK):
        closes, duration, move = clock.closes[i], clock.duration[i], lanes.move[i]
        lanes.coarse_duration[i] = closes * (held.duration[i] + duration)
        lanes.coarse_move[i] = closes * (held.move[i] + move)
        held.duration[i], held.move[i] = (1 - closes) * duration, (1 - closes) * move


@block
def hold_interior(setup: Setup, lanes: Record) -> None:
    """Keeps this fine step's interior draw, in case it is the first half of a coarse step."""
    if setup.functional.kind != TERMINAL_ONLY:
        copy(lanes.interior, lanes.held.interior)


@inline
def _step(setup: Setup, path: Record, duration: Row, move: Row) -> None:
    """Moves the price from S to S⁻."""
    if setup.equation.form == GENERAL:
        _step_general(setup, path, duration, move)
    elif setup.functional.kind == TERMINAL_ONLY:
        _step_linear_price_only(setup.equation, path, duration, move)
    else:
        _step_linear(setup.equation, path, duration, move)


@block
def _step_general(setup: Setup, path: Record, duration: Row, move: Row) -> None:
    """With a user's coefficients. S, a and b are kept for the functional."""
    rows = setup.coefficients
    call_back(setup.equation.callback, setup.equation.parameters, path.time, path.price, rows)
    a, b, b_prime = rows[0], rows[1], rows[len(rows) - 1]
    for i in range(BLOCK):
        path.piece.start[i], path.drift[i], path.piece.volatility[i] = path.price[i], a[i], b[i]
        path.price[i] = milstein_step(path.price[i], a[i], b[i], b_prime[i], duration[i], move[i])
        path.time[i] += duration[i]


@block
def _step_linear(equation: CompiledEquation, path: Record, duration: Row, move: Row) -> None:
    """a = μ·S and b = σ·S. S, a and b are kept for the functional."""
    growth, sigma = equation.loadings[0, 0], equation.loadings[0, 1]
    for i in range(BLOCK):
        price = path.price[i]
        path.piece.start[i], path.drift[i], path.piece.volatility[i] = price, growth * price, sigma * price
        path.price[i] = milstein_step(price, growth * price, sigma * price, sigma, duration[i], move[i])


@block
def _step_linear_price_only(equation: CompiledEquation, path: Record, duration: Row, move: Row) -> None:
    """The same step in the fewest operations: S⁻ = S·(1 + (μ − σ²/2)·k + σ·ΔW + σ²/2·ΔW²)."""
    growth, sigma = equation.loadings[0, 0], equation.loadings[0, 1]
    on_time, on_square = growth - sigma**2 / 2, sigma**2 / 2
    for i in range(BLOCK):
        path.price[i] += path.price[i] * (on_time * duration[i] + move[i] * (sigma + on_square * move[i]))


@block
def _jump(setup: Setup, upcoming: Record, jumping: int, path: Record) -> None:
    """S' = S⁻ + c(S⁻)·ΔJ, in the lanes that `upcoming.due[:jumping]` lists. `amount` is ΔJ, and `mark` its source."""
    equation, rows = setup.equation, setup.coefficients
    if equation.form == LINEAR:
        scale_due(upcoming, jumping, path.price)
    elif jumping:
        call_back(equation.callback, equation.parameters, path.time, path.price, rows)
        for k in range(jumping):
            i = upcoming.due[k]
            source = int(upcoming.mark[i])
            path.price[i] += rows[2 + source, i] * upcoming.amount[i]
