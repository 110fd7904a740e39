"""A user's own level sampler, for a problem that is not a model and a payoff."""

import math
from abc import abstractmethod
from dataclasses import fields
from typing import TYPE_CHECKING, ClassVar, cast

import numpy as np

from levyexp.bounds.level_info import Advice, Doubts, LevelInfo, Rates
from levyexp.component import Feature
from levyexp.errors import SamplingError
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Method, Scheme

if TYPE_CHECKING:
    from levyexp.kernels.streams import Source


class NoModel(Model):
    name = "no model"

    @property
    def spots(self) -> tuple[float, ...]:
        return (1.0,)


class NoPayoff(Payoff):
    name = "no payoff"

    def value(self, path: PathSummary) -> Array:
        return path.terminal


class LevelSampler(Scheme):
    """Draws the fine and coarse values itself. A config names it as its `scheme`, with no model or payoff."""

    weak_rate: ClassVar[float | None] = None
    """If known: the bias falls like 2^(−weak_rate·level)."""
    variance_rate: ClassVar[float | None] = None
    """If known: the variance of fine minus coarse falls like 2^(−variance_rate·level)."""
    last_level: ClassVar[int] = 16
    """The finest level allowed. If it is 0, the samples are exact."""

    @abstractmethod
    def sample(self, level: int, count: int, random: np.random.Generator) -> tuple[Array, Array | None]:
        """`count` values at this level, and the coarser level's on the same randomness (ignored at level 0)."""

    def cost(self, level: int) -> float:
        """The work of one sample, in steps or draws."""
        return 2.0**level


class _UserMethod(Method):
    """Declares for a level sampler, which must gain no member: one could collide with a parameter of the user's."""

    reads = None
    provides = frozenset(field.name for field in fields(Needs))  # so that `refusal` gives its reason for any payoff
    user: LevelSampler

    def refusal(self, problem: Problem) -> str | None:
        if (problem.model, problem.payoff) == (NoModel(), NoPayoff()):
            return None
        return "is a level sampler, and takes no model or payoff: remove them"

    def features(self, problem: Problem) -> set[Feature]:
        cost_rate = math.log2(self.user.cost(9) / self.user.cost(8))
        return {Feature.FAST_DECAY} if (self.user.variance_rate or 0) > cost_rate else set()

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        return _UserSampler(problem, self.user)


def method_of(scheme: Scheme) -> Method:
    """The scheme itself or, for a level sampler, the method that declares for it. It is not for `auto`."""
    return _UserMethod.model_construct(user=scheme) if isinstance(scheme, LevelSampler) else cast(Method, scheme)


class _UserSampler(Sampler):
    """The user's values stand as the terminal values of paths, which `NoPayoff` pays."""

    def __init__(self, problem: Problem, user: LevelSampler) -> None:
        super().__init__(problem)
        self.user = user

    def describe_levels(self) -> LevelInfo:
        user = self.user
        return LevelInfo(
            cost=self.cost,
            last_level=user.last_level,
            exact_level=0 if user.last_level == 0 else None,
            rates=Rates(user.weak_rate, user.variance_rate),
            doubts=Doubts(is_rough=True),
            advice=Advice(
                last_level="raise the sampler's last_level, or epsilon",
                no_variation=f"check that {user.name}.sample draws from its generator",
            ),
        )

    def why_too_large(self, paths: list[PathSummary]) -> str:
        return f"check what {self.user.name}.sample returns"

    def cost(self, level: int, coupled: bool) -> float:
        if not (cost := float(self.user.cost(level))) > 0:
            raise SamplingError(f"{self.user.name}.cost({level}) is {cost}: return a positive number")
        return cost

    def paths(self, level: int, count: int, source: "Source", coupled: bool) -> list[PathSummary]:
        fine, coarse = self.user.sample(level, count, source.generator)
        arrays = [np.asarray(values, float) for values in ((fine, coarse) if coupled else (fine,))]
        if any(values.shape != (count,) for values in arrays):
            raise SamplingError(
                f"{self.user.name}.sample({level}, {count}, ...) must return two arrays of {count} numbers"
            )
        return [self.summary(terminal=values) for values in arrays]
