"""All that an estimator knows of a sampler: its levels, their rates, and any reason to distrust its samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from levyexp.bounds.policy import POLICY

# No estimate is expected to draw more samples than this on one level.
MOST_SAMPLES = 1e9
# Jumps that are rarer still are left to `Doubts.tail_variance`.
_RAREST_JUMPS = 1e-6
_LARGEST_VARIANCE = 1e200  # so that sums of such variances do not overflow


class Rates(NamedTuple):
    """How the scheme declares that its levels converge. None is undeclared."""

    weak: float | None = None
    """The bias is expected to fall like 2^(−weak·l). A slower decay is believed when seen; a faster one is not."""
    variance: float | None = None
    """The variance of a correction is expected to fall like 2^(−variance·l)."""
    settling_level: float = -math.inf
    """The bias may stay nearly flat up to about this level, and fall at its rate only beyond; −∞ if it does at once."""
    shallowest_stop: int = 3
    """So many corrections are looked at before they are believed to be small."""


class Doubts(NamedTuple):
    """The reasons not to take the samples at their word."""

    is_deterministic: bool = False
    """A variance of zero is real, and not a rare event unseen."""
    has_variance: bool = True
    is_rough: bool = False
    """The payoff may be discontinuous, so that a correction is now and then as large as the payoff itself."""
    starts_fine: bool = False
    """The first level is already fine, so even in the first correction such an event may be very rare."""
    shared_bias: float = 0.0
    """A bound on the bias that all levels share, and that their differences therefore cannot show."""
    weight_moment: float = 1.0
    """E[w²], for a likelihood weight w that knows nothing of the payoff. One that is chosen for the payoff leaves this
    at 1, and `rare_variance` and `span` are then those of the weighted payoff."""
    rarest_jumps: float = math.inf
    """A path is expected to have so many jumps of the rarest kind; infinitely many if there is no such kind."""
    rare_variance: Callable[[float], float] = lambda samples: 0.0
    """This is `tail_variance`, before allowing for the weight."""
    span: Callable[[float], float] = lambda samples: math.inf
    """The most by which two samples can differ, leaving out paths too rare for so many samples; ∞ if unknown."""
    controls_are_exact: bool = True
    """The control variates have mean zero at every level, and not only in the limit."""
    control_tail_variance: Callable[[float], float] = lambda samples: 0.0
    """The part of each control variate's variance that lies in paths too rare for so many samples."""

    def tail_variance(self, samples: float) -> float:
        """The part of the payoff's variance that lies in paths too rare for so many samples; 0 if it is not known."""
        if not self.has_variance:
            return 0.0
        return min(self.weight_moment * self.rare_variance(samples / self.weight_moment), _LARGEST_VARIANCE)

    def largest_event(self, samples: float) -> float:
        """`span`, for weighted samples. So many are worth as much as samples / E[w²] with no weight."""
        size = self.weight_moment * self.span(samples / self.weight_moment)
        return size if size < math.sqrt(_LARGEST_VARIANCE) else math.inf

    @property
    def fewest_samples(self) -> float:
        """The fewest that give a sound error bar: under a weight or rare jumps, fewer can show too little variance."""
        for_weight = POLICY.samples_per_weight * self.weight_moment if self.weight_moment > 1 else 0.0
        return max(for_weight, POLICY.jumps_to_meet / self.rarest_jumps if self.rarest_jumps >= _RAREST_JUMPS else 0.0)

    @property
    def weight_is_too_heavy(self) -> bool:
        return self.fewest_samples > MOST_SAMPLES


class Advice(NamedTuple):
    """What a message tells the user to do about each limit that an estimate can meet."""

    last_level: str = "raise max_level or epsilon"
    shared_bias: str = ""
    weight: str = ""
    rare_paths: str = ""
    no_variation: str = "check the parameters"
    always: str = ""
    """A warning that holds for every estimate."""


@dataclass(frozen=True, kw_only=True)
class LevelInfo:
    cost: Callable[[int, bool], float]
    """The expected steps or draws in one sample at a level: alone, or coupled with the coarser level."""
    first_level: int = 0
    last_level: int = 20
    exact_level: int | None = None
    """From this level on, every level has the same mean."""
    refinement: int = 2
    """Each level has this many times the steps of the last, and fitted rates are quoted as powers of it."""
    rates: Rates = field(default_factory=Rates)
    doubts: Doubts = field(default_factory=Doubts)
    advice: Advice = field(default_factory=Advice)

    def with_rates(self, **changes: Any) -> Self:
        return replace(self, rates=self.rates._replace(**changes))

    def with_doubts(self, **changes: Any) -> Self:
        return replace(self, doubts=self.doubts._replace(**changes))

    def with_shared_bias(self, bias: float, advice: str) -> Self:
        return replace(self.with_doubts(shared_bias=bias), advice=self.advice._replace(shared_bias=advice))

    def with_weight(self, moment: float, advice: str) -> Self:
        return replace(self.with_doubts(weight_moment=moment), advice=self.advice._replace(weight=advice))

    def ending_at(self, last_level: int, advice: str) -> Self:
        return replace(self, last_level=last_level, advice=self.advice._replace(last_level=advice))

    def up_to(self, max_level: int | None) -> Self:
        if max_level is None or max_level > self.last_level:
            return self
        return self.ending_at(max(max_level, self.first_level), Advice().last_level)

    def on_grid(self, refinement: int, base_steps: int) -> Self:
        """The levels of a first-order scheme whose level l has base_steps·refinement^l steps."""
        # The last has about a million steps, where one block of paths takes a second.
        last_level = max(int(math.log(2**20 / base_steps, refinement) + 1e-9), 2)
        rates = Rates(weak=math.log2(refinement), shallowest_stop=3 if refinement == 2 else 2)
        return replace(self, refinement=refinement, last_level=last_level, rates=rates)

    def settling_at(self, steps: float) -> Self:
        """For a grid on which the bias after n steps is of order 1 / (n + `steps`), and not 1 / n.

        Both count in steps of level 0. Up to that many the level means can even turn round, so the bias is read only
        from levels well beyond.
        """
        level = math.log(steps, self.refinement)
        settled = math.ceil(level + math.log(POLICY.settled_steps, self.refinement) - 0.5) - self.first_level
        return self.with_rates(settling_level=level, shallowest_stop=max(self.rates.shallowest_stop, settled))

    def is_exact_at(self, level: int) -> bool:
        return self.exact_level is not None and level >= self.exact_level

    @property
    def deepest_useful(self) -> int:
        exact = self.last_level if self.exact_level is None else self.exact_level
        return max(min(self.last_level, exact), self.first_level)

    @property
    def cost_is_linear(self) -> bool:
        """Whether the cost grows by a constant from level to level, as it does for sticks, and not by a factor."""
        level = min(self.first_level + 12, self.last_level)
        return level > 1 and self.cost(level, True) < 1.1 * self.cost(level - 1, True)
