"""The loop over sticks, which every stick-breaking kernel runs.

With L_0 = T, stick k has the length ℓ_k = U_k·L_(k−1), and leaves the remainder L_k = L_(k−1) − ℓ_k. If ξ_k is an
increment of X over a time ℓ_k, then by equation (2) of González Cázares and Mijatović (2023)

    (X_T, sup X, the time of sup X) has the law of Σ_k (ξ_k, max(ξ_k, 0), ℓ_k·1{ξ_k > 0}).

The loop is given its `increments`, and a `rule`: a NamedTuple with the three methods that are declared below.
A kernel advances a block of BLOCK paths together. A lane is one of them, and a row has an entry for each.
"""

from typing import Any, NamedTuple

import numpy as np

from levyexp.kernels.blocks import (
    BLOCK,
    Array,
    Record,
    Row,
    copy,
    fill,
    record_type,
)
from levyexp.kernels.jit import block, by_class
from levyexp.kernels.streams import Stream, prefer_sobol, start_paths, uniforms
from levyexp.payoffs.summary import Needs
from levyexp.schemes.increments.interface import draw_increments, start_increments

# The three sums above, in that order, for direction·X.
SUMS = record_type("total rise rise_time")
TERMINAL, EXTREMUM, TIME = range(3)
PATH_ROWS = 3


class Span(NamedTuple):
    maturity: float
    direction: float
    """1 for the maximum of X. With −1 the sums are those of −X, whose maximum gives the minimum of X."""
    coupled: bool


def stick_lanes(work: np.dtype, rows: str) -> np.dtype:
    """`left` is L_k and `length` is ℓ_k. Laid end to end from time 0, the sticks so far reach `end`, which is T − L_k.

    `work` is the increments' record, and `rows` are the rule's own.
    """
    return record_type(f"left length end {rows}", fine=SUMS, coarse=SUMS, work=work)


@by_class
def wants_stick(rule: Any, sticks: int, span: Span, lanes: Record) -> Any:
    """Whether to break another stick after so many."""


@by_class
def add_stick(rule: Any, stick: int, span: Span, lanes: Record, index: int) -> None:
    """Adds the stick just drawn to the fine and the coarse sums."""


@by_class
def add_remainder(rule: Any, stream: Stream, increments: Any, span: Span, lanes: Record, index: int) -> None:
    """Adds what stands in for all the sticks that were not broken."""


@block
def follow_sticks(
    stream: Stream, increments: Any, rule: Any, span: Span, lanes: Record, out: Array, index: int
) -> None:
    """Draws block `index` of the paths. `out` gets three rows for the fine path and, if coupled, for the coarse."""
    start_paths(stream)
    _clear(lanes.fine)
    _clear(lanes.coarse)
    fill(lanes.left, span.maturity)
    start_increments(increments, stream, lanes.work)
    sticks = 0
    while wants_stick(rule, sticks, span, lanes):
        _break_stick(stream, span, lanes)
        draw_increments(increments, stream, lanes.length, lanes.end, lanes.work)
        add_stick(rule, sticks, span, lanes, index)
        sticks += 1
    add_remainder(rule, stream, increments, span, lanes, index)
    _store(lanes.fine, span.direction, out, 0, index)
    if span.coupled:
        _store(lanes.coarse, span.direction, out, PATH_ROWS, index)


@block
def _break_stick(stream: Stream, span: Span, lanes: Record) -> None:
    prefer_sobol(stream, 1)
    uniforms(stream, lanes.length)
    for i in range(BLOCK):
        left, uniform = lanes.left[i], lanes.length[i]
        lanes.length[i], lanes.left[i] = left * uniform, left * (1 - uniform)
        lanes.end[i] = span.maturity - lanes.left[i]


@block
def draw_over_remainder(stream: Stream, increments: Any, span: Span, lanes: Record) -> None:
    """Takes all that is left as one stick."""
    copy(lanes.left, lanes.length)
    fill(lanes.end, span.maturity)
    draw_increments(increments, stream, lanes.length, lanes.end, lanes.work)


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


def path_rows(needs: Needs, rows: Array) -> dict[str, Array]:
    """Only what is needed, since the levels were not chosen to get anything else right."""
    given = {"log_terminal": rows[TERMINAL]}
    if needs.extremum:
        given[f"log_{needs.extremum}"] = rows[EXTREMUM]
    if needs.extremum_time:
        given["extremum_time"] = rows[TIME]
    return given
