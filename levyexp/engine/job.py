"""A batch is the unit of work and of randomness. Workers get a job and a batch, and send back only moments."""

import math
import time
import traceback
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from levyexp.engine.pricing import Pricer
from levyexp.engine.reduce import reduce_chunk
from levyexp.errors import LevyexpError, SamplingError
from levyexp.estimators.base import Request
from levyexp.estimators.moments import LevelSums
from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.streams import QuasiSource, Source
from levyexp.level_info import LevelInfo
from levyexp.payoffs.base import Constant
from levyexp.schemes.custom import method_of
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Scheme
from levyexp.schemes.sure import SureSampler

# Paths summarised at once: few enough to stay in the L2 cache, and enough to hide the Python between kernels.
CHUNK = 32768


def _raise_trim_threshold() -> None:
    """Frees one large, untouched block.

    glibc keeps freed memory only up to twice the largest block that it has freed. A chunk's arrays together can be more
    than that, and would then be paged in afresh for every chunk.
    """
    np.empty(2**24, np.uint8)


class Batch(NamedTuple):
    request: Request
    seed: int
    spawn_key: tuple[int, ...]
    """(case, study, estimator, ε, repeat, level, batch)."""

    def sources(self) -> list[Source]:
        request, seed = self.request, np.random.SeedSequence(self.seed, spawn_key=self.spawn_key)
        if request.sobol_start is None:
            return [Source(seed), Source(seed, mirror=True)] if request.antithetic else [Source(seed)]
        of_level = np.random.SeedSequence(self.seed, spawn_key=self.spawn_key[:-1])
        return [QuasiSource(seed, of_level, request.sobol_start, request.sobol_start + request.size)]


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs to build a sampler."""

    case: str
    problem: Problem
    scheme: Scheme
    epsilon: float | None
    max_level: int | None = None
    _compiled: set[bool] = field(default_factory=set, init=False)

    @cached_property
    def sampler(self) -> Sampler:
        if isinstance(self.problem.payoff, Constant):
            return SureSampler(self.problem)
        return method_of(self.scheme).sampler(self.problem, self.epsilon or self.problem.default_epsilon)

    @cached_property
    def info(self) -> LevelInfo:
        return self.sampler.info.up_to(self.max_level)

    def _warm_up(self, request: Request) -> None:
        """A block is drawn first, so that compilation and tables stay out of the timings."""
        is_sobol = request.sobol_start is not None
        if is_sobol not in self._compiled:
            _raise_trim_threshold()
            start = 0 if is_sobol else None
            self._sums(Batch(Request(self.info.first_level, BLOCK, False, sobol_start=start), 0, ()))
            self._compiled.add(is_sobol)
        self.sampler.prepare(request.level)

    def run(self, batch: Batch) -> LevelSums:
        where = f"case '{self.case}', level {batch.request.level}, batch {batch.spawn_key[-1]}"
        try:
            with np.errstate(all="ignore"):
                self._warm_up(batch.request)
                start = time.perf_counter()
                sums = self._sums(batch)
        except LevyexpError:
            raise
        except Exception as error:  # most likely in a user's own payoff or sampler
            frame = traceback.extract_tb(error.__traceback__)[-1]
            raise SamplingError(f"{where}: {frame.filename}:{frame.lineno}: {type(error).__name__}: {error}") from error
        if not all(map(math.isfinite, (*sums.fine, *sums.diff))):
            raise SamplingError(
                f"{where}: a sample was NaN, infinite or too large to square, and leaving it out would bias the "
                "estimate; check the payoff and the scale of the parameters"
            )
        return sums._replace(seconds=time.perf_counter() - start)

    def _sums(self, batch: Batch) -> LevelSums:
        request, sources, sums = batch.request, batch.sources(), LevelSums()
        for start in range(0, request.size, CHUNK):
            (chunk,) = reduce_chunk(Pricer(self.sampler), request, min(CHUNK, request.size - start), sources)
            sums = sums.merge(chunk)
        return sums
