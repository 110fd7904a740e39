"""A Greek as a weighted sum of nearby prices, and the error of its step as another.

Every difference here errs by a multiple of h², for the step h. So the same difference at 2h, or one of higher order,
measures that error.
"""

import math
from typing import NamedTuple

from levyexp.bounds.policy import POLICY
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.pricing.greeks.names import Greek
from levyexp.pricing.greeks.scales import widths
from levyexp.pricing.greeks.variation import Neighbourhood, Variation

Weights = dict[int, float]
"""The weight of the price at each multiple of the step."""
Place = tuple[str, float] | None
"""The key that is moved, and by how much. None is the problem itself."""

# By the order of the derivative.
_CENTRAL: dict[int, Weights] = {1: {-1: -0.5, 1: 0.5}, 2: {-1: 1, 0: -2, 1: 1}}
_FORWARD: dict[int, Weights] = {1: {0: -1.5, 1: 2, 2: -0.5}, 2: {0: 2, 1: -5, 2: 4, 3: -1}}
# h²f‴/6, from one more price than the central difference has.
_THIRD: Weights = {-1: -1 / 6, 0: 0.5, 1: -0.5, 2: 1 / 6}

# The step is h = share·scale. The share starts at the first of these, and gains the others for the spot and for a rough
# payoff, since a longer step keeps down the variance of gamma, and of any Greek of a discontinuous payoff.
_STEP, _FOR_SPOT, _FOR_ROUGHNESS = 0.1, 0.08, 0.08
# The step's error is aimed at the first share of a Greek's target, and the tables' errors may take the second.
_STEP_SHARE, _TABLE_SHARE = 0.1, 0.3


class Node(NamedTuple):
    """A nearby problem, with its weight in the Greek and in the error of the step."""

    place: Place
    model: Model
    payoff: Payoff
    weight: float
    error_weight: float


class Stencil(NamedTuple):
    greek: Greek
    nodes: tuple[Node, ...]
    step: float
    neighbourhood: Neighbourhood
    margin: float
    """The step's true error may be this many times what is measured."""
    heights: tuple[float, float] = (0.0, 0.0)
    """About how far one path's payoff can move in one step: if it is continuous, and if it is not."""
    is_shortened: bool = False
    """A target has shortened the step, so its error is worth measuring on every path."""

    @property
    def magnification(self) -> float:
        """An error in each price can move the Greek by this many times as much."""
        return sum(abs(node.weight) for node in self.nodes)

    @property
    def residual(self) -> float:
        """The next term of the step's error, as a share of the Greek's size. It matters where the first vanishes."""
        is_symmetric = self.greek.key == "model.spot" and not self.neighbourhood.side
        return POLICY.step_residual * abs(self.step / self.neighbourhood.scale) ** (4 if is_symmetric else 3)

    @property
    def price_tolerance(self) -> float:
        """The bias that each price may have from an approximation, such as a table."""
        return _TABLE_SHARE * (self.greek.target or math.inf) / self.magnification


class NoStencil(NamedTuple):
    """A Greek that cannot be had at one point."""

    greek: Greek
    reason: str
    """The end of a sentence that starts with the Greek's name."""


def difference_weights(order: int, side: int) -> Weights:
    """The weights of the derivative of this order, for a step of 1. With a `side`, the step has that sign."""
    return (_FORWARD if side else _CENTRAL)[order]


def sampled_stencil(greek: Greek, variation: Variation) -> Stencil:
    """The stencil that a run samples. Its step is long, for a small variance, unless a target needs a shorter."""
    around, problem = variation.neighbourhood(greek), variation.centre
    share = _STEP
    if variation.key == "model.spot":
        share += _FOR_SPOT
    if problem.bounds.is_rough:
        share += _FOR_ROUGHNESS
    unit, has_slope = problem.bounds.unit or 1, problem.bounds.has_slope
    change = unit * (variation.log_scale if has_slope and not problem.bounds.has_barrier else 1)
    # The error of the step is about share²/6 of the Greek's natural size.
    allowed = math.sqrt(6 * _STEP_SHARE * greek.target * around.scale**greek.order / change) if greek.target else share
    share, is_shortened = min(share, allowed), allowed < share
    kinked = unit * share * (variation.log_scale if has_slope else 1) / 2
    stepped = unit * (min(2 * widths(problem).bulk, 1) if has_slope else 1)
    return stencil_at(greek, variation, around, share)._replace(heights=(kinked, stepped), is_shortened=is_shortened)


def stencil_at(greek: Greek, variation: Variation, around: Neighbourhood, share: float) -> Stencil:
    """The Greek's stencil with a step of this share of the scale, halved until every node is a valid problem."""
    if around.side:
        weights = _FORWARD[greek.order]
        margin = POLICY.singular_margin if around.is_singular else POLICY.one_sided_margin
        errors = _by_doubling(weights, greek.order)
        step = around.side * share * around.scale / max(errors) * 2
    else:
        weights, margin, step = _CENTRAL[greek.order], POLICY.step_margin, share * around.scale
        # Delta and gamma share their prices.
        errors = _by_doubling(weights, greek.order) if variation.key == "model.spot" else _THIRD
    nodes, factor = [], greek.sign / step**greek.order
    for k in sorted(weights.keys() | errors.keys()):
        if (problem := variation.at(k * step)) is None:
            return stencil_at(greek, variation, around, share / 2)
        place = (variation.key, k * step) if k else None
        nodes.append(Node(place, problem.model, problem.payoff, factor * weights.get(k, 0), factor * errors.get(k, 0)))
    return Stencil(greek, tuple(nodes), step, around, margin)


def _by_doubling(weights: Weights, order: int) -> Weights:
    """Richardson's estimate: a third of the change in the difference when its step is doubled."""
    doubled = {2 * k: weight / 2**order for k, weight in weights.items()}
    return {k: (doubled.get(k, 0) - weights.get(k, 0)) / 3 for k in doubled.keys() | weights.keys()}
