"""Multilevel quasi-Monte Carlo, after Giles and Waterhouse (2009), under the guards of the adaptive driver.

Each level follows one Sobol sequence under several independent shifts, and the scatter of their means is its error.
A level's "variance" here is that of its mean times its samples, and so falls as samples are added.
"""

import math
from collections import defaultdict

import numpy as np

from levyexp.component import Feature
from levyexp.estimators.adaptive import Driver
from levyexp.estimators.base import Estimate, Estimator, Request, Sampling
from levyexp.estimators.level_statistics import Halt, LevelStatistics, SampledTerm
from levyexp.estimators.moments import LevelSums
from levyexp.level_info import LevelInfo

_MOST_SAMPLES = 2**36
# The best that doubling a level is believed to do to the variance of its mean. Without this floor the driver would
# stop just when the few shifts happen to agree.
_BEST_GAIN = 4
_MOST_DOUBLINGS = 3
_MOST_CAUTION = 4


class QuasiStatistics(LevelStatistics):
    def __init__(self, info: LevelInfo) -> None:
        super().__init__(info)
        self._sums: dict[int, LevelSums] = defaultdict(LevelSums)
        self._variances: dict[tuple[int, bool], float] = {}

    def draw(self, requests: list[Request]) -> Sampling[None]:
        """Each level grows to a power of two, where its points are a net, and is always coupled."""
        wanted: dict[int, int] = defaultdict(int)
        for request in requests:
            wanted[request.level] = max(wanted[request.level], request.size)
        rounded = []
        for level, more in wanted.items():
            drawn = self._sums[level].fine.size
            size = 2 ** (drawn + more - 1).bit_length()
            if size > _MOST_SAMPLES:
                raise Halt("a level has used up its Sobol points; raise epsilon, or use mlmc")
            rounded.append(Request(level, size - drawn, level > self.info.first_level, sobol_start=drawn))
        return super().draw(rounded)

    def enter(self, request: Request, sums: LevelSums) -> None:
        super().enter(request, sums)
        earlier = self._sums[request.level]
        now = self._sums[request.level] = earlier.merge(sums)
        if not now.fine.size:  # halted before this level's first batch
            return
        for coupled in (False, True) if request.coupled else (False,):
            floor = _scatter(earlier, coupled) * (earlier.fine.size / now.fine.size) ** math.log2(_BEST_GAIN)
            self._variances[request.level, coupled] = now.fine.size * max(_scatter(now, coupled), floor)

    def seen_variance(self, level: int, coupled: bool) -> float:
        """A correction made of rare events looks small and steady while it lacks them, and stopping then would bias
        it. The coarser levels have more samples, and so show how rare the events are."""
        if not coupled:
            return self._variances[level, coupled]
        kurtosis = max(
            (sums.diff.kurtosis for coarser, sums in self._sums.items() if coarser <= level and sums.diff.events),
            default=0.0,
        )
        return self._variances[level, coupled] * min(1 + 2 * kurtosis / self._sums[level].diff.size, _MOST_CAUTION)


def _scatter(sums: LevelSums, coupled: bool) -> float:
    """The variance of the mean over the shifts, with one more deviation than was seen, as for plain samples."""
    if not sums.shift_means:
        return 0.0
    means = np.array(sums.shift_means[coupled])
    squares = (means - means.mean()) ** 2
    total = float(squares.sum())
    return (total + float(squares @ (squares / total))) / (len(means) * (len(means) - 1)) if total else 0.0


class QuasiDriver(Driver):
    def sizes_for(self, terms: list[SampledTerm], variance: float) -> list[float]:
        """Doubles the level that gains most for its cost, again and again. The next round sees what was gained."""
        sizes, variances = [float(term.size) for term in terms], [term.variance / term.size for term in terms]
        while sum(variances) > variance:
            best = max(range(len(terms)), key=lambda k: variances[k] / (sizes[k] * terms[k].cost))
            if sizes[best] == terms[best].size * 2**_MOST_DOUBLINGS:
                break
            sizes[best], variances[best] = 2 * sizes[best], variances[best] / _BEST_GAIN
        return sizes


class MultilevelQuasi(Estimator):
    """Multilevel Monte Carlo on scrambled Sobol points, with 32 random shifts for the error bar."""

    name = "mlqmc"

    def requires(self) -> Feature:
        return Feature.SOBOL

    def estimate(self, info: LevelInfo, epsilon: float, random: np.random.Generator) -> Sampling[Estimate]:
        return QuasiDriver(QuasiStatistics(info), epsilon, multilevel=True).run()
