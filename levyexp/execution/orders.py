"""One request, cut into batches whose sizes depend on nothing but the request."""

import math
from typing import Any

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Request
from levyexp.estimators.moments import LevelSums
from levyexp.kernels.blocks import BLOCK
from levyexp.pricing.batch import CHUNK, page_size
from levyexp.pricing.job import Job

# In nominal seconds. A request is cut into about this many batches, each long enough to be worth sending and short
# enough that an interruption loses little.
_BATCHES = 32
_SHORTEST_BATCH, LONGEST_BATCH = 0.004, 0.25


def nominal_seconds(info: LevelInfo, cost: float) -> float:
    """The time that this cost takes at the benchmarked speed. It is the same on every machine."""
    return cost * info.step_nanoseconds * 1e-9


class Order:
    """One request in progress. Its batches merge in the order of their numbers, so no digit depends on timing."""

    def __init__(self, request: Request, job: Job, first: int) -> None:
        """`first` is the number of its first batch; or, if the job is paged, the position of its first sample."""
        self.request = request
        self.first = first
        self.is_paged = job.is_paged
        alone = nominal_seconds(job.info, request.sample_cost(job.info))
        self.sample_seconds = alone * job.load
        each = alone * job.strip_load  # not the Greeks', so that asking for those leaves the price's digits alone
        seconds = min(max(request.size * each / _BATCHES, _SHORTEST_BATCH), LONGEST_BATCH)
        unit = CHUNK if self.is_paged else BLOCK
        self.batch_size = unit * math.ceil(seconds / each / unit)
        self._starts = [0]
        """The offset of each page that is shorter than a chunk, and so a batch by itself; then that of the rest."""
        while self.is_paged and self._starts[-1] < request.size and page_size(first + self._starts[-1]) < CHUNK:
            self._starts.append(self._starts[-1] + page_size(first + self._starts[-1]))
        self.batches = len(self._starts) - 1 + max(-((self._starts[-1] - request.size) // self.batch_size), 0)
        self.sent = 0
        self.merged = 0
        self.sums = LevelSums()
        self._early: dict[int, LevelSums] = {}

    def _start_of(self, index: int) -> int:
        listed = min(index, len(self._starts) - 1)
        return min(self._starts[listed] + (index - listed) * self.batch_size, self.request.size)

    def send(self) -> tuple[int, Request, int]:
        """The next batch's index, its request, and the last word of its stream's key."""
        index, self.sent = self.sent, self.sent + 1
        request, before = self.request, self._start_of(index)
        start = None if request.sobol_start is None else request.sobol_start + before
        part = request._replace(size=self._start_of(index + 1) - before, sobol_start=start)
        return index, part, self.first + (before if self.is_paged else index)

    def receive(self, index: int, sums: LevelSums) -> None:
        self._early[index] = sums
        while self.merged in self._early:
            self.sums = self.sums.merge(self._early.pop(self.merged))
            self.merged += 1

    def state(self) -> list[Any]:
        return [self.request[:3], self.merged, self.sums]

    def restore(self, state: list[Any]) -> None:
        request, merged, sums = state
        if tuple(request) == self.request[:3]:  # it may differ after a change of processor or of NumPy
            self.sent = self.merged = merged
            self.sums = LevelSums.from_plain(sums)
