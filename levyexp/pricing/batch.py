"""A batch is the unit of work and of randomness.

As a rule its stream is keyed by its number. The points of a sweep ask for different amounts in different rounds, so
theirs are keyed by position instead: the samples of a level are cut into fixed pages, each with a stream of its own.
The n-th sample of every point then has the same random numbers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from levyexp.estimators.base import Request
from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.streams import QuasiSource, Source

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
    """(case, study, estimator, ε, repeat, level, batch). If it is paged, the last is its first sample's position."""
    is_paged: bool = False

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
