"""One Euler step of a fine and a coarse path."""

from levyexp.kernels.blocks import (
    BLOCK,
    Array,
)
from levyexp.kernels.jit import block
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.stepping.equation import (
    Equation,
    Path,
    euler_step,
    store,
    update_integrand,
)


@block
def advance(equation: Equation, path: Path, noise: Array, last: int, average: int) -> None:
    """One step on the first `last` rows of the noise, with the trapezoid rule for the average."""
    euler_step(equation, path, noise, 0, last)
    update_integrand(path, average, noise[0], 0.5)
    if equation.callback:
        for i in range(BLOCK):
            path.time[i] += noise[0, i]


@block
def accumulate(fine: Path, coarse: Path, last: int, is_first: bool) -> None:
    """A coarse step's increments are the sums of its fine steps'."""
    for column in range(last):
        total, part = coarse.noise[column], fine.noise[column]
        for i in range(BLOCK):
            total[i] = part[i] if is_first else total[i] + part[i]


@block
def store_pair(grid: Grid, fine: Path, coarse: Path, average: int, out: Array, index: int) -> None:
    store(fine, average, grid.maturity, out, 0, index)
    if grid.coupled:
        store(coarse, average, grid.maturity, out, len(fine.state) + 1, index)
