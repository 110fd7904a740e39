"""What every table shares: the form of its entries, and refining it until its measured error is small beside ε.

A quantile x is tabulated as asinh((x − drift·t) / (scale·√(t/T))).
For a Brownian motion that is nearly linear in the score and constant in time, and under any tail it grows slowly.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from scipy.special import ndtr

from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import SamplingError
from levyexp.kernels.jit import lane
from levyexp.kernels.vecmath import exp
from levyexp.payoffs.summary import Array
from levyexp.schemes.increments.table.inversion import Inversion, Marginal
from levyexp.schemes.increments.table.sensitivity import Sensitivity
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler

_FURTHEST_NODE = 7.5  # the probabilities of larger scores are lost in rounding


class Scaling(NamedTuple):
    drift: float
    scale: float
    per_maturity: float

    @classmethod
    def of(cls, terminal: Marginal, maturity: float) -> "Scaling":
        spread = float(np.ptp(terminal.quantile(ndtr(np.array([-3.0, 3.0])))))
        return cls(float(terminal.centre / maturity), min(max(2 * spread, 1e-9), 4.0), 1 / maturity)

    def packed_quantiles(self, time: float, law: Marginal, scores: Array) -> Array:
        x = law.quantile(ndtr(np.clip(scores, -_FURTHEST_NODE, _FURTHEST_NODE)))
        return np.arcsinh((x - self.drift * time) / (self.scale * math.sqrt(time * self.per_maturity)))

    def unpack(self, time: float, value: Array) -> Array:
        return self.drift * time + self.scale * math.sqrt(time * self.per_maturity) * np.sinh(value)


@lane
def unpacked(scaling: Scaling, time: float, root: float, value: float) -> float:
    """`Scaling.unpack`, in a kernel. `root` is √(t/T)."""
    grown = exp(value)
    return scaling.drift * time + 0.5 * scaling.scale * root * (grown - 1 / grown)


T = TypeVar("T")

# A table's bias is aimed at the first share of ε, and the finest table's is accepted up to the second.
_BIAS_SHARE, _LARGEST_SHARE = 0.2, 0.6
# The error falls like a power of the resolution: the fourth for a smooth law, and less for one with sharp features.
_USUAL_ORDER, _SLOWEST_ORDER = 3.5, 1.0
_FREQUENCY_STEP = 0.2
# No ε is advised that is above this share of the payoff's typical change.
_USEFUL_SHARE = 0.1


class Checked(NamedTuple, Generic[T]):
    table: T
    size: str
    """The table's size in words, for a note."""
    bias_for: Callable[[Sensitivity], float]
    """What the table's measured errors cost a payoff."""
    sensitivity: Sensitivity
    bias: float

    def for_problem(self, problem: Problem) -> "Checked[T]":
        """The same table, with its bias found again for another payoff or spot."""
        with np.errstate(all="ignore"):
            sensitivity = Sensitivity(problem, self.sensitivity.inversion, self.sensitivity.terminal)
            return self._replace(sensitivity=sensitivity, bias=self.bias_for(sensitivity))


class FromTable(Sampler, Generic[T]):
    """A sampler whose increments are the quantiles of a checked table."""

    draws_by_inversion = True
    checked: Checked[T]

    @property
    def coupling_key(self) -> Hashable:
        return "one uniform for each increment"

    def for_problem(self, problem: Problem) -> Self:
        twin = super().for_problem(problem)
        twin.checked = self.checked.for_problem(problem)
        return twin

    @property
    def choices(self) -> list[str]:
        return [f"a table of {self.checked.size} gives the increments, and adds {self.checked.bias:.1e} to the bias"]

    def describe_levels(self) -> LevelInfo:
        return super().describe_levels().with_shared_bias(self.checked.bias, "raise epsilon")


class Tabulator(ABC, Generic[T]):
    """Makes a table of the increments of direction·X. Doubling the resolution halves every spacing in it."""

    finest_resolution: float

    def __init__(self, problem: Problem, epsilon: float) -> None:
        self.problem, self.maturity, self.epsilon = problem, problem.maturity, epsilon
        self.goal = _BIAS_SHARE * epsilon
        with np.errstate(all="ignore"):
            self.sensitivity = Sensitivity(problem, self.inversion(self.maturity, 4))
            self.scaling = Scaling.of(self.sensitivity.terminal, self.maturity)

    @abstractmethod
    def build(self, resolution: float) -> Checked[T]: ...

    def checked(self, table: T, size: str, bias_for: Callable[[Sensitivity], float]) -> Checked[T]:
        return Checked(table, size, bias_for, self.sensitivity, bias_for(self.sensitivity))

    def inversion(self, longest: float, resolution: float) -> Inversion:
        return Inversion(self.problem.levy, self.problem.direction, longest, _FREQUENCY_STEP / (1 + resolution))

    def truth(self, resolution: float) -> Inversion:
        """The inversion to check against. It differs in every approximation, so it shows the first one's error too."""
        levy = replace(self.problem.levy, jumps=self.problem.levy.jumps.other_approximation())
        step = 0.77 * _FREQUENCY_STEP / (1 + resolution)
        return Inversion(levy, self.problem.direction, self.maturity, step, from_tails=True)

    def refined(self) -> Checked[T]:
        """Starts from the resolution that an ordinary law needs, and goes on to what the errors call for."""
        roughness = 0.14 if self.problem.levy.jumps.index >= 1 else 0.22  # many small jumps smooth a law
        resolution = min(max(roughness * (self.sensitivity.typical_change / self.goal) ** 0.25, 1), 3.5)
        order = _USUAL_ORDER
        with np.errstate(all="ignore"):
            best = found = self.build(resolution)
            while found.bias > self.goal and self._is_worth_refining(resolution, found.bias, order):
                coarser, before = found, resolution
                factor = min(max(1.05 * (found.bias / self.goal) ** (1 / order), 1.3), 3)
                found = self.build(resolution := min(factor * resolution, self.finest_resolution))
                order = np.clip(
                    np.log(np.divide(coarser.bias, found.bias)) / np.log(resolution / before), _SLOWEST_ORDER, order
                )
                best = min(best, found, key=lambda each: each.bias)
        if not best.bias <= _LARGEST_SHARE * self.epsilon:
            size = f"{best.bias:.2g}" if math.isfinite(best.bias) else "any amount"
            raise SamplingError(
                f"the table of increments failed its check: its error could move the value by {size}, and ε is "
                f"{self.epsilon:g}. The law has too sharp a peak or too heavy a tail: {self._remedy(best.bias)}, or "
                "try another scheme if the model has one"
            )
        return best

    def _remedy(self, bias: float) -> str:
        """A larger ε is advised only if it would pass, and still say something of the value."""
        passing = 1.5 * bias / _LARGEST_SHARE
        if passing < _USEFUL_SHARE * self.sensitivity.typical_change:
            return f"raise epsilon to {passing:.2g}"
        return "give the model some sigma or lighter tails"

    def _is_worth_refining(self, resolution: float, bias: float, order: float) -> bool:
        """False if even the finest table, converging faster than these have, would be refused."""
        at_best = bias * (resolution / self.finest_resolution) ** (order + 1)
        return resolution < self.finest_resolution and at_best < _LARGEST_SHARE * self.epsilon
