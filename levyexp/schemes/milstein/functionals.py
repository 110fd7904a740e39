"""What a payoff reads of a Milstein path, followed step by step.

Each step is taken as a Brownian bridge of constant volatility from just after any jump at its start to just before any
at its end. So a jump across a barrier is seen at the start of the next piece. The slides of Xia and Giles name this
interpolation and draw its midpoint. Its formulas are those of any Brownian bridge: see `levyexp.kernels.bridge`.

    TERMINAL_ONLY  nothing
    INTEGRAL       ∫ S dt, for the arithmetic average
    LOG_INTEGRAL   ∫ log S dt, for the geometric one
    MAXIMUM        the maximum of direction·S
    SURVIVAL       the probability that the barrier was not reached
    CORRIDOR       the probability that neither of two barriers was
    DIGITAL        the normal law of S_T given all but the last fine increment, which smooths the payoff's step

Cash that is paid at a hit is taken to be paid in the middle of the step in which the hit is seen. On dates nothing is
followed here, as the nodes are all that count.
"""

import math

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill
from levyexp.kernels.bridge import bridge_maximum, bridge_mean, bridge_survival, corridor_images, corridor_term
from levyexp.kernels.jit import block, inline
from levyexp.kernels.streams import Stream, exponentials, normals, prefer_sobol
from levyexp.kernels.vecmath import exp
from levyexp.schemes.increments.grid import TimeGrid
from levyexp.schemes.milstein.lanes import Functional, Setup
from levyexp.schemes.stepping.monitoring import log_price

TERMINAL_ONLY, INTEGRAL, LOG_INTEGRAL, MAXIMUM, SURVIVAL, CORRIDOR, DIGITAL = range(7)
TERMINAL, FUNCTIONAL, CASH, PATH_ROWS = range(4)


@block
def follow_fine_step(stream: Stream, setup: Setup, grid: TimeGrid, lanes: Record) -> None:
    """After the fine path has taken a step."""
    functional, path, duration = setup.functional, lanes.fine, lanes.clock.duration
    if functional.kind == DIGITAL:
        _condition_last_step(grid, lanes.clock, path, duration, lanes.move, 0.0)
    elif functional.kind != TERMINAL_ONLY:
        _draw_interior(stream, functional, lanes.interior)
        _close_piece(functional, path)
        _add_piece(functional, path.piece, duration, lanes.interior, path.functional)
        _pay_at_hit(setup, path, duration)


@block
def follow_coarse_step(setup: Setup, grid: TimeGrid, lanes: Record) -> None:
    """After the coarse path has taken a step, of two halves (k₁, ΔW₁) and (k₂, ΔW₂), from S to E.

    This is Xia and Giles's midpoint construction. Given the fine increments, the coarse bridge passes through

        M = S + θ·(E − S) + b·(ΔW₁ − θ·(ΔW₁ + ΔW₂)),  with θ = k₁ / (k₁ + k₂).

    The bridges from S to M and from M to E then take the fine path's two interior draws. That keeps the two paths
    close, and leaves the coarse functional the mean that it has as the fine one of the coarser level.
    """
    functional, path, piece = setup.functional, lanes.coarse, lanes.coarse.piece
    if functional.kind == DIGITAL:
        _condition_last_step(grid, lanes.clock, path, lanes.coarse_duration, lanes.first_move, 1.0)
    elif functional.kind != TERMINAL_ONLY:
        _close_piece(functional, path)
        for i in range(BLOCK):
            theta = lanes.first_duration[i] / (lanes.coarse_duration[i] + 1e-300)
            off_line = piece.volatility[i] * (lanes.first_move[i] - theta * lanes.coarse_move[i])
            lanes.coarse_end[i] = piece.end[i]
            piece.end[i] = (1 - theta) * piece.start[i] + theta * piece.end[i] + off_line
        _add_piece(functional, piece, lanes.first_duration, lanes.held.interior, path.functional)
        for i in range(BLOCK):
            piece.start[i], piece.end[i] = piece.end[i], lanes.coarse_end[i]
        _add_piece(functional, piece, lanes.second_duration, lanes.interior, path.functional)
        _pay_at_hit(setup, path, lanes.coarse_duration)


@block
def _draw_interior(stream: Stream, functional: Functional, out: Row) -> None:
    """The one random number that says what a bridge did between its ends. A probability needs none."""
    if functional.kind == MAXIMUM:
        prefer_sobol(stream, 1)
        exponentials(stream, out)
    elif functional.kind in (INTEGRAL, LOG_INTEGRAL):
        prefer_sobol(stream, 1)
        normals(stream, 1.0, out)


@block
def _close_piece(functional: Functional, path: Record) -> None:
    """Ends the piece at the price. For LOG_INTEGRAL it becomes a piece of log S, whose volatility is b / S."""
    piece = path.piece
    if functional.kind != LOG_INTEGRAL:
        copy(path.price, piece.end)
        return
    for i in range(BLOCK):
        piece.volatility[i] = piece.volatility[i] / piece.start[i] if piece.start[i] > 1e-300 else 0.0
        piece.start[i], piece.end[i] = log_price(piece.start[i]), log_price(path.price[i])


@inline
def _add_piece(functional: Functional, piece: Record, duration: Row, interior: Row, total: Row) -> None:
    """A piece of no duration has equal ends. It adds nothing but that one price to what the path has reached."""
    if functional.kind == MAXIMUM:
        _add_maximum(functional.direction, piece, duration, interior, total)
    elif functional.kind == SURVIVAL:
        _add_survival(functional.direction, functional.barrier, piece, duration, total)
    elif functional.kind == CORRIDOR:
        _add_corridor(functional.floor, functional.barrier, piece, duration, total)
    else:
        _add_integral(piece, duration, interior, total)


@block
def _add_maximum(direction: float, piece: Record, duration: Row, exponential: Row, maximum: Row) -> None:
    for i in range(BLOCK):
        variance = piece.volatility[i] ** 2 * duration[i]
        peak = bridge_maximum(direction * piece.start[i], direction * piece.end[i], variance, exponential[i])
        maximum[i] = peak if peak > maximum[i] else maximum[i]


@block
def _add_survival(direction: float, barrier: float, piece: Record, duration: Row, survival: Row) -> None:
    for i in range(BLOCK):
        gap_at_start, gap_at_end = direction * (barrier - piece.start[i]), direction * (barrier - piece.end[i])
        survival[i] *= bridge_survival(gap_at_start, gap_at_end, piece.volatility[i] ** 2 * duration[i])


@block
def _add_corridor(lower: float, upper: float, piece: Record, duration: Row, survival: Row) -> None:
    width, images = upper - lower, 0.0
    for i in range(BLOCK):
        piece.variance[i], piece.staying[i] = piece.volatility[i] ** 2 * duration[i] + 1e-200, 0.0
        images = max(images, corridor_images(width, piece.variance[i]))
    for image in range(-int(images), int(images) + 1):
        for i in range(BLOCK):
            start, end = piece.start[i] - lower, piece.end[i] - lower
            piece.staying[i] += corridor_term(start, end, width, piece.variance[i], image)
    for i in range(BLOCK):
        survival[i] *= min(max(piece.staying[i], 0.0), 1.0)


@block
def _pay_at_hit(setup: Setup, path: Record, duration: Row) -> None:
    """A step of no length pays nothing yet, since the coarser level does not take it."""
    if setup.functional.pays_at_hit:
        for i in range(BLOCK):
            lost = path.unpaid[i] - path.functional[i] if duration[i] > 0 else 0.0
            path.cash[i] += lost * exp(setup.functional.rate * (path.time_left[i] - duration[i] / 2))
            path.unpaid[i] -= lost
            path.time_left[i] -= duration[i]


@block
def _add_integral(piece: Record, duration: Row, normal: Row, integral: Row) -> None:
    for i in range(BLOCK):
        variance = piece.volatility[i] ** 2 * duration[i]
        integral[i] += duration[i] * bridge_mean(piece.start[i], piece.end[i], variance, normal[i])


@block
def _condition_last_step(
    grid: TimeGrid, clock: Record, path: Record, duration: Row, first_move: Row, known: float
) -> None:
    """In the lanes that have just reached the maturity, takes the last step as an Euler step with ΔW left open.

    For the fine path, S_T is then normal with mean S + a·k and standard deviation |b|·√k. The coarse path knows its
    first half (`known` is 1), so it has the mean S + a·(k₁ + k₂) + b·ΔW₁ and the standard deviation |b|·√k₂.
    """
    for i in range(BLOCK):
        is_last = grid.is_last & (clock.node[i] == grid.steps + 1) & (clock.jumps[i] == 0)
        start, volatility = path.piece.start[i], path.piece.volatility[i]
        mean = start + path.drift[i] * duration[i] + known * volatility * first_move[i]
        path.last_mean[i] = mean if is_last else path.last_mean[i]
        path.last_std[i] = abs(volatility) * math.sqrt(clock.duration[i]) if is_last else path.last_std[i]
        # `state_jumps` next takes the jump rate at this price, which must not depend on the increment left open.
        path.price[i] = start if is_last else path.price[i]


@inline
def restart_paths(setup: Setup, lanes: Record) -> None:
    _restart(setup, lanes.fine)
    if setup.grid.coupled:
        _restart(setup, lanes.coarse)


@block
def _restart(setup: Setup, path: Record) -> None:
    fill(path.price, setup.equation.start[0])
    if setup.functional.kind != TERMINAL_ONLY:
        fill(path.functional, setup.functional.initial)
    if setup.functional.pays_at_hit:
        for i in range(BLOCK):
            path.cash[i], path.unpaid[i], path.time_left[i] = 0.0, 1.0, setup.grid.maturity
    if setup.equation.callback:
        fill(path.time, 0.0)


@inline
def store_paths(setup: Setup, lanes: Record, out: Array, index: int) -> None:
    """S_T, the functional and any cash at the hit: of the fine path and then, if coupled, of the coarse one.

    A digital has the mean and the standard deviation of S_T in the first two rows.
    """
    _store(setup.functional, lanes.fine, out, 0, index)
    if setup.grid.coupled:
        _store(setup.functional, lanes.coarse, out, PATH_ROWS, index)


@block
def _store(functional: Functional, path: Record, out: Array, row: int, index: int) -> None:
    if functional.kind == DIGITAL:
        copy(path.last_mean, out[row + TERMINAL, index])
        copy(path.last_std, out[row + FUNCTIONAL, index])
        return
    copy(path.price, out[row + TERMINAL, index])
    if functional.kind != TERMINAL_ONLY:
        copy(path.functional, out[row + FUNCTIONAL, index])
    if functional.pays_at_hit:
        copy(path.cash, out[row + CASH, index])
