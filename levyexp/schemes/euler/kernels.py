"""The regular and the jump-adapted Euler scheme, section 2.1 of Abdulle, Blumenthal and Buckwar."""

from levyexp.kernels.blocks import (
    BLOCK,
    Array,
    Record,
    copy,
    fill,
    flagged_lanes,
)
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.streams import Stream, start_paths
from levyexp.schemes.increments.brownian import adapted_move, draw_skeleton, uniform_move
from levyexp.schemes.increments.grid import Grid, reset_clock, tick
from levyexp.schemes.increments.schedule import Schedule, draw_schedule, pass_jumps, scale_due
from levyexp.schemes.stepping.equation import (
    GENERAL,
    NO_AVERAGE,
    PROPORTIONAL,
    Equation,
    Path,
    euler_step,
    restart,
    update_integrand,
)
from levyexp.schemes.stepping.euler_step import accumulate, advance, store_pair


@block
def _add_due(upcoming: Record, count: int, jumps: Array) -> None:
    """Adds the jump of each lane that is due to its source's row."""
    for k in range(count):
        i = upcoming.due[k]
        jumps[int(upcoming.mark[i]), i] += upcoming.amount[i]


@block
def _collect_jumps(schedule: Schedule, until: float, flags: Array, jumps: Array) -> None:
    """Sums the jumps that come by then."""
    upcoming, count = schedule.upcoming, 1
    for source in range(len(jumps)):
        fill(jumps[source], 0.0)
    while count:
        for i in range(BLOCK):
            flags[i] = until - upcoming.time[i]
        count = flagged_lanes(flags, upcoming.due)
        _add_due(upcoming, count, jumps)
        pass_jumps(schedule, count)


@kernel
def regular_euler(
    stream: Stream,
    equation: Equation,
    grid: Grid,
    schedule: Schedule,
    skeleton: Array,
    average: int,
    fine: Path,
    coarse: Path,
    clock: Record,
    out: Array,
) -> None:
    continuous, spacing = 1 + equation.brownians, grid.maturity / grid.steps
    for index in range(out.shape[1]):
        start_paths(stream)
        last = len(fine.noise) if draw_schedule(stream, schedule, index, grid.maturity) else continuous
        draw_skeleton(stream, grid, skeleton)
        restart(equation, fine, average)
        if grid.coupled:
            restart(equation, coarse, average)
        fill(fine.noise[0], spacing)
        for step in range(grid.steps):
            for column in range(1, continuous):
                uniform_move(stream, grid, skeleton, column - 1, step, fine.noise[column])
            if last > continuous:
                _collect_jumps(schedule, (step + 1) * spacing, clock.jumps, fine.noise[continuous:])
            advance(equation, fine, fine.noise, last, average)
            if grid.coupled:
                accumulate(fine, coarse, last, step % grid.refinement == 0)
                if (step + 1) % grid.refinement == 0:
                    advance(equation, coarse, coarse.noise, last, average)
        store_pair(grid, fine, coarse, average, out, index)


@block
def _release(clock: Record, fine: Path, coarse: Path, continuous: int, released: Array) -> None:
    """The coarse path holds the fine increments back until its own step ends."""
    for column in range(continuous):
        held, part, out = coarse.noise[column], fine.noise[column], released[column]
        for i in range(BLOCK):
            total = held[i] + part[i]
            out[i] = total * clock.closes[i]
            held[i] = total - out[i]


@block
def _advance_one_asset(equation: Equation, clock: Record, fine: Path, coarse: Path) -> None:
    """`advance`, `_release` and `advance` in one pass. The coarse path holds back its relative move."""
    growth, sigma = equation.loadings[0, 0], equation.loadings[0, 1]
    fine_price, coarse_price, brownian, held = fine.state[0], coarse.state[0], fine.noise[1], coarse.noise[1]
    for i in range(BLOCK):
        move = growth * clock.duration[i] + sigma * brownian[i]
        released = (held[i] + move) * clock.closes[i]
        fine_price[i] += fine_price[i] * move
        coarse_price[i] += coarse_price[i] * released
        held[i] = held[i] + move - released


@block
def _jump(equation: Equation, upcoming: Record, due: int, path: Path, average: int, clock: Record) -> None:
    """A jump acts on the value just before it, as in Remark 2.1."""
    if equation.kind == GENERAL:
        first = 1 + equation.brownians
        for column in range(first, len(path.noise)):
            fill(path.noise[column], 0.0)
        _add_due(upcoming, due, path.noise[first:])
        euler_step(equation, path, path.noise, first, len(path.noise))
    else:
        scale_due(upcoming, due, path.state[0])
    update_integrand(path, average, clock.duration, 0.0)


@kernel
def adapted_euler(
    stream: Stream,
    equation: Equation,
    grid: Grid,
    schedule: Schedule,
    skeleton: Array,
    average: int,
    fine: Path,
    coarse: Path,
    clock: Record,
    released: Array,
    out: Array,
) -> None:
    continuous = 1 + equation.brownians
    is_plain = equation.kind == PROPORTIONAL and continuous == 2 and average == NO_AVERAGE and grid.coupled
    for index in range(out.shape[1]):
        start_paths(stream)
        most_jumps = draw_schedule(stream, schedule, index, grid.maturity)
        draw_skeleton(stream, grid, skeleton)
        reset_clock(grid, clock)
        restart(equation, fine, average)
        if grid.coupled:
            restart(equation, coarse, average)
        for _ in range(grid.steps + most_jumps):
            tick(grid, clock, schedule.upcoming.time)
            for column in range(1, continuous):
                adapted_move(stream, grid, skeleton, column - 1, clock, fine.noise[column])
            if is_plain:
                _advance_one_asset(equation, clock, fine, coarse)
            else:
                copy(clock.duration, fine.noise[0])
                advance(equation, fine, fine.noise, continuous, average)
                if grid.coupled:
                    _release(clock, fine, coarse, continuous, released)
                    advance(equation, coarse, released, continuous, average)
            due = flagged_lanes(clock.jumps, schedule.upcoming.due)
            if due:
                _jump(equation, schedule.upcoming, due, fine, average, clock)
                if grid.coupled:
                    _jump(equation, schedule.upcoming, due, coarse, average, clock)
                pass_jumps(schedule, due)
        store_pair(grid, fine, coarse, average, out, index)
