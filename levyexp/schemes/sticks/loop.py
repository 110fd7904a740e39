"""The loop over sticks, which every stick-breaking kernel runs.

With L_0 = T, stick k has the length ℓ_k = U_k·L_(k−1), and leaves the remainder L_k = L_(k−1) − ℓ_k. If ξ_k is an
increment of X over a time ℓ_k, then by equation (2) of González Cázares and Mijatović (2023)

    (X_T, sup X, the time of sup X) has the law of Σ_k (ξ_k, max(ξ_k, 0), ℓ_k·1{ξ_k > 0}).

The loop is given its `increments`, and a `rule`: a NamedTuple with the three methods that are declared below.
A kernel advances a block of BLOCK paths together. A lane is one of them, and a row has an entry for each.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill, record_type
from levyexp.kernels.jit import block, by_class, inline
from levyexp.kernels.streams import Stream, prefer_sobol, start_paths, uniforms
from levyexp.kernels.vecmath import log
from levyexp.payoffs.observables import Extremum, Observed
from levyexp.schemes.increments.interface import draw_increments, start_increments

# The three sums above, in that order, for direction·X.
SUMS = record_type("total rise rise_time")
TERMINAL, EXTREMUM, TIME = range(3)
PATH_ROWS = 3
NOTHING, STICK, REMAINDER = range(3)


class Span(NamedTuple):
    maturity: float
    direction: float
    """1 for the maximum of X. With −1 the sums are those of −X, whose maximum gives the minimum of X."""
    coupled: bool
    step: float
    """If not 0, each stick is a whole number of these steps."""
    horizon_rate: float
    """If not 0, a path ends at a random time up to the maturity, with a density in proportion to exp(−rate·t)."""


def stick_lanes(work: np.dtype, rows: str) -> np.dtype:
    """`left` is L_k and `length` is ℓ_k. Laid end to end from time 0, the sticks so far reach `end`, which is T − L_k.

    `horizon` is each path's T. `work` is the increments' record, and `rows` are the rule's own.
    """
    return record_type(f"horizon left length end {rows}", fine=SUMS, coarse=SUMS, work=work)


@by_class
def next_piece(rule: Any, pieces: int, span: Span, lanes: Record) -> Any:
    """What to draw an increment over after so many pieces: a STICK, the whole REMAINDER, or NOTHING more."""


@by_class
def add_piece(rule: Any, piece: int, span: Span, lanes: Record, index: int) -> None:
    """Adds the increment just drawn to the fine and the coarse sums."""


@by_class
def finish(rule: Any, stream: Stream, span: Span, lanes: Record) -> None:
    """Adds whatever the sums still lack."""


@inline
def follow_sticks(
    stream: Stream, increments: Any, rule: Any, span: Span, lanes: Record, out: Array, index: int
) -> None:
    """Draws block `index` of the paths. `out` gets three rows for the fine path and, if coupled, for the coarse."""
    start_paths(stream)
    _clear(lanes.fine)
    _clear(lanes.coarse)
    _draw_horizon(stream, span, lanes)
    start_increments(increments, stream, lanes.work)
    pieces = 0
    while True:
        piece = next_piece(rule, pieces, span, lanes)
        if piece == NOTHING or (span.step and not _has_time_left(lanes)):
            break
        _break_off(stream, piece, span, lanes)
        draw_increments(increments, stream, lanes.length, lanes.end, lanes.work)
        add_piece(rule, pieces, span, lanes, index)
        pieces += 1
    finish(rule, stream, span, lanes)
    _store(lanes.fine, span.direction, out, 0, index)
    if span.coupled:
        _store(lanes.coarse, span.direction, out, PATH_ROWS, index)


@block
def _draw_horizon(stream: Stream, span: Span, lanes: Record) -> None:
    fill(lanes.horizon, span.maturity)
    if span.horizon_rate:
        prefer_sobol(stream, 1)
        uniforms(stream, lanes.horizon)
        whole = math.expm1(-span.horizon_rate * span.maturity)
        for i in range(BLOCK):
            time = min(max(-log(1 + whole * lanes.horizon[i]) / span.horizon_rate, 0.0), span.maturity)
            lanes.horizon[i] = span.step * np.floor(time / span.step) if span.step else time
    copy(lanes.horizon, lanes.left)


@block
def _has_time_left(lanes: Record) -> bool:
    """Whether any lane has time left. The others meanwhile take sticks of no length."""
    count = 0
    for i in range(BLOCK):
        count += lanes.left[i] > 0
    return count > 0


@block
def _break_off(stream: Stream, piece: int, span: Span, lanes: Record) -> None:
    if piece == STICK:
        prefer_sobol(stream, 1)
        uniforms(stream, lanes.length)
    else:
        fill(lanes.length, 1.0)
    if span.step:
        for i in range(BLOCK):
            steps = np.floor(lanes.left[i] / span.step + 0.5)
            taken = np.ceil(steps * lanes.length[i])
            lanes.length[i], lanes.left[i] = taken * span.step, (steps - taken) * span.step
    else:
        for i in range(BLOCK):
            left, share = lanes.left[i], lanes.length[i]
            lanes.length[i], lanes.left[i] = left * share, left * (1 - share)
    for i in range(BLOCK):
        lanes.end[i] = lanes.horizon[i] - lanes.left[i]


@block
def add_to_sums(sums: Record, direction: float, length: Row, increment: Row) -> None:
    for i in range(BLOCK):
        move = direction * increment[i]
        sums.total[i] += move
        sums.rise[i] += move if move > 0 else 0.0
        sums.rise_time[i] += length[i] if move > 0 else 0.0


@block
def _clear(sums: Record) -> None:
    fill(sums.total, 0.0)
    fill(sums.rise, 0.0)
    fill(sums.rise_time, 0.0)


@block
def _store(sums: Record, direction: float, out: Array, row: int, index: int) -> None:
    for i in range(BLOCK):
        out[row + TERMINAL, index, i] = direction * sums.total[i]
        out[row + EXTREMUM, index, i] = direction * sums.rise[i]
        out[row + TIME, index, i] = sums.rise_time[i]


def path_rows(observed: Observed, rows: Array) -> dict[str, Array]:
    """A path's rows by their names in a summary: only those needed, as the levels suit nothing else."""
    given = {"log_terminal": rows[TERMINAL]}
    if extremum := observed.find(Extremum):
        given[f"log_{extremum.kind}"] = rows[EXTREMUM]
        if extremum.with_time:
            given["extremum_time"] = rows[TIME]
    return given
