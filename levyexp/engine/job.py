"""A batch is the unit of work and of randomness. Workers get a job and a batch, and send back only moments."""

import math
import time
import traceback
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from levyexp.engine.reduce import reduce_chunk
from levyexp.errors import LevyexpError, SamplingError
from levyexp.estimators.base import Request
from levyexp.estimators.moments import LevelSums
from levyexp.kernels.streams import Source
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.schemes.base import Sampler, Scheme

# Paths summarised at once: few enough to stay in the L2 cache, and enough to hide the Python between kernels.
CHUNK = 16384


class Batch(NamedTuple):
    request: Request
    seed: int
    spawn_key: tuple[int, ...]
    """(case, study, estimator, ε, repeat, level, batch)."""


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs to build a sampler."""

    case: str
    model: Model
    payoff: Payoff
    scheme: Scheme
    epsilon: float | None
    max_level: int | None = None

    @cached_property
    def sampler(self) -> Sampler:
        sampler = self.scheme.sampler(self.model, self.payoff, self.epsilon)
        if self.max_level is not None and self.max_level <= sampler.last_level:
            sampler.last_level = max(self.max_level, sampler.first_level)
            sampler.last_level_remedy = Sampler.last_level_remedy
        return sampler

    @cached_property
    def _compiled(self) -> bool:
        """One path is drawn first, so that compilation stays out of the timings."""
        self._sums(Batch(Request(self.sampler.first_level, 1, False), 0, ()))
        return True

    def run(self, batch: Batch) -> LevelSums:
        where = f"case '{self.case}', level {batch.request.level}, batch {batch.spawn_key[-1]}"
        try:
            with np.errstate(all="ignore"):
                assert self._compiled
                self.sampler.prepare(batch.request.level)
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
        request, sums = batch.request, LevelSums()
        seed = np.random.SeedSequence(batch.seed, spawn_key=batch.spawn_key)
        sources = [Source(seed, mirror) for mirror in (False, True)[: 1 + request.antithetic]]
        for start in range(0, request.size, CHUNK):
            sums = sums.merge(reduce_chunk(self.sampler, request, min(CHUNK, request.size - start), sources))
        return sums
