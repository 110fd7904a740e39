"""Jump sizes, for one compound Poisson process or several merged into one."""

from typing import NamedTuple

from levyexp.kernels.alias import NO_TABLE, outcome
from levyexp.kernels.blocks import BLOCK, Array, Record, Row, fill, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Stream, mirrored_uniforms, normals, uniforms
from levyexp.kernels.vecmath import exp, log

NORMAL, DOUBLE_EXPONENTIAL = 0.0, 1.0
DRAWS = record_type("amount mark choice other")


class SizeLaw(NamedTuple):
    rate: float
    """The rate of all the sources together."""
    sources: Array
    """A row each: the share of the rate that comes before it, its kind, whether to give exp(y) − 1, and parameters."""
    table: Array = NO_TABLE
    """In place of `sources`: an alias table of bins, each with a centre, a half-width and a mark."""
    cell: float = 0.0
    """If positive, time is cut into cells of this length, and a cell holds at most one jump."""


@block
def _one_source(stream: Stream, source: Array, out: Row) -> None:
    if source[1] == NORMAL:
        mean, std = source[3], source[4]
        normals(stream, std, out)
        for i in range(BLOCK):
            out[i] += mean
    else:
        p_up, eta_up, eta_down = source[3], source[4], source[5]
        mirrored_uniforms(stream, out)
        for i in range(BLOCK):
            is_up = 1 - out[i] < p_up
            out[i] = log((1 - out[i]) / p_up if is_up else out[i] / (1 - p_up)) / (-eta_up if is_up else eta_down)
    if source[2]:
        for i in range(BLOCK):
            out[i] = exp(out[i]) - 1


@block
def _from_table(stream: Stream, table: Array, draws: Record) -> None:
    uniforms(stream, draws.choice)
    uniforms(stream, draws.other)
    for i in range(BLOCK):
        slot, side = outcome(table, draws.choice[i])
        draws.amount[i] = table[slot, side, 1] + table[slot, side, 2] * (2 * draws.other[i] - 1)
        draws.mark[i] = table[slot, side, 3]


@block
def jump_sizes(stream: Stream, law: SizeLaw, draws: Record) -> None:
    """An amount for each lane, marked with the number of its source."""
    if len(law.table):
        _from_table(stream, law.table, draws)
        return
    _one_source(stream, law.sources[0], draws.amount)
    fill(draws.mark, 0.0)
    if len(law.sources) > 1:
        uniforms(stream, draws.choice)
    for number in range(1, len(law.sources)):
        _one_source(stream, law.sources[number], draws.other)
        before = law.sources[number, 0]
        for i in range(BLOCK):
            chosen = draws.choice[i] > before
            draws.amount[i] = draws.other[i] if chosen else draws.amount[i]
            draws.mark[i] = number if chosen else draws.mark[i]
