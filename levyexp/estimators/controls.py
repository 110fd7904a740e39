"""Control variates: the estimators `mc_control` and `mlmc_control`.

A control C is a quantity of the path with the mean 0, so P − b·C has the mean of the payoff P for any multiple b. The
multiple is fitted only on samples other than those that it adjusts, so that the fit adds no bias.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.component import Feature
from levyexp.estimators.base import Estimator
from levyexp.estimators.controller import sample_to_targets
from levyexp.estimators.error_budget import Term
from levyexp.estimators.fixed import spend_on_one_level
from levyexp.estimators.mlmc import Plain
from levyexp.estimators.moments import Joint, Sums
from levyexp.estimators.requests import Multiples, Request, Round, Sampling
from levyexp.estimators.tally import Halt, Output, Tally
from levyexp.estimators.verdict import Estimates

_FINE, _DIFF = 0, 1
_COMMON_FIT_SAMPLES = 2048
# Beyond this many samples for each unit of the weight's second moment, a better fit gains nothing.
_AMPLE_FIT_SAMPLES = 200_000


def coefficients(joint: Joint, info: LevelInfo, response: int = _FINE) -> tuple[float, ...]:
    """The multiples of the controls to subtract, by least squares on the plain covariance matrix.

    Section 3.5 of González Cázares and Mijatović (2023) prints the matrix with its diagonal doubled, which is a slip.
    A control's variance includes what the sample has missed, so one whose mean lies in rare paths is not leant on.
    """
    if joint.size == 0:
        return ()
    scatter = np.array(joint.scatter)
    unseen = joint.size * info.doubts.control_tail_variance(joint.size) * np.eye(len(scatter) - 2)
    return tuple(np.linalg.lstsq(scatter[2:, 2:] + unseen, scatter[2:, response], rcond=1e-10)[0].tolist())


def multiples(fine: Joint, diff: Joint, common: Joint, info: LevelInfo) -> Multiples:
    """Controls with an exact mean are fitted for each level.

    A control whose mean is right only in the limit, as a scheme's own S_T is, needs one multiple for all levels, or the
    sum would not telescope.
    """
    if info.doubts.controls_are_exact:
        return Multiples(coefficients(fine, info), coefficients(diff, info, _DIFF))
    return Multiples(*[coefficients(common, info)] * 2)


class ControlledTally(Tally):
    """A level's multiples are fitted on all of its earlier rounds, and a common one on a pilot of its own."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        super().__init__(outputs)
        self._common: dict[str, Joint] = {}
        self._joints: dict[tuple[str, int, bool], Joint] = defaultdict(Joint)

    def draw(self, requests: list[Request]) -> Sampling[None]:
        if not (self.info.doubts.controls_are_exact or self._common):
            pilot = Request(max(request.level for request in requests), _COMMON_FIT_SAMPLES, False, fit=True)
            (sums,), halt = yield Round([pilot], self.cost_after([pilot]))
            self.charge(pilot, sums)
            self._common = {name: sums.of(name).joint for name in self.infos}
            if halt:
                raise Halt(halt)
        yield from super().draw([*map(self._controlled, requests)])

    def _controlled(self, request: Request) -> Request:
        level, joints = request.level, self._joints
        fitted = joints[next(iter(self.infos)), level, request.coupled].size
        controls = {
            name: multiples(
                joints[name, level, False], joints[name, level, True], self._common.get(name, Joint()), info
            )
            for name, info in self.infos.items()
        }
        fit = self.info.doubts.controls_are_exact and fitted < _AMPLE_FIT_SAMPLES * self.info.doubts.weight_moment
        return request._replace(fit=fit, controls=controls)

    def enter(self, request: Request, sums: Sums) -> None:
        super().enter(request, sums)
        for name, each in sums.means.items():
            for coupled in {False, request.coupled}:
                self._joints[name, request.level, coupled] = self._joints[name, request.level, coupled].merge(
                    each.joint
                )

    def adjusted(self, name: str, info: LevelInfo) -> LevelInfo:
        return _with_control_tail(info, coefficients(self._common.get(name, Joint()), info))


class CrossFittedTally(Tally):
    """One level in two halves, each of which is adjusted with the other's multiples."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        super().__init__(outputs)
        self._halves: list[Joint] = []

    def draw(self, requests: list[Request]) -> Sampling[None]:
        (whole,) = requests
        sizes = whole.size // 2, whole.size - whole.size // 2
        return super().draw([whole._replace(size=size, fit=True) for size in sizes])

    def enter(self, request: Request, sums: Sums) -> None:
        super().enter(request, sums)
        self._halves.append(sums.of(*self.infos).joint)

    def term(self, name: str, level: int, coupled: bool) -> Term:
        term, total, squares = super().term(name, level, coupled), 0.0, 0.0
        for half, other in zip(self._halves, reversed(self._halves), strict=True):
            if half.size:
                fitted = coefficients(other, self.info) or [0.0] * (len(half.mean) - 2)
                weights = np.array([1.0, 0.0, *np.negative(fitted)])
                total += half.size * float(weights @ half.mean)
                squares += float(weights @ np.array(half.scatter) @ weights)
        moments = term.moments._replace(mean=total / term.size)
        return term._replace(moments=moments, variance=max(squares, 0.0) / max(term.size - 2, 1))

    def adjusted(self, name: str, info: LevelInfo) -> LevelInfo:
        return _with_control_tail(info, coefficients(Joint.merge(*self._halves), info))


def _with_control_tail(info: LevelInfo, fitted: tuple[float, ...]) -> LevelInfo:
    """The variance that a sample misses of P − b·C, from that of P and that of each control."""
    squares = sum(each**2 for each in fitted)
    of_payoff, of_control = info.doubts.rare_variance, info.doubts.control_tail_variance
    return info.with_doubts(rare_variance=lambda samples: of_payoff(samples) + squares * of_control(samples))


class Controlled(Plain):
    """Plain Monte Carlo with the scheme's control variates."""

    name = "mc_control"
    tally = ControlledTally

    def requires(self) -> Feature:
        return Feature.CONTROLS

    @property
    def shares_samples(self) -> bool:
        return self.budget is None

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        if self.budget is not None and self.level is not None:
            return spend_on_one_level(outputs, CrossFittedTally(outputs), self.level, self.budget)
        return super().estimate(outputs, random)


class MultilevelControlled(Estimator):
    """Multilevel Monte Carlo with the scheme's control variates on every level."""

    name = "mlmc_control"

    def requires(self) -> Feature:
        return Feature.CONTROLS

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        return sample_to_targets(outputs, ControlledTally(outputs), True, self.pilot)
