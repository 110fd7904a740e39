"""The part of a payoff's variance that lies in paths too rare for a sample to hold, from the model's exponent alone.

N samples seldom pass the log return q that has probability 1/N. With f the payoff of a path that ends at x, what they
miss is E[(f(X) − f(q))²; X > q]. Markov's inequality bounds it, and q too: for any h ≥ 0,

    E g(X) ≤ max_x g(x)·E h(X) / h(x).

With h(x) = exp(ax) that is Chernoff's bound, and at a = 2 it is the second moment of the price. With
h(x) = exp(ay) − 1 − ay, for y = x − E X, it stays sharp at short maturities. By Doob's inequality both serve a maximum.
"""

import math
from functools import cache

import numpy as np

from levyexp.models.base import LevyModel, Model
from levyexp.models.gbm import GBM
from levyexp.models.tails import SIDES, Side
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import FURTHEST, growth_of, needs_of
from levyexp.payoffs.sketch import sketch, try_payoff
from levyexp.payoffs.summary import Array

# A sample misses an event that it expects this many times with probability 5%.
_EVENTS = 3
_EXPONENTS = np.geomspace(2**-6, 2**26, 65)
_NEAR_THE_STRIP = np.array([0.7, 0.85, 0.93, 0.97, 0.99, 1])
_DISTANCE_STEP = 0.04  # relative
_LARGEST_LOG_VARIANCE = 450.0
_TIMES, _TIME_WEIGHTS = np.polynomial.legendre.leggauss(8)


def widest_price(model: Model, maturity: float) -> LevyModel | None:
    """The exponential Lévy model whose tails stand for this one's. A rate that depends on the price is frozen."""
    if not isinstance(model, GBM) or model.is_levy:
        return model if isinstance(model, LevyModel) else None
    assets = zip(model.spots, model.each(model.sigma), model.growth_rates, strict=True)
    spot, sigma, growth = max(assets, key=lambda each: math.log(each[0]) + (each[2] + each[1] ** 2) * maturity)
    return GBM(spot=spot, sigma=sigma, drift=growth - sigma**2 / 2)


def tail_probability(model: Model, payoff: Payoff, prices: Array) -> Array:
    """A bound on the probability of ending beyond each price, on its side of the bulk."""
    law, logs = widest_price(model, payoff.maturity), np.zeros_like(prices)
    if law is None:
        return np.ones_like(prices)
    for side in SIDES:
        with np.errstate(all="ignore"):
            _, x, log_bounds = _markov_bounds(law, payoff, side)
        outwards = np.log(prices / law.spot) * (1 if side == "up" else -1)
        logs += np.interp(outwards, x, np.min(log_bounds, axis=0, initial=0), left=0)
    return np.exp(logs)


class RarePaths:
    """For an undiscounted payoff of finite variance."""

    def __init__(self, law: LevyModel, payoff: Payoff, components: int) -> None:
        with np.errstate(all="ignore"):
            self._tails = [_Tail(law, payoff, components, side) for side in SIDES]
        self._at_power_of_two = cache(lambda bits: sum(tail.missed_by(2.0**bits) for tail in self._tails))

    def variance_missed_by(self, samples: float) -> float:
        return self._at_power_of_two(math.floor(math.log2(max(samples, 1))))


class _Tail:
    """One side, turned so that x grows outwards."""

    def __init__(self, law: LevyModel, payoff: Payoff, components: int, side: Side) -> None:
        starts, needs, sign = [law.spot] * components, needs_of(payoff), 1 if side == "up" else -1
        growth = growth_of(payoff, starts, side)
        exponents, x, self.log_bounds = _markov_bounds(law, payoff, side)
        self.can_bound = exponents >= 2 * growth.exponent
        self.log_probability = np.min(self.log_bounds, axis=0, initial=0)
        # Further out, rounding would spoil a payoff's value, so it is carried on by its growth.
        beyond = np.maximum(x, FURTHEST)
        self.log_scale = growth.exponent * (beyond - FURTHEST) + growth.degree * np.log(beyond / FURTHEST)
        prices = law.spot * np.exp(sign * np.clip(x, -FURTHEST, FURTHEST))
        spread = min(x[np.argmax(self.log_probability < -1)] - x[0], FURTHEST)
        self.values = []
        for overshoot in (1.0, math.exp(spread)) if needs.extremum else (1.0,):
            paths = sketch(starts, needs, prices, overshoot)
            if needs.average == "arithmetic":  # the move comes half way through
                paths.average = (law.spot + prices) / 2
            self.values.append(try_payoff(payoff, paths))

    def missed_by(self, samples: float) -> float:
        log_chance = math.log(_EVENTS / samples)
        first = int(np.argmax(self.log_probability <= log_chance))  # 0 where nothing bounds the tail
        values, log_scale = np.array(self.values)[:, first:], self.log_scale[first:]
        with np.errstate(all="ignore"):
            excess = np.nan_to_num(np.abs(values - values[:, :1] * np.exp(log_scale[0] - log_scale))).max(axis=0)
            log_square = 2 * (np.log(excess) + log_scale)
        markov = (log_square + self.log_bounds[self.can_bound, first:]).max(axis=1)
        return math.exp(min(*markov, log_chance + log_square.max(), _LARGEST_LOG_VARIANCE))


def _markov_bounds(law: LevyModel, payoff: Payoff, side: Side) -> tuple[Array, Array, Array]:
    """For each h its exponent a; a grid of x; and log(E h(X) / h(x)), with a row for each h."""
    needs, maturity, tail, sign = needs_of(payoff), payoff.maturity, law.tail(side), 1 if side == "up" else -1
    candidates = np.concatenate([_EXPONENTS, tail.tempering * _NEAR_THE_STRIP])
    a = np.array([each for each in candidates if 0 < each < math.inf and tail.has_moment(each)])
    mean = sign * maturity * (law.triplet_drift + law.large_jump_mean())
    if needs.average == "geometric":  # X is then the time average of the log return
        mean /= 2
        log_moment = maturity * law.cumulant(sign * np.outer(a, (1 + _TIMES) / 2)).real @ _TIME_WEIGHTS / 2
    else:
        log_moment = maturity * law.cumulant(sign * a).real
    # The last term is for rounding, which a difference of nearly equal cumulants magnifies.
    centred = np.maximum(log_moment - a * mean, 0) + 1e-11 * maturity * (1 + a)
    centre = mean if math.isfinite(mean) else sign * maturity * law.triplet_drift
    if needs.average == "arithmetic" or needs.extremum == ("maximum" if side == "up" else "minimum"):
        centre, log_moment = max(centre, 0), np.maximum(log_moment, 0)
    of_use = np.isfinite(log_moment) & ((a <= 16) | (log_moment - a * centre < 200))
    a, log_moment, centred = a[of_use], log_moment[of_use], centred[of_use]
    nearest, furthest = 0.01 / max(a, default=1.0), 2000 + 4 * abs(centre)
    y = np.exp(np.arange(math.log(nearest), math.log(furthest), _DISTANCE_STEP))
    ay = np.outer(a, y)
    chernoff = (log_moment - a * centre)[:, np.newaxis] - ay
    if not math.isfinite(mean):
        return a, centre + y, chernoff
    log_h = np.where(ay > 30, ay, np.log(np.expm1(np.minimum(ay, 30)) - ay))
    log_mean_h = centred + np.log(-np.expm1(-centred))
    return np.tile(a, 2), centre + y, np.vstack([chernoff, log_mean_h[:, np.newaxis] - log_h])
