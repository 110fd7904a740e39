"""A batch is the unit of work and of randomness. A worker gets a job and a batch, and sends back only moments.

Its stream is keyed by the position of its first sample among those of its level. The jobs of a sweep ask for different
amounts in different rounds, so they are *paged*: their batches start at fixed positions, and the n-th sample of every
job has the same random numbers. Other jobs are not, since pages round a request up by as much as a quarter.
"""

import math
import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from levyexp.errors import LevyexpError, SamplingError
from levyexp.estimators.moments import Sums
from levyexp.estimators.requests import Request
from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.streams import QuasiSource, Source
from levyexp.pricing.job import Job
from levyexp.pricing.pricer import price_chunk

_PACKAGE = Path(__file__).parent.parent
# Paths summarised at once: few enough to stay in the L2 cache, and enough to hide the Python between kernels.
CHUNK = 32768


def page_size(position: int) -> int:
    """The size of the page that holds this sample: at most a quarter of those before it, from a block to a chunk."""
    return min(max(1 << max(position.bit_length() - 3, 0), BLOCK), CHUNK)


def next_page(position: int) -> int:
    """The first position from this one on where a page starts."""
    return position + -position % page_size(position)


class Batch(NamedTuple):
    request: Request
    seed: int
    spawn_key: tuple[int, ...]
    """(case, kind of task, estimator, ε, repeat, level, position)."""
    is_paged: bool = False

    def run(self, job: Job) -> Sums:
        where = f"case '{job.name}', level {self.request.level}, from sample {self.spawn_key[-1]:,}"
        try:
            with np.errstate(all="ignore"):
                _warm_up(job, self.request)
                start = time.perf_counter()
                sums = self._sums(job)
        except LevyexpError:
            raise
        except Exception as error:  # most likely in a user's own payoff or sampler
            frames = traceback.extract_tb(error.__traceback__)
            frame = next(
                (each for each in reversed(frames) if not Path(each.filename).is_relative_to(_PACKAGE)), frames[-1]
            )
            raise SamplingError(f"{where}: {frame.filename}:{frame.lineno}: {type(error).__name__}: {error}") from error
        if not all(math.isfinite(moment) for each in sums.means.values() for moment in (*each.fine, *each.diff)):
            raise SamplingError(
                f"{where}: a sample was NaN, infinite or too large to square, and leaving it out would bias the "
                f"estimate; {self._why_too_large(job)}"
            )
        return sums._replace(seconds=time.perf_counter() - start)

    def _sums(self, job: Job) -> Sums:
        sums = Sums()
        for count, sources in self.chunks():
            sums = sums.merge(price_chunk(job, self.request, count, sources))
        return sums

    def _why_too_large(self, job: Job) -> str:
        """Draws the paths again, so that the sampler can tell its own fault from the payoff's."""
        level, _, coupled, *_ = self.request
        with np.errstate(all="ignore"):
            drawn = (job.sampler.paths(level, size, each, coupled) for size, pair in self.chunks() for each in pair)
            reasons = filter(None, map(job.sampler.why_too_large, drawn))
            return next(reasons, "check the payoff and the scale of the parameters")

    def chunks(self) -> Iterator[tuple[int, list[Source]]]:
        """Yields each chunk's size and its sources: that of the paths, and that of any antithetic partners."""
        size = self.request.size
        sources = [] if self.is_paged else self._sources(0, size)
        for start in range(0, size, CHUNK):
            count = min(CHUNK, size - start)
            yield count, sources or self._sources(start, count)

    def _sources(self, offset: int, count: int) -> list[Source]:
        request, (*of_level, last) = self.request, self.spawn_key
        seed = np.random.SeedSequence(self.seed, spawn_key=(*of_level, last + offset))
        if request.sobol_start is None:
            sources = [Source(seed), Source(seed, mirror=True)] if request.antithetic else [Source(seed)]
        else:
            shifts, start = np.random.SeedSequence(self.seed, spawn_key=of_level), request.sobol_start + offset
            sources = [QuasiSource(seed, shifts, start, start + count)]
        for source in sources if self.is_paged else ():
            source.restart_each_block()
        return sources


def _warm_up(job: Job, request: Request) -> None:
    """Draws one block before any batch, so that compilation and tables stay out of the timings."""
    is_sobol = request.sobol_start is not None
    if is_sobol not in job.warmed:
        # glibc keeps freed memory only up to twice the largest block that it has freed. A chunk's arrays together can
        # be more than that, and would be paged in afresh for every chunk. So one large, untouched block is freed.
        np.empty(2**24, np.uint8)
        Batch(Request(job.info.first_level, BLOCK, False, sobol_start=0 if is_sobol else None), 0, (0,))._sums(job)
        job.warmed.add(is_sobol)
    for draw in job.draws.distinct:
        draw.sampler.prepare(request.level)
