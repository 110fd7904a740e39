"""A scheme turns a model and a payoff into a sampler of coupled fine and coarse payoffs, level by level."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.schemes.problem import Problem
from levyexp.schemes.rare_paths import rare_variance

if TYPE_CHECKING:
    from levyexp.kernels.streams import Source

_SETTLED = 16  # times the steps at which the bias begins to fall


class Samples(NamedTuple):
    fine: Array
    coarse: Array | None = None
    controls: Array | None = None
    """A row for each control variate of the fine path, less its mean."""
    coarse_controls: Array | None = None
    """The same for the coarse path, where it has controls of its own."""


class Sampler(ABC):
    """Draws discounted payoffs. The attributes are what estimators know of a scheme: see `estimators.LevelInfo`."""

    first_level = 0
    last_level = 20
    last_level_remedy = "raise max_level or epsilon"
    shallowest_stop = 3
    weak_rate: float | None = None
    settling_level = -math.inf
    variance_rate: float | None = None
    exact_level: int | None = None
    is_deterministic = False
    is_rough = False
    has_variance = True
    bounds_tail = False
    hidden_bias = 0.0
    hidden_bias_remedy = ""
    weight_moment = 1.0
    weight_remedy = ""
    rarest_jumps = math.inf
    controls_are_exact = True
    caveat = ""

    choices = ""
    """What it chose from ε, for the run's notes."""
    refinement = 2
    """Fitted rates are quoted as powers of this, per level."""
    study_depth = 6
    """How many levels the default convergence study goes beyond the first."""
    step_nanoseconds = 100.0
    """The benchmarked time of a unit of cost. It is fixed, so that what is derived from it is the same everywhere."""

    @abstractmethod
    def cost(self, level: int, coupled: bool) -> float:
        """The expected number of steps or draws in one sample."""

    def unseen_variance(self, samples: float) -> float:
        return 0.0

    def unseen_control_variance(self, samples: float) -> float:
        return 0.0

    def prepare(self, level: int) -> None:  # noqa: B027 - most samplers have nothing to prepare
        """Builds, once, what sampling this level needs. It is called before the clock starts."""

    @abstractmethod
    def sample(self, level: int, count: int, source: "Source", coupled: bool) -> Samples:
        """`count` payoffs at a level; if `coupled`, with those of the level below on the same randomness."""

    def sample_with_controls(self, level: int, count: int, source: "Source", coupled: bool) -> Samples:
        raise NotImplementedError(f"{type(self).__name__} has no control variates")

    def sample_levels(self, levels: range, count: int, source: "Source") -> Iterator[Array]:
        """The payoffs of the same paths at each of these levels."""
        raise NotImplementedError(f"{type(self).__name__} draws only two levels at once")


class PathSampler(Sampler):
    """A sampler that summarises paths, and leaves the rest to the payoff."""

    def __init__(self, model: Model, payoff: Payoff) -> None:
        self.problem = problem = Problem(model, payoff)
        self.tail_law = problem.widest_price
        """The law under which the samples' second moment is taken, if it is that of a Lévy process."""
        self.components = len(model.spots)
        self.rarest_jumps = problem.rarest_jumps
        self.payoff = payoff
        self.needs = problem.needs
        self.growth = problem.growth
        self.maturity = payoff.maturity
        self.spot = model.spots[0]
        self.discount = math.exp(-model.rate * payoff.maturity)
        self.is_deterministic = model.is_deterministic
        self.is_rough = problem.is_rough
        self.bounds_tail = model.is_levy and self.needs.is_terminal
        self.has_variance = heavy_tail(model, payoff, moment=2) is None

    @cached_property
    def _rare_variance(self) -> Callable[[float], float]:
        return rare_variance(self.problem, self.tail_law if self.has_variance else None)

    def unseen_variance(self, samples: float) -> float:
        missed = self._rare_variance(samples / self.weight_moment)
        return min(self.discount**2 * self.weight_moment * missed, 1e200)

    def settle_at(self, steps: float, base_steps: int) -> None:
        """For a rough payoff on a grid, whose bias is of order 1 / (n + `steps`) after n steps, and not 1 / n.

        Up to that many steps the level means can even turn round, so the bias is read only from levels well beyond.
        """
        self.settling_level = math.log(steps / base_steps, self.refinement)
        settled = math.ceil(self.settling_level + math.log(_SETTLED, self.refinement) - 0.5)
        self.shallowest_stop = max(self.shallowest_stop, settled - self.first_level)

    @abstractmethod
    def paths(self, level: int, count: int, source: "Source", coupled: bool) -> list[PathSummary]:
        """The fine paths and, if `coupled`, the coarse ones."""

    def sample(self, level: int, count: int, source: "Source", coupled: bool) -> Samples:
        return Samples(*(self.present_value(path) for path in self.paths(level, count, source, coupled)))

    def controls(self, path: PathSummary) -> Array:
        raise NotImplementedError(f"{type(self).__name__} has no control variates")

    def sample_with_controls(self, level: int, count: int, source: "Source", coupled: bool) -> Samples:
        fine, *coarse = self.paths(level, count, source, coupled)
        return Samples(
            self.present_value(fine),
            self.present_value(coarse[0]) if coarse else None,
            self.controls(fine),
            self.controls(coarse[0]) if coarse and not self.controls_are_exact else None,
        )

    def summary(self, weight: Array | None = None, **given: Array) -> PathSummary:
        return PathSummary(self.spot, self.needs, weight, **given)

    def present_value(self, path: PathSummary) -> Array:
        value = self.discount * self.payoff.value(path)
        if path.weight is not None:
            value *= path.weight
        return value


def heavy_tail(model: Model, payoff: Payoff, moment: int) -> str | None:
    """The key of the model's parameter that makes this moment of the payoff infinite, if one does."""
    tail = Problem(model, payoff).heavy_tail(moment)
    return tail.key if tail else None


def last_level_for(refinement: int, base_steps: int) -> int:
    """About a million steps, where one block of paths takes a second."""
    return max(int(math.log(2**20 / base_steps, refinement) + 1e-9), 2)
