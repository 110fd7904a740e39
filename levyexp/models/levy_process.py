"""A user's own Lévy process, given by its exponent."""

from abc import abstractmethod
from typing import Self

import numpy as np
from pydantic import model_validator

from levyexp.errors import BadKeyError
from levyexp.models.base import Model
from levyexp.models.coefficients import check_no_foreign_coefficient
from levyexp.models.exponents import Formula, checked_measure
from levyexp.models.jumps import Complex
from levyexp.models.tails import SIDES, Side, Tail
from levyexp.text.spelling import NonNegative, Number, Positive

_OWN_MEANINGS = {"sigma": "the Gaussian part, which is added to it", "rate": "the interest rate", "mean": "E[X_1]"}


class LevyProcess(Model):
    """The price is spot·exp(X), where X is a drift, a Brownian motion, and jumps that are known by their exponent."""

    # Users derive from this class, so it must gain no member: one could collide with a parameter of theirs.

    spot: Positive = 1.0
    """The price at time 0."""
    dividend: Number = 0.0
    """The continuous dividend yield."""
    sigma: NonNegative = 0.0
    """The volatility of the Gaussian part."""
    mean: Number | None = None
    """E[X_1]. If it is left out, X is risk-neutral."""

    @abstractmethod
    def exponent(self, z: Complex) -> Complex:
        """log E exp(z·J_1) of the jumps J, up to a multiple of z, at each entry of a complex array."""

    @abstractmethod
    def strip(self) -> tuple[float, float]:
        """The real z between which the exponent is finite. An end may be 0, or infinite."""

    @property
    def spots(self) -> tuple[float, ...]:
        return (self.spot,)

    @property
    def is_deterministic(self) -> bool:
        return self.sigma == 0 and formula_of(self).is_linear

    def tail(self, side: Side) -> Tail:
        return formula_of(self).tail(side)

    @model_validator(mode="after")
    def _check_exponent(self) -> Self:
        check_no_foreign_coefficient(self, "LevyProcess")
        formula = formula_of(self)
        _check_names(self, formula)
        checked_measure(formula)
        if self.mean is None and not formula.tail("up").has_moment(1):
            raise ValueError(
                f"strip() ends at {formula.high:g}, so the mean price is infinite and no risk-neutral drift exists: "
                "temper the up jumps until it ends above 1, or give 'mean'"
            )
        if self.mean is not None and not all(formula.tail(side).has_moment(0, 1) for side in SIDES):
            raise BadKeyError("mean", "X has no mean, as its untempered jumps are too heavy: temper them")
        return self


def formula_of(model: LevyProcess) -> Formula:
    return Formula(model.exponent, model.strip)


def _check_names(model: LevyProcess, formula: Formula) -> None:
    """A parameter that is named like one of the model's own would be used twice, and silently."""
    z = np.array([0.5j, 5j])
    for key, meaning in _OWN_MEANINGS.items():
        other = formula_of(model.model_copy(update={key: 1.01 * (getattr(model, key) or 0) + 1e-3}))
        if not np.allclose(other(z).real, formula(z).real, rtol=1e-9, atol=0, equal_nan=True):
            raise ValueError(f"exponent(z) reads '{key}', but that is {meaning}: give your parameter another name")
