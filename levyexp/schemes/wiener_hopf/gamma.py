"""The walk (3)–(4), which ends after n periods: at a Gamma time with shape n and rate n/T.

Thinning keeps each fine arrival with probability 1/refinement. The coarse steps (11)–(12) then add up to the fine walk
itself, stopped at the last kept arrival. So only that arrival's number is drawn, and it is negative binomial.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.special import gammaln

from levyexp.kernels.alias import alias_table, table_draws
from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, new_record, record_type
from levyexp.kernels.jit import kernel
from levyexp.kernels.streams import Source, Stream, exponentials
from levyexp.models.base import LevyModel
from levyexp.payoffs.base import Payoff
from levyexp.schemes.wiener_hopf.mixture import mixtures
from levyexp.schemes.wiener_hopf.sampler import EXTREMUM, PATH_ROWS, POSITION, WalkSampler

_LANES = record_type("position supremum rise_mean rise fall_mean fall")


@kernel
def gamma_walk(stream: Stream, rise: Array, fall: Array, steps: int, stops: Array, lanes: Record, out: Array) -> None:
    """`stops` has each coarse path's number of fine periods, falling within a block; or 0 where there is none."""
    for index in range(out.shape[1]):
        stop = stops[index]
        fill(lanes.position, 0.0)
        fill(lanes.supremum, 0.0)
        for step in range(1, max(steps, stop[0]) + 1):
            table_draws(stream, rise, lanes.rise_mean)
            exponentials(stream, lanes.rise)
            table_draws(stream, fall, lanes.fall_mean)
            exponentials(stream, lanes.fall)
            for i in range(BLOCK):
                peak = lanes.position[i] + lanes.rise_mean[i] * lanes.rise[i]
                lanes.supremum[i] = peak if peak > lanes.supremum[i] else lanes.supremum[i]
                lanes.position[i] = peak - lanes.fall_mean[i] * lanes.fall[i]
            if step == steps:
                copy(lanes.position, out[POSITION, index])
                copy(lanes.supremum, out[EXTREMUM, index])
            if stop[-1] <= step <= stop[0]:
                for i in range(BLOCK):
                    if step <= stop[i]:
                        out[PATH_ROWS + POSITION, index, i] = lanes.position[i]
                        out[PATH_ROWS + EXTREMUM, index, i] = lanes.supremum[i]


@lru_cache(maxsize=64)
def _dropped_arrivals(kept: int, refinement: int) -> tuple[int, Array]:
    """The law of the number dropped before the last kept one: its least value of any weight, and the probabilities."""
    mean, spread = kept * (refinement - 1), math.sqrt(kept * refinement * (refinement - 1))
    dropped = np.arange(max(int(mean - 10 * spread), 0), mean + 10 * spread + 40 * refinement)
    logs = gammaln(kept + dropped) - gammaln(dropped + 1) + dropped * math.log1p(-1 / refinement)
    probabilities = np.exp(logs - logs.max())
    return int(dropped[0]), probabilities / probabilities.sum()


class GammaSampler(WalkSampler):
    step_nanoseconds = 6.0

    def __init__(self, model: LevyModel, payoff: Payoff, refinement: int, base_steps: int) -> None:
        super().__init__(model, payoff, refinement, base_steps)
        is_discontinuous = self.needs.barrier or self.needs.threshold
        self.variance_rate = math.log2(refinement) / (4 if is_discontinuous else 2)
        self.tables = cache(self._tables)

    def _tables(self, level: int) -> list[Array]:
        steps = self.steps(level)
        pair = mixtures(self.model, steps / self.maturity, steps)
        return [alias_table(*mixture) for mixture in pair[:: int(self.direction)]]

    def prepare(self, level: int) -> None:
        self.tables(level)

    def cost(self, level: int, coupled: bool) -> float:
        """Where the coarse path stops later than the fine one, the walk goes on."""
        steps = self.steps(level)
        return steps + coupled * math.sqrt(steps * (self.refinement - 1) / (2 * math.pi))

    def walk(self, level: int, count: int, source: Source, coupled: bool, out: Array) -> None:
        stops = np.zeros((out.shape[1], BLOCK if coupled else 1), np.int64)
        if coupled:
            least, probabilities = _dropped_arrivals(self.steps(level - 1), self.refinement)
            stops += self.steps(level - 1) + least
            stops.reshape(-1)[:count] += source.counts(probabilities, count)
        gamma_walk(source.stream, *self.tables(level), self.steps(level), stops, new_record(_LANES), out)
