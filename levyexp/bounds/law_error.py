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
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from levyexp.bounds.policy import POLICY
from levyexp.bounds.rare_paths import Price, tail_probability
from levyexp.models.base import Model
from levyexp.models.coefficients import evaluate
from levyexp.payoffs.bounds import FURTHEST, Bends, PayoffBounds
from levyexp.payoffs.summary import Array

FREQUENCIES = np.geomspace(1e-3, 1e9, 1500)
_LOG_STEP = math.log(FREQUENCIES[1] / FREQUENCIES[0])
_PRICES = 4400
_TRIED_TIMES = np.array([0, 0.13, 0.27, 0.41, 0.5, 0.69, 0.83, 1])  # as shares of the maturity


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


def exposure(price: Price | None, payoff: PayoffBounds, discount: float) -> Exposure:
    """The exposure to noise in a log price.

    By Carr and Madan's formula, a payoff is cash, a forward, and an option at each kink.
    """
    grid, forward = payoff.spot * np.exp(np.linspace(-FURTHEST, FURTHEST, _PRICES)), 0.0
    bends = _bends(payoff, grid, lambda at: np.minimum(POLICY.far_margin * tail_probability(price, payoff, at), 1))
    if price is not None:
        spot, law = price
        if law.tail("up").has_moment(1):
            forward = abs(bends.final_slope) * spot * math.exp(min(float(law.log_mgf(1, payoff.maturity).real), 600))
    kink, step = float(np.abs(bends.kinks) @ bends.prices), float(bends.steps.sum())
    return Exposure(discount * kink, discount * step, discount * forward, in_logs=True)


def user_exposure(payoff: PayoffBounds, discount: float, coefficient: float) -> Exposure:
    """The exposure to a noise in a user's equation, a unit of which moves the state by `coefficient`."""
    bends, margin = _bends_near_start(payoff, coefficient), POLICY.guess_margin * discount
    # Through the coefficients, even a straight payoff feels the law.
    slope = max(float(np.abs(bends.kinks).sum()), abs(bends.slope_at_spot))
    return Exposure(margin * slope * coefficient, margin * float(bends.steps.sum()))


def _bends(payoff: PayoffBounds, grid: Array, weigh: Callable[[Array], Array]) -> Bends:
    """Where they are unknown, the payoff is taken to have a call's kink at the spot, and a step of its whole unit."""
    return payoff.bends(grid, weigh) or Bends(np.array([payoff.spot]), np.ones(1), np.array([payoff.unit or 1]), 1, 1)


def _bends_near_start(payoff: PayoffBounds, coefficient: float) -> Bends:
    spot, scale = payoff.spot, max(map(abs, payoff.starts)) + coefficient or 1.0
    grid = spot + scale * np.sinh(np.linspace(-12, 12, _PRICES))
    return _bends(payoff, grid, lambda states: 1 / np.maximum(np.abs(states - spot) / (4 * scale), 1) ** 4)


def coefficient_sizes(model: Model, payoff: PayoffBounds, name: str, nodes: Iterable[float] = ()) -> Array:
    """The largest magnitude of each entry of a user's coefficient. `nodes` are times at which it changes."""
    return np.max([*_sizes_by_time(model, payoff, name, nodes).values()], axis=0)


def active_time(model: Model, payoff: PayoffBounds, name: str, nodes: Iterable[float]) -> float:
    """∫c² dt / max c², for a user's coefficient c. If its noise acts only briefly, the law is that of a short time."""
    sizes = _sizes_by_time(model, payoff, name, nodes)
    squares = np.array([np.square(each).sum() for each in sizes.values()])
    if squares.min() == squares.max():
        return payoff.maturity
    return float(np.diff([*sizes]) @ squares[:-1] / squares.max()) or payoff.maturity


def _sizes_by_time(model: Model, payoff: PayoffBounds, name: str, nodes: Iterable[float]) -> dict[float, Array]:
    """At the nodes and a few other times, in order: the largest magnitudes at three states.

    Those are the start, a quarter above it, and where the payoff bends most.
    """
    bends, start = _bends_near_start(payoff, 0.0), model.spots
    sizes = np.abs(bends.kinks) + bends.steps
    strike = bends.prices[np.argmax(sizes)] if sizes.max(initial=0) > 1e-6 * abs(bends.slope_at_spot) else start[0]
    states = [start, [1.25 * value if value else 1.0 for value in start], [strike, *start[1:]]]
    found: dict[float, Array] = {}
    for time, state in itertools.product(np.union1d(payoff.maturity * _TRIED_TIMES, [*nodes]).tolist(), states):
        with suppress(ValueError), np.errstate(all="ignore"):  # outside the coefficient's domain
            size = np.nan_to_num(np.abs(evaluate(model, name, state, time)), posinf=0)
            found[time] = np.maximum(size, found.get(time, 0.0))
    return found
