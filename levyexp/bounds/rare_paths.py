"""The part of a payoff's variance that lies in paths too rare for a sample to hold, from log E exp(z·X_T) alone.

Take a log return q that N samples are expected to pass at most three times. With f the payoff of a path that ends at x,
they miss E[(f(X) − f(q))²; X > q]. Markov's inequality bounds the chance of passing q, and what lies beyond: for h ≥ 0,

    E g(X) ≤ max_x g(x)·E h(X) / h(x).

With h(x) = exp(ax) that is Chernoff's bound, and at a = 2 it is the second moment of the price. With
h(x) = exp(ay) − 1 − ay, for y = x − E X, it stays sharp at short maturities. By Doob's inequality both serve a maximum.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from levyexp.bounds.policy import POLICY
from levyexp.models.tails import SIDES, Side
from levyexp.models.views import LogReturnLaw
from levyexp.payoffs.bounds import FURTHEST, Excursion, PayoffBounds
from levyexp.payoffs.summary import LARGEST_LOG, Array

Price = tuple[float, LogReturnLaw]
"""The spot and the law of X, for the price spot·exp(X). Where a model has none, nothing is known of its tails."""

_EXPONENTS = np.geomspace(2**-6, 2**26, 65)
_NEAR_THE_STRIP = np.array([0.7, 0.85, 0.93, 0.97, 0.99, 1])
# Each point of the grid of x is further from the centre than the last by this share.
_DISTANCE_STEP = 0.04
_LARGEST_LOG_VARIANCE = 450.0


def tail_probability(price: Price | None, payoff: PayoffBounds, prices: Array) -> Array:
    """A bound on the probability of ending beyond each of these prices, on its side of the bulk."""
    if price is None:
        return np.ones_like(prices)
    (spot, law), logs = price, np.zeros_like(prices)
    for side in SIDES:
        _, x, log_bounds = _markov_bounds(law, payoff.maturity, side, payoff.excursion(side))
        outwards = np.log(prices / spot) * (1 if side == "up" else -1)
        logs += np.interp(outwards, x, np.min(log_bounds, axis=0, initial=0), left=0)
    return np.exp(logs)


def rare_variance(price: Price | None, payoff: PayoffBounds, discount: float) -> Callable[[float], float]:
    """A function of the number of samples: the part of a finite variance that they miss, under this price's law."""

    @cache
    def tails() -> list[_Tail]:
        with np.errstate(all="ignore"):
            return [_Tail(price, payoff, side) for side in SIDES] if price else []

    at_power_of_two = cache(lambda bits: discount**2 * sum(tail.missed_by(2.0**bits) for tail in tails()))
    return lambda samples: at_power_of_two(math.floor(math.log2(max(samples, 1))))


def payoff_span(price: Price | None, payoff: PayoffBounds, discount: float, samples: float) -> float:
    """The most by which two discounted payoffs can differ, leaving out paths too rare for so many samples.

    With infinitely many samples it is the payoff's whole range. A user's equation may have any state, even below 0.
    """
    if price is None:
        ends = [-math.inf, math.inf]
    elif samples == math.inf:
        ends = [0.0, math.inf]
    else:
        spot, law = price
        ends = [spot * math.exp(_furthest_move(law, payoff, side, samples)) for side in ("down", "up")]
    return payoff.largest_discount(discount) * payoff.span(*ends)


def _furthest_move(law: LogReturnLaw, payoff: PayoffBounds, side: Side, samples: float) -> float:
    """A log return that so many samples are expected to pass at most `POLICY.missed_events` times."""
    _, x, log_bounds = _markov_bounds(law, payoff.maturity, side, payoff.excursion(side))
    is_rare = np.min(log_bounds, axis=0, initial=0) <= math.log(POLICY.missed_events / samples)
    return min(max(x[np.argmax(is_rare)] if is_rare.any() else math.inf, 0), LARGEST_LOG) * (1 if side == "up" else -1)


class _Tail:
    """One side, turned so that x grows outwards."""

    def __init__(self, price: Price, payoff: PayoffBounds, side: Side) -> None:
        (spot, law), growth, sign = price, payoff.growth(side), 1 if side == "up" else -1
        exponents, x, self.log_bounds = _markov_bounds(law, payoff.maturity, side, payoff.excursion(side))
        self.can_bound = exponents >= 2 * growth.exponent
        self.log_probability = np.min(self.log_bounds, axis=0, initial=0)
        # Further out, rounding would spoil a payoff's value, so it is carried on by its growth.
        beyond = np.maximum(x, FURTHEST)
        self.log_scale = growth.exponent * (beyond - FURTHEST) + growth.degree * np.log(beyond / FURTHEST)
        prices = spot * np.exp(sign * np.clip(x, -FURTHEST, FURTHEST))
        spread = min(x[np.argmax(self.log_probability < -1)] - x[0], FURTHEST)
        self.values = np.array(payoff.outlines(spot, prices, math.exp(spread)))
        rises = np.nan_to_num(np.abs(np.diff(self.values))).max(axis=0)
        is_step = rises > 5 * np.maximum(np.append(0, rises[:-1]), np.append(rises[1:], 0))
        self.steps = np.where(is_step, np.minimum(rises, 1e90), 0)

    def missed_by(self, samples: float) -> float:
        log_chance = math.log(POLICY.missed_events / samples)
        # A q that is too far out would hide the variance between it and the furthest sample.
        is_beyond = self.log_probability <= log_chance + math.log(POLICY.markov_slack)
        first = int(np.argmax(is_beyond))  # 0 where nothing bounds the tail
        values, log_scale = self.values[:, first:], self.log_scale[first:]
        with np.errstate(all="ignore"):
            excess = np.nan_to_num(np.abs(values - values[:, :1] * np.exp(log_scale[0] - log_scale))).max(axis=0)
            log_square = 2 * (np.log(excess) + log_scale)
        markov = (log_square + self.log_bounds[self.can_bound, first:]).max(axis=1)
        beyond = math.exp(min(*markov, log_chance + log_square.max(), _LARGEST_LOG_VARIANCE))
        # A step short of q may have been missed too. Where a scheme gives its chance, not even the samples can tell.
        return max(beyond, self.steps[:first].max(initial=0) ** 2 * math.exp(log_chance))


@lru_cache(maxsize=8)  # the payoffs that share their paths share these too
@np.errstate(all="ignore")
def _markov_bounds(law: LogReturnLaw, maturity: float, side: Side, excursion: Excursion) -> tuple[Array, Array, Array]:
    """For each h its exponent a; a grid of x; and log(E h(X) / h(x)), with a row for each h."""
    tail, sign = law.tail(side), 1 if side == "up" else -1
    candidates = np.concatenate([_EXPONENTS, tail.tempering * _NEAR_THE_STRIP])
    a = np.array([each for each in candidates if 0 < each < math.inf and tail.has_moment(each)])
    if excursion.of_time_average:  # X is then the time average of the log return
        mean, log_moment = sign * law.mean_at(maturity / 2), law.log_mgf_of_average(sign * a, maturity)
    else:
        mean, log_moment = sign * law.mean_at(maturity), law.log_mgf(sign * a, maturity).real
    # The last term is for rounding, which a difference of nearly equal cumulants magnifies.
    centred = np.maximum(log_moment - a * mean, 0) + 1e-11 * maturity * (1 + a)
    centre = mean if math.isfinite(mean) else sign * law.drift_at(maturity)
    if excursion.at_any_time:
        centre, log_moment = max(centre, 0), np.maximum(log_moment, 0)
    of_use = np.isfinite(log_moment) & ((a <= 16) | (log_moment - a * centre < 200))
    a, log_moment, centred = a[of_use], log_moment[of_use], centred[of_use]
    nearest, furthest = 0.01 / a.max(initial=0.01), 2000 + 4 * abs(centre)
    y = np.exp(np.arange(math.log(nearest), math.log(furthest), _DISTANCE_STEP))
    ay = np.outer(a, y)
    chernoff = (log_moment - a * centre)[:, np.newaxis] - ay
    if not math.isfinite(mean):
        return a, centre + y, chernoff
    log_h = np.where(ay > 30, ay, np.log(np.expm1(np.minimum(ay, 30)) - ay))
    log_mean_h = centred + np.log(-np.expm1(-centred))
    return np.tile(a, 2), centre + y, np.vstack([chernoff, log_mean_h[:, np.newaxis] - log_h])
