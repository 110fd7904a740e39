"""A user's own stochastic differential equation."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from levyexp.models.base import LevyModel, Model
from levyexp.models.coefficients import check_no_foreign_coefficient, evaluate
from levyexp.models.jumps import Jumps
from levyexp.models.tails import SIDES, Side, Tail


class UserModel(Model):
    """Its coefficients are compiled by Numba, where `self` holds the numeric parameters and nothing else.

    Nothing that a user's method returns is cached, since it may read a global that changes between two runs.
    """

    @abstractmethod
    def start(self) -> float | Sequence[float]:
        """X_0: a number, or a tuple for several components. Built-in payoffs read the first."""

    @property
    def spots(self) -> tuple[float, ...]:
        return tuple(np.atleast_1d(np.asarray(self.start(), float)).tolist())

    def call(self, coefficient: str, state: Sequence[float], time: float = 0.0) -> np.ndarray:
        """A coefficient's value from Python, with a row for each component."""
        return evaluate(self, coefficient, state, time)


class SDE(UserModel):
    """dX = drift(t, X) dt + diffusion(t, X) dW + jump(t, X) dJ: equation (2.1) of Abdulle, Blumenthal and Buckwar.

    With one component, x and the coefficients are numbers. With d components, x and the drift are tuples of d numbers,
    and the other two are tuples of d rows, with a column for each Brownian motion or each source of jumps.
    """

    @abstractmethod
    def drift(self, t: float, x: Any) -> Any: ...

    def diffusion(self, t: float, x: Any) -> Any:
        """Leave it out for an equation with no Brownian motion."""

    def diffusion_derivative(self, t: float, x: float) -> Any:
        """∂diffusion/∂x. With it, a scalar equation also runs under `milstein`."""

    def jumps(self) -> Sequence[Jumps]:
        """The independent compound Poisson processes that make up J."""
        return ()

    def jump(self, t: float, x: Any) -> Any:
        """Required if there are jumps."""

    def defines(self, coefficient: str) -> bool:
        return getattr(type(self), coefficient) is not getattr(SDE, coefficient)

    @property
    def sources(self) -> tuple[Jumps, ...]:
        return tuple(self.jumps())

    @property
    def brownians(self) -> int:
        return self.call("diffusion", self.spots).shape[1] if self.defines("diffusion") else 0

    @property
    def is_deterministic(self) -> bool:
        return not self.brownians and not any(source.rate for source in self.sources)

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        check_no_foreign_coefficient(self, "SDE")
        if self.call("drift", self.spots).shape[1] != 1:
            raise ValueError("drift(t, x) must return one number for each component")
        if not all(isinstance(source, Jumps) for source in self.sources):
            raise ValueError("jumps() must return a list of LogNormalJumps, DoubleExponentialJumps or NormalJumps")
        columns = self.call("jump", self.spots).shape[1] if self.defines("jump") else 0
        if columns != len(self.sources):
            raise ValueError(
                f"jump(t, x) has {columns} columns, and must have one for each of {len(self.sources)} jumps()"
            )
        is_scalar = (len(self.spots), self.brownians) == (1, 1)
        if self.defines("diffusion_derivative") and not is_scalar:
            raise ValueError("diffusion_derivative(t, x) is for one component and one Brownian motion: remove it")
        return self


class LevySDE(UserModel):
    """dX = coefficient(t, X−) dZ, where Z is the log return of a built-in Lévy model: `small_jump_euler` runs it."""

    @abstractmethod
    def driver(self) -> Mapping[str, Any]:
        """A model, as a config gives it. Set its `mean` or `drift`, or Z has the risk-neutral drift of a log price."""

    @abstractmethod
    def coefficient(self, t: float, x: Any) -> Any:
        """A number or, with several components, a tuple."""

    @property
    def levy_driver(self) -> LevyModel:
        from levyexp.models import MODELS

        driver = MODELS.build(self.driver(), prefers_built_in=True)
        if not (isinstance(driver, LevyModel) and driver.levy()):
            raise ValueError("driver() must give a built-in Lévy model of one asset, with a constant jump rate")
        return driver

    @property
    def is_deterministic(self) -> bool:
        return self.levy_driver.is_deterministic

    def tail(self, side: Side) -> Tail:
        """X moves by a multiple of a jump, of either sign. So an untempered driver gives it moments below the index."""
        heaviest = min((self.levy_driver.tail(each) for each in SIDES), key=lambda tail: tail[:2])
        return Tail() if heaviest.tempering > 0 else Tail(heaviest.alpha * (1 - 1e-12), 0.0, "driver")

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        check_no_foreign_coefficient(self, "LevySDE")
        if self.levy_driver and self.call("coefficient", self.spots).shape[1] != 1:
            raise ValueError("coefficient(t, x) must return one number for each component")
        return self
