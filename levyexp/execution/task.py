"""One estimate or convergence study in progress."""

import hashlib
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from levyexp.estimators.base import Reply, Request, Sampling
from levyexp.execution.journal import Journal
from levyexp.execution.orders import Order, nominal_seconds
from levyexp.pricing.batch import Batch, next_page
from levyexp.pricing.job import Job

# In a paged job, samples that are not coupled share their streams at every level. So two points of a sweep that choose
# different numbers of sticks still have their first sticks in common.
_ANY_LEVEL = 2**32


class TaskKey(NamedTuple):
    """Streams are keyed by names and values, never by position, so a list in the config can grow or be reordered."""

    seed: int
    case: str
    study: str
    estimator: str = ""
    epsilon: float | None = None
    repeat: int = 0

    def words(self) -> tuple[int, ...]:
        digests = (hashlib.sha256(ascii(part).encode()).digest() for part in self[1:-1])
        return (*(int.from_bytes(digest[:8]) | 1 << 63 for digest in digests), self.repeat)


class Task:
    """An estimator's generator, with the orders of its current round and the streams that it has used."""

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
        self.orders: list[Order] = []
        self.planned_cost = 0.0
        self.result: Any = None
        self.was_halted = False
        self.on_result: Callable[[Any], None] = lambda result: None
        self._sampling = sampling
        self._words = key.words()
        self._used: Counter[int] = Counter()
        """How much of each level's streams is used up: in batches, or for a paged job in samples."""
        self._earlier_seconds = 0.0
        self._rounds: list[list[Order]] = []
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
        reply = Reply([order.sums for order in self.orders], halt)
        try:
            requests, self.planned_cost = self._sampling.send(reply) if self.orders else next(self._sampling)
        except StopIteration as stop:
            self.orders, self.result = [], stop.value
            self.on_result(self.result)
            return
        self.orders = [*map(self._order, requests)]
        if len(self._rounds) < len(self._recalled):
            for order, state in zip(self.orders, self._recalled[len(self._rounds)], strict=False):
                order.restore(state)
        self._rounds.append(self.orders)

    def _streams_of(self, request: Request) -> int:
        is_shared = self.job.is_paged and not request.coupled and request.sobol_start is None
        return _ANY_LEVEL if is_shared else request.level

    def _order(self, request: Request) -> Order:
        streams = self._streams_of(request)
        first = self._used[streams]
        if not self.job.is_paged:
            order = Order(request, self.job, first)
            self._used[streams] += order.batches
            return order
        if request.sobol_start is not None:
            return Order(request, self.job, request.sobol_start)
        end = self._used[streams] = next_page(first + request.size)
        return Order(request._replace(size=end - first) if self.fills_pages else request, self.job, first)

    def next_batch(self) -> tuple[Order, int, Batch] | None:
        """A batch of the order that is furthest behind, so that a round cut short has a share of every level."""
        waiting = [order for order in self.orders if order.sent < order.batches]
        if not waiting:
            return None
        order = min(waiting, key=lambda order: order.sent / order.batches)
        index, request, last_word = order.send()
        spawn_key = (*self._words, self._streams_of(request), last_word)
        return order, index, Batch(request, self.key.seed, spawn_key, self.job.is_paged)

    def note_progress(self) -> None:
        self._journal.remember(self._name, self._state)

    def _state(self) -> dict[str, Any]:
        return {"rounds": [[order.state() for order in orders] for orders in self._rounds]}

    @property
    def is_waiting(self) -> bool:
        return any(order.merged < order.sent for order in self.orders)

    @property
    def round_is_done(self) -> bool:
        return all(order.merged == order.batches for order in self.orders)

    @property
    def done_seconds(self) -> float:
        """The work done so far. Like `ordered_seconds` and `planned_seconds`, it is in nominal seconds."""
        return self._earlier_seconds + sum(order.sums.fine.size * order.sample_seconds for order in self.orders)

    @property
    def ordered_seconds(self) -> float:
        """What will have been done when this round ends."""
        return self._earlier_seconds + sum(order.request.size * order.sample_seconds for order in self.orders)

    @property
    def planned_seconds(self) -> float:
        return self.done_seconds if self.finished else self.job.load * nominal_seconds(self.job.info, self.planned_cost)
