"""A model's jumps in the form that kernels draw from: the law of their sizes, and their schedule for a block of paths.

The schedule is drawn before the paths, so that the fine and the coarse one share it.
Paths are grouped by their number of jumps. Given that number, the times are normalised sums of exponentials.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from levyexp.kernels.alias import alias_table
from levyexp.kernels.blocks import (
    BLOCK,
    Array,
    Record,
    Row,
    blocks_for,
    copy,
    fill,
    flagged_lanes,
    new_record,
    new_rows,
    record_type,
)
from levyexp.kernels.jit import block
from levyexp.kernels.jumps import DOUBLE_EXPONENTIAL, DRAWS, NORMAL, SizeLaw, jump_sizes
from levyexp.kernels.streams import Source, Stream, exponentials, prefer_sobol
from levyexp.kernels.vecmath import U64
from levyexp.models.jumps import Jumps, law_of

_KINDS = {"normal": NORMAL, "double_exponential": DOUBLE_EXPONENTIAL}


def exact_law(sources: Sequence[Jumps], of_log_price: bool = False) -> SizeLaw:
    """The moves of J or, with `of_log_price`, the draws y themselves."""
    rate = sum(source.rate for source in sources)
    rows, before = np.zeros((len(sources), 6)), 0.0
    for row, source in zip(rows, sources, strict=True):
        row[0], row[2] = before, not (source.additive or of_log_price)
        before += source.rate / (rate or 1)
        law = law_of(source)
        row[1], row[3 : 3 + len(law)] = _KINDS[law.family], law
    return SizeLaw(float(rate), rows)


def tabulated_law(rates: Array, centres: Array, half_widths: Array, marks: Array) -> SizeLaw:
    """Jumps that are uniform within each of some bins."""
    return SizeLaw(float(rates.sum()), np.empty((0, 6)), alias_table(rates, centres, half_widths, marks))


_SOBOL_SIZES, _SOBOL_GAPS = 5, 3
_LANE_NUMBERS = (np.uint64, BLOCK)
# Each lane's next jump: its time, its amount, and the number of its source as its mark.
# `position` is its number on the path, and `due` is room to list the lanes whose jump has come.
_UPCOMING = record_type("time amount mark total scratch", position=_LANE_NUMBERS, due=_LANE_NUMBERS, draws=DRAWS)


class Schedule(NamedTuple):
    law: SizeLaw
    counts: Array
    """Indexed by block and lane."""
    times: Array
    amounts: Array
    marks: Array
    upcoming: Record


@lru_cache(maxsize=64)
def _poisson(mean: float) -> Array:
    counts = range(math.ceil(mean + 10 * math.sqrt(mean) + 25))
    probabilities = np.exp([count * math.log(mean) - mean - math.lgamma(count + 1) for count in counts])
    return probabilities / probabilities.sum()


def new_schedule(law: SizeLaw, maturity: float, count: int, source: Source) -> Schedule:
    counts = np.zeros((blocks_for(count), BLOCK if law.rate > 0 else 1), np.int64)
    if law.rate > 0:
        counts.reshape(-1)[:count] = source.counts(_poisson(law.rate * maturity), count)
    times, amounts, marks = new_rows(3, counts.max() + 1)
    return Schedule(law, counts, times, amounts, marks, new_record(_UPCOMING))  # type: ignore[arg-type]


@block
def draw_schedule(stream: Stream, schedule: Schedule, index: int, maturity: float) -> int:
    """Returns the largest number of jumps in the block."""
    counts, upcoming, times = schedule.counts[index], schedule.upcoming, schedule.times
    most = 0
    for i in range(len(counts)):
        most = max(most, counts[i])
    if most == 0:
        fill(upcoming.time, math.inf)
        return 0
    prefer_sobol(stream, _SOBOL_SIZES)
    for jump in range(most):
        jump_sizes(stream, schedule.law, upcoming.draws)
        copy(upcoming.draws.amount, schedule.amounts[jump])
        copy(upcoming.draws.mark, schedule.marks[jump])
    fill(upcoming.total, 0.0)
    prefer_sobol(stream, _SOBOL_GAPS)
    for jump in range(most + 1):
        exponentials(stream, upcoming.time)
        for i in range(BLOCK):
            upcoming.total[i] += upcoming.time[i] if jump <= counts[i] else 0.0
            times[jump, i] = upcoming.total[i] if jump < counts[i] else math.inf
    for i in range(BLOCK):
        upcoming.total[i] = maturity * (1 - 2.0**-50) / upcoming.total[i]  # no jump rounds to the maturity
        upcoming.position[i] = 0
    for jump in range(most):
        for i in range(BLOCK):
            times[jump, i] *= upcoming.total[i]
    prefer_sobol(stream, 0)
    copy(times[0], upcoming.time)
    copy(schedule.amounts[0], upcoming.amount)
    copy(schedule.marks[0], upcoming.mark)
    return most


@block
def pass_jumps(schedule: Schedule, count: int) -> None:
    """Moves the first `count` lanes listed as due on to their next jump."""
    upcoming = schedule.upcoming
    for k in range(count):
        i = upcoming.due[k]
        position = upcoming.position[i] = upcoming.position[i] + U64(1)
        upcoming.time[i] = schedule.times[position, i]
        upcoming.amount[i] = schedule.amounts[position, i]
        upcoming.mark[i] = schedule.marks[position, i]


@block
def scale_due(upcoming: Record, count: int, price: Row) -> None:
    """The jumps of a price whose coefficient is itself."""
    for k in range(count):
        i = upcoming.due[k]
        price[i] += price[i] * upcoming.amount[i]


@block
def add_due(upcoming: Record, count: int, jumps: Array) -> None:
    """Adds the jump of each of those lanes to the row of its source."""
    for k in range(count):
        i = upcoming.due[k]
        jumps[int(upcoming.mark[i]), i] += upcoming.amount[i]


@block
def sum_jumps(schedule: Schedule, until: float, jumps: Array) -> None:
    """Sets a row for each source to the sum of its jumps since the last call and before `until`."""
    upcoming, count = schedule.upcoming, 1
    for source in range(len(jumps)):
        fill(jumps[source], 0.0)
    while count:
        for i in range(BLOCK):
            upcoming.scratch[i] = until - upcoming.time[i]
        count = flagged_lanes(upcoming.scratch, upcoming.due)
        add_due(upcoming, count, jumps)
        pass_jumps(schedule, count)
