"""All that estimators and the engine may know of a sampler's levels, as one frozen record."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from levyexp.bounds.policy import POLICY

# No estimate is expected to draw more samples than this on one level.
MOST_SAMPLES = 1e9
# Jumps that are rarer still are left to `LevelInfo.unseen_variance`.
_RAREST_JUMPS = 1e-6


def _nothing_missed(samples: float) -> float:
    return 0.0


def _unknown_span(samples: float) -> float:
    return math.inf


@dataclass(frozen=True, kw_only=True)
class LevelInfo:
    # The levels, and what they cost.

    cost: Callable[[int, bool], float]
    """The expected steps or draws in one sample at a level: alone, or coupled with the coarser level."""
    step_nanoseconds: float = 100.0
    """The benchmarked time of a unit of cost. It is fixed, so that what is derived from it is the same everywhere."""
    first_level: int = 0
    last_level: int = 20
    last_level_remedy: str = "raise max_level or epsilon"
    exact_level: int | None = None
    """From this level on, every level has the same mean."""
    refinement: int = 2
    """Fitted rates are quoted as powers of this, per level."""
    study_depth: int = 6
    """How many levels the default convergence study goes beyond the first."""
    choices: str = ""
    """What the sampler chose for itself, for the run's notes."""
    given_survival: bool = False
    """Paths are drawn given that they survive a barrier, which changes the levels' variances and not their means."""
    fixed_start: int | None = None
    """If given, a multilevel sum starts so many levels in. The points of a sweep then share its largest term."""

    # How they converge.

    weak_rate: float | None = None
    """The bias is expected to fall like 2^(−weak_rate·l). A slower decay is believed when seen; a faster one is not."""
    variance_rate: float | None = None
    settling_level: float = -math.inf
    """The bias may stay nearly flat up to about this level, and fall at its rate only beyond; −∞ if it does at once."""
    shallowest_stop: int = 3
    """How many corrections to look at before believing that they are small."""
    is_deterministic: bool = False
    """A variance of zero is real, and not a rare event unseen."""
    controls_are_exact: bool = True
    """The control variates have mean zero at every level, and not only in the limit."""

    # The reasons not to take the samples at their word.

    is_rough: bool = False
    """The payoff may be discontinuous, so that a correction is now and then as large as the payoff itself."""
    starts_fine: bool = False
    """The first level is already fine, so even in the first correction such an event may be very rare."""
    has_variance: bool = True
    hidden_bias: float = 0.0
    """A bound on the bias that all levels share, and that their differences therefore cannot show."""
    hidden_bias_remedy: str = ""
    weight_moment: float = 1.0
    """The second moment of the likelihood weight; 1 where there is none."""
    weight_remedy: str = ""
    rarest_jumps: float = math.inf
    """How many jumps of the rarest kind a path is expected to have; infinite if there is no such kind."""
    rare_variance: Callable[[float], float] = _nothing_missed
    """`unseen_variance`, before allowing for the weight."""
    span: Callable[[float], float] = _unknown_span
    """The most by which two samples can differ, leaving out paths too rare for so many samples; ∞ if unknown."""
    unseen_control_variance: Callable[[float], float] = _nothing_missed
    """The part of each control variate's variance that lies in paths too rare for so many samples."""
    rare_paths_remedy: str = ""
    blank_remedy: str = ""
    """What to check if every sample has the same value."""
    caveat: str = ""
    """A warning that holds for every estimate."""

    def unseen_variance(self, samples: float) -> float:
        """The part of the payoff's variance that lies in paths too rare for so many samples; 0 if it is not known."""
        if not self.has_variance:
            return 0.0
        return min(self.weight_moment * self.rare_variance(samples / self.weight_moment), 1e200)

    def largest_event(self, samples: float) -> float:
        """`span`, for weighted samples. So many are worth as much as samples / E[w²] with no weight."""
        return self.weight_moment * self.span(samples / self.weight_moment)

    @property
    def fewest_samples(self) -> float:
        """The fewest that give a sound error bar: under a weight or rare jumps, fewer can show too little variance."""
        for_weight = POLICY.samples_per_weight * self.weight_moment if self.weight_moment > 1 else 0.0
        return max(for_weight, POLICY.jumps_to_meet / self.rarest_jumps if self.rarest_jumps >= _RAREST_JUMPS else 0.0)

    @property
    def weight_is_too_heavy(self) -> bool:
        return self.fewest_samples > MOST_SAMPLES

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

    def settling_at(self, steps: float) -> "LevelInfo":
        """For a rough payoff on a grid, whose bias after n steps is of order 1 / (n + `steps`), and not 1 / n.

        Both count in steps of level 0. Up to that many the level means can even turn round, so the bias is read only
        from levels well beyond.
        """
        level = math.log(steps, self.refinement)
        settled = math.ceil(level + math.log(POLICY.settled_steps, self.refinement) - 0.5)
        return replace(
            self, settling_level=level, shallowest_stop=max(self.shallowest_stop, settled - self.first_level)
        )

    def drawn_given_survival(self, step_nanoseconds: float) -> "LevelInfo":
        choices = f"{self.choices}; each is drawn given survival"
        return replace(self, step_nanoseconds=step_nanoseconds, given_survival=True, choices=choices)

    def up_to(self, max_level: int | None) -> "LevelInfo":
        if max_level is None or max_level > self.last_level:
            return self
        return replace(self, last_level=max(max_level, self.first_level), last_level_remedy=LevelInfo.last_level_remedy)
