"""A task is an estimator at work on a job. It cuts each request into batches, and hands their moments back."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from levyexp.estimators.base import Estimator
from levyexp.estimators.moments import Sums
from levyexp.estimators.requests import Reply, Request, Sampling
from levyexp.estimators.tally import GreekOutput, Output
from levyexp.estimators.verdict import Estimate, Estimates, out_of_reach
from levyexp.execution.batch import CHUNK, Batch, next_page, page_size
from levyexp.execution.checkpoints import Journal
from levyexp.kernels.blocks import BLOCK
from levyexp.pricing.job import Job

# In nominal seconds. A request is cut into about this many batches, each long enough to be worth sending and short
# enough that an interruption loses little.
_BATCHES = 32
_SHORTEST_BATCH, LONGEST_BATCH = 0.004, 0.25
# In a paged job, samples that are not coupled share their streams at every level. So two points of a sweep that choose
# different numbers of sticks still have their first sticks in common.
_ANY_LEVEL = 2**32


class Batches:
    """The batches of one request, whose sizes depend on nothing else.

    They merge in the order of their numbers, so no digit depends on timing.
    """

    def __init__(self, request: Request, job: Job, first: int) -> None:
        """`first` is the position of its first sample among those of its level."""
        self.request = request
        self.first = first
        self.sample_seconds = job.sample_seconds(request)
        # The Greeks are left out, so that asking for them leaves the price's digits alone.
        each = job.sample_seconds(request._replace(prices_only=True))
        seconds = min(max(request.size * each / _BATCHES, _SHORTEST_BATCH), LONGEST_BATCH)
        unit = CHUNK if job.is_paged else BLOCK
        self.batch_size = unit * math.ceil(seconds / each / unit)
        self._starts = [0]
        """The offset of each page that is shorter than a chunk, and so a batch by itself; then that of the rest."""
        while job.is_paged and self._starts[-1] < request.size and page_size(first + self._starts[-1]) < CHUNK:
            self._starts.append(self._starts[-1] + page_size(first + self._starts[-1]))
        self.count = len(self._starts) - 1 + max(-((self._starts[-1] - request.size) // self.batch_size), 0)
        self.sent = 0
        self.merged = 0
        self.sums = Sums()
        self._early: dict[int, Sums] = {}

    def _start_of(self, index: int) -> int:
        listed = min(index, len(self._starts) - 1)
        return min(self._starts[listed] + (index - listed) * self.batch_size, self.request.size)

    def send(self) -> tuple[int, Request, int]:
        """The next batch's index, its request, and the position of its first sample."""
        index, self.sent = self.sent, self.sent + 1
        request, before = self.request, self._start_of(index)
        start = None if request.sobol_start is None else request.sobol_start + before
        part = request._replace(size=self._start_of(index + 1) - before, sobol_start=start)
        return index, part, self.first + before

    def receive(self, index: int, sums: Sums) -> None:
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
            self.sums = Sums.from_plain(sums)


class TaskKey(NamedTuple):
    """A task's streams are keyed by names and values, so a list in the config can grow or be reordered."""

    seed: int
    case: str
    kind: str
    """Such as "estimate", "convergence", or the name of a pilot."""
    estimator: str = ""
    epsilon: float | None = None
    repeat: int = 0

    def words(self) -> tuple[int, ...]:
        digests = (hashlib.sha256(ascii(part).encode()).digest() for part in self[1:-1])
        return (*(int.from_bytes(digest[:8]) | 1 << 63 for digest in digests), self.repeat)


class Task:
    """An estimator's generator, with the batches of its current round and the streams that it has used."""

    def __init__(
        self,
        key: TaskKey,
        job: Job,
        sampling: Sampling[Any],
        max_seconds: float | None = None,
        fills_pages: bool = False,
    ) -> None:
        """With `fills_pages`, a request may be served with more samples than it asks for."""
        self.fills_pages = fills_pages
        self.key = key
        self.job = job
        self.max_seconds = max_seconds
        self.round: list[Batches] = []
        self.planned_cost, self.is_plan_known = 0.0, True
        self.result: Any = None
        self.was_halted = False
        self.rounds_done = 0
        self.on_result: Callable[[Any], None] = lambda result: None
        self._sampling = sampling
        self._words = key.words()
        self._used: Counter[int] = Counter()
        """For each level, the position of the next sample."""
        self._earlier_seconds = 0.0
        self._rounds: list[list[Batches]] = []
        self._recalled: list[list[Any]] = []
        self._journal, self._name = Journal(), ""

    def resume_from(self, journal: Journal, name: str, rounds: list[list[Any]]) -> None:
        self._journal, self._name, self._recalled = journal, name, rounds

    @property
    def finished(self) -> bool:
        return self.result is not None

    def advance(self, halt: str | None = None) -> None:
        """Hands the round's moments to the estimator, and takes its next round or its result."""
        self._earlier_seconds, self.was_halted = self.done_seconds, halt is not None
        self.rounds_done = len(self._rounds)
        reply = Reply([batches.sums for batches in self.round], halt)
        try:
            requests, self.planned_cost, self.is_plan_known = (
                self._sampling.send(reply) if self.round else next(self._sampling)
            )
        except StopIteration as stop:
            self.round, self.result = [], stop.value
            self.on_result(self.result)
            return
        self.round = [*map(self._batches, requests)]
        if len(self._rounds) < len(self._recalled):
            for batches, state in zip(self.round, self._recalled[len(self._rounds)], strict=False):
                batches.restore(state)
        self._rounds.append(self.round)

    def _streams_of(self, request: Request) -> int:
        is_shared = self.job.is_paged and not request.coupled and request.sobol_start is None
        return _ANY_LEVEL if is_shared else request.level

    def _batches(self, request: Request) -> Batches:
        if request.sobol_start is not None:
            return Batches(request, self.job, request.sobol_start)
        streams = self._streams_of(request)
        first, end = self._used[streams], self._used[streams] + request.size
        # The next request starts at a round position, so that one sample more in this one seldom changes its numbers.
        end = self._used[streams] = next_page(end) if self.job.is_paged else end + -end % CHUNK
        is_filled = self.fills_pages and self.job.is_paged
        return Batches(request._replace(size=end - first) if is_filled else request, self.job, first)

    def next_batch(self) -> tuple[Batches, int, Batch] | None:
        """A batch of the request that is furthest behind, so that a round cut short has a share of every level."""
        waiting = [batches for batches in self.round if batches.sent < batches.count]
        if not waiting:
            return None
        batches = min(waiting, key=lambda batches: batches.sent / batches.count)
        index, request, position = batches.send()
        spawn_key = (*self._words, self._streams_of(request), position)
        return batches, index, Batch(request, self.key.seed, spawn_key, self.job.is_paged)

    def note_progress(self) -> None:
        self._journal.remember(self._name, self._state)

    def _state(self) -> dict[str, Any]:
        return {"rounds": [[batches.state() for batches in requested] for requested in self._rounds]}

    @property
    def is_waiting(self) -> bool:
        return any(batches.merged < batches.sent for batches in self.round)

    @property
    def round_is_done(self) -> bool:
        return all(batches.merged == batches.count for batches in self.round)

    @property
    def done_seconds(self) -> float:
        """The work done so far. Like `requested_seconds` and `planned_seconds`, it is in nominal seconds."""
        return self._earlier_seconds + sum(batches.sums.size * batches.sample_seconds for batches in self.round)

    @property
    def requested_seconds(self) -> float:
        """What will have been done when this round ends."""
        return self._earlier_seconds + sum(batches.request.size * batches.sample_seconds for batches in self.round)

    @property
    def planned_seconds(self) -> float:
        """The time of the whole task, as far as is known."""
        if self.finished and not self.was_halted:
            return self.done_seconds
        prices_only = any(batches.request.prices_only for requested in self._rounds[:1] for batches in requested)
        return self.job.nominal_seconds(self.planned_cost, prices_only)


def estimate_task(
    key: TaskKey, job: Job, estimator: Estimator, targets: list[float], max_seconds: float | None = None
) -> Task:
    """A task that estimates each of the job's outputs. A price whose target is infinite takes the others' samples."""
    sampling = _estimate(key, job.outputs(targets), estimator)
    return Task(key, job, sampling, max_seconds, fills_pages=estimator.needs_epsilon and estimator.shares_samples)


def _estimate(key: TaskKey, outputs: list[Output], estimator: Estimator) -> Sampling[Estimates]:
    declined = {}
    for output in outputs if estimator.needs_epsilon else ():
        if isinstance(output, GreekOutput):
            if output.price.name in declined:
                declined[output.name] = Estimate()
        elif reason := out_of_reach(output.info, output.target):
            declined[output.name] = Estimate(failures=[reason])
    if len(declined) == len(outputs):
        return declined
    random = np.random.default_rng(np.random.SeedSequence(key.seed, spawn_key=key.words()))
    outputs = [replace(output, target=math.inf) if output.name in declined else output for output in outputs]
    return (yield from estimator.estimate(outputs, random)) | declined
