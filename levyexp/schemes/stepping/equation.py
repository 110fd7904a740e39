"""An equation in the form that the kernels read.

Every equation is dX_j = Σ_k C_jk(t, X) dN_k, for a vector of noises N. Its rows are the time, each Brownian motion, and
each kind of jump, in that order. There are four forms of the coefficients C:

    LINEAR    C_jk = loadings_jk·X_j         a built-in jump diffusion
    GENERAL   C is the user's                an `SDE`: its drift, diffusion and jump, side by side
    DRIVEN    C_jk = loadings_jk·c_j(t, X)   a `LevySDE`, whose driver is Σ_k loadings_jk·N_k
    ADDITIVE  C_jk = loadings_jk             the log price of a Lévy model
"""

from typing import NamedTuple

import numpy as np

from levyexp.errors import InputError
from levyexp.kernels.blocks import Array
from levyexp.kernels.callback import compile_callback, parameter_array
from levyexp.models.coefficients import Coefficients
from levyexp.models.views import DrivenEquation, Equation
from levyexp.schemes.increments.brownian import Diffusion

LINEAR, GENERAL, DRIVEN, ADDITIVE = range(4)


class CompiledEquation(NamedTuple):
    form: int
    start: Array
    brownians: int
    loadings: Array
    """A row for each component and a column for each noise. Under GENERAL only its shape is read."""
    callback: int = 0
    """The address of the user's compiled coefficients, for `call_back`; 0 if there are none."""
    parameters: Array = np.empty(0)
    """What to call them with."""


def compile_equation(equation: Equation, with_derivative: bool = False) -> CompiledEquation:
    """The callback gives the drift, the diffusion matrix by rows, the jump matrix by rows, and then any derivative."""
    start, brownians, sources = np.array(equation.start), equation.brownians, len(equation.sources)
    if user := equation.coefficients:
        callback = _compile_callback(user if with_derivative else user.without("diffusion_derivative"), len(start))
        return CompiledEquation(GENERAL, start, brownians, np.zeros((len(start), 1 + brownians + sources)), *callback)
    assert equation.linear is not None
    loadings = np.column_stack([equation.linear.growth, equation.linear.volatility, np.ones((len(start), sources))])
    return CompiledEquation(LINEAR, start, brownians, np.ascontiguousarray(loadings))


def compile_driven(equation: DrivenEquation, jump_rows: int) -> CompiledEquation:
    """Its driver has no drift or Gaussian part until `with_diffusion` gives it one."""
    start = np.array(equation.start)
    loadings = np.tile([0.0, 0.0, *[1.0] * jump_rows], (len(start), 1))
    if equation.coefficients:
        return CompiledEquation(DRIVEN, start, 1, loadings, *_compile_callback(equation.coefficients, len(start)))
    return CompiledEquation(ADDITIVE, start, 1, loadings)


def with_diffusion(equation: CompiledEquation, diffusion: Diffusion) -> CompiledEquation:
    loadings = equation.loadings.copy()
    loadings[:, 0], loadings[:, 1] = diffusion.drift, diffusion.sigma
    return equation._replace(loadings=loadings)


def _compile_callback(coefficients: Coefficients, components: int) -> tuple[int, Array]:
    parameters = coefficients.parameters
    try:
        compiled = compile_callback(coefficients.functions, tuple(parameters), components)
    except Exception as error:  # Numba raises many kinds
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Failed in")]
        raise InputError(
            f"model {coefficients.model.name}: Numba cannot compile its coefficients: {lines[0].strip()}. Use numbers, "
            "tuples, math or NumPy functions, and numeric parameters read as self.name"
        ) from None
    return compiled.address, parameter_array(list(parameters.values()), components)
