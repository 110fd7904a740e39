"""The nodes that a grid needs, because a user's coefficients jump in t or change within a short time.

A step reads the coefficients only at its start. So a dividend that is paid out during one day is missed by every level
with fewer than 365 steps, and their corrections do not show it. The coefficients are therefore scanned in t before any
sampling. Their jumps become nodes, and a stretch of time is halved until each of its grids sees what the scan sees.
"""

import dis
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from levyexp.errors import SamplingError
from levyexp.kernels.blocks import BLOCK, Array, Row, blocks_for, fill, new_rows
from levyexp.kernels.callback import call_back
from levyexp.kernels.jit import kernel
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.equation import CompiledEquation

DELAY = 1e-10
"""A node lies this share of the maturity after its jump, since a path's time is a sum of rounded steps."""
_MOST_NODES = 20_000
# So few jumps all become nodes. More are left alone if, like a fine staircase, the grids see them as a slope.
_FEW_JUMPS = 64
# The points of a scan: of the whole time, which is one in two minutes of a year; and at least, of a stretch.
_MOST_POINTS, _FEWEST_POINTS = 2**18, 2**10
_MOST_VALUES = 2**22
# A grid is judged from the 8 steps of the first level that may end a run, for as long as the scan is far finer.
_FEWEST_STEPS, _POINTS_IN_A_STEP = 8, 32
# Of the variation that a grid sees: what it may miss, on its fewest steps and at least.
_FIRST_MISS, _LEAST_MISS = 0.2, 0.05
# Of the maturity, or of a coefficient's integral over it.
_NEGLIGIBLE = 1e-7

Signals = Callable[[Array], Array]
"""For some times, a row of values of each number that varies with t."""


def added_nodes(problem: Problem, equation: CompiledEquation) -> Array:
    """The times between 0 and the maturity, in rising order. Raises `SamplingError` if there are too many."""
    if problem.coefficients is None or not any(map(_reads_time, problem.coefficients.functions)):
        return np.empty(0)
    rows = equation.loadings.size + 1
    nodes = _nodes(equation.callback, equation.parameters.tobytes(), tuple(equation.start), rows, problem.maturity)
    if len(nodes) > _MOST_NODES:
        raise SamplingError(
            f"model {problem.model.name}: its coefficients vary so fast with t that a grid would need over "
            f"{_MOST_NODES:,} nodes to follow them: average them over longer times"
        )
    return nodes


def _reads_time(coefficient: Any) -> bool:
    """Whether the function may use its argument t. Most do not, and need no scan."""
    code = getattr(coefficient, "__code__", None)
    if code is None or code.co_argcount != 3:
        return True
    operands = (each.argval for each in dis.get_instructions(code))
    return any(code.co_varnames[1] in (each if isinstance(each, tuple) else [each]) for each in operands)


@lru_cache(maxsize=64)
def _nodes(callback: int, parameters: bytes, start: tuple[float, ...], rows: int, maturity: float) -> Array:
    """The times here are shares of the maturity, up to the end."""
    signals = _varying(lambda times: _values(callback, parameters, start, rows, maturity * times))
    if not (count := len(signals(np.zeros(1)))):
        return np.empty(0)
    nodes, stretches, most = list[float](), [(0.0, 1.0)], min(_MOST_POINTS, _MOST_VALUES / count)
    while stretches and len(nodes) <= _MOST_NODES:
        begin, end = stretches.pop()
        points = 2 ** round(np.log2(max(most * (end - begin), _FEWEST_POINTS)))
        if end - begin > _NEGLIGIBLE and (cuts := _cuts(signals, begin, end, points)):
            nodes += cuts
            stretches += zip([begin, *cuts], [*cuts, end], strict=True)
    return maturity * np.sort(nodes)


def _values(callback: int, parameters: bytes, start: tuple[float, ...], rows: int, times: Array) -> Array:
    """A row for each number that the coefficients give: at the start, at half of it and at twice it. A failure is 0."""
    blocks, found = blocks_for(len(times)), []
    padded = np.resize(times, (blocks, BLOCK))
    for factor, for_zero in ((1.0, 0.0), (0.5, -1.0), (2.0, 1.0)):
        state, out = np.array([factor * value or for_zero for value in start]), np.empty((rows, blocks, BLOCK))
        own = np.frombuffer(parameters).copy()  # a failure at a made-up state is noted here, and not for the run
        _tabulate(callback, own, padded, state, new_rows(len(start)), new_rows(rows), out)
        found.append(out.reshape(rows, -1)[:, : len(times)])
    values = np.concatenate(found)
    return np.where(np.abs(values) < 1e100, values, 0.0)


@kernel
def _tabulate(
    callback: int, parameters: Array, times: Array, start: Row, state: Array, work: Array, out: Array
) -> None:
    for index in range(len(times)):
        for component in range(len(start)):
            fill(state[component], start[component])
        call_back(callback, parameters, times[index], state, work)
        for row in range(len(work)):
            for i in range(BLOCK):
                out[row, index, i] = work[row, i] if state[0, i] == start[0] else np.nan  # it raised


def _varying(values: Signals) -> Signals:
    """The rows that vary with t, each over its mean size; and their squares, since a diffusion acts through those."""
    first = values(np.zeros(1))
    varies, sizes = np.zeros(len(first), bool), np.zeros(len(first))
    parts = np.split(np.arange(_MOST_POINTS) / _MOST_POINTS, 64)
    for times in parts:
        part = values(times)
        varies |= (part != first).any(axis=1)
        sizes += np.abs(part).mean(axis=1) / len(parts)

    def signals(times: Array) -> Array:
        scaled = values(times)[varies] / sizes[varies, np.newaxis]
        return np.concatenate([scaled, scaled**2])

    return signals


def _cuts(signals: Signals, begin: float, end: float, points: int) -> list[float]:
    """Where to cut a stretch: at its jumps, or else in the middle; nowhere if its grids follow the coefficients."""
    times = np.linspace(begin, end - 2 * DELAY, points + 1)
    values = signals(times)
    jumps = [time + DELAY for time in _jumps(signals, times, values).tolist()]
    if 0 < len(jumps) <= _FEW_JUMPS or not _is_followed(values, end - begin):
        return jumps or [(begin + end) / 2]
    return []


def _jumps(signals: Signals, times: Array, values: Array) -> Array:
    """A change that stands out from its neighbours is bisected, and is a jump if it does not shrink on the way."""
    changes = np.abs(np.diff(values))
    padded = np.pad(changes, ((0, 0), (2, 2)))
    changes *= changes > 4 * np.maximum(padded[:, :-4], padded[:, 4:]) + _NEGLIGIBLE
    cells = np.flatnonzero(changes.any(axis=0))
    if not len(cells):
        return np.empty(0)
    rows: NDArray[np.intp] = changes[:, cells].argmax(axis=0)
    early, late, before, after = times[cells], times[cells + 1], values[rows, cells], values[rows, cells + 1]
    while (late - early).max() > DELAY / 100:
        middle = (early + late) / 2
        value = signals(middle)[rows, np.arange(len(cells))]
        is_earlier = np.abs(value - before) > np.abs(after - value)
        early, before = np.where(is_earlier, early, middle), np.where(is_earlier, before, value)
        late, after = np.where(is_earlier, middle, late), np.where(is_earlier, value, after)
    return late[np.abs(after - before) > changes[rows, cells] / 4]


def _is_followed(values: Array, length: float) -> bool:
    """Whether every grid of the stretch misses little of the coefficients' integrals, beside the variation it sees.

    On steps h, Euler's sum for ∫f dt errs by up to h/2·Σ|Δf|, which the corrections show. What the trapezoid rule
    still misses they cannot show. For a smooth f its share falls like h, and for an unseen pulse it is everything.
    """
    points, steps, allowed = values.shape[1] - 1, _FEWEST_STEPS, _FIRST_MISS
    integrals = _trapezoid_sums(values, length)
    while (stride := points // steps) >= _POINTS_IN_A_STEP:
        seen = values[:, ::stride]
        missed = np.abs(_trapezoid_sums(seen, length) - integrals[:, stride - 1 :: stride]).max(axis=1)
        if (missed > allowed * length / steps / 2 * np.abs(np.diff(seen)).sum(axis=1) + _NEGLIGIBLE).any():
            return False
        steps, allowed = 2 * steps, max(allowed / 1.4, _LEAST_MISS)
    return True


def _trapezoid_sums(values: Array, length: float) -> Array:
    """The integral of each row up to the end of each step."""
    return np.cumsum(values[:, 1:] + values[:, :-1], axis=1) * (length / (values.shape[1] - 1) / 2)
