"""The form in which a quantile x is tabulated: asinh((x − drift·t) / (scale·√(t/T))).

For a Brownian motion that is nearly linear in the score and constant in time, and under any tail it grows slowly.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from levyexp.kernels.jit import lane
from levyexp.kernels.vecmath import exp
from levyexp.payoffs.summary import Array
from levyexp.schemes.increments.table.inversion import Law

_FURTHEST_NODE = 7.5  # the probabilities of larger scores are lost in rounding


class Scaling(NamedTuple):
    drift: float
    scale: float
    per_maturity: float

    @classmethod
    def of(cls, terminal: Law, maturity: float) -> "Scaling":
        spread = float(np.ptp(terminal.quantile(ndtr(np.array([-3.0, 3.0])))))
        return cls(float(terminal.centre / maturity), min(max(2 * spread, 1e-9), 4.0), 1 / maturity)

    def packed_quantiles(self, time: float, law: Law, scores: Array) -> Array:
        x = law.quantile(ndtr(np.clip(scores, -_FURTHEST_NODE, _FURTHEST_NODE)))
        return np.arcsinh((x - self.drift * time) / (self.scale * math.sqrt(time * self.per_maturity)))

    def unpack(self, time: float, value: Array) -> Array:
        return self.drift * time + self.scale * math.sqrt(time * self.per_maturity) * np.sinh(value)


@lane
def unpacked(scaling: Scaling, time: float, root: float, value: float) -> float:
    """`Scaling.unpack`, in a kernel. `root` is √(t/T)."""
    grown = exp(value)
    return scaling.drift * time + 0.5 * scaling.scale * root * (grown - 1 / grown)
