"""The two Euler kernels, and their samplers.

The regular scheme has a uniform grid, on which a step takes all of its jumps at once. The jump-adapted scheme adds the
jump times to that grid.
"""

from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, flagged_lanes, new_record, new_rows
from levyexp.kernels.jit import block, inline, kernel
from levyexp.kernels.streams import Source, Stream, start_paths
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.brownian import adapted_move, draw_skeleton, new_skeleton, uniform_move
from levyexp.schemes.increments.grid import CLOCK, TimeGrid, is_unfinished, reset_clock, tick
from levyexp.schemes.increments.jumps import (
    Schedule,
    add_due,
    draw_schedule,
    exact_law,
    new_schedule,
    pass_jumps,
    scale_due,
    sum_jumps,
)
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.equation import LINEAR, CompiledEquation, compile_equation
from levyexp.schemes.stepping.euler_step import Path, accumulate, euler_step, general_jump, restart, store_pair
from levyexp.schemes.stepping.monitoring import NO_AVERAGE, Monitor, end_stretch, move_average, read_both, stretch_grid
from levyexp.schemes.stepping.sampler import SteppingSampler
from levyexp.schemes.timings import NANOSECONDS


@kernel
def regular_euler(
    stream: Stream,
    equation: CompiledEquation,
    grid: TimeGrid,
    schedule: Schedule,
    skeleton: Array,
    fine: Path,
    coarse: Path,
    monitor: Monitor,
    out: Array,
) -> None:
    """X' = X + a·h + b·ΔW + c·ΔJ on the grid of spacing h: (2.2) and (2.3) of Abdulle, Blumenthal and Buckwar.

    A coarse step takes the sums of its fine steps' increments. The rows of `out` are those of `store_pair`.
    """
    for index in range(out.shape[1]):
        start_paths(stream)
        has_jumps = draw_schedule(stream, schedule, index, grid.maturity) > 0
        restart(equation, fine)
        if grid.coupled:
            restart(equation, coarse)
        for stretch in range(len(monitor.stretches.ends)):
            part = stretch_grid(grid, monitor.stretches, stretch)
            _walk_uniform_grid(stream, equation, part, schedule, has_jumps, skeleton, fine, coarse, monitor, index)
            end_stretch(monitor, part, stretch, index, fine.state[0], coarse.state[0])
        store_pair(grid, fine, coarse, out, index)


@inline
def _walk_uniform_grid(
    stream: Stream,
    equation: CompiledEquation,
    grid: TimeGrid,
    schedule: Schedule,
    has_jumps: bool,
    skeleton: Array,
    fine: Path,
    coarse: Path,
    monitor: Monitor,
    index: int,
) -> None:
    continuous, spacing = 1 + equation.brownians, grid.maturity / grid.steps
    rows = len(fine.noise) if has_jumps else continuous
    noise, coarse_noise = fine.noise[:rows], coarse.noise[:rows]
    draw_skeleton(stream, grid, skeleton)
    fill(noise[0], spacing)
    for step in range(grid.steps):
        time = grid.start + (step + 1) * spacing
        for motion in range(equation.brownians):
            uniform_move(stream, grid, skeleton, motion, step, noise[1 + motion])
        if has_jumps:
            sum_jumps(schedule, time, noise[continuous:])
        euler_step(equation, fine, noise)
        if grid.coupled:
            accumulate(noise, coarse_noise, step % grid.refinement == 0)
            if (step + 1) % grid.refinement == 0:
                euler_step(equation, coarse, coarse_noise)
        if monitor.at_nodes:
            fill(monitor.time, time)
            read_both(monitor, grid, index, fine.state[0], coarse.state[0])


class EulerSampler(SteppingSampler):
    step_nanoseconds = NANOSECONDS["euler"]

    def __init__(self, problem: Problem, refinement: int, base_steps: int) -> None:
        self.law = exact_law(problem.equation.sources)
        super().__init__(problem, compile_equation(problem.equation), self.law.rate, refinement, base_steps)

    @property
    def reads_nodes(self) -> bool:
        return self.problem.has_continuous_extremum

    def noise(self, grid: TimeGrid, count: int, source: Source) -> tuple[Schedule, Array]:
        return new_schedule(self.law, grid.maturity, count, source), new_skeleton(grid, self.equation.brownians, source)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        grid, paths = self.grid(level, coupled), self.new_paths(count, coupled)
        regular_euler(source.stream, self.equation, grid, *self.noise(grid, count, source), *paths)
        return self.summaries(paths, count)


@kernel
def adapted_euler(
    stream: Stream,
    equation: CompiledEquation,
    grid: TimeGrid,
    schedule: Schedule,
    skeleton: Array,
    clock: Record,
    released: Array,
    fine: Path,
    coarse: Path,
    monitor: Monitor,
    out: Array,
) -> None:
    """X⁻ = X + a·h + b·ΔW up to the next node, and X' = X⁻ + c(t, X⁻)·ΔJ if that is a jump time.

    This is (2.3) on the grid (2.4) of Abdulle, Blumenthal and Buckwar. Both paths have every jump time as a node. Lanes
    differ in when their coarse steps end, so the coarse path steps whenever the fine one does: with the increments
    that it has held back if its own step ends there, and with 0 if not. The rows of `out` are those of `store_pair`.
    """
    is_plain = equation.form == LINEAR and len(fine.state) == 1 and fine.average.kind == NO_AVERAGE and grid.coupled
    is_plain = is_plain and not monitor.seen.size
    for index in range(out.shape[1]):
        start_paths(stream)
        most_jumps = draw_schedule(stream, schedule, index, grid.maturity)
        restart(equation, fine)
        if grid.coupled:
            restart(equation, coarse)
        for stretch in range(len(monitor.stretches.ends)):
            part = stretch_grid(grid, monitor.stretches, stretch)
            draw_skeleton(stream, part, skeleton)
            reset_clock(part, clock)
            if is_plain:
                _walk_one_asset(stream, equation.loadings[0], part, schedule, most_jumps, skeleton, clock, fine, coarse)
            else:
                _walk(stream, equation, part, schedule, skeleton, clock, released, fine, coarse, monitor, index)
            end_stretch(monitor, part, stretch, index, fine.state[0], coarse.state[0])
        store_pair(grid, fine, coarse, out, index)


@inline
def _walk(
    stream: Stream,
    equation: CompiledEquation,
    grid: TimeGrid,
    schedule: Schedule,
    skeleton: Array,
    clock: Record,
    released: Array,
    fine: Path,
    coarse: Path,
    monitor: Monitor,
    index: int,
) -> None:
    noise, held = fine.noise[: 1 + equation.brownians], coarse.noise[: 1 + equation.brownians]
    while is_unfinished(grid, clock):
        tick(grid, clock, schedule.upcoming.time)
        copy(clock.duration, noise[0])
        for motion in range(equation.brownians):
            adapted_move(stream, grid, skeleton, motion, clock, noise[1 + motion])
        euler_step(equation, fine, noise)
        if grid.coupled:
            _release(clock, noise, held, released)
            euler_step(equation, coarse, released)
        if monitor.at_nodes:
            copy(clock.now, monitor.time)
            read_both(monitor, grid, index, fine.state[0], coarse.state[0])
        due = flagged_lanes(clock.jumps, schedule.upcoming.due)
        if due:
            _jump(equation, schedule.upcoming, due, fine)
            if grid.coupled:
                _jump(equation, schedule.upcoming, due, coarse)
            pass_jumps(schedule, due)
            if monitor.at_nodes:
                read_both(monitor, grid, index, fine.state[0], coarse.state[0])


@inline
def _walk_one_asset(
    stream: Stream,
    loadings: Array,
    grid: TimeGrid,
    schedule: Schedule,
    most_jumps: int,
    skeleton: Array,
    clock: Record,
    fine: Path,
    coarse: Path,
) -> None:
    """The same in one pass, for a coupled pair of one terminal price. The coarse path holds back its return."""
    growth, sigma, upcoming = loadings[0], loadings[1], schedule.upcoming
    fine_price, coarse_price, brownian, held = fine.state[0], coarse.state[0], fine.noise[0], coarse.noise[0]
    for _ in range(grid.steps + most_jumps):
        tick(grid, clock, upcoming.time)
        adapted_move(stream, grid, skeleton, 0, clock, brownian)
        for i in range(BLOCK):
            move = growth * clock.duration[i] + sigma * brownian[i]
            released = (held[i] + move) * clock.closes[i]
            fine_price[i] += fine_price[i] * move
            coarse_price[i] += coarse_price[i] * released
            held[i] = held[i] + move - released
        due = flagged_lanes(clock.jumps, upcoming.due)
        if due:
            scale_due(upcoming, due, fine_price)
            scale_due(upcoming, due, coarse_price)
            pass_jumps(schedule, due)


@block
def _release(clock: Record, noise: Array, held: Array, released: Array) -> None:
    """Adds the fine increments to those held, and releases the sums where the coarse step ends."""
    for row in range(len(noise)):
        kept, part, out = held[row], noise[row], released[row]
        for i in range(BLOCK):
            total = kept[i] + part[i]
            out[i] = total * clock.closes[i]
            kept[i] = total - out[i]


@block
def _jump(equation: CompiledEquation, upcoming: Record, due: int, path: Path) -> None:
    """A jump acts on the value just before it, as in Remark 2.1."""
    if equation.form == LINEAR:
        scale_due(upcoming, due, path.state[0])
    else:
        jumps = path.noise[1 + equation.brownians :]
        for source in range(len(jumps)):
            fill(jumps[source], 0.0)
        add_due(upcoming, due, jumps)
        general_jump(equation, path, jumps)
    move_average(path.average, path.state[0])


class AdaptedEulerSampler(EulerSampler):
    step_nanoseconds = NANOSECONDS["jump_adapted_euler"]
    steps_to_jumps = True

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        if self.law.rate == 0:  # the same scheme, on a faster kernel
            return super().paths(level, count, source, coupled)
        grid, paths = self.grid(level, coupled), self.new_paths(count, coupled)
        work = new_record(CLOCK), new_rows(1 + self.equation.brownians)
        adapted_euler(source.stream, self.equation, grid, *self.noise(grid, count, source), *work, *paths)
        return self.summaries(paths, count)
