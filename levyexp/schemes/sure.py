"""The sampler for a payoff that the spot has already decided, as at maturity 0 or past a barrier. It draws nothing."""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.timings import NANOSECONDS

if TYPE_CHECKING:
    from levyexp.kernels.streams import Source


class SureSampler(Sampler):
    @property
    def coupling_key(self) -> Hashable:
        return "nothing is drawn"

    def describe_levels(self) -> LevelInfo:
        return LevelInfo(
            cost=self.cost,
            step_nanoseconds=NANOSECONDS["settled payoff"],
            last_level=200,
            exact_level=0,
            is_deterministic=True,
        )

    def cost(self, level: int, coupled: bool) -> float:
        return 1.0

    def paths(self, level: int, count: int, source: "Source", coupled: bool) -> list[PathSummary]:
        path = self.summary(terminal=np.full(count, self.problem.spot))
        return [path, path] if coupled else [path]

    def controls(self, path: PathSummary) -> Array:
        return np.zeros((1, len(path.terminal)))

    def nested_paths(self, levels: range, count: int, source: "Source") -> Iterator[PathSummary]:
        return (self.paths(level, count, source, coupled=False)[0] for level in levels)
