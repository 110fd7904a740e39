"""The jump-adapted Euler scheme: the uniform grid with the jump times added."""

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, flagged_lanes, new_record, new_rows
from levyexp.kernels.jit import block, inline, kernel
from levyexp.kernels.streams import Source, Stream, start_paths
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.euler.regular import EulerSampler
from levyexp.schemes.increments.brownian import adapted_move, draw_skeleton
from levyexp.schemes.increments.grid import CLOCK, Grid, is_unfinished, reset_clock, tick
from levyexp.schemes.increments.jumps import Schedule, add_due, draw_schedule, pass_jumps, scale_due
from levyexp.schemes.stepping.average import NO_AVERAGE, move_average
from levyexp.schemes.stepping.equation import LINEAR, CompiledEquation
from levyexp.schemes.stepping.euler_step import Path, euler_step, general_jump, restart, store_pair
from levyexp.schemes.stepping.watch import Watch, end_stretch, read_both, stretch_grid
from levyexp.schemes.timings import NANOSECONDS


@kernel
def adapted_euler(
    stream: Stream,
    equation: CompiledEquation,
    grid: Grid,
    schedule: Schedule,
    skeleton: Array,
    clock: Record,
    released: Array,
    fine: Path,
    coarse: Path,
    watch: Watch,
    out: Array,
) -> None:
    """X⁻ = X + a·h + b·ΔW up to the next node, and X' = X⁻ + c(t, X⁻)·ΔJ if that is a jump time.

    This is (2.3) on the grid (2.4) of Abdulle, Blumenthal and Buckwar. Both paths have every jump time as a node. Lanes
    differ in when their coarse steps end, so the coarse path steps whenever the fine one does: with the increments
    that it has held back if its own step ends there, and with 0 if not. The rows of `out` are those of `store_pair`.
    """
    is_plain = equation.form == LINEAR and len(fine.state) == 1 and fine.average.kind == NO_AVERAGE and grid.coupled
    is_plain = is_plain and not watch.seen.size
    for index in range(out.shape[1]):
        start_paths(stream)
        most_jumps = draw_schedule(stream, schedule, index, grid.maturity)
        restart(equation, fine)
        if grid.coupled:
            restart(equation, coarse)
        for stretch in range(len(watch.stretches.ends)):
            part = stretch_grid(grid, watch.stretches, stretch)
            draw_skeleton(stream, part, skeleton)
            reset_clock(part, clock)
            if is_plain:
                _walk_one_asset(stream, equation.loadings[0], part, schedule, most_jumps, skeleton, clock, fine, coarse)
            else:
                _walk(stream, equation, part, schedule, skeleton, clock, released, fine, coarse, watch, index)
            end_stretch(watch, part, stretch, index, fine.state[0], coarse.state[0])
        store_pair(grid, fine, coarse, out, index)


@inline
def _walk(
    stream: Stream,
    equation: CompiledEquation,
    grid: Grid,
    schedule: Schedule,
    skeleton: Array,
    clock: Record,
    released: Array,
    fine: Path,
    coarse: Path,
    watch: Watch,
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
        if watch.at_nodes:
            copy(clock.now, watch.time)
            read_both(watch, grid, index, fine.state[0], coarse.state[0])
        due = flagged_lanes(clock.jumps, schedule.upcoming.due)
        if due:
            _jump(equation, schedule.upcoming, due, fine)
            if grid.coupled:
                _jump(equation, schedule.upcoming, due, coarse)
            pass_jumps(schedule, due)
            if watch.at_nodes:
                read_both(watch, grid, index, fine.state[0], coarse.state[0])


@inline
def _walk_one_asset(
    stream: Stream,
    loadings: Array,
    grid: Grid,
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
    def describe_levels(self) -> LevelInfo:
        return self.euler_levels(step_nanoseconds=NANOSECONDS["jump_adapted_euler"], jump_nodes=self.expected_jumps)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        if self.law.rate == 0:  # the same scheme, on a faster kernel
            return super().paths(level, count, source, coupled)
        grid, paths = self.grid(level, coupled), self.new_paths(count, coupled)
        work = new_record(CLOCK), new_rows(1 + self.equation.brownians)
        adapted_euler(source.stream, self.equation, grid, *self.noise(grid, count, source), *work, *paths)
        return self.summaries(paths, count)
