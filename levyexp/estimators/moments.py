"""Central moments that merge pairwise (Pébay, 2008). Raw power sums would lose a small variance on a large mean."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np


class Moments(NamedTuple):
    size: int = 0
    mean: float = 0.0
    magnitude: float = 0.0
    """The mean absolute value."""
    second: float = 0.0
    """The sum of squared deviations from the mean; `third` and `fourth` likewise."""
    third: float = 0.0
    fourth: float = 0.0

    def merge(self, other: "Moments") -> "Moments":
        if not (self.size and other.size):
            return self if self.size else other
        size = self.size + other.size
        mine, theirs = self.size / size, other.size / size
        gap = other.mean - self.mean
        between = gap * gap * size * mine * theirs
        return Moments(
            size,
            self.mean + gap * theirs,
            self.magnitude * mine + other.magnitude * theirs,
            self.second + other.second + between,
            self.third
            + other.third
            + gap * (between * (mine - theirs) + 3 * (mine * other.second - theirs * self.second)),
            self.fourth
            + other.fourth
            + gap * gap * between * (1 - 3 * mine * theirs)
            + 6 * gap * gap * (mine * mine * other.second + theirs * theirs * self.second)
            + 4 * gap * (mine * other.third - theirs * self.third),
        )

    @property
    def variance(self) -> float:
        return self.second / (self.size - 1) if self.size > 1 else 0.0

    @property
    def kurtosis(self) -> float:
        return self.size * (self.fourth / self.second) / self.second if self.second and self.fourth else math.nan

    @property
    def event_square(self) -> float:
        """J² = (kurtosis + 3)·variance. If the samples take just two values, J is the distance between those."""
        return self.fourth / self.second + 3 * self.second / self.size if self.second else 0.0

    @property
    def events(self) -> float:
        """How many events of that size the variance rests on: for a rare event, how often it happened."""
        return self.second / self.event_square if self.event_square else 0.0


class Joint(NamedTuple):
    """The means and the sums of cross products about them of: the payoff, the correction, and each control."""

    size: int = 0
    mean: Sequence[float] = ()
    scatter: Sequence[Sequence[float]] = ()

    def merge(self, other: "Joint") -> "Joint":
        if not (self.size and other.size):
            return self if self.size else other
        size, gap = self.size + other.size, np.subtract(other.mean, self.mean)
        scatter = np.add(self.scatter, other.scatter) + np.outer(gap, gap) * (self.size * other.size / size)
        return Joint(size, (np.array(self.mean) + gap * (other.size / size)).tolist(), scatter.tolist())


class MeanSums(NamedTuple):
    """What is kept of one quantity's samples at one level. `diff` is of fine minus coarse, and empty if uncoupled."""

    fine: Moments = Moments()
    diff: Moments = Moments()
    joint: Joint = Joint()
    shift_means: Sequence[Sequence[float]] = ()
    """For Sobol samples: the mean under each random shift, of the payoff and, if coupled, of the correction."""

    def merge(self, other: "MeanSums") -> "MeanSums":
        if not (self.fine.size and other.fine.size):
            return self if self.fine.size else other
        shift_means, theirs = self.shift_means, other.fine.size / (self.fine.size + other.fine.size)
        if shift_means:
            shift_means = (np.subtract(other.shift_means, shift_means) * theirs + shift_means).tolist()
        return MeanSums(
            self.fine.merge(other.fine), self.diff.merge(other.diff), self.joint.merge(other.joint), shift_means
        )


class Sums(NamedTuple):
    """All that a worker sends back of some paths at one level: the sums of each mean, by its name."""

    means: Mapping[str, MeanSums] = {}
    seconds: float = 0.0

    @property
    def size(self) -> int:
        return next((sums.fine.size for sums in self.means.values()), 0)

    def of(self, name: str) -> MeanSums:
        return self.means[name] if self.means else MeanSums()

    def merge(self, other: "Sums") -> "Sums":
        if not (self.means and other.means):
            return self if self.means else other
        means = {name: sums.merge(other.means[name]) for name, sums in self.means.items()}
        return Sums(means, self.seconds + other.seconds)

    @classmethod
    def from_plain(cls, plain: Sequence[Any]) -> "Sums":
        means, seconds = plain
        typed = {
            name: MeanSums(Moments(*fine), Moments(*diff), Joint(*joint), shift_means)
            for name, (fine, diff, joint, shift_means) in means.items()
        }
        return cls(typed, seconds)
