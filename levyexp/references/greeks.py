"""A Greek's true value: differences of true prices, at steps that are halved until the differences settle.

The difference D(h) errs by a multiple of h², so R(h) = D(h) + (D(h) − D(2h)) / 3 is nearer. The change of R from one
step to the next shows what is left. No step is taken from the estimate, so a step that is too long for a run shows up
as a disagreement. The prices' own errors grow like 1/h or 1/h², and set the limit to the halving.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from levyexp.pricing.greeks.names import Greek
from levyexp.pricing.greeks.stencils import difference_weights
from levyexp.pricing.greeks.variation import Neighbourhood, Variation
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.methods import computed_value

# The furthest price of a difference is at most this share of the scale away.
_LONGEST_REACH = 0.4
_MOST_SKIPPED, _MOST_HALVINGS = 3, 14
# Relative errors: at the first the halving stops, and beyond the second there is no true value.
_SETTLED, _WORST_ERROR = 5e-5, 0.02
# A Greek is 0 if it is known to be below this share of the price over the scale, or over the scale's square.
_NOTHING = 1e-6
# What is left is this many times the last change, if it falls like h; or, at a singularity, like h^0.2.
_MARGIN, _SINGULAR_MARGIN = 2.0, 8.0
# The next term in h is taken to be at most this share of Richardson's correction.
_NEXT_TERM = 0.2
_ROUNDING = 1e-15


class _Extrapolation(NamedTuple):
    value: float
    noise: float
    """The bound on what the prices' errors add."""
    correction: float
    """What Richardson's rule added. A tenth of it counts as error, in case two steps agree by chance."""


def true_greek(greek: Greek, variation: Variation, price: Value) -> Value | None:
    """The Greek with its error; None if it is unsure by more than 2%, unless it is surely negligible."""
    candidates = [variation.neighbourhood(greek), *filter(None, [variation.one_sided_neighbourhood()])]
    scale = variation.value * variation.log_scale if variation.key == "model.spot" else candidates[0].scale
    negligible = _NOTHING * abs(price.value) / (scale or candidates[0].scale) ** greek.order
    found = [value for around in candidates if (value := _limit(greek, variation, around, price, negligible))]
    best = min(found, key=lambda each: each.error, default=None)
    if best is None or best.error <= _WORST_ERROR * abs(best.value):
        return best
    bound = abs(best.value) + best.error
    return Value(0.0, bound) if bound <= negligible else None


def _limit(greek: Greek, variation: Variation, around: Neighbourhood, price: Value, negligible: float) -> Value | None:
    """The surest extrapolation. Halving ends once that has settled, or the prices' errors outweigh what it may gain."""
    margin, best, found = _SINGULAR_MARGIN if around.is_singular else _MARGIN, None, []
    for longer, shorter in pairwise(_differences(greek, variation, around, price)):
        value, noise = shorter.times(4 / 3).plus(longer, -1 / 3)
        found.append(_Extrapolation(value, noise, value - shorter.value))
        if len(found) == 1:
            continue
        best = min((_with_error(found, k, margin) for k in range(len(found))), key=lambda each: each.error)
        if best.error <= max(_SETTLED * abs(best.value), negligible / 10, 2 * noise):
            break
    return best


def _with_error(found: list[_Extrapolation], position: int, margin: float) -> Value:
    """An extrapolation is judged by the next one, or the last by the one before. No shorter step may contradict it."""
    own, (neighbour, *shorter) = found[position], found[position + 1 :] or [found[-2]]
    change = max([abs(own.value - neighbour.value), *(abs(own.value - each.value) - each.noise for each in shorter)])
    error = own.noise + margin * change + 0.1 * abs(own.correction)
    # The bound on the noise is cautious. So where the change looks like the next term in h, the next value is nearer.
    if position + 1 < len(found) and change < _NEXT_TERM * abs(own.correction):
        return Value(neighbour.value, error + change)
    return Value(own.value, error)


def _differences(greek: Greek, variation: Variation, around: Neighbourhood, price: Value) -> Iterator[Value]:
    """The differences at steps that halve. A precise price allows a short first step, and so fewer of them."""
    weights = difference_weights(greek.order, around.side)
    longest = (around.side or 1) * _LONGEST_REACH * around.scale / max(weights)
    relative_error = price.error / (abs(price.value) or 1)
    shares = [_LONGEST_REACH / 2 ** (k + 3) for k in range(_MOST_SKIPPED)]  # the third step, if k + 1 are skipped
    skipped = sum(relative_error / share**greek.order < _SETTLED / 10 for share in shares)
    has_begun = False
    for halvings in range(skipped, _MOST_HALVINGS + 1):
        step, total = longest / 2**halvings, Value(0.0)
        try:
            for multiple, weight in weights.items():
                total = total.plus(_price_at(variation, multiple * step), weight)
        except NoReferenceError:
            if has_begun:
                return
            continue
        has_begun = True
        yield total.times(greek.sign / step**greek.order)


def _price_at(variation: Variation, change: float) -> Value:
    if (problem := variation.at(change)) is None:
        raise NoReferenceError("the parameter cannot go there")
    price = computed_value(problem.model, problem.payoff)
    return price.plus(Value(0.0, _ROUNDING * abs(price.value)))
