"""Control variates, fitted only on samples other than those that they adjust, so that the fit adds no bias."""

from collections import defaultdict

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Multiples, Request, Round, Sampling
from levyexp.estimators.level_statistics import Halt, LevelStatistics
from levyexp.estimators.moments import Joint, Sums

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
    unseen = joint.size * info.unseen_control_variance(joint.size) * np.eye(len(scatter) - 2)
    return tuple(np.linalg.lstsq(scatter[2:, 2:] + unseen, scatter[2:, response], rcond=1e-10)[0].tolist())


def with_controls(request: Request, own: Joint, common: Joint, info: LevelInfo) -> Request:
    if info.controls_are_exact:
        return request._replace(controls={"": Multiples(coefficients(own, info), coefficients(own, info, _DIFF))})
    return request._replace(controls={"": Multiples(coefficients(common, info), coefficients(common, info))})


class ControlledStatistics(LevelStatistics):
    """Controls with an exact mean are fitted for each level, on all of its earlier rounds.

    A control whose mean is right only in the limit (the scheme's own S_T) needs one coefficient for all levels, or the
    sum would not telescope. That one is fitted on a pilot of its own.
    """

    def __init__(self, info: LevelInfo) -> None:
        super().__init__(info)
        self._common: tuple[float, ...] | None = None
        self._joints: dict[tuple[int, bool], Joint] = defaultdict(Joint)

    def draw(self, requests: list[Request]) -> Sampling[None]:
        if not self.info.controls_are_exact and self._common is None:
            yield from self._fit_common(max(request.level for request in requests))
        yield from super().draw([self._controlled(request) for request in requests])

    def _fit_common(self, level: int) -> Sampling[None]:
        request = Request(level, _COMMON_FIT_SAMPLES, False, fit=True)
        reply = yield Round([request], self.cost_of_round([request]))
        self.charge(request, reply.sums[0])
        self._common = coefficients(reply.sums[0].of("").joint, self.info)
        if reply.halt:
            raise Halt(reply.halt)

    def _controlled(self, request: Request) -> Request:
        if self._common is not None:
            return request._replace(controls={"": Multiples(self._common, self._common)})
        fine, diff = self._joints[request.level, False], self._joints[request.level, True]
        return request._replace(
            fit=(diff if request.coupled else fine).size < _AMPLE_FIT_SAMPLES * self.info.weight_moment,
            controls={"": Multiples(coefficients(fine, self.info), coefficients(diff, self.info, _DIFF))},
        )

    def unseen_variance(self, samples: int) -> float:
        squares = sum(multiple**2 for multiple in self._common or ())
        return super().unseen_variance(samples) + squares * self.info.unseen_control_variance(samples)

    def charge(self, request: Request, sums: Sums) -> None:
        super().charge(request, sums)
        for coupled in {False, request.coupled}:
            self._joints[request.level, coupled] = self._joints[request.level, coupled].merge(sums.of("").joint)


def cross_fitted(first: Joint, second: Joint, info: LevelInfo) -> tuple[float, float]:
    """The mean and the variance of two half samples, each adjusted with the coefficients of the other."""
    total, squares, size = 0.0, 0.0, first.size + second.size
    for half, other in ((first, second), (second, first)):
        if half.size:
            weights = np.array([1.0, 0.0, *(-c for c in coefficients(other, info) or [0.0] * (len(half.mean) - 2))])
            total += half.size * float(weights @ half.mean)
            squares += float(weights @ np.array(half.scatter) @ weights)
            squares += half.size * float(weights[2:] @ weights[2:]) * info.unseen_control_variance(size)
    return total / size, max(squares, 0.0) / max(size - 2, 1)
