"""Extrema of a Brownian motion with drift, by the reflection principle, in units of the spot and before discounting.

A transform in time cannot be inverted where a small volatility makes the value jump as the drift reaches the barrier.
These forms are kept in logarithms, and so hold down to a volatility of 0.
"""

import math

from scipy.special import log_ndtr

from levyexp.models.views import Levy
from levyexp.references.base import Value

_LEAST_STD = 1e-9


class Survivors:
    """The law of Y = sign·X_T on the paths that stay below the barrier: a normal law less its mirror image."""

    def __init__(self, levy: Levy, maturity: float, barrier: float) -> None:
        self.sign, self.level = (1 if barrier > 1 else -1), abs(math.log(barrier))
        self.mean = self.sign * levy.drift * maturity
        self.std = max(levy.sigma * math.sqrt(maturity), _LEAST_STD)

    def moment(self, power: int, low: float = -math.inf, high: float = math.inf) -> Value:
        """E[exp(power·Y); low < Y < high]."""
        high = min(high, self.level)
        if low >= high:
            return Value(0.0)
        total, mirror = Value(0.0), 2 * self.mean * self.level / self.std**2
        for side, centre, log_weight in ((1, self.mean, 0.0), (-1, self.mean + 2 * self.level, mirror)):
            log_weight += power * centre + (power * self.std) ** 2 / 2
            for end_side, end in ((1, high), (-1, low)):
                term = math.exp(log_weight + log_ndtr((end - centre) / self.std - power * self.std))
                total = total.plus(Value(term, 1e-15 * (10 + abs(log_weight)) * term), side * end_side)
        return total


def touch_probability(levy: Levy, maturity: float, barrier: float) -> Value:
    return Survivors(levy, maturity, barrier).moment(0).times(-1).plus(1.0)


def knock_out(levy: Levy, maturity: float, is_call: bool, strike: float, barrier: float) -> Value:
    law = Survivors(levy, maturity, barrier)
    kink = law.sign * (math.log(strike) if strike else -math.inf)
    paying = (kink, math.inf) if is_call == (law.sign > 0) else (-math.inf, kink)
    return law.moment(law.sign, *paying).plus(law.moment(0, *paying), -strike).times(1 if is_call else -1)
