"""The clock that `max_seconds` is read from."""

import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from levyexp.estimators.base import Request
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
