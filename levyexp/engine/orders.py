"""One request, cut into batches whose sizes depend on nothing but the request."""

import math
from typing import Any

from levyexp.estimators.base import Request
from levyexp.estimators.moments import Joint, LevelSums, Moments
from levyexp.kernels.blocks import BLOCK
from levyexp.level_info import LevelInfo

# In nominal seconds. A request is cut into about this many batches, each long enough to be worth sending and short
# enough that an interruption loses little.
_BATCHES = 32
_SHORTEST_BATCH, LONGEST_BATCH = 0.004, 0.25


def nominal_seconds(info: LevelInfo, cost: float) -> float:
    return cost * info.step_nanoseconds * 1e-9


class Order:
    """Batches finish in any order, and merge in the order of their numbers, so the digits never depend on timing."""

    def __init__(self, request: Request, info: LevelInfo, first_batch: int) -> None:
        self.request = request
        self.first_batch = first_batch
        self.sample_seconds = nominal_seconds(info, request.sample_cost(info))
        seconds = min(max(request.size * self.sample_seconds / _BATCHES, _SHORTEST_BATCH), LONGEST_BATCH)
        self.batch_size = BLOCK * math.ceil(seconds / self.sample_seconds / BLOCK)
        self.batches = -(-request.size // self.batch_size)
        self.sent = 0
        self.merged = 0
        self.sums = LevelSums()
        self._early: dict[int, LevelSums] = {}

    def send(self) -> tuple[int, Request]:
        index, self.sent = self.sent, self.sent + 1
        request, before = self.request, index * self.batch_size
        start = None if request.sobol_start is None else request.sobol_start + before
        return index, request._replace(size=min(self.batch_size, request.size - before), sobol_start=start)

    def receive(self, index: int, sums: LevelSums) -> None:
        self._early[index] = sums
        while self.merged in self._early:
            self.sums = self.sums.merge(self._early.pop(self.merged))
            self.merged += 1

    def state(self) -> list[Any]:
        return [self.request[:3], self.merged, self.sums]

    def restore(self, state: list[Any]) -> None:
        request, merged, (fine, diff, joint, *rest) = state
        if tuple(request) == self.request[:3]:  # it may differ after a change of processor or of NumPy
            self.sent = self.merged = merged
            self.sums = LevelSums(Moments(*fine), Moments(*diff), Joint(*joint), *rest)
