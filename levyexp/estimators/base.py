"""What every estimator declares."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from levyexp.component import Component, Feature, label_of
from levyexp.estimators.requests import Sampling
from levyexp.estimators.tally import Output
from levyexp.estimators.verdict import Estimates
from levyexp.text.spelling import parse_integer


class Estimator(Component):
    pilot: Annotated[int, Field(ge=10, le=10**9), BeforeValidator(parse_integer)] | None = None
    """The fewest samples on a level. By default 512, and more where they are nearly free."""

    def requires(self) -> Feature | None:
        """What the scheme must offer."""
        return None

    @property
    def needs_epsilon(self) -> bool:
        return True

    @property
    def fixed_level(self) -> int | None:
        return None

    @property
    def label(self) -> str:
        return label_of(self)

    @property
    def shares_samples(self) -> bool:
        """Whether it can serve several outputs at once."""
        return True

    @abstractmethod
    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        """The outputs are read off the same paths. `random` is for the estimator's own choices."""
