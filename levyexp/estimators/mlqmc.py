"""Multilevel quasi-Monte Carlo, after Giles and Waterhouse (2009), under the guards of the adaptive driver.

Each level follows one Sobol sequence under several independent shifts, and the scatter of their means is its error.
A level's "variance" here is that of its mean times its samples, and so falls as samples are added.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.component import Feature
from levyexp.estimators.adaptive import Driver
from levyexp.estimators.base import Estimates, Estimator, Output, Request, Sampling
from levyexp.estimators.level_statistics import Halt, LevelStatistics, SampledTerm
from levyexp.estimators.moments import MeanSums, Moments, Sums
from levyexp.estimators.outputs import Outputs
from levyexp.estimators.rounds import Rounds

_FEWEST_SAMPLES, _MOST_SAMPLES = 256, 2**36  # the fewest are one block of a kernel
# The best that doubling a level is believed to do to the variance of its mean. Without this floor the driver would
# stop just when the few shifts happen to agree.
_BEST_GAIN = 4
_MOST_DOUBLINGS = 3
_MOST_CAUTION = 4


class QuasiStatistics(LevelStatistics):
    def __init__(self, info: LevelInfo) -> None:
        super().__init__(info)
        self._sums: dict[tuple[int, bool], MeanSums] = defaultdict(MeanSums)
        """By level: of all its points, and of those that were drawn coupled. Both start at the first point."""
        self._variances: dict[tuple[int, bool], float] = {}

    def draw(self, requests: list[Request]) -> Sampling[None]:
        """Draws the requests, with each term's size rounded up to a power of two, where its points are a net."""
        targets: dict[tuple[int, bool], int] = defaultdict(int)
        for level, more, coupled, *_ in requests:
            size = max(2 ** (self._sums[level, coupled].fine.size + more - 1).bit_length(), _FEWEST_SAMPLES)
            targets[level, coupled] = max(targets[level, coupled], size)
        if max(targets.values()) > _MOST_SAMPLES:
            raise Halt("a level has used up its Sobol points; raise epsilon, or use mlmc")
        rounded = []
        for level in sorted({level for level, _ in targets}):
            payoffs, corrections = (self._sums[level, coupled].fine.size for coupled in (False, True))
            end = targets[level, True]
            spans = [
                (corrections, min(end, payoffs), True),  # points that the payoff has, again for the correction alone
                (payoffs, end, True),
                (max(payoffs, end), targets[level, False], False),
            ]
            rounded += [Request(level, stop - at, coupled, sobol_start=at) for at, stop, coupled in spans if stop > at]
        return super().draw(rounded)

    def enter(self, request: Request, drawn: Sums) -> None:
        sums = drawn.of("")
        is_new = (request.sobol_start or 0) >= self._sums[request.level, False].fine.size
        self.merge(request.level, sums if is_new else sums._replace(fine=Moments()))
        self.charge(request, drawn)
        if is_new:
            self._extend((request.level, False), sums._replace(shift_means=sums.shift_means[:1]))
        if request.coupled:
            self._extend((request.level, True), sums._replace(shift_means=sums.shift_means[1:]))

    def _extend(self, term: tuple[int, bool], sums: MeanSums) -> None:
        earlier = self._sums[term]
        now = self._sums[term] = earlier.merge(sums)
        if now.fine.size:  # unless halted before this level's first batch
            floor = _scatter(earlier) * (earlier.fine.size / now.fine.size) ** math.log2(_BEST_GAIN)
            self._variances[term] = now.fine.size * max(_scatter(now), floor)

    def seen_variance(self, level: int, coupled: bool) -> float:
        """The variance that the shifts' scatter shows, raised for events that it may have missed.

        A correction made of rare events looks small and steady while it lacks them, and stopping then would bias it.
        The coarser levels have more samples, and so show how rare the events are.
        """
        if not coupled:
            return self._variances[level, coupled] + self._unseen_crossings(level)
        kurtosis = max(
            (diff.kurtosis for coarser, diff in self._diff.items() if coarser <= level and diff.events),
            default=0.0,
        )
        return self._variances[level, coupled] * min(1 + 2 * kurtosis / self._diff[level].size, _MOST_CAUTION)

    def _unseen_crossings(self, level: int) -> float:
        """The variance to add for a discontinuous payoff on an exact level.

        A step in one exact draw splits every shift's points alike, but for one point. The scatter then counts the
        shifts in which that point crossed, and so gets two more of them, as Agresti and Coull give a binomial count.
        """
        if not (self.info.is_rough and self.info.is_exact_at(level)):
            return 0.0
        payoff = self._fine[level]
        return 2 * (payoff.event_square + 3 * payoff.variance) / payoff.size  # the sum is the step's squared height


def _scatter(sums: MeanSums) -> float:
    """The variance of the mean over the shifts, with one more deviation than was seen, as for plain samples."""
    if not sums.shift_means:
        return 0.0
    means = np.array(sums.shift_means[0])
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

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        return Rounds(Outputs(outputs, QuasiStatistics), multilevel=True, driver=QuasiDriver).run()
