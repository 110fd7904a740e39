"""One Euler step: X' = X + a(t, X)·h + b(t, X)·ΔW + c(t, X)·ΔJ, equation (2.3) of Abdulle, Blumenthal and Buckwar.

In the terms of `equation` that is X'_j = X_j + Σ_k C_jk·ΔN_k. An array of `noise` has the rows ΔN_k, of which the first
is h. It may stop short of the jumps, and the step then leaves them out.
"""

from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Array, Row, copy, fill, new_row_groups
from levyexp.kernels.callback import call_back
from levyexp.kernels.jit import block, inline
from levyexp.schemes.increments.grid import TimeGrid
from levyexp.schemes.stepping.equation import DRIVEN, GENERAL, LINEAR, CompiledEquation
from levyexp.schemes.stepping.monitoring import TimeAverage, extend_average, move_average, store_average


class Path(NamedTuple):
    """A block of paths of one equation."""

    state: Array
    """A row for each component."""
    time: Row
    noise: Array
    """Room for the increments of a step."""
    coefficients: Array
    """Room for what a user's callback gives."""
    move: Row
    average: TimeAverage


def new_path(equation: CompiledEquation, average: int) -> Path:
    components, noises = equation.loadings.shape
    state, noise, coefficients, single = new_row_groups(components, noises, components * noises, 5)
    return Path(state, single[0], noise, coefficients, single[1], TimeAverage(average, single[2], single[3], single[4]))


@block
def restart(equation: CompiledEquation, path: Path) -> None:
    for component in range(len(path.state)):
        fill(path.state[component], equation.start[component])
    for row in range(len(path.noise)):
        fill(path.noise[row], 0.0)
    fill(path.time, 0.0)
    move_average(path.average, path.state[0])
    fill(path.average.integral, 0.0)


@inline
def euler_step(equation: CompiledEquation, path: Path, noise: Array) -> None:
    if equation.form == LINEAR:
        _linear_step(equation, path, noise)
    elif equation.form == GENERAL:
        _general_step(equation, path, noise)
    elif equation.form == DRIVEN:
        _driven_step(equation, path, noise)
    else:
        _additive_step(equation, path, noise)
    extend_average(path.average, path.state[0], noise[0])
    if equation.callback:  # only a user's coefficients read the time
        for i in range(BLOCK):
            path.time[i] += noise[0, i]


@block
def _linear_step(equation: CompiledEquation, path: Path, noise: Array) -> None:
    """X'_j = X_j·(1 + Σ_k loadings_jk·ΔN_k)."""
    if len(path.state) == 1 and len(noise) == 2:  # one asset between jumps, in a single pass
        price, growth, sigma = path.state[0], equation.loadings[0, 0], equation.loadings[0, 1]
        for i in range(BLOCK):
            price[i] += price[i] * (growth * noise[0, i] + sigma * noise[1, i])
        return
    for component in range(len(path.state)):
        price = path.state[component]
        _combine(equation.loadings[component], noise, path.move)
        for i in range(BLOCK):
            price[i] += price[i] * path.move[i]


@block
def _general_step(equation: CompiledEquation, path: Path, noise: Array) -> None:
    """X' = X + a·h + b·ΔW + c·ΔJ, with the matrices of the callback."""
    components, continuous = len(path.state), 1 + equation.brownians
    call_back(equation.callback, equation.parameters, path.time, path.state, path.coefficients)
    _add_product(path.coefficients, noise[:1], path.state)
    _add_product(path.coefficients[components:], noise[1:continuous], path.state)
    _add_product(path.coefficients[components * continuous :], noise[continuous:], path.state)


@block
def general_jump(equation: CompiledEquation, path: Path, jumps: Array) -> None:
    """X' = X + c·ΔJ alone, for a row of `jumps` from each source."""
    call_back(equation.callback, equation.parameters, path.time, path.state, path.coefficients)
    _add_product(path.coefficients[len(path.state) * (1 + equation.brownians) :], jumps, path.state)


@block
def _driven_step(equation: CompiledEquation, path: Path, noise: Array) -> None:
    """X'_j = X_j + c_j(t, X)·ΔZ."""
    call_back(equation.callback, equation.parameters, path.time, path.state, path.coefficients)
    _combine(equation.loadings[0], noise, path.move)
    for component in range(len(path.state)):
        state, coefficient = path.state[component], path.coefficients[component]
        for i in range(BLOCK):
            state[i] += coefficient[i] * path.move[i]


@block
def _additive_step(equation: CompiledEquation, path: Path, noise: Array) -> None:
    """X' = X + ΔZ."""
    state = path.state[0]
    _combine(equation.loadings[0], noise, path.move)
    for i in range(BLOCK):
        state[i] += path.move[i]


@block
def _combine(loadings: Array, noise: Array, out: Row) -> None:
    """out = Σ_k loadings_k·noise_k. There are always the time and one Brownian motion."""
    on_time, on_brownian = loadings[0], loadings[1]
    for i in range(BLOCK):
        out[i] = on_time * noise[0, i] + on_brownian * noise[1, i]
    for row in range(2, len(noise)):
        loading = loadings[row]
        if loading != 0:  # half of a Cholesky factor is 0
            for i in range(BLOCK):
                out[i] += loading * noise[row, i]


@block
def _add_product(matrix: Array, vector: Array, state: Array) -> None:
    """state += matrix·vector in each lane. The matrix's entries are the first rows of `matrix`, in row-major order."""
    for column in range(len(vector)):
        for component in range(len(state)):
            total, entry = state[component], matrix[component * len(vector) + column]
            for i in range(BLOCK):
                total[i] += entry[i] * vector[column, i]


@block
def accumulate(fine_noise: Array, coarse_noise: Array, is_first: bool) -> None:
    """A coarse step's increments are the sums of its fine steps'."""
    for row in range(len(fine_noise)):
        total, part = coarse_noise[row], fine_noise[row]
        for i in range(BLOCK):
            total[i] = part[i] if is_first else total[i] + part[i]


@inline
def store_pair(grid: TimeGrid, fine: Path, coarse: Path, out: Array, index: int) -> None:
    """A row for each component and one for the average: of the fine path and then, if coupled, of the coarse one."""
    _store(fine, grid.maturity, out, 0, index)
    if grid.coupled:
        _store(coarse, grid.maturity, out, len(fine.state) + 1, index)


@block
def _store(path: Path, maturity: float, out: Array, row: int, index: int) -> None:
    for component in range(len(path.state)):
        copy(path.state[component], out[row + component, index])
    store_average(path.average, maturity, out[row + len(path.state), index])
