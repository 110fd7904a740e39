"""How far a payoff's mean can move when the law of the noise is approximated.

All levels share such an approximation, so their differences cannot show its bias. It is bounded here through the
characteristic functions φ and φ′ of the terminal value. A step in the payoff moves the mean by at most its height times
(1/π)∫|φ − φ′|/u du, and a kink by its change of slope times (1/π)∫|φ − φ′|/u² du.

That is a bound for a European or digital payoff on a built-in model. For an average, or a user's own equation, it is an
estimate from the same formula.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from levyexp.models.base import LevyModel, Model
from levyexp.models.sde import UserModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import growth_of, needs_of
from levyexp.payoffs.summary import Array, PathSummary

FREQUENCIES = np.geomspace(1e-3, 1e9, 1500)
_LOG_STEP = math.log(FREQUENCIES[1] / FREQUENCIES[0])
# A user's coefficients are only probed at a few points.
_USER_MARGIN = 2.0


class Exposure(NamedTuple):
    """A payoff's features, in its own units, for a unit of the noise."""

    kink: float
    step: float
    forward: float = 0.0
    """The payoff's dependence on the mean price, which a call has beside its kink."""
    in_logs: bool = False

    def error(self, gap: Array, forward_gap: float = 0.0) -> float:
        """`gap` is |φ − φ′| at FREQUENCIES, and `forward_gap` the relative error of the mean price."""
        kink_decay = np.hypot(FREQUENCIES, 1) if self.in_logs else FREQUENCIES
        integral = float(np.sum(gap * (self.step + self.kink / kink_decay))) * _LOG_STEP
        return integral / math.pi + (self.forward * forward_gap if self.forward else 0.0)


def exposure(model: Model, payoff: Payoff, coefficient: float = 1.0) -> Exposure:
    """For a user's equation, `coefficient` is how far a unit of the noise moves the state."""
    discount, spot = math.exp(-model.rate * payoff.maturity), max(model.spots, key=abs)
    if isinstance(model, UserModel):
        slope, step = _shape(model, payoff, spot + np.linspace(-10, 10, 4001) * (abs(spot) + coefficient))
        return Exposure(_USER_MARGIN * discount * slope * coefficient, _USER_MARGIN * discount * step)
    slope, step = _shape(model, payoff, spot * np.geomspace(0.02, 5, 4001))
    if needs_of(payoff).logarithms:
        slope = _shape(model, payoff, spot * np.geomspace(0.8, 1.25, 4001))[0]
    kink = slope * max(discount, 1) * spot
    forward = 0.0
    if growth_of(payoff, model.spots, "up").exponent and isinstance(model, LevyModel) and model.is_levy:
        forward = slope * discount * spot * math.exp(min(payoff.maturity * float(model.cumulant(1).real), 700))
    return Exposure(kink, discount * step, forward, in_logs=True)


def _shape(model: Model, payoff: Payoff, prices: Array) -> tuple[float, float]:
    """The steepest slope of the payoff over these prices, and the total height of its steps."""
    components = np.tile(prices, (len(model.spots), 1))
    path = PathSummary(model.spots[0], needs_of(payoff), terminal=prices, average=prices, components=components)
    with np.errstate(all="ignore"):
        rises = np.nan_to_num(np.abs(np.diff(np.asarray(payoff.value(path), float))), posinf=0)
    is_step = rises > 20 * np.maximum(np.roll(rises, 1), np.roll(rises, -1))
    return float(np.max(np.where(is_step, 0, rises) / np.diff(prices))), float(rises[is_step].sum())


def probe(model: UserModel, coefficient: str, maturity: float) -> Array:
    """The largest magnitude of each entry of a coefficient: at three times, at the start and a quarter above it."""
    states = [model.spots, [1.25 * value if value else 1.0 for value in model.spots]]
    values = []
    for state, time in itertools.product(states, (0, maturity / 2, maturity)):
        try:
            values.append(np.nan_to_num(np.abs(model.call(coefficient, state, time))))
        except ValueError:  # outside the coefficient's domain
            continue
    return np.max(values, axis=0)
