"""Multilevel quasi-Monte Carlo, after Giles and Waterhouse (2009): the estimator `mlqmc`.

Each level follows one Sobol sequence under several independent shifts, and the scatter of their means is its error.
A term's variance V is then that of its mean times its samples, and so falls as samples are added.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from levyexp.bounds.policy import POLICY
from levyexp.component import Feature
from levyexp.estimators.base import Estimator
from levyexp.estimators.controller import Controller, sample_to_targets
from levyexp.estimators.error_budget import Term
from levyexp.estimators.moments import MeanSums, Moments, Sums
from levyexp.estimators.requests import Request, Sampling
from levyexp.estimators.tally import Halt, Output, Tally
from levyexp.estimators.verdict import Estimates

_FEWEST_SAMPLES, _MOST_SAMPLES = 256, 2**36  # the fewest are one block of a kernel
_MOST_DOUBLINGS = 3


class SobolTally(Tally):
    """A level's payoff has all of its points, and its correction those that were drawn coupled. Both start at 0."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        super().__init__(outputs)
        self._sizes: dict[tuple[int, bool], int] = defaultdict(int)
        self._shifts: dict[tuple[str, int, bool], MeanSums] = defaultdict(MeanSums)
        self._earlier: dict[tuple[str, int, bool], MeanSums] = {}
        """What each term's shifts were before its last points."""

    def draw(self, requests: list[Request]) -> Sampling[None]:
        """Draws the requests, with each term's size rounded up to a power of two, where its points are a net."""
        targets: dict[tuple[int, bool], int] = defaultdict(int)
        for level, more, coupled, *_ in requests:
            size = max(2 ** (self._sizes[level, coupled] + more - 1).bit_length(), _FEWEST_SAMPLES)
            targets[level, coupled] = max(targets[level, coupled], size)
        if max(targets.values()) > _MOST_SAMPLES:
            raise Halt("a level has used up its Sobol points; raise epsilon, or use mlmc")
        rounded = []
        for level in sorted({level for level, _ in targets}):
            payoffs, corrections, end = self._sizes[level, False], self._sizes[level, True], targets[level, True]
            spans = [
                (corrections, min(end, payoffs), True),  # points that the payoff has, again for the correction alone
                (payoffs, end, True),
                (max(payoffs, end), targets[level, False], False),
            ]
            rounded += [Request(level, stop - at, coupled, sobol_start=at) for at, stop, coupled in spans if stop > at]
        return super().draw(rounded)

    def enter(self, request: Request, sums: Sums) -> None:
        level = request.level
        is_new = (request.sobol_start or 0) >= self._sizes[level, False]
        for coupled in (kind for kind, is_drawn in ((False, is_new), (True, request.coupled)) if is_drawn):
            self._sizes[level, coupled] += sums.size
            for name, each in sums.means.items():
                key, moments = (name, level, coupled), each.diff if coupled else each.fine
                self.merge(*key, moments)
                self._earlier[key] = self._shifts[key]
                self._shifts[key] = self._shifts[key].merge(MeanSums(moments, shift_means=[each.shift_means[coupled]]))

    def term(self, name: str, level: int, coupled: bool) -> Term:
        now, earlier = self._shifts[name, level, coupled], self._earlier[name, level, coupled]
        size, shifts = now.fine.size, _of_shifts(now)
        # Without this forecast, sampling would stop just when the few shifts happen to agree.
        forecast = _of_shifts(earlier).variance * (earlier.fine.size / size) ** math.log2(POLICY.best_sobol_gain)
        points = size / shifts.size  # under each shift
        return Term(level, now.fine, self.cost_of(level, coupled), points * shifts.variance, shifts, points * forecast)


def _of_shifts(sums: MeanSums) -> Moments:
    """The even moments of the means under the shifts."""
    if not sums.shift_means:
        return Moments()
    means = sums.shift_means[0]
    centre = sum(means) / len(means)
    squares = [(mean - centre) ** 2 for mean in means]
    return Moments(len(means), centre, second=sum(squares), fourth=sum(each * each for each in squares))


class SobolController(Controller):
    def sizes_for(self, terms: list[Term], variance: float) -> list[float]:
        """Doubles the level that gains most for its cost, again and again. The next round sees what was gained."""
        sizes, variances = [float(term.size) for term in terms], [term.total / term.size for term in terms]
        while sum(variances) > variance:
            best = max(range(len(terms)), key=lambda k: variances[k] / (sizes[k] * terms[k].cost))
            if sizes[best] == terms[best].size * 2**_MOST_DOUBLINGS:
                break
            sizes[best], variances[best] = 2 * sizes[best], variances[best] / POLICY.best_sobol_gain
        return sizes


class MultilevelQuasi(Estimator):
    """Multilevel Monte Carlo on scrambled Sobol points, with 32 random shifts for the error bar."""

    name = "mlqmc"

    def requires(self) -> Feature:
        return Feature.SOBOL

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        return sample_to_targets(outputs, SobolTally(outputs), True, self.pilot, SobolController)
