"""How far a payoff's mean can move when the law of the noise is approximated.

All levels share such an approximation, so their differences cannot show its bias. It is bounded here through the
characteristic functions φ and φ′ of the terminal value. A step in the payoff moves the mean by at most its height times
(1/π)∫|φ − φ′|/u du, and a kink by its change of slope times (1/π)∫|φ − φ′|/u² du. In the log price, a change of slope
at the strike K is K times that in the price.

That is a bound for a European or digital payoff on a built-in model. For an average, or a user's own equation, it is an
estimate from the same formula.
"""

import itertools
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from levyexp.models.base import Model
from levyexp.models.sde import UserModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import FURTHEST, needs_of
from levyexp.payoffs.sketch import sketch, try_payoff
from levyexp.payoffs.summary import Array
from levyexp.schemes.rare_paths import tail_probability, widest_price

FREQUENCIES = np.geomspace(1e-3, 1e9, 1500)
_LOG_STEP = math.log(FREQUENCIES[1] / FREQUENCIES[0])
# A user's coefficients are only probed at a few points.
_USER_MARGIN = 2.0
# The error at a far price falls like the probability of passing it, times a factor that grows with the distance.
_FAR_MARGIN = 30
_PRICES = 4400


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
    discount, found = math.exp(-model.rate * payoff.maturity), _features(model, payoff, coefficient)
    step = discount * float(found.steps.sum())
    if isinstance(model, UserModel):  # through its coefficients, even a straight payoff feels the law
        slope = max(float(np.abs(found.kinks).sum()), abs(found.slope_at_spot))
        return Exposure(_USER_MARGIN * discount * slope * coefficient, _USER_MARGIN * step)
    # The payoff is a constant, a forward, and a put or a call at each kink (Carr and Madan).
    final_slope = found.slope_at_spot + float(found.kinks[found.prices > model.spots[0]].sum())
    law, forward = widest_price(model, payoff.maturity), 0.0
    if law is not None and law.tail("up").has_moment(1):
        forward = abs(final_slope) * law.spot * math.exp(min(payoff.maturity * float(law.cumulant(1).real), 600))
    return Exposure(discount * float(np.abs(found.kinks) @ found.prices), step, discount * forward, in_logs=True)


class _Features(NamedTuple):
    """At each price, the change of slope and the height of any step. Those that paths seldom reach count for less."""

    prices: Array
    kinks: Array
    steps: Array
    slope_at_spot: float


def _features(model: Model, payoff: Payoff, coefficient: float) -> _Features:
    """Over every price that a path can reach, and at every parameter of the payoff, which may be a strike."""
    spot, named = model.spots[0], _numbers(payoff.describe())
    if isinstance(model, UserModel):
        scale = max(map(abs, model.spots)) + coefficient or 1.0
        grid = spot + scale * np.sinh(np.linspace(-12, 12, _PRICES))
    else:
        grid, named = spot * np.exp(np.linspace(-FURTHEST, FURTHEST, _PRICES)), named[named > 0]
    margin = 1e-7 * np.where(named, np.abs(named), 1)
    prices = np.unique(np.concatenate([grid, named - margin, named + margin]))
    rises = np.nan_to_num(np.diff(try_payoff(payoff, sketch(model.spots, needs_of(payoff), prices))))
    slopes = rises / np.diff(prices)
    before, after = np.append(0, slopes[:-1]), np.append(slopes[1:], 0)
    is_step = np.abs(slopes) > 20 * np.maximum(np.abs(before), np.abs(after))
    is_step[[0, -1]] = False
    slopes, inner = np.where(is_step, before, slopes), prices[1:-1]
    if isinstance(model, UserModel):
        weights = 1 / np.maximum(np.abs(inner - spot) / (4 * scale), 1) ** 4
    else:
        weights = np.minimum(_FAR_MARGIN * tail_probability(model, payoff, inner), 1)
    weights[np.isin(inner, [named - margin, named + margin])] = 1
    at_spot = slopes[np.searchsorted(inner, spot, "right")]
    return _Features(inner, np.diff(slopes) * weights, np.abs(rises * is_step)[1:] * weights, float(at_spot))


def _numbers(value: object) -> Array:
    if isinstance(value, dict | list):
        return np.concatenate([[], *map(_numbers, value.values() if isinstance(value, dict) else value)])
    return np.array([value] if isinstance(value, int | float) and math.isfinite(value) else [], float)


def probe(model: UserModel, payoff: Payoff, coefficient: str) -> Array:
    """The largest magnitude of each entry of a coefficient, at three times: at the start, a quarter above it, and where
    the payoff bends most."""
    found = _features(model, payoff, 0.0)
    bends = np.abs(found.kinks) + found.steps
    strike = found.prices[np.argmax(bends)] if bends.max() > 1e-6 * abs(found.slope_at_spot) else model.spots[0]
    states = [model.spots, [1.25 * value if value else 1.0 for value in model.spots], [strike, *model.spots[1:]]]
    values = []
    for state, time in itertools.product(states, (0, payoff.maturity / 2, payoff.maturity)):
        with suppress(ValueError), np.errstate(all="ignore"):  # outside the coefficient's domain
            values.append(np.nan_to_num(np.abs(model.call(coefficient, state, time)), posinf=0))
    return np.max(values, axis=0)
