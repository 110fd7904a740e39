"""The clock that `max_seconds` is read from, and the share of it that pilots may take."""

import math
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from levyexp.estimators.requests import Request
from levyexp.pricing.job import Job


class SamplingClock:
    """Wall time, without what goes on compiling, tables and references. A pilot adds its own seconds of sampling.

    A worker compiles or builds a table inside the first batch of each kind. While such a batch is out, the clock gains
    only the seconds that batches report having sampled for.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self.seconds_of_latest_pilots = 0.0
        """Those since a batch of an estimate last came back."""
        self._read_at = time.monotonic()
        self._kinds_sent: WeakKeyDictionary[Job, set[tuple[int, bool]]] = WeakKeyDictionary()
        self._first_batches: set[Hashable] = set()

    def update(self, is_stalled: bool = False) -> None:
        """Adds the time since the last reading, unless a first batch is out. A stall, with no worker left, counts."""
        now = time.monotonic()
        if is_stalled or not self._first_batches:
            self.seconds += now - self._read_at
        self._read_at = now

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self.update()
        yield
        self._read_at = time.monotonic()

    def add_pilot(self, seconds: float) -> None:
        self.seconds += seconds
        self.seconds_of_latest_pilots += seconds

    def send(self, job: Job, request: Request, batch: Hashable) -> None:
        kind, sent = (request.level, request.sobol_start is None), self._kinds_sent.setdefault(job, set())
        if kind not in sent:
            self.update()
            sent.add(kind)
            self._first_batches.add(batch)

    def receive(self, batch: Hashable, seconds: float) -> None:
        """`seconds` is the batch's sampling time over the number of workers."""
        self.update()
        if self._first_batches:
            self.seconds += seconds
        self._first_batches.discard(batch)
        self.seconds_of_latest_pilots = 0.0


class PilotTime:
    """The work that one planner's pilots may do under `max_seconds`.

    They get a third of what is left, after as much is set aside for the waiting estimates as their own pilots took. So
    any number of pilots in a row leave half of the time.
    """

    def __init__(self, clock: SamplingClock | None = None, max_seconds: float | None = None) -> None:
        self._clock = clock or SamplingClock()
        self._max_seconds = max_seconds or math.inf
        left = self._max_seconds - self._clock.seconds - self._clock.seconds_of_latest_pilots
        self._deadline = self._clock.seconds + left / 3
        self.has_cut_short = False
        """Some pilot did less than it would have with no limit."""

    def add(self, seconds: float) -> None:
        self._clock.add_pilot(seconds)

    @contextmanager
    def counting_tables(self) -> Iterator[None]:
        """Counts this thread's work, as on a finer table that only a pilot needs. Batches run in other threads."""
        start = time.thread_time()
        try:
            yield
        finally:
            self._clock.add_pilot(time.thread_time() - start)

    def must_stop(self) -> bool:
        """Whether the pilots' share is used up. It is asked only by a pilot that would go on."""
        self.has_cut_short |= self._clock.seconds > self._deadline
        return self.has_cut_short

    def must_skip(self) -> bool:
        """Whether all of `max_seconds` has passed, so that no estimate will draw a sample, and a pilot is left out."""
        is_over = self._clock.seconds > self._max_seconds
        self.has_cut_short |= is_over
        return is_over
