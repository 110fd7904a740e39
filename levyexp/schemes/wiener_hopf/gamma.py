"""The Wiener–Hopf walk that ends after n periods: at a Gamma time with shape n and rate n/T.

For the coarse path, the paper (Ferreiro-Castilla et al., 2014, section 3.2) thins the ends of the periods, keeping each
with probability 1/refinement, and merges the fine periods between two kept ends by (11) and (12). Those merged steps
add up to the fine walk itself. So the coarse path is the fine walk, stopped at the kept end number n/refinement, and
all that is drawn for it is the number of that fine period, which is negative binomial. It may be more than n, and the
walk then goes on.

For the β-class the laws of S and I are tables, with the small error that `mixture` checks. The coarse path has the fine
level's tables, so that error cancels in a correction, and counts as a bias that all levels share.
"""

import math
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np
from scipy.special import gammaln

from levyexp.bounds.law_error import FREQUENCIES, exposure
from levyexp.bounds.level_info import LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.errors import SamplingError
from levyexp.kernels.alias import alias_table, table_draws
from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fill, new_record, record_type
from levyexp.kernels.jit import kernel
from levyexp.kernels.streams import Source, Stream, exponentials
from levyexp.schemes.problem import Problem
from levyexp.schemes.timings import NANOSECONDS
from levyexp.schemes.wiener_hopf.mixture import mixtures, transform_gap
from levyexp.schemes.wiener_hopf.sampler import PATH_ROWS, POSITION, SUPREMUM, WienerHopfSampler

# S is `rise_mean` times the unit exponential `rise`, and −I is `fall_mean` times `fall`.
_LANES = record_type("position supremum rise_mean rise fall_mean fall")
# The tables' error is measured on the first level and at so many steps, beyond which it hardly grows.
_MEASURED_STEPS = 1024


@kernel
def gamma_walk(stream: Stream, rises: Array, falls: Array, steps: int, stops: Array, lanes: Record, out: Array) -> None:
    """V_k = V_(k−1) + S_k + I_k and J_k = max(J_(k−1), V_(k−1) + S_k): (3) and (4) of Ferreiro-Castilla et al. (2014).

    S and −I are mixtures of exponentials, and `rises` and `falls` are the alias tables of their means. The rows of
    `out` are the position V and the supremum J after `steps` periods, and then after each lane's entry of `stops`.
    Within a block the stops must be in falling order, so that its lanes stop together. They are 0 where there is no
    coarse path.
    """
    for index in range(out.shape[1]):
        stop = stops[index]
        latest, earliest = stop[0], stop[-1]
        fill(lanes.position, 0.0)
        fill(lanes.supremum, 0.0)
        for step in range(1, max(steps, latest) + 1):
            table_draws(stream, rises, lanes.rise_mean)
            exponentials(stream, lanes.rise)
            table_draws(stream, falls, lanes.fall_mean)
            exponentials(stream, lanes.fall)
            for i in range(BLOCK):
                peak = lanes.position[i] + lanes.rise_mean[i] * lanes.rise[i]
                lanes.supremum[i] = peak if peak > lanes.supremum[i] else lanes.supremum[i]
                lanes.position[i] = peak - lanes.fall_mean[i] * lanes.fall[i]
            if step == steps:
                copy(lanes.position, out[POSITION, index])
                copy(lanes.supremum, out[SUPREMUM, index])
            if earliest <= step <= latest:
                for i in range(BLOCK):
                    if step <= stop[i]:  # overwritten at each period, up to the lane's own stop
                        out[PATH_ROWS + POSITION, index, i] = lanes.position[i]
                        out[PATH_ROWS + SUPREMUM, index, i] = lanes.supremum[i]


@lru_cache(maxsize=64)
def _dropped_ends(kept: int, refinement: int) -> tuple[int, Array]:
    """The negative binomial law of the number of ends that are dropped before so many have been kept.

    Returns its least value of any weight, and the probabilities from there on.
    """
    mean, spread = kept * (refinement - 1), math.sqrt(kept * refinement * (refinement - 1))
    dropped = np.arange(max(int(mean - 10 * spread), 0), mean + 10 * spread + 40 * refinement)
    logs = gammaln(kept + dropped) - gammaln(dropped + 1) + dropped * math.log1p(-1 / refinement)
    probabilities = np.exp(logs - logs.max())
    return int(dropped[0]), probabilities / probabilities.sum()


class GammaSampler(WienerHopfSampler):
    step_nanoseconds = NANOSECONDS["wiener_hopf, gamma"]
    variance_order = 0.5

    def __init__(self, problem: Problem, refinement: int, base_steps: int) -> None:
        super().__init__(problem, refinement, base_steps)
        self.tables = cache(self._tables)

    def _tables(self, level: int) -> list[Array]:
        """The alias tables of the rises and the falls of direction·X. The rises of −X are the falls of X."""
        steps = self.steps(level)
        rises, falls = (
            alias_table(*each) for each in mixtures(self.problem.levy, steps / self.problem.maturity, steps)
        )
        return [rises, falls] if self.problem.direction > 0 else [falls, rises]

    def describe_levels(self) -> LevelInfo:
        info = super().describe_levels()
        if self.problem.levy.jumps.is_compound_poisson:  # its factors are rational, so the mixtures are exact
            return info
        return info.with_shared_bias(self._bias_of_tables(info.first_level), "raise epsilon, or use another scheme")

    def _bias_of_tables(self, first_level: int) -> float:
        """The error in the law of the walk's end stands for that of its extremum too, so this is an estimate."""
        problem, errors = self.problem, [0.0]
        exposed = exposure(problem.widest_price, problem.bounds, problem.discount)
        for steps in (self.steps(first_level), _MEASURED_STEPS):
            walk = problem.levy, steps / problem.maturity, steps
            with suppress(SamplingError):  # a level whose tables fail is refused when it is reached
                errors.append(exposed.error(transform_gap(*walk, *mixtures(*walk), FREQUENCIES)))
        # Much of so small an error is rounding. As a power of two it gives the same sample sizes on every processor.
        return 2 ** math.ceil(math.log2(POLICY.guess_margin * max(errors))) if max(errors) else 0.0

    def prepare(self, level: int) -> None:
        self.tables(level)

    def cost(self, level: int, coupled: bool) -> float:
        """The second term is the mean number of periods by which the coarse path stops later than the fine one."""
        steps = self.steps(level)
        return steps + coupled * math.sqrt(steps * (self.refinement - 1) / (2 * math.pi))

    def walk(self, level: int, count: int, source: Source, coupled: bool, out: Array) -> None:
        stops = np.zeros((out.shape[1], BLOCK if coupled else 1), np.int64)
        if coupled:
            kept = self.steps(level - 1)
            least, probabilities = _dropped_ends(kept, self.refinement)
            stops += kept + least
            stops.reshape(-1)[:count] += source.counts(probabilities, count)  # sorted; spare lanes keep the least
        gamma_walk(source.stream, *self.tables(level), self.steps(level), stops, new_record(_LANES), out)
