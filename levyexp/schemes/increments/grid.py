"""The jump-adapted grid, (2.4) of Abdulle, Blumenthal and Buckwar: uniform nodes and each lane's own jump times."""

from typing import NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Record, Row, fill, record_type
from levyexp.kernels.jit import block

# After a `tick`, `now` is the end of the step and `duration` its length. `node` is the number of the next uniform node,
# and `until_coarse` counts those up to the next coarse one. `jumps` and `closes` are 1 or 0: whether the step ends in a
# jump, and whether a coarse step ends with it, as one does at every jump.
# The rest is for a Brownian skeleton: the lane's segment, the time left in it, and the motion's value at its end.
CLOCK = record_type("now node until_coarse duration jumps closes segment_left segment_end", segment=(np.uint32, BLOCK))


class TimeGrid(NamedTuple):
    maturity: float
    steps: int
    refinement: int
    coupled: bool
    start: float = 0.0
    """The time at which it begins. Its `maturity` and its clock count from there."""
    is_last: bool = True
    """It ends at the contract's maturity."""


@block
def reset_clock(grid: TimeGrid, clock: Record) -> None:
    fill(clock.now, 0.0)
    fill(clock.node, 1.0)
    fill(clock.until_coarse, grid.refinement)


@block
def tick(grid: TimeGrid, clock: Record, next_jump: Row) -> None:
    """Moves each lane to its next node or jump. A lane that has reached maturity takes steps of no length."""
    spacing, steps, refinement = grid.maturity / grid.steps, float(grid.steps), float(grid.refinement)
    for i in range(BLOCK):
        node_time = clock.node[i] * spacing if clock.node[i] < steps else grid.maturity
        jump_time = max(next_jump[i] - grid.start, clock.now[i])  # but for rounding it is no earlier
        jumps = jump_time < node_time
        end = jump_time if jumps else node_time
        clock.duration[i], clock.now[i] = end - clock.now[i], end
        until_coarse = clock.until_coarse[i] - (0.0 if jumps else 1.0)
        clock.node[i] += 0.0 if jumps else 1.0
        clock.jumps[i] = 1.0 if jumps else 0.0
        clock.closes[i] = 1.0 if jumps | (until_coarse == 0) else 0.0
        clock.until_coarse[i] = until_coarse if until_coarse > 0 else refinement


@block
def is_unfinished(grid: TimeGrid, clock: Record) -> bool:
    """Whether any lane has yet to reach the maturity."""
    unfinished = 0
    for i in range(BLOCK):
        unfinished += clock.node[i] <= grid.steps
    return unfinished > 0
