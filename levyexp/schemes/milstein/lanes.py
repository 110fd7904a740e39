"""What the Milstein kernels work on.

A kernel advances a block of BLOCK paths together. A lane is one of them, and a row has an entry for each.

`lanes.clock` is each lane's place on its grid. After a step, `clock.duration` is its length. `clock.jumps` is 1 if it
ends at a jump time, and `clock.closes` is 1 if a coarse step ends with it. `clock.node` is the number of the next
uniform node, and so is steps + 1 just after the maturity is reached.
"""

from typing import NamedTuple

from levyexp.kernels.blocks import Array, record_type
from levyexp.schemes.increments.grid import CLOCK, TimeGrid
from levyexp.schemes.stepping.equation import CompiledEquation

ONLY_MOTION = 0  # the number of the equation's one Brownian motion

# A stretch of a path between two nodes, taken as a Brownian bridge with the volatility b of the step's start.
# The last two rows are room for the probability that it stays in a corridor.
PIECE = record_type("start end volatility variance staying")

# `price` is S, and `time` is kept only for a user's coefficients. `drift` is the a of the step just taken, and `piece`
# is that step. `functional` is the running integral, maximum or survival probability. A digital instead keeps the
# normal law of S_T, in `last_mean` and `last_std`. `cash` is what was paid at the hit, with interest, and `unpaid`
# is the probability that it is still to come.
PATH = record_type("price time drift functional last_mean last_std cash unpaid time_left", piece=PIECE)

# A fine step's length and its ΔW, and the draw that says what its bridge did between the ends.
_HALF = record_type("duration move interior")

LANES = record_type(
    # ΔW and the bridge's draw of the fine step, whose length is `clock.duration`.
    "move interior "
    # The length and ΔW of the coarse step that ends with it, or 0 where none does. The step's end is kept apart while
    # its first half is followed.
    "coarse_duration coarse_move coarse_end "
    # The two halves of that coarse step. The first is 0 where the coarse step is a single fine one.
    "first_duration first_move second_duration",
    # The previous fine step, where the coarse path is still waiting for its own to end. The maturity ends a coarse
    # step, so nothing stays held from one block to the next.
    held=_HALF,
    clock=CLOCK,
    fine=PATH,
    coarse=PATH,
)


class Functional(NamedTuple):
    """What is followed between the nodes."""

    kind: int
    """One of those in `functionals`."""
    initial: float = 0.0
    """0 for an integral, 1 for survival, and direction·S_0 for a maximum."""
    direction: float = 1.0
    """1 for the maximum or an up barrier, and −1 for the minimum or a down barrier."""
    barrier: float = 0.0
    floor: float = 0.0
    """The lower barrier of a corridor."""
    pays_at_hit: bool = False
    rate: float = 0.0
    """The interest rate."""


class Setup(NamedTuple):
    equation: CompiledEquation
    grid: TimeGrid
    """Its refinement is always 2 here."""
    functional: Functional
    skeleton: Array
    """On Sobol points, W is drawn first at a few times, which this holds, and the steps bridge them. Else empty."""
    coefficients: Array
    """Room for a user's coefficients: a, b, a c for each source of jumps, and b′."""
