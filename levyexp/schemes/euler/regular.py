"""The regular Euler scheme: a uniform grid, on which a step takes all of its jumps at once."""

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import Array, fill
from levyexp.kernels.jit import inline, kernel
from levyexp.kernels.streams import Source, Stream, start_paths
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.brownian import draw_skeleton, new_skeleton, uniform_move
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.increments.jumps import Schedule, draw_schedule, exact_law, new_schedule, sum_jumps
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.equation import CompiledEquation, compile_equation
from levyexp.schemes.stepping.euler_step import Path, accumulate, euler_step, restart, store_pair
from levyexp.schemes.stepping.sampler import SteppingSampler
from levyexp.schemes.stepping.watch import Watch, end_stretch, read_both, stretch_grid
from levyexp.schemes.timings import NANOSECONDS


@kernel
def regular_euler(
    stream: Stream,
    equation: CompiledEquation,
    grid: Grid,
    schedule: Schedule,
    skeleton: Array,
    fine: Path,
    coarse: Path,
    watch: Watch,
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
        for stretch in range(len(watch.stretches.ends)):
            part = stretch_grid(grid, watch.stretches, stretch)
            _walk(stream, equation, part, schedule, has_jumps, skeleton, fine, coarse, watch, index)
            end_stretch(watch, part, stretch, index, fine.state[0], coarse.state[0])
        store_pair(grid, fine, coarse, out, index)


@inline
def _walk(
    stream: Stream,
    equation: CompiledEquation,
    grid: Grid,
    schedule: Schedule,
    has_jumps: bool,
    skeleton: Array,
    fine: Path,
    coarse: Path,
    watch: Watch,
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
        if watch.at_nodes:
            fill(watch.time, time)
            read_both(watch, grid, index, fine.state[0], coarse.state[0])


class EulerSampler(SteppingSampler):
    def __init__(self, problem: Problem, refinement: int, base_steps: int) -> None:
        self.law = exact_law(problem.equation.sources)
        super().__init__(problem, compile_equation(problem.equation), self.law.rate, refinement, base_steps)

    @property
    def reads_nodes(self) -> bool:
        return self.problem.has_continuous_extremum

    def describe_levels(self) -> LevelInfo:
        return self.euler_levels(step_nanoseconds=NANOSECONDS["euler"])

    def noise(self, grid: Grid, count: int, source: Source) -> tuple[Schedule, Array]:
        return new_schedule(self.law, grid.maturity, count, source), new_skeleton(grid, self.equation.brownians, source)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        grid, paths = self.grid(level, coupled), self.new_paths(count, coupled)
        regular_euler(source.stream, self.equation, grid, *self.noise(grid, count, source), *paths)
        return self.summaries(paths, count)
