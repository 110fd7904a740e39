"""Workers get a job and a batch, and send back only moments."""

import math
import time
import traceback
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import LevyexpError, SamplingError
from levyexp.estimators.base import Goal, GreekGoal, Request
from levyexp.estimators.moments import LevelSums
from levyexp.kernels.blocks import BLOCK
from levyexp.pricing.batch import Batch
from levyexp.pricing.draws import Draws, Quote
from levyexp.pricing.pricer import CHECKED_SHARE
from levyexp.pricing.reduce import reduce_chunk
from levyexp.schemes.custom import method_of
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Scheme

_PACKAGE = Path(__file__).parent.parent
# Benchmarked: to read one more price off a path, and add it to the moments.
_READING_NANOSECONDS = 1.0
# Where levels cost little, the sums of a sweep start so many in. Elsewhere they start at the first.
_START_OF_SWEEPS = 6


def _raise_trim_threshold() -> None:
    """Frees one large, untouched block.

    glibc keeps freed memory only up to twice the largest block that it has freed. A chunk's arrays together can be more
    than that, and would then be paged in afresh for every chunk.
    """
    np.empty(2**24, np.uint8)


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs to build the samplers of one price, or of a strip of them."""

    case: str
    quotes: tuple[Quote, ...]
    scheme: Scheme
    max_level: int | None = None
    is_paged: bool = False
    """Its random numbers are those of the other points of a sweep: see `batch`."""
    with_greeks: bool = True
    _compiled: set[bool] = field(default_factory=set, init=False)

    @property
    def problem(self) -> Problem:
        return self.quotes[0].problem

    @cached_property
    def draws(self) -> Draws:
        return Draws(method_of(self.scheme), self.quotes)

    @property
    def sampler(self) -> Sampler:
        return self.draws.draws[0].sampler

    @cached_property
    def infos(self) -> list[LevelInfo]:
        """The `LevelInfo` of each price, up to `max_level`."""
        infos = [info.up_to(self.max_level) for info in self.draws.price_infos()]
        start = _START_OF_SWEEPS * infos[0].cost_is_linear if self.is_paged else None
        return [replace(info, fixed_start=start) for info in infos]

    @property
    def info(self) -> LevelInfo:
        return self.infos[0]

    def goals(self, epsilons: list[float], pilot: int | None) -> list[Goal]:
        infos = [replace(info, pilot=pilot) for info in self.infos]

        def greeks(position: int) -> tuple[GreekGoal, ...]:
            return tuple(
                GreekGoal(
                    self.draws.greek_info(position, each, infos[position]),
                    each.greek.target or math.inf,
                    each.magnification,
                    each.margin,
                    each.residual,
                )
                for each in (self.quotes[position].stencils if self.with_greeks else ())
            )

        return [Goal(infos[position], epsilon, greeks(position)) for position, epsilon in enumerate(epsilons)]

    def prices_alone(self) -> "Job":
        job = replace(self, with_greeks=False)
        vars(job)["draws"] = self.draws
        return job

    @cached_property
    def strip_load(self) -> float:
        """How many times as long a sample takes as one of the first price alone."""
        info = self.info
        level = min(info.first_level + _START_OF_SWEEPS * info.cost_is_linear, info.deepest_useful)
        return 1 + (len(self.quotes) - 1) * _READING_NANOSECONDS / (info.step_nanoseconds * info.cost(level, False))

    @cached_property
    def load(self) -> float:
        """How many times as long a sample takes, with the whole strip and its Greeks, as one of the first price."""
        draws = self.draws.draws if self.with_greeks else self.draws.draws[:1]
        return self.strip_load * sum(1 / CHECKED_SHARE if draw.only_checks_steps else 1 for draw in draws)

    def _warm_up(self, request: Request) -> None:
        """Draws one block before any batch, so that compilation and tables stay out of the timings."""
        is_sobol = request.sobol_start is not None
        if is_sobol not in self._compiled:
            _raise_trim_threshold()
            start = 0 if is_sobol else None
            self._sums(Batch(Request(self.info.first_level, BLOCK, False, sobol_start=start), 0, (0,)))
            self._compiled.add(is_sobol)
        for draw in self.draws.draws:
            draw.sampler.prepare(request.level)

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
            frames = traceback.extract_tb(error.__traceback__)
            frame = next(
                (each for each in reversed(frames) if not Path(each.filename).is_relative_to(_PACKAGE)), frames[-1]
            )
            raise SamplingError(f"{where}: {frame.filename}:{frame.lineno}: {type(error).__name__}: {error}") from error
        if not all(math.isfinite(moment) for each in (sums, *sums.others) for moment in (*each.fine, *each.diff)):
            raise SamplingError(
                f"{where}: a sample was NaN, infinite or too large to square, and leaving it out would bias the "
                f"estimate; {self._why_too_large(batch)}"
            )
        return sums._replace(seconds=time.perf_counter() - start)

    def _why_too_large(self, batch: Batch) -> str:
        """Draws the batch's paths again, so that the sampler can tell its own fault from the payoff's."""
        level, _, coupled, *_ = batch.request
        with np.errstate(all="ignore"):
            drawn = (
                self.sampler.paths(level, size, each, coupled) for size, sources in batch.chunks() for each in sources
            )
            reasons = filter(None, map(self.sampler.why_too_large, drawn))
            return next(reasons, "check the payoff and the scale of the parameters")

    def _sums(self, batch: Batch) -> LevelSums:
        sums = LevelSums()
        for count, sources in batch.chunks():
            sums = sums.merge(reduce_chunk(self.draws, self.with_greeks, batch.request, count, sources))
        return sums
