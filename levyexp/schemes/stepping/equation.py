"""An equation as the kernels see it, and one Euler step of it.

The increments of a step are the rows of `noise`: the time, each Brownian motion, and each source of jumps.
"""

from typing import NamedTuple

import numpy as np

from levyexp.errors import InputError
from levyexp.kernels.blocks import BLOCK, Array, Row, fill, new_rows
from levyexp.kernels.callback import call_back, compile_callback, parameter_array
from levyexp.kernels.jit import block, lane
from levyexp.kernels.vecmath import exp, log
from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import SDE, UserModel

# Component j moves by (loadings[j] · noise): times itself, times 1, or times a factor from a callback. Or else a
# callback gives every coefficient.
PROPORTIONAL, ADDITIVE, DRIVEN, GENERAL = range(4)

NO_AVERAGE, ARITHMETIC, GEOMETRIC, OF_EXPONENTIAL = range(4)
AVERAGES = {None: NO_AVERAGE, "arithmetic": ARITHMETIC, "geometric": GEOMETRIC}
# Stands for the log of a price that is not positive. Its integral over any time makes the geometric average 0.
_LOG_OF_NOTHING = -1e100


class Equation(NamedTuple):
    kind: int
    start: Array
    brownians: int
    loadings: Array
    callback: int
    parameters: Array


def equation_of(model: Model, with_derivative: bool = False) -> Equation:
    start = np.array(model.spots)
    if isinstance(model, JumpDiffusion):
        volatility = model.volatility_matrix
        loadings = np.column_stack([model.growth_rates, volatility, np.ones((len(start), len(model.sources)))])
        return Equation(PROPORTIONAL, start, volatility.shape[1], np.ascontiguousarray(loadings), 0, np.empty(0))
    assert isinstance(model, SDE)
    loadings = np.zeros((len(start), 1 + model.brownians + len(model.sources)))
    return Equation(GENERAL, start, model.brownians, loadings, *user_callback(model, with_derivative))


def user_callback(model: UserModel, with_derivative: bool = False) -> tuple[int, Array]:
    """The address of the compiled coefficients, and the numeric parameters to call them with."""
    functions = [getattr(type(model), name) for name in model.coefficient_names(with_derivative)]
    values = {name: getattr(model, name) for name in type(model).model_fields}
    numeric = {name: value for name, value in values.items() if isinstance(value, int | float)}
    try:
        compiled = compile_callback(functions, tuple(numeric), len(model.spots))
    except Exception as error:  # Numba raises many kinds
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Failed in")]
        raise InputError(
            f"model {model.name}: Numba cannot compile its coefficients: {lines[0].strip()}. Use numbers, tuples, "
            "math or NumPy functions, and numeric parameters read as self.name"
        ) from None
    return compiled.address, parameter_array(list(numeric.values()), len(model.spots))


class Path(NamedTuple):
    """A block of paths of one equation."""

    state: Array
    noise: Array
    work: Array
    time: Row
    integrand: Row
    integral: Row


def new_path(equation: Equation) -> Path:
    components, columns = equation.loadings.shape
    rows = new_rows(components + columns + components * columns + 4)
    return Path(rows[:components], rows[components : components + columns], rows[components + columns : -3], *rows[-3:])


@lane
def log_price(price: float) -> float:
    return log(price) if price > 1e-300 else _LOG_OF_NOTHING


@block
def update_integrand(path: Path, average: int, duration: Row, share: float) -> None:
    """Moves to the first component's present value, and adds `share` of the duration times the sum of old and new."""
    value = path.work[0]
    if average == GEOMETRIC:
        for i in range(BLOCK):
            value[i] = log_price(path.state[0, i])
    elif average == OF_EXPONENTIAL:
        for i in range(BLOCK):
            value[i] = exp(path.state[0, i])
    elif average == ARITHMETIC:
        value = path.state[0]
    else:
        return
    for i in range(BLOCK):
        path.integral[i] += share * duration[i] * (path.integrand[i] + value[i])
        path.integrand[i] = value[i]


@block
def restart(equation: Equation, path: Path, average: int) -> None:
    for component in range(len(path.state)):
        fill(path.state[component], equation.start[component])
    for column in range(len(path.noise)):
        fill(path.noise[column], 0.0)
    fill(path.time, 0.0)
    update_integrand(path, average, path.time, 0.0)
    fill(path.integral, 0.0)


@block
def _apply(kind: int, move: Row, factor: Row, state: Row) -> None:
    if kind == PROPORTIONAL:
        for i in range(BLOCK):
            state[i] += state[i] * move[i]
    else:
        for i in range(BLOCK):
            state[i] += factor[i] * move[i] if kind == DRIVEN else move[i]


@block
def euler_step(equation: Equation, path: Path, noise: Array, first: int, last: int) -> None:
    """Applies rows `first` to `last` − 1 of the noise: equation (2.3)."""
    if equation.kind == GENERAL:
        _general_step(equation, path, noise, first, last)
        return
    if equation.kind == DRIVEN:
        call_back(equation.callback, equation.parameters, path.time, path.state, path.work[1:])
    for component in range(len(path.state)):
        state, loadings, move = path.state[component], equation.loadings[component], path.work[0]
        # The last two rows share a loop with the update, which is all of the work for one asset between jumps.
        left, right = noise[max(last - 2, first)], noise[last - 1]
        on_left, on_right = loadings[max(last - 2, first)] * (last - first > 1), loadings[last - 1]
        if last - first <= 2 and equation.kind == PROPORTIONAL:
            for i in range(BLOCK):
                state[i] += state[i] * (on_left * left[i] + on_right * right[i])
            continue
        for i in range(BLOCK):
            move[i] = on_left * left[i] + on_right * right[i]
        for column in range(first, last - 2):
            loading = loadings[column]
            if loading != 0:
                for i in range(BLOCK):
                    move[i] += loading * noise[column, i]
        _apply(equation.kind, move, path.work[1 + component], state)


@block
def _general_step(equation: Equation, path: Path, noise: Array, first: int, last: int) -> None:
    call_back(equation.callback, equation.parameters, path.time, path.state, path.work)
    components, brownians = len(path.state), equation.brownians
    for column in range(first, last):
        # The callback gives the drift, then the diffusion matrix by rows, then the jump matrix by rows.
        before, width = (0, 1) if column == 0 else (1, brownians)
        if column > brownians:
            before, width = 1 + brownians, len(noise) - 1 - brownians
        for component in range(components):
            state, coefficient = (
                path.state[component],
                path.work[components * before + component * width + column - before],
            )
            for i in range(BLOCK):
                state[i] += coefficient[i] * noise[column, i]


@lane
def average_of(integral: float, average: int, maturity: float) -> float:
    mean = integral / maturity
    return mean if average != GEOMETRIC else exp(mean) if mean > -700 else 0.0


@block
def store(path: Path, average: int, maturity: float, out: Array, row: int, index: int) -> None:
    """The components, then the average."""
    for component in range(len(path.state)):
        for i in range(BLOCK):
            out[row + component, index, i] = path.state[component, i]
    if average != NO_AVERAGE:
        for i in range(BLOCK):
            out[row + len(path.state), index, i] = average_of(path.integral[i], average, maturity)
