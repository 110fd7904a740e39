"""Jump rates that depend on the price."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator

from levyexp.component import Component, Registry
from levyexp.text.spelling import NonNegative, parse_number, shown


class RateShape(NamedTuple):
    """scale·S^exponent / (1 + c·S²): the form that covers every rate, for kernels."""

    scale: float
    exponent: float = 0.0
    c: float = 0.0

    def at(self, price: Any) -> Any:
        return self.scale * price**self.exponent / (1 + self.c * price**2)

    @property
    def supremum(self) -> float:
        return math.inf if self.exponent > 0 and self.scale > 0 else self.scale


class StateRate(Component):
    scale: NonNegative
    """The rate's overall size."""

    @property
    @abstractmethod
    def shape(self) -> RateShape: ...


class RationalRate(StateRate):
    """scale / (1 + c·S²)."""

    name = "rational"
    c: NonNegative
    """How fast the rate falls as the price rises."""

    @property
    def shape(self) -> RateShape:
        return RateShape(self.scale, c=self.c)


class PowerRate(StateRate):
    """scale·S^exponent."""

    name = "power"
    exponent: NonNegative
    """The power of the price."""

    @property
    def shape(self) -> RateShape:
        return RateShape(self.scale, exponent=self.exponent)


RATES: Registry[StateRate] = Registry("jump rate", StateRate)
RATES.add(RationalRate, PowerRate)


def _jump_rate(given: Any) -> float | StateRate:
    if isinstance(given, Mapping | StateRate):
        return RATES.build(given)
    if (rate := parse_number(given)) < 0:
        raise ValueError(f"must be at least 0, not {shown(given)}")
    return rate


JumpRate = Annotated[float | StateRate, PlainValidator(_jump_rate)]
