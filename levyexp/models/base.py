"""What every model provides, and what every exponential Lévy model adds. Models simulate nothing."""

from abc import abstractmethod
from functools import cached_property
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from levyexp.component import Component
from levyexp.errors import BadKeyError
from levyexp.models.measures import JumpMeasure
from levyexp.models.tails import SIDES, Side, Tail
from levyexp.models.views import Asset, Levy, Views
from levyexp.text.spelling import NonNegative, Number, Positive


class Model(Component):
    # Users' equations derive from this class, so it must gain no member: one could collide with a parameter of theirs.

    rate: Number = 0.0
    """The continuous interest rate, at which payoffs are discounted."""

    @property
    @abstractmethod
    def spots(self) -> tuple[float, ...]:
        """The starting value of each component."""

    @property
    def is_deterministic(self) -> bool:
        return False

    def tail(self, side: Side) -> Tail:
        return Tail()


class LevyModel(Model, Views):
    """The price is spot·exp(X), for a Lévy process X. A subclass gives its parameters and its `jump_measure`."""

    tail_keys: ClassVar[dict[Side, str]] = {}
    """For messages: the parameter that sets each tail, what to do to it for a lighter one, and when E S is finite."""
    lighten: ClassVar[Literal["raise", "lower"]] = "raise"
    finite_mean_price: ClassVar[str] = "the up jumps are tempered by more than 1"

    spot: Positive = 1.0
    """The price at time 0."""
    dividend: Number = 0.0
    """The continuous dividend yield."""
    sigma: NonNegative = 0.0
    """The volatility of the Gaussian part."""
    drift: Number | None = None
    """The drift b of the Lévy triplet of X, for the cutoff |x| < 1. With no drift given, X is risk-neutral."""
    mean: Number | None = None
    """E[X_1], as another way to give the drift."""
    linear_drift: Number | None = None
    """A third way, under finite variation: X_t = linear_drift·t + σW_t + the plain sum of the jumps."""

    @abstractmethod
    def jump_measure(self) -> JumpMeasure: ...

    @property
    def gaussian_sigma(self) -> float:
        """The volatility of the Gaussian part. A model whose key `sigma` means something else overrides this."""
        return self.sigma

    def check_parameters(self) -> None:
        """Checks that involve several of a model's own parameters."""

    @model_validator(mode="after")
    def _check_drift(self) -> Self:
        self.check_parameters()
        if len(given := self.given_drifts) > 1:
            first, second, *_ = given
            raise BadKeyError(second, f"'{first}' and '{second}' both set the drift: keep one")
        if not given and not (up := self.tail("up")).has_moment(1):
            raise BadKeyError(
                up.key,
                "the mean price is infinite, so no risk-neutral drift exists: "
                f"{up.lighten} {up.key} until {self.finite_mean_price}, or give 'drift'",
            )
        if self.mean is not None and not all(self.tail(side).has_moment(0, 1) for side in SIDES):
            raise BadKeyError("mean", "X has no mean, as its untempered jumps are too heavy: give 'drift' instead")
        if self.linear_drift is not None and self.jump_measure().index >= 1:
            raise BadKeyError(
                "linear_drift",
                "these jumps have infinite variation (an index of 1 or more), so they have no plain sum: "
                "give 'mean' or 'drift' instead",
            )
        return self

    @property
    def given_drifts(self) -> dict[str, float]:
        """The keys that set the drift, with their values. With none, the drift is risk-neutral."""
        given = {"drift": self.drift, "mean": self.mean, "linear_drift": self.linear_drift}
        return {key: value for key, value in given.items() if value is not None}

    @cached_property
    def process(self) -> Levy:
        """X, with a jump rate that depends on the price held at the spot."""
        ((key, value),) = (self.given_drifts or {"growth": self.rate - self.dividend}).items()
        return Levy(value, self.gaussian_sigma, self.jump_measure(), stated_as=key)

    def remarks(self) -> list[str]:
        """Notes for the run, on keys that may not mean what their user took them to."""
        if self.drift is None or (jumps := self.jump_measure()).is_empty or jumps.index >= 1:
            return []
        return [
            f"drift {self.drift:g} is that of the Lévy triplet, and is the same as linear_drift "
            f"{self.process.linear_drift:.6g}; if you mean the slope between jumps, give linear_drift instead"
        ]

    def levy(self) -> Levy | None:
        return self.process

    def widest_price(self, maturity: float) -> Asset:
        return Asset(self.spot, self.process)

    @property
    def spots(self) -> tuple[float, ...]:
        return (self.spot,)

    @property
    def is_deterministic(self) -> bool:
        return self.process.sigma == 0 and self.process.jumps.is_empty

    def tail(self, side: Side) -> Tail:
        return self.jump_measure().tail(side)._replace(key=self.tail_keys.get(side, ""), lighten=self.lighten)
